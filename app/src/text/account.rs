//! What the pages under `/settings` say.

section! { Settings {
    title: ["Your account", "Ihr Konto", "Votre compte", "Tu cuenta"],
    profile: ["Profile", "Profil", "Profil", "Perfil"],
    security: ["Security", "Sicherheit", "Sécurité", "Seguridad"],
    sessions: ["Sessions", "Sitzungen", "Sessions", "Sesiones"],
    applications: ["Applications", "Anwendungen", "Applications", "Aplicaciones"],
    keys: ["SSH keys", "SSH-Schlüssel", "Clés SSH", "Claves SSH"],
    activity: ["Activity", "Aktivität", "Activité", "Actividad"],
    data: ["Your data", "Ihre Daten", "Vos données", "Tus datos"],
    console: [
        "Admin console",
        "Admin-Konsole",
        "Console d’administration",
        "Consola de administración",
    ],
    sign_out: ["Sign out", "Abmelden", "Se déconnecter", "Cerrar sesión"],
    saved: [
        "Your change is saved.",
        "Ihre Änderung ist gespeichert.",
        "Votre modification est enregistrée.",
        "Tu cambio se ha guardado.",
    ],
    added(date): ["Added {date}", "Hinzugefügt: {date}", "Ajout : {date}", "Alta: {date}"],
    last_used(date): [
        "Last used {date}",
        "Zuletzt verwendet: {date}",
        "Dernière utilisation : {date}",
        "Último uso: {date}",
    ],
    change: ["Change", "Ändern", "Modifier", "Cambiar"],
    set_up: ["Set up", "Einrichten", "Configurer", "Configurar"],
    not_set: ["Not set", "Nicht festgelegt", "Non défini", "Sin definir"],
}}

section! { Profile {
    details: ["Details", "Kontodaten", "Détails", "Datos"],
    username: ["User name", "Benutzername", "Nom d’utilisateur", "Nombre de usuario"],
    role: ["Role", "Rolle", "Rôle", "Rol"],
    owner: ["Owner", "Inhaber", "Propriétaire", "Propietario"],
    admin: ["Admin", "Admin", "Administrateur", "Administrador"],
    member: ["Member", "Mitglied", "Membre", "Miembro"],
    created: ["Created", "Erstellt", "Création", "Creación"],
    verified: ["Verified", "Bestätigt", "Vérifiée", "Verificada"],
    unverified: ["Not verified", "Nicht bestätigt", "Non vérifiée", "Sin verificar"],
    verify_or_change: [
        "Verify or change",
        "Bestätigen oder ändern",
        "Vérifier ou modifier",
        "Verificar o cambiar",
    ],
    about: ["About you", "Über Sie", "À propos de vous", "Sobre ti"],
    title: ["Title", "Titel", "Titre", "Tratamiento"],
    first_name: ["First name", "Vorname", "Prénom", "Nombre"],
    middle_name: ["Middle name", "Zweiter Vorname", "Deuxième prénom", "Segundo nombre"],
    last_name: ["Last name", "Nachname", "Nom", "Apellidos"],
    institute: ["Organisation", "Organisation", "Organisation", "Organización"],
    department: ["Department", "Abteilung", "Service", "Departamento"],
    city: ["City", "Ort", "Ville", "Ciudad"],
    country: ["Country", "Land", "Pays", "País"],
    visibility: ["Who can see it", "Sichtbarkeit", "Visibilité", "Visibilidad"],
    listed: [
        "List me in the public directory",
        "Im öffentlichen Verzeichnis anzeigen",
        "Figurer dans l’annuaire public",
        "Aparecer en el directorio público",
    ],
    listed_hint: [
        "Anyone can then find your user name and your name.",
        "Dann können alle Ihren Benutzernamen und Ihren Namen finden.",
        "Tout le monde pourra trouver votre nom et votre nom d’utilisateur.",
        "Cualquiera podrá encontrar tu nombre y tu nombre de usuario.",
    ],
    email_public: [
        "Show my email address",
        "Meine E-Mail-Adresse zeigen",
        "Afficher mon adresse e-mail",
        "Mostrar mi correo electrónico",
    ],
    affiliation_public: [
        "Show where I work",
        "Meine Organisation zeigen",
        "Afficher mon organisation",
        "Mostrar mi organización",
    ],
    if_listed: [
        "Only while you are in the directory.",
        "Nur solange Sie im Verzeichnis stehen.",
        "Seulement si vous figurez dans l’annuaire.",
        "Solo si apareces en el directorio.",
    ],
}}

section! { Email {
    title: [
        "Your email address",
        "Ihre E-Mail-Adresse",
        "Votre adresse e-mail",
        "Tu correo electrónico",
    ],
    lead: [
        "We will send a link there. Nothing changes until you confirm it.",
        "Wir senden einen Link dorthin. Bis zur Bestätigung ändert sich nichts.",
        "Nous y enverrons un lien. Rien ne change avant votre confirmation.",
        "Enviaremos allí un enlace. Nada cambia hasta que lo confirmes.",
    ],
    managed: [
        "Your organisation manages this address. Ask your administrator.",
        "Ihre Organisation verwaltet diese Adresse. Fragen Sie Ihre Administration.",
        "Votre organisation gère cette adresse. Contactez votre administrateur.",
        "Tu organización gestiona esta dirección. Consulta a tu administrador.",
    ],
    confirm_title: [
        "Confirm your email address",
        "E-Mail-Adresse bestätigen",
        "Confirmez votre adresse e-mail",
        "Confirma tu correo electrónico",
    ],
    confirm_lead(email): [
        "{email} will be the address of your account.",
        "{email} wird die Adresse Ihres Kontos.",
        "{email} sera l’adresse de votre compte.",
        "{email} será la dirección de tu cuenta.",
    ],
    confirm: ["Confirm", "Bestätigen", "Confirmer", "Confirmar"],
}}

section! { Security {
    changed(date): [
        "Changed {date}",
        "Geändert: {date}",
        "Modification : {date}",
        "Último cambio: {date}",
    ],
    end_others: [
        "Sign out everywhere else",
        "Überall sonst abmelden",
        "Fermer toutes les autres sessions",
        "Cerrar todas las demás sesiones",
    ],
    end_others_hint: [
        "Other devices and their applications will need a new sign-in.",
        "Andere Geräte und ihre Anwendungen brauchen eine neue Anmeldung.",
        "Les autres appareils et leurs applications devront se reconnecter.",
        "Los demás dispositivos y sus aplicaciones tendrán que volver a entrar.",
    ],
    passkeys: ["Passkeys", "Passkeys", "Clés d’accès", "Llaves de acceso"],
    passkeys_lead: [
        "Sign in with your fingerprint, face or PIN.",
        "Mit Fingerabdruck, Gesicht oder PIN anmelden.",
        "Connectez-vous par empreinte, visage ou code PIN.",
        "Entra con tu huella, tu cara o un PIN.",
    ],
    second_step: ["Second step", "Zweiter Schritt", "Deuxième étape", "Segundo paso"],
    second_step_lead: [
        "With an app or a passkey, your password alone no longer opens your account.",
        "Mit App oder Passkey öffnet Ihr Passwort allein Ihr Konto nicht mehr.",
        "Avec une application ou une clé d’accès, votre mot de passe seul n’ouvre plus votre compte.",
        "Con una aplicación o una llave de acceso, tu contraseña sola ya no abre tu cuenta.",
    ],
    totp: [
        "Authenticator app",
        "Authenticator-App",
        "Application d’authentification",
        "Aplicación de autenticación",
    ],
    on: ["On", "Aktiv", "Activée", "Activada"],
    off: ["Off", "Nicht aktiv", "Désactivée", "Desactivada"],
    recovery_codes: [
        "Recovery codes",
        "Wiederherstellungscodes",
        "Codes de récupération",
        "Códigos de recuperación",
    ],
    codes_left(count): [
        "Unused: {count}",
        "Unbenutzt: {count}",
        "Non utilisés : {count}",
        "Sin usar: {count}",
    ],
    new_codes: ["Make new ones", "Neue erzeugen", "En créer d’autres", "Crear otros"],
}}

section! { Sessions {
    lead: [
        "The devices on which you are signed in.",
        "Die Geräte, auf denen Sie angemeldet sind.",
        "Les appareils sur lesquels une session est ouverte.",
        "Los dispositivos en los que has iniciado sesión.",
    ],
    this_device: ["This device", "Dieses Gerät", "Cet appareil", "Este dispositivo"],
    unknown_device: [
        "Unknown device",
        "Unbekanntes Gerät",
        "Appareil inconnu",
        "Dispositivo desconocido",
    ],
    end: ["End session", "Beenden", "Fermer", "Cerrar"],
}}

section! { Applications {
    lead: [
        "These can use your account. Revoking one ends its access at once.",
        "Diese können Ihr Konto verwenden. Ein Widerruf beendet den Zugriff sofort.",
        "Elles peuvent utiliser votre compte. Une révocation coupe l’accès aussitôt.",
        "Pueden usar tu cuenta. Al revocar una, pierde el acceso de inmediato.",
    ],
    none: [
        "No application has access to your account.",
        "Keine Anwendung hat Zugriff auf Ihr Konto.",
        "Aucune application n’a accès à votre compte.",
        "Ninguna aplicación tiene acceso a tu cuenta.",
    ],
    revoke: ["Revoke", "Widerrufen", "Révoquer", "Revocar"],
}}

section! { Keys {
    lead: [
        "Servers and tools that trust this account accept these keys.",
        "Server und Werkzeuge, die diesem Konto vertrauen, akzeptieren diese Schlüssel.",
        "Les serveurs et outils qui font confiance à ce compte acceptent ces clés.",
        "Los servidores y herramientas que confían en esta cuenta aceptan estas claves.",
    ],
    none: [
        "You have no SSH keys.",
        "Sie haben keine SSH-Schlüssel.",
        "Vous n’avez aucune clé SSH.",
        "No tienes claves SSH.",
    ],
    add: ["Add a key", "Schlüssel hinzufügen", "Ajouter une clé", "Añadir una clave"],
    key: ["Public key", "Öffentlicher Schlüssel", "Clé publique", "Clave pública"],
    key_hint: [
        "The line from the file that ends in .pub.",
        "Die Zeile aus der Datei mit der Endung .pub.",
        "La ligne du fichier qui se termine par .pub.",
        "La línea del archivo que termina en .pub.",
    ],
    description: [
        "Description (optional)",
        "Beschreibung (optional)",
        "Description (facultatif)",
        "Descripción (opcional)",
    ],
    private: [
        "This is a private key, which must stay secret. It was not stored.",
        "Das ist ein privater Schlüssel, der geheim bleiben muss. Er wurde nicht gespeichert.",
        "C’est une clé privée, qui doit rester secrète. Elle n’a pas été enregistrée.",
        "Esta es una clave privada y debe seguir siendo secreta. No se ha guardado.",
    ],
    unfit: [
        "Paste an OpenSSH public key: Ed25519, ECDSA, or RSA of at least 2048 bits.",
        "Fügen Sie einen öffentlichen OpenSSH-Schlüssel ein: Ed25519, ECDSA oder RSA ab 2048 Bit.",
        "Collez une clé publique OpenSSH : Ed25519, ECDSA ou RSA d’au moins 2048 bits.",
        "Pega una clave pública de OpenSSH: Ed25519, ECDSA o RSA de al menos 2048 bits.",
    ],
    conflict: [
        "This key is already registered, or you have 100 keys.",
        "Dieser Schlüssel ist schon registriert, oder Sie haben 100 Schlüssel.",
        "Cette clé est déjà enregistrée, ou vous avez 100 clés.",
        "Esta clave ya está registrada, o tienes 100 claves.",
    ],
}}

section! { Activity {
    lead: [
        "If something here was not you, change your password and end your other sessions.",
        "Wenn etwas davon nicht Sie waren, ändern Sie Ihr Passwort und beenden Sie andere Sitzungen.",
        "Si une ligne ne vient pas de vous, changez votre mot de passe et fermez vos autres sessions.",
        "Si algo de esto no lo hiciste tú, cambia tu contraseña y cierra tus otras sesiones.",
    ],
    signed_in: ["Signed in", "Angemeldet", "Connexion", "Inicio de sesión"],
    refused: [
        "Refused sign-in",
        "Anmeldung abgelehnt",
        "Connexion refusée",
        "Inicio de sesión rechazado",
    ],
    signed_out: ["Signed out", "Abgemeldet", "Déconnexion", "Cierre de sesión"],
    created: ["Account created", "Konto erstellt", "Compte créé", "Cuenta creada"],
    password: [
        "Password changed",
        "Passwort geändert",
        "Mot de passe modifié",
        "Contraseña cambiada",
    ],
    email: [
        "Email address changed or verified",
        "E-Mail-Adresse geändert oder bestätigt",
        "Adresse e-mail modifiée ou vérifiée",
        "Correo electrónico cambiado o verificado",
    ],
    profile: ["Profile changed", "Profil geändert", "Profil modifié", "Perfil cambiado"],
    factor_added: [
        "Second step added",
        "Zweiter Schritt hinzugefügt",
        "Deuxième étape ajoutée",
        "Segundo paso añadido",
    ],
    factor_removed: [
        "Second step removed",
        "Zweiter Schritt entfernt",
        "Deuxième étape supprimée",
        "Segundo paso quitado",
    ],
    code_used: [
        "Recovery code used",
        "Wiederherstellungscode verwendet",
        "Code de récupération utilisé",
        "Código de recuperación usado",
    ],
    codes_replaced: [
        "New recovery codes",
        "Neue Wiederherstellungscodes",
        "Nouveaux codes de récupération",
        "Nuevos códigos de recuperación",
    ],
    linked: [
        "Linked accounts changed",
        "Verknüpfte Konten geändert",
        "Comptes liés modifiés",
        "Cuentas vinculadas cambiadas",
    ],
    keys: [
        "SSH keys changed",
        "SSH-Schlüssel geändert",
        "Clés SSH modifiées",
        "Claves SSH cambiadas",
    ],
    application: [
        "Application given access",
        "Anwendung erhielt Zugriff",
        "Accès donné à une application",
        "Acceso concedido a una aplicación",
    ],
    revoked: [
        "Application’s access revoked",
        "Zugriff einer Anwendung widerrufen",
        "Accès d’une application révoqué",
        "Acceso de una aplicación revocado",
    ],
    link_sent: ["Link requested", "Link angefordert", "Lien demandé", "Enlace solicitado"],
    downloaded: [
        "Data downloaded",
        "Daten heruntergeladen",
        "Données téléchargées",
        "Datos descargados",
    ],
    by_admin: [
        "Changed by an administrator",
        "Von der Administration geändert",
        "Modifié par un administrateur",
        "Cambiado por un administrador",
    ],
    other: ["Other activity", "Sonstige Aktivität", "Autre activité", "Otra actividad"],
}}

section! { Data {
    download_title: [
        "Download your data",
        "Ihre Daten herunterladen",
        "Télécharger vos données",
        "Descargar tus datos",
    ],
    download_lead: [
        "One JSON file with your profile, sign-in methods, sessions and activity.",
        "Eine JSON-Datei mit Profil, Anmeldewegen, Sitzungen und Aktivität.",
        "Un fichier JSON avec votre profil, vos moyens de connexion, vos sessions et votre activité.",
        "Un archivo JSON con tu perfil, tus formas de acceso, tus sesiones y tu actividad.",
    ],
    download: ["Download", "Herunterladen", "Télécharger", "Descargar"],
    delete_title: [
        "Delete your account",
        "Ihr Konto löschen",
        "Supprimer votre compte",
        "Eliminar tu cuenta",
    ],
    delete_lead: [
        "Your profile and every way to sign in are erased. This cannot be undone.",
        "Ihr Profil und alle Anmeldewege werden gelöscht. Das lässt sich nicht rückgängig machen.",
        "Votre profil et tous vos moyens de connexion seront effacés. C’est irréversible.",
        "Se borrarán tu perfil y todas tus formas de acceso. No se puede deshacer.",
    ],
    delete: [
        "Delete my account",
        "Mein Konto löschen",
        "Supprimer mon compte",
        "Eliminar mi cuenta",
    ],
    type_name(name): [
        "Type {name} to confirm.",
        "Geben Sie zur Bestätigung {name} ein.",
        "Saisissez {name} pour confirmer.",
        "Escribe {name} para confirmar.",
    ],
    deleted: [
        "Your account is deleted.",
        "Ihr Konto ist gelöscht.",
        "Votre compte est supprimé.",
        "Tu cuenta se ha eliminado.",
    ],
}}
