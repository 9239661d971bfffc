//! What the pages say about applications and providers.

section! { Approve {
    title(application): [
        "Allow {application} to use your account?",
        "Darf {application} Ihr Konto verwenden?",
        "Autoriser {application} à utiliser votre compte ?",
        "¿Permitir que {application} use tu cuenta?",
    ],
    would_like: ["It will be able to", "Die Anwendung kann dann", "L’application pourra", "Podrá"],
    scope_openid: [
        "Know who you are",
        "Wissen, wer Sie sind",
        "Savoir qui vous êtes",
        "Saber quién eres",
    ],
    scope_profile: ["See your profile", "Ihr Profil sehen", "Voir votre profil", "Ver tu perfil"],
    scope_email: [
        "See your email address",
        "Ihre E-Mail-Adresse sehen",
        "Voir votre adresse e-mail",
        "Ver tu correo electrónico",
    ],
    scope_offline_access: [
        "Keep access after you sign out",
        "Den Zugriff nach Ihrer Abmeldung behalten",
        "Garder l’accès après votre déconnexion",
        "Mantener el acceso cuando cierres la sesión",
    ],
    scope_groups: [
        "See which groups you are in",
        "Ihre Gruppen sehen",
        "Voir vos groupes",
        "Ver a qué grupos perteneces",
    ],
    scope_account_read: [
        "See your account’s details and SSH keys",
        "Ihre Kontodaten und SSH-Schlüssel sehen",
        "Voir les détails et les clés SSH de votre compte",
        "Ver los datos y las claves SSH de tu cuenta",
    ],
    scope_account_write: [
        "Change your profile, email address and SSH keys",
        "Profil, E-Mail-Adresse und SSH-Schlüssel ändern",
        "Modifier votre profil, votre adresse e-mail et vos clés SSH",
        "Cambiar tu perfil, tu correo electrónico y tus claves SSH",
    ],
    scope_account_admin: [
        "Manage other people’s accounts, if you are an admin",
        "Konten anderer verwalten, falls Sie Admin sind",
        "Gérer les comptes des autres, si vous êtes administrateur",
        "Gestionar cuentas de otras personas, si eres administrador",
    ],
    scope_other(scope): [
        "Use the permission “{scope}”",
        "Die Berechtigung „{scope}“ nutzen",
        "Utiliser l’autorisation « {scope} »",
        "Usar el permiso «{scope}»",
    ],
    device_warning: [
        "Go on only if your own device shows this code.",
        "Fahren Sie nur fort, wenn Ihr eigenes Gerät diesen Code zeigt.",
        "Ne continuez que si votre propre appareil affiche ce code.",
        "Continúa solo si tu propio dispositivo muestra este código.",
    ],
    destination(place): [
        "You will be sent to {place}.",
        "Sie werden zu {place} weitergeleitet.",
        "Vous irez ensuite sur {place}.",
        "Después irás a {place}.",
    ],
    unverified: [
        "This application is unverified, and chose its own name. Go on only if you have just set it up yourself.",
        "Diese Anwendung ist ungeprüft und hat ihren Namen selbst gewählt. Fahren Sie nur fort, wenn Sie sie gerade selbst eingerichtet haben.",
        "Cette application n’est pas vérifiée et a choisi son propre nom. Ne continuez que si vous venez de la configurer vous-même.",
        "Esta aplicación no está verificada y eligió su propio nombre. Continúa solo si acabas de configurarla tú.",
    ],
    publisher: ["Described by", "Beschrieben von", "Décrite par", "Descrita por"],
    sends_to: ["Your access goes to", "Ihr Zugriff geht an", "Votre accès est remis à", "Tu acceso se entrega a"],
    resource: ["For use at", "Zur Verwendung bei", "À utiliser sur", "Para usar en"],
    approve: ["Allow", "Erlauben", "Autoriser", "Permitir"],
}}

section! { Device {
    title: [
        "Connect a device",
        "Gerät verbinden",
        "Connecter un appareil",
        "Conectar un dispositivo",
    ],
    lead: [
        "Type the code that your device shows.",
        "Geben Sie den Code ein, den Ihr Gerät zeigt.",
        "Saisissez le code affiché par votre appareil.",
        "Escribe el código que muestra tu dispositivo.",
    ],
    code_wrong: [
        "That code is not right, or has expired. Check your device.",
        "Dieser Code stimmt nicht oder ist abgelaufen. Prüfen Sie Ihr Gerät.",
        "Ce code est incorrect ou a expiré. Vérifiez votre appareil.",
        "Ese código no es correcto o ha caducado. Revisa tu dispositivo.",
    ],
    connected: {
        [
            "Your device is connected",
            "Ihr Gerät ist verbunden",
            "Votre appareil est connecté",
            "Tu dispositivo está conectado",
        ],
        [
            "You can close this page and go back to it.",
            "Sie können diese Seite schließen und zu ihm zurückkehren.",
            "Vous pouvez fermer cette page et y retourner.",
            "Puedes cerrar esta página y volver a él.",
        ]
    },
    not_connected: {
        [
            "Your device was not connected",
            "Ihr Gerät wurde nicht verbunden",
            "Votre appareil n’a pas été connecté",
            "Tu dispositivo no se ha conectado",
        ],
        [
            "You cancelled, or your account may not use this application.",
            "Sie haben abgebrochen, oder Ihr Konto darf diese Anwendung nicht nutzen.",
            "Vous avez annulé, ou votre compte ne peut pas utiliser cette application.",
            "Has cancelado, o tu cuenta no puede usar esta aplicación.",
        ]
    },
}}

section! { Logout {
    title: ["Sign out?", "Abmelden?", "Se déconnecter ?", "¿Cerrar sesión?"],
    lead(name): [
        "An application asks to end the session of {name} in this browser.",
        "Eine Anwendung möchte die Sitzung von {name} in diesem Browser beenden.",
        "Une application demande à fermer la session de {name} dans ce navigateur.",
        "Una aplicación pide cerrar la sesión de {name} en este navegador.",
    ],
    submit: ["Sign out", "Abmelden", "Se déconnecter", "Cerrar sesión"],
    stay: ["Stay signed in", "Angemeldet bleiben", "Garder la session", "Mantener la sesión"],
}}

section! { Relay {
    to_application: {
        [
            "Returning to the application",
            "Zurück zur Anwendung",
            "Retour à l’application",
            "Volviendo a la aplicación",
        ],
        [
            "If nothing happens, press the button.",
            "Wenn nichts geschieht, drücken Sie die Schaltfläche.",
            "Si rien ne se passe, appuyez sur le bouton.",
            "Si no ocurre nada, pulsa el botón.",
        ]
    },
    to_provider: {
        [
            "Going to your provider",
            "Weiter zu Ihrem Anbieter",
            "Vers votre fournisseur",
            "Yendo a tu proveedor",
        ],
        [
            "If nothing happens, press the button.",
            "Wenn nichts geschieht, drücken Sie die Schaltfläche.",
            "Si rien ne se passe, appuyez sur le bouton.",
            "Si no ocurre nada, pulsa el botón.",
        ]
    },
}}

section! { Providers {
    continue_with(provider): [
        "Continue with {provider}",
        "Weiter mit {provider}",
        "Continuer avec {provider}",
        "Continuar con {provider}",
    ],
    or: ["or", "oder", "ou", "o"],
    linked_accounts: [
        "Linked accounts",
        "Verknüpfte Konten",
        "Comptes liés",
        "Cuentas vinculadas",
    ],
    not_linked: ["Not linked", "Nicht verknüpft", "Non lié", "Sin vincular"],
    link: ["Link", "Verknüpfen", "Lier", "Vincular"],
    unlink: ["Unlink", "Trennen", "Délier", "Desvincular"],
    only_method: [
        "Your only way to sign in",
        "Ihr einziger Anmeldeweg",
        "Votre seul moyen de connexion",
        "Tu única forma de entrar",
    ],
    confirm_title(provider): [
        "Link your {provider} account?",
        "Ihr Konto bei {provider} verknüpfen?",
        "Lier votre compte {provider} ?",
        "¿Vincular tu cuenta de {provider}?",
    ],
    confirm_lead(account): [
        "It will become a way to sign in as {account}.",
        "Damit kann man sich dann als {account} anmelden.",
        "Il permettra de se connecter en tant que {account}.",
        "Servirá para iniciar sesión como {account}.",
    ],
    confirm_warning: [
        "If that account is not yours, or someone sent you here, cancel.",
        "Brechen Sie ab, wenn das nicht Ihr Konto ist oder jemand Sie hierher geschickt hat.",
        "Si ce compte n’est pas le vôtre ou si quelqu’un vous a envoyé ici, annulez.",
        "Si esa cuenta no es tuya o alguien te ha enviado aquí, cancela.",
    ],
    linked: {
        [
            "Your account is linked",
            "Ihr Konto ist verknüpft",
            "Votre compte est lié",
            "Tu cuenta está vinculada",
        ],
        [
            "You can close this page and go back to the application.",
            "Sie können diese Seite schließen und zur Anwendung zurückkehren.",
            "Vous pouvez fermer cette page et retourner à l’application.",
            "Puedes cerrar esta página y volver a la aplicación.",
        ]
    },
}}
