//! What mail says.

section! { Letters {
    sign_in: {
        [
            "Your sign-in link",
            "Ihr Anmeldelink",
            "Votre lien de connexion",
            "Tu enlace de acceso",
        ],
        [
            "Open the link in the browser where you asked for it, or type the code there. Both work for 15 minutes. Never give them to anyone.",
            "Öffnen Sie den Link in dem Browser, in dem Sie ihn angefordert haben, oder geben Sie dort den Code ein. Beide gelten 15 Minuten. Geben Sie sie nie weiter.",
            "Ouvrez le lien dans le navigateur où vous l’avez demandé, ou saisissez-y le code. Ils sont valables 15 minutes. Ne les donnez à personne.",
            "Abre el enlace en el navegador donde lo pediste o escribe allí el código. Ambos valen 15 minutos. No se los des a nadie.",
        ]
    },
    recovery: {
        [
            "Recover your account",
            "Konto wiederherstellen",
            "Récupérez votre compte",
            "Recupera tu cuenta",
        ],
        [
            "Use this link within 30 minutes to choose a new password.",
            "Wählen Sie mit diesem Link innerhalb von 30 Minuten ein neues Passwort.",
            "Utilisez ce lien dans les 30 minutes pour choisir un nouveau mot de passe.",
            "Usa este enlace antes de 30 minutos para elegir una nueva contraseña.",
        ]
    },
    signup: {
        [
            "Finish creating your account",
            "Stellen Sie Ihr Konto fertig",
            "Terminez la création de votre compte",
            "Termina de crear tu cuenta",
        ],
        [
            "Use this link within an hour to confirm your address and create your account.",
            "Bestätigen Sie mit diesem Link innerhalb einer Stunde Ihre Adresse und erstellen Sie Ihr Konto.",
            "Utilisez ce lien dans l’heure pour confirmer votre adresse et créer votre compte.",
            "Usa este enlace antes de una hora para confirmar tu dirección y crear tu cuenta.",
        ]
    },
    sign_in_as_usual: [
        "Someone asked to sign up with this address. Use this link to sign in instead.",
        "Jemand wollte sich mit dieser Adresse registrieren. Melden Sie sich stattdessen mit diesem Link an.",
        "Quelqu’un a voulu s’inscrire avec cette adresse. Utilisez plutôt ce lien pour vous connecter.",
        "Alguien quiso registrarse con esta dirección. Usa este enlace para iniciar sesión.",
    ],
    already_registered: {
        [
            "You already have an account",
            "Sie haben bereits ein Konto",
            "Vous avez déjà un compte",
            "Ya tienes una cuenta",
        ],
        [
            "Someone asked to sign up with this address. You can sign in as usual, or use this link within 30 minutes to choose a new password.",
            "Jemand wollte sich mit dieser Adresse registrieren. Melden Sie sich wie gewohnt an oder wählen Sie mit diesem Link innerhalb von 30 Minuten ein neues Passwort.",
            "Quelqu’un a voulu s’inscrire avec cette adresse. Connectez-vous comme d’habitude ou utilisez ce lien dans les 30 minutes pour choisir un nouveau mot de passe.",
            "Alguien ha querido registrarse con esta dirección. Entra como de costumbre o usa este enlace antes de 30 minutos para elegir una nueva contraseña.",
        ]
    },
    invitation: {
        [
            "You are invited",
            "Sie sind eingeladen",
            "Vous avez reçu une invitation",
            "Tienes una invitación",
        ],
        [
            "Use this link within a week to create your account.",
            "Erstellen Sie mit diesem Link innerhalb einer Woche Ihr Konto.",
            "Utilisez ce lien dans la semaine pour créer votre compte.",
            "Usa este enlace antes de una semana para crear tu cuenta.",
        ]
    },
    confirm_email: {
        [
            "Confirm your email address",
            "Bestätigen Sie Ihre E-Mail-Adresse",
            "Confirmez votre adresse e-mail",
            "Confirma tu correo electrónico",
        ],
        [
            "Use this link within an hour to make this the address of your account.",
            "Machen Sie dies mit diesem Link innerhalb einer Stunde zur Adresse Ihres Kontos.",
            "Utilisez ce lien dans l’heure pour en faire l’adresse de votre compte.",
            "Usa este enlace antes de una hora para que esta sea la dirección de tu cuenta.",
        ]
    },
    not_asked: [
        "If you did not expect this, you can ignore it.",
        "Falls Sie dies nicht erwartet haben, können Sie es ignorieren.",
        "Si vous n’attendiez pas ce message, vous pouvez l’ignorer.",
        "Si no esperabas este mensaje, puedes ignorarlo.",
    ],
    password_changed: [
        "Your password was changed",
        "Ihr Passwort wurde geändert",
        "Votre mot de passe a été modifié",
        "Tu contraseña ha cambiado",
    ],
    email_changed: [
        "Your account’s email address was changed",
        "Die E-Mail-Adresse Ihres Kontos wurde geändert",
        "L’adresse e-mail de votre compte a été modifiée",
        "El correo electrónico de tu cuenta ha cambiado",
    ],
    factor_added: [
        "A second step was added to your account",
        "Ihrem Konto wurde ein zweiter Schritt hinzugefügt",
        "Une deuxième étape a été ajoutée à votre compte",
        "Se ha añadido un segundo paso a tu cuenta",
    ],
    factor_removed: [
        "A second step was removed from your account",
        "Aus Ihrem Konto wurde ein zweiter Schritt entfernt",
        "Une deuxième étape a été retirée de votre compte",
        "Se ha quitado un segundo paso de tu cuenta",
    ],
    codes_replaced: [
        "You have new recovery codes",
        "Sie haben neue Wiederherstellungscodes",
        "Vous avez de nouveaux codes de récupération",
        "Tienes nuevos códigos de recuperación",
    ],
    code_used: [
        "One of your recovery codes was used",
        "Einer Ihrer Wiederherstellungscodes wurde verwendet",
        "Un de vos codes de récupération a été utilisé",
        "Se ha usado uno de tus códigos de recuperación",
    ],
    identity_linked: [
        "A provider was linked to your account",
        "Ein Anbieter wurde mit Ihrem Konto verknüpft",
        "Un fournisseur a été lié à votre compte",
        "Se ha vinculado un proveedor a tu cuenta",
    ],
    identity_unlinked: [
        "A provider was unlinked from your account",
        "Ein Anbieter wurde von Ihrem Konto getrennt",
        "Un fournisseur a été dissocié de votre compte",
        "Se ha desvinculado un proveedor de tu cuenta",
    ],
    account_deleted: [
        "Your account was deleted",
        "Ihr Konto wurde gelöscht",
        "Votre compte a été supprimé",
        "Tu cuenta se ha eliminado",
    ],
    if_not_you: [
        "If this was you, there is nothing to do. If not, secure your account and tell your administrator at once.",
        "Wenn Sie das waren, ist nichts zu tun. Andernfalls sichern Sie Ihr Konto und informieren Sie sofort Ihre Administration.",
        "Si c’était vous, il n’y a rien à faire. Sinon, sécurisez votre compte et prévenez aussitôt votre administrateur.",
        "Si has sido tú, no hay que hacer nada. Si no, protege tu cuenta y avisa enseguida a tu administrador.",
    ],
}}
