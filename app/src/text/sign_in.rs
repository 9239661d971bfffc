//! What the pages say on the way in.

section! { Fields {
    login: [
        "Email or user name",
        "E-Mail oder Benutzername",
        "E-mail ou nom d’utilisateur",
        "Correo o nombre de usuario",
    ],
    login_missing: [
        "Enter your email address or user name.",
        "Geben Sie Ihre E-Mail-Adresse oder Ihren Benutzernamen ein.",
        "Saisissez votre adresse e-mail ou votre nom d’utilisateur.",
        "Escribe tu correo o tu nombre de usuario.",
    ],
    email: ["Email address", "E-Mail-Adresse", "Adresse e-mail", "Correo electrónico"],
    email_missing: [
        "Enter your email address.",
        "Geben Sie Ihre E-Mail-Adresse ein.",
        "Saisissez votre adresse e-mail.",
        "Escribe tu correo electrónico.",
    ],
    email_invalid: [
        "Enter an address like name@example.com.",
        "Geben Sie eine Adresse wie name@example.com ein.",
        "Saisissez une adresse comme nom@example.com.",
        "Escribe una dirección como nombre@example.com.",
    ],
    email_taken: [
        "There is already an account with this address.",
        "Mit dieser Adresse gibt es bereits ein Konto.",
        "Un compte existe déjà avec cette adresse.",
        "Ya existe una cuenta con esta dirección.",
    ],
    email_other_domain: [
        "Use your organisation’s email address.",
        "Verwenden Sie die E-Mail-Adresse Ihrer Organisation.",
        "Utilisez l’adresse e-mail de votre organisation.",
        "Usa el correo de tu organización.",
    ],
    username: [
        "User name (optional)",
        "Benutzername (optional)",
        "Nom d’utilisateur (facultatif)",
        "Nombre de usuario (opcional)",
    ],
    username_hint: [
        "You can sign in with it instead of your address.",
        "Damit können Sie sich anstelle Ihrer Adresse anmelden.",
        "Il peut remplacer votre adresse à la connexion.",
        "Puedes usarlo en lugar de tu dirección para iniciar sesión.",
    ],
    username_invalid: [
        "Use 3 to 255 characters, without an @.",
        "Verwenden Sie 3 bis 255 Zeichen ohne @.",
        "Utilisez de 3 à 255 caractères, sans @.",
        "Usa de 3 a 255 caracteres, sin @.",
    ],
    username_taken: [
        "This user name is taken.",
        "Dieser Benutzername ist vergeben.",
        "Ce nom d’utilisateur est déjà pris.",
        "Este nombre de usuario ya está en uso.",
    ],
    password: ["Password", "Passwort", "Mot de passe", "Contraseña"],
    new_password: ["New password", "Neues Passwort", "Nouveau mot de passe", "Nueva contraseña"],
    password_missing: [
        "Enter a password.",
        "Geben Sie ein Passwort ein.",
        "Saisissez un mot de passe.",
        "Escribe una contraseña.",
    ],
    password_too_long: [
        "This password is too long. The limit is 1,024 bytes.",
        "Dieses Passwort ist zu lang. Die Grenze liegt bei 1.024 Bytes.",
        "Ce mot de passe est trop long. La limite est de 1 024 octets.",
        "Esta contraseña es demasiado larga. El límite es de 1024 bytes.",
    ],
    password_weak: [
        "This password is too easy to guess.",
        "Dieses Passwort ist zu leicht zu erraten.",
        "Ce mot de passe est trop facile à deviner.",
        "Esta contraseña es demasiado fácil de adivinar.",
    ],
    password_unchanged: [
        "This is the password that expired. Choose another.",
        "Das ist das abgelaufene Passwort. Wählen Sie ein anderes.",
        "C’est le mot de passe qui a expiré. Choisissez-en un autre.",
        "Esta es la contraseña que caducó. Elige otra.",
    ],
    one_line: [
        "Use at most 255 characters on one line.",
        "Verwenden Sie höchstens 255 Zeichen in einer Zeile.",
        "Utilisez au plus 255 caractères sur une seule ligne.",
        "Usa como máximo 255 caracteres en una línea.",
    ],
}}

section! { Common {
    proceed: ["Continue", "Weiter", "Continuer", "Continuar"],
    cancel: ["Cancel", "Abbrechen", "Annuler", "Cancelar"],
    save: ["Save", "Speichern", "Enregistrer", "Guardar"],
    remove: ["Remove", "Entfernen", "Supprimer", "Quitar"],
    back_to_sign_in: [
        "Back to sign-in",
        "Zurück zur Anmeldung",
        "Retour à la connexion",
        "Volver al inicio de sesión",
    ],
    signed_in_as(name): [
        "Signed in as {name}",
        "Angemeldet als {name}",
        "Session de {name}",
        "Sesión iniciada como {name}",
    ],
    terms: ["Terms", "Nutzungsbedingungen", "Conditions", "Condiciones"],
    privacy: ["Privacy", "Datenschutz", "Confidentialité", "Privacidad"],
    previous: ["Previous", "Zurück", "Précédent", "Anterior"],
    next: ["Next", "Weiter", "Suivant", "Siguiente"],
    skip: ["Skip to the content", "Zum Inhalt springen", "Aller au contenu", "Ir al contenido"],
}}

section! { Strength {
    hint: [
        "A few unrelated words make a strong password.",
        "Einige zusammenhanglose Wörter ergeben ein starkes Passwort.",
        "Quelques mots sans rapport font un mot de passe solide.",
        "Unas cuantas palabras sin relación forman una contraseña segura.",
    ],
    very_weak: ["Very weak", "Sehr schwach", "Très faible", "Muy débil"],
    weak: ["Weak", "Schwach", "Faible", "Débil"],
    fair: ["Fair", "Mittel", "Moyen", "Aceptable"],
    strong: ["Strong", "Stark", "Solide", "Segura"],
    very_strong: ["Very strong", "Sehr stark", "Très solide", "Muy segura"],
    not_enough: [
        "Add another word or two.",
        "Fügen Sie ein oder zwei Wörter hinzu.",
        "Ajoutez un ou deux mots.",
        "Añade una o dos palabras más.",
    ],
}}

section! { Login {
    title: ["Sign in", "Anmelden", "Connexion", "Iniciar sesión"],
    again: [
        "Confirm that it is you",
        "Bestätigen Sie Ihre Identität",
        "Confirmez votre identité",
        "Confirma que eres tú",
    ],
    again_lead: [
        "This change needs a recent sign-in.",
        "Diese Änderung erfordert eine aktuelle Anmeldung.",
        "Cette modification demande une connexion récente.",
        "Este cambio requiere un inicio de sesión reciente.",
    ],
    to_continue(application): [
        "to continue to {application}",
        "weiter zu {application}",
        "pour continuer vers {application}",
        "para continuar a {application}",
    ],
    submit: ["Sign in", "Anmelden", "Se connecter", "Iniciar sesión"],
    by_mail: [
        "Email me a sign-in link",
        "Anmeldelink per E-Mail senden",
        "Recevoir un lien de connexion",
        "Enviarme un enlace de acceso",
    ],
    with_passkey: [
        "Sign in with a passkey",
        "Mit Passkey anmelden",
        "Se connecter avec une clé d’accès",
        "Iniciar sesión con una llave de acceso",
    ],
    forgot: [
        "Trouble signing in?",
        "Probleme bei der Anmeldung?",
        "Un problème de connexion ?",
        "¿Problemas para entrar?",
    ],
    no_account: ["New here?", "Neu hier?", "Première visite ?", "¿Primera vez aquí?"],
    sign_up: ["Create an account", "Konto erstellen", "Créer un compte", "Crear una cuenta"],
    signed_out: [
        "You are signed out.",
        "Sie sind abgemeldet.",
        "Votre session est fermée.",
        "Has cerrado la sesión.",
    ],
    wrong_credentials: [
        "The name or the password is not right.",
        "Name oder Passwort stimmt nicht.",
        "Le nom ou le mot de passe est incorrect.",
        "El nombre o la contraseña no son correctos.",
    ],
    passkey_wrong: [
        "That passkey was not accepted here. Try again, or sign in another way.",
        "Dieser Passkey wurde hier nicht akzeptiert. Versuchen Sie es erneut oder auf anderem Weg.",
        "Cette clé d’accès n’a pas été acceptée ici. Réessayez ou connectez-vous autrement.",
        "Esa llave de acceso no se ha aceptado aquí. Reinténtalo o entra de otra forma.",
    ],
    method_off: [
        "You cannot sign in that way here.",
        "Auf diesem Weg können Sie sich hier nicht anmelden.",
        "Ce mode de connexion n’est pas proposé ici.",
        "Aquí no puedes iniciar sesión de esa forma.",
    ],
    locked: [
        "This account is locked. Ask your administrator to unlock it.",
        "Dieses Konto ist gesperrt. Wenden Sie sich an Ihre Administration.",
        "Ce compte est verrouillé. Demandez à votre administrateur de le déverrouiller.",
        "Esta cuenta está bloqueada. Pide a tu administrador que la desbloquee.",
    ],
    password_expired: [
        "Your password has expired. Reset it, or ask your administrator.",
        "Ihr Passwort ist abgelaufen. Setzen Sie es zurück oder fragen Sie Ihre Administration.",
        "Votre mot de passe a expiré. Réinitialisez-le ou contactez votre administrateur.",
        "Tu contraseña ha caducado. Restablécela o consulta a tu administrador.",
    ],
    sso_required: [
        "This account signs in through your organization's provider.",
        "Dieses Konto meldet sich über den Anbieter Ihrer Organisation an.",
        "Ce compte se connecte par le fournisseur de votre organisation.",
        "Esta cuenta inicia sesión con el proveedor de tu organización.",
    ],
    password_optional: [
        "Leave it empty if your organization signs you in.",
        "Leer lassen, wenn Ihre Organisation Sie anmeldet.",
        "Laissez vide si votre organisation vous connecte.",
        "Déjala vacía si entras a través de tu organización.",
    ],
    took_too_long: [
        "That took too long. Please sign in again.",
        "Das hat zu lange gedauert. Bitte melden Sie sich erneut an.",
        "Le délai est dépassé. Veuillez vous reconnecter.",
        "Ha pasado demasiado tiempo. Vuelve a iniciar sesión.",
    ],
    throttled_briefly: [
        "Too many failed attempts. Try again in a minute.",
        "Zu viele Fehlversuche. Versuchen Sie es in einer Minute erneut.",
        "Trop de tentatives échouées. Réessayez dans une minute.",
        "Demasiados intentos fallidos. Reinténtalo en un minuto.",
    ],
    throttled(minutes): [
        "Too many failed attempts. Try again in {minutes} minutes.",
        "Zu viele Fehlversuche. Versuchen Sie es in {minutes} Minuten erneut.",
        "Trop de tentatives échouées. Réessayez dans {minutes} minutes.",
        "Demasiados intentos fallidos. Reinténtalo en {minutes} minutos.",
    ],
}}

section! { ByMail {
    check: [
        "Check your email",
        "Sehen Sie in Ihr Postfach",
        "Consultez vos e-mails",
        "Revisa tu correo",
    ],
    sent(name): [
        "If {name} has an account with a verified address, we have sent it a link and a code. Open the link in this browser, or type the code here.",
        "Falls {name} ein Konto mit bestätigter Adresse hat, haben wir einen Link und einen Code gesendet. Öffnen Sie den Link in diesem Browser oder geben Sie den Code hier ein.",
        "Si {name} a un compte avec une adresse vérifiée, nous y avons envoyé un lien et un code. Ouvrez le lien dans ce navigateur ou saisissez le code ici.",
        "Si {name} tiene una cuenta con una dirección verificada, le hemos enviado un enlace y un código. Abre el enlace en este navegador o escribe aquí el código.",
    ],
    code_wrong: [
        "That code is not right, or has expired.",
        "Dieser Code stimmt nicht oder ist abgelaufen.",
        "Ce code est incorrect ou a expiré.",
        "Ese código no es correcto o ha caducado.",
    ],
    link: [
        "Finish signing in",
        "Anmeldung abschließen",
        "Terminer la connexion",
        "Termina de iniciar sesión",
    ],
    link_lead: [
        "Press the button to use the link from your email.",
        "Drücken Sie die Schaltfläche, um den Link aus Ihrer E-Mail zu verwenden.",
        "Appuyez sur le bouton pour utiliser le lien de votre e-mail.",
        "Pulsa el botón para usar el enlace de tu correo.",
    ],
}}

section! { SecondStep {
    title: [
        "Enter your code",
        "Geben Sie Ihren Code ein",
        "Saisissez votre code",
        "Escribe tu código",
    ],
    lead: [
        "Open your authenticator app and type the six digits that it shows.",
        "Öffnen Sie Ihre Authenticator-App und geben Sie die sechs Ziffern ein.",
        "Ouvrez votre application d’authentification et saisissez les six chiffres affichés.",
        "Abre tu aplicación de autenticación y escribe los seis dígitos que muestra.",
    ],
    passkey_title: ["One more step", "Noch ein Schritt", "Encore une étape", "Un paso más"],
    passkey_lead: [
        "Your account is protected by a passkey.",
        "Ihr Konto ist durch einen Passkey geschützt.",
        "Votre compte est protégé par une clé d’accès.",
        "Tu cuenta está protegida con una llave de acceso.",
    ],
    use_passkey: [
        "Use your passkey",
        "Passkey verwenden",
        "Utiliser votre clé d’accès",
        "Usar tu llave de acceso",
    ],
    code: ["Code", "Code", "Code", "Código"],
    code_missing: [
        "Enter the code.",
        "Geben Sie den Code ein.",
        "Saisissez le code.",
        "Escribe el código.",
    ],
    code_wrong: [
        "That code is not right, or was already used. Try the next one.",
        "Dieser Code stimmt nicht oder wurde schon verwendet. Versuchen Sie den nächsten.",
        "Ce code est incorrect ou a déjà servi. Essayez le suivant.",
        "Ese código no es correcto o ya se ha usado. Prueba con el siguiente.",
    ],
    lost: [
        "Lost your device?",
        "Gerät verloren?",
        "Appareil perdu ?",
        "¿Has perdido tu dispositivo?",
    ],
    recovery_code: [
        "Recovery code",
        "Wiederherstellungscode",
        "Code de récupération",
        "Código de recuperación",
    ],
    use_recovery_code: [
        "Use recovery code",
        "Code verwenden",
        "Utiliser ce code",
        "Usar este código",
    ],
}}

section! { Enrol {
    title: [
        "Protect your account",
        "Schützen Sie Ihr Konto",
        "Protégez votre compte",
        "Protege tu cuenta",
    ],
    lead: [
        "A second step is required to sign in. Set one up to continue.",
        "Zur Anmeldung ist ein zweiter Schritt nötig. Richten Sie ihn ein, um fortzufahren.",
        "Une deuxième étape est exigée à la connexion. Configurez-la pour continuer.",
        "Se exige un segundo paso para iniciar sesión. Configúralo para continuar.",
    ],
    totp_title: [
        "Set up an authenticator app",
        "Authenticator-App einrichten",
        "Configurer une application d’authentification",
        "Configurar una aplicación de autenticación",
    ],
    scan: [
        "Scan this with your authenticator app, or type the key into it.",
        "Scannen Sie dies mit Ihrer Authenticator-App oder geben Sie dort den Schlüssel ein.",
        "Scannez ceci avec votre application d’authentification ou saisissez-y la clé.",
        "Escanea esto con tu aplicación de autenticación o escribe la clave en ella.",
    ],
    qr: [
        "QR code for your authenticator app",
        "QR-Code für Ihre Authenticator-App",
        "Code QR pour votre application d’authentification",
        "Código QR para tu aplicación de autenticación",
    ],
    code_hint: [
        "The six digits that the app now shows.",
        "Die sechs Ziffern, die die App jetzt zeigt.",
        "Les six chiffres que l’application affiche.",
        "Los seis dígitos que muestra ahora la aplicación.",
    ],
    turn_on: ["Turn on", "Aktivieren", "Activer", "Activar"],
    passkey_title: [
        "Add a passkey",
        "Passkey hinzufügen",
        "Ajouter une clé d’accès",
        "Añadir una llave de acceso",
    ],
    passkey_lead: [
        "It signs you in with your fingerprint, face or PIN, and becomes the second step after your password.",
        "Er meldet Sie mit Fingerabdruck, Gesicht oder PIN an und wird zum zweiten Schritt nach Ihrem Passwort.",
        "Elle vous connecte par empreinte, visage ou code PIN, et devient la deuxième étape après votre mot de passe.",
        "Te permite entrar con tu huella, tu cara o un PIN, y pasa a ser el segundo paso tras tu contraseña.",
    ],
    passkey_name: [
        "Name of the passkey",
        "Name des Passkeys",
        "Nom de la clé d’accès",
        "Nombre de la llave de acceso",
    ],
    create_passkey: [
        "Create a passkey",
        "Passkey erstellen",
        "Créer une clé d’accès",
        "Crear una llave de acceso",
    ],
    passkey_failed: [
        "That did not work, or was cancelled. You can try again.",
        "Das hat nicht geklappt oder wurde abgebrochen. Sie können es erneut versuchen.",
        "L’opération a échoué ou a été annulée. Vous pouvez réessayer.",
        "No ha funcionado o se ha cancelado. Puedes reintentarlo.",
    ],
    needs_script: [
        "Passkeys need JavaScript.",
        "Passkeys benötigen JavaScript.",
        "Les clés d’accès nécessitent JavaScript.",
        "Las llaves de acceso necesitan JavaScript.",
    ],
    codes_title: [
        "Save your recovery codes",
        "Sichern Sie Ihre Wiederherstellungscodes",
        "Conservez vos codes de récupération",
        "Guarda tus códigos de recuperación",
    ],
    codes_lead: [
        "Each works once if you lose your device. They are shown only now.",
        "Jeder funktioniert einmal, falls Sie Ihr Gerät verlieren. Sie werden nur jetzt angezeigt.",
        "Chacun sert une fois si vous perdez votre appareil. Ils ne sont affichés que maintenant.",
        "Cada uno sirve una vez si pierdes tu dispositivo. Solo se muestran ahora.",
    ],
    codes_saved: [
        "I have saved them",
        "Ich habe sie gesichert",
        "Je les ai conservés",
        "Ya los he guardado",
    ],
}}

section! { Recover {
    title: [
        "Recover your account",
        "Konto wiederherstellen",
        "Récupérer votre compte",
        "Recupera tu cuenta",
    ],
    lead: [
        "We will email you a link for choosing a new password.",
        "Wir senden Ihnen einen Link, mit dem Sie ein neues Passwort wählen.",
        "Nous vous enverrons un lien pour choisir un nouveau mot de passe.",
        "Te enviaremos un enlace para elegir una nueva contraseña.",
    ],
    ask_admin: [
        "Ask your administrator for a one-time link to your account.",
        "Bitten Sie Ihre Administration um einen Einmal-Link zu Ihrem Konto.",
        "Demandez à votre administrateur un lien à usage unique vers votre compte.",
        "Pide a tu administrador un enlace de un solo uso para tu cuenta.",
    ],
    submit: ["Send the link", "Link senden", "Envoyer le lien", "Enviar el enlace"],
    sent(name): [
        "If {name} has an account, a link is on its way. It works for 30 minutes.",
        "Falls {name} ein Konto hat, ist ein Link unterwegs. Er gilt 30 Minuten.",
        "Si {name} a un compte, un lien est en route. Il est valable 30 minutes.",
        "Si {name} tiene una cuenta, hay un enlace en camino. Es válido durante 30 minutos.",
    ],
    choose: [
        "Choose a new password",
        "Neues Passwort wählen",
        "Choisissez un nouveau mot de passe",
        "Elige una nueva contraseña",
    ],
    for_account(name): [
        "For the account {name}",
        "Für das Konto {name}",
        "Pour le compte {name}",
        "Para la cuenta {name}",
    ],
    expired: [
        "Your password has expired. Choose a new one to continue.",
        "Ihr Passwort ist abgelaufen. Wählen Sie ein neues, um fortzufahren.",
        "Votre mot de passe a expiré. Choisissez-en un nouveau pour continuer.",
        "Tu contraseña ha caducado. Elige una nueva para continuar.",
    ],
    clears_account: [
        "This address was never verified, so the account’s linked accounts and SSH keys will be removed. You can add yours again.",
        "Diese Adresse wurde nie bestätigt. Daher werden verknüpfte Konten und SSH-Schlüssel entfernt. Sie können Ihre erneut hinzufügen.",
        "Cette adresse n’a jamais été vérifiée : les comptes liés et les clés SSH seront supprimés. Vous pourrez ajouter les vôtres de nouveau.",
        "Esta dirección nunca se verificó, así que se quitarán las cuentas vinculadas y las claves SSH. Podrás volver a añadir las tuyas.",
    ],
    set: ["Set password", "Passwort festlegen", "Définir le mot de passe", "Guardar contraseña"],
}}

section! { Signup {
    title: [
        "Create your account",
        "Erstellen Sie Ihr Konto",
        "Créez votre compte",
        "Crea tu cuenta",
    ],
    submit: ["Create account", "Konto erstellen", "Créer le compte", "Crear cuenta"],
    verify_hint: [
        "We will send you a link to confirm it.",
        "Wir senden Ihnen einen Link zur Bestätigung.",
        "Nous vous enverrons un lien pour la confirmer.",
        "Te enviaremos un enlace para confirmarlo.",
    ],
    sent(email): [
        "We have sent a link to {email}. Open it within an hour to go on.",
        "Wir haben einen Link an {email} gesendet. Öffnen Sie ihn innerhalb einer Stunde.",
        "Nous avons envoyé un lien à {email}. Ouvrez-le dans l’heure pour continuer.",
        "Hemos enviado un enlace a {email}. Ábrelo antes de una hora para continuar.",
    ],
    finish: [
        "Finish your account",
        "Konto fertigstellen",
        "Finalisez votre compte",
        "Completa tu cuenta",
    ],
    have_account: [
        "Already have an account?",
        "Sie haben schon ein Konto?",
        "Vous avez déjà un compte ?",
        "¿Ya tienes una cuenta?",
    ],
    sign_in: ["Sign in", "Anmelden", "Se connecter", "Iniciar sesión"],
}}

section! { Setup {
    title(tenant): [
        "Set up {tenant}",
        "{tenant} einrichten",
        "Configurer {tenant}",
        "Configurar {tenant}",
    ],
    lead: [
        "Create the owner’s account.",
        "Erstellen Sie das Inhaberkonto.",
        "Créez le compte du propriétaire.",
        "Crea la cuenta del propietario.",
    ],
    signup_open: [
        "Let anyone create an account",
        "Alle dürfen ein Konto erstellen",
        "Permettre à tous de créer un compte",
        "Permitir que cualquiera cree una cuenta",
    ],
    signup_open_hint: [
        "Clear this to let people join only by invitation.",
        "Ohne Haken ist der Beitritt nur auf Einladung möglich.",
        "Décochez pour n’autoriser que les invitations.",
        "Desmárcalo para que solo se pueda entrar por invitación.",
    ],
    submit: ["Create owner", "Inhaber erstellen", "Créer le propriétaire", "Crear propietario"],
}}
