### What the hosted pages and mail say. Every language has the messages of en.ftl.

## Common

common-proceed = Continuer
common-cancel = Annuler
common-save = Enregistrer
common-remove = Supprimer
common-back_to_sign_in = Retour à la connexion
common-signed_in_as = Session de { $name }
common-terms = Conditions
common-privacy = Confidentialité
common-previous = Précédent
common-next = Suivant
common-skip = Aller au contenu
common-language_name = Français

## Fields

fields-login = E-mail ou nom d’utilisateur
fields-login_missing = Saisissez votre adresse e-mail ou votre nom d’utilisateur.
fields-email = Adresse e-mail
fields-email_missing = Saisissez votre adresse e-mail.
fields-email_invalid = Saisissez une adresse comme nom@example.com.
fields-email_taken = Un compte existe déjà avec cette adresse.
fields-email_other_domain = Utilisez l’adresse e-mail de votre organisation.
fields-username = Nom d’utilisateur (facultatif)
fields-username_hint = Il peut remplacer votre adresse à la connexion.
fields-username_invalid = Utilisez de 3 à 255 caractères, sans @.
fields-username_taken = Ce nom d’utilisateur est déjà pris.
fields-password = Mot de passe
fields-new_password = Nouveau mot de passe
fields-password_missing = Saisissez un mot de passe.
fields-password_too_long = Ce mot de passe est trop long. La limite est de 1 024 octets.
fields-password_weak = Ce mot de passe est trop facile à deviner.
fields-password_breached = Ce mot de passe figure dans une fuite de données. Choisissez-en un autre.
fields-password_unchanged = C’est le mot de passe qui a expiré. Choisissez-en un autre.
fields-one_line = Utilisez au plus 255 caractères sur une seule ligne.
fields-yes = Oui
fields-no = Non
fields-number = Saisissez un nombre, comme 42 ou 2.5.
fields-one_on_each_line = Une valeur par ligne.
fields-list = Saisissez au plus 100 valeurs, de 255 caractères chacune au maximum.
fields-show_password = Afficher
fields-hide_password = Masquer

## Strength

strength-hint = Quelques mots sans rapport font un mot de passe solide.
strength-very_weak = Très faible
strength-weak = Faible
strength-fair = Moyen
strength-strong = Solide
strength-very_strong = Très solide
strength-not_enough = Ajoutez un ou deux mots.

## Login

login-title = Connexion
login-again = Confirmez votre identité
login-again_lead = Cette modification demande une connexion récente.
login-to_continue = pour continuer vers { $application }
login-submit = Se connecter
login-by_mail = Recevoir un lien de connexion
login-with_passkey = Se connecter avec une clé d’accès
login-forgot = Un problème de connexion ?
login-no_account = Première visite ?
login-sign_up = Créer un compte
login-signed_out = Votre session est fermée.
login-wrong_credentials = Le nom ou le mot de passe est incorrect.
login-passkey_wrong = Cette clé d’accès n’a pas été acceptée ici. Réessayez ou connectez-vous autrement.
login-method_off = Ce mode de connexion n’est pas proposé ici.
login-not_linked = Votre mot de passe est correct, mais il n’est lié à aucun compte ici. Si vous avez un compte, connectez-vous et liez votre annuaire dans Sécurité. Sinon, contactez votre administrateur.
login-directory_down = L’annuaire de votre organisation est injoignable pour le moment. Réessayez dans un instant.
login-use_directory = Connectez-vous avec le nom et le mot de passe que vous utilisez au travail.
login-locked = Ce compte est verrouillé. Demandez à votre administrateur de le déverrouiller.
login-password_expired = Votre mot de passe a expiré. Réinitialisez-le ou contactez votre administrateur.
login-sso_required = Ce compte se connecte par le fournisseur de votre organisation.
login-verification_required = Il vous faut une adresse e-mail vérifiée pour vous connecter ici. Contactez votre administrateur.
login-password_optional = Laissez vide si votre organisation vous connecte.
login-other_way = Cette organisation n’accepte pas votre mode de connexion. Utilisez un mot de passe, une clé d’accès ou un lien par e-mail.
login-own_way = Vous vous êtes connecté via l’une de vos organisations, et ce changement concerne aussi les autres. Utilisez un mot de passe, une clé d’accès ou un lien par e-mail.
login-other_organization = Choisir une autre organisation
login-took_too_long = Le délai est dépassé. Veuillez vous reconnecter.
login-throttled =
    { $minutes ->
        [one] Trop de tentatives échouées. Réessayez dans une minute.
       *[other] Trop de tentatives échouées. Réessayez dans { $minutes } minutes.
    }
login-with_old_email = Pour confirmer votre nouvelle adresse e-mail, connectez-vous avec le nom utilisé jusqu’ici.
login-passkey_needed = Cette application exige l’utilisation d’une clé d’accès.

## By mail

by_mail-check = Consultez vos e-mails
by_mail-sent = Si { $name } a un compte avec une adresse vérifiée, nous y avons envoyé un lien et un code. Ouvrez le lien dans ce navigateur ou saisissez le code ici.
by_mail-code_wrong = Ce code est incorrect ou a expiré.
by_mail-link = Terminer la connexion
by_mail-link_lead = Appuyez sur le bouton pour utiliser le lien de votre e-mail.

## Second step

second_step-title = Saisissez votre code
second_step-lead = Ouvrez votre application d’authentification et saisissez les six chiffres affichés.
second_step-passkey_title = Encore une étape
second_step-passkey_lead = Votre compte est protégé par une clé d’accès.
second_step-use_passkey = Utiliser votre clé d’accès
second_step-passkey_elsewhere = Votre clé d’accès ne fonctionne que sur { $host }. Utilisez un code de récupération, puis ajoutez une clé d’accès ici.
second_step-code = Code
second_step-code_missing = Saisissez le code.
second_step-code_wrong = Ce code est incorrect ou a déjà servi. Essayez le suivant.
second_step-lost = Appareil perdu ?
second_step-recovery_code = Code de récupération
second_step-use_recovery_code = Utiliser ce code
second_step-trust_device = Faire confiance à cet appareil pendant 30 jours
second_step-trust_device_hint = Cette étape ne vous sera plus demandée ici. À éviter sur un appareil partagé.
second_step-needs_script = Une clé d’accès nécessite JavaScript, désactivé dans ce navigateur. Activez-le ou utilisez un code de récupération.
second_step-password_waits = Votre nouveau mot de passe ne sera enregistré qu’après cette étape.
second_step-last_code = C’est votre dernier code de récupération. Une fois connecté, créez-en de nouveaux dans Sécurité.

## Actions

actions-terms_title = Acceptez les conditions
actions-terms_lead = Pour utiliser { $tenant }, vous devez accepter ses conditions.
actions-terms_changed = Les conditions ont changé depuis l’ouverture de cette page. Veuillez les relire.
actions-read_terms = Lire les conditions
actions-accept = J’accepte
actions-profile_title = Vérifiez votre nom
actions-profile_lead = Les applications l’affichent, pour vous et pour les autres.
actions-name_missing = Saisissez cette partie de votre nom.
actions-verify_title = Vérifiez votre adresse e-mail
actions-verify_lead = Nous avons envoyé un code à { $email }. Saisissez-le ici pour continuer.
actions-send_again = Envoyer un autre code
actions-sent_again = Un autre code est en route.
actions-enough_codes = Nous avons déjà envoyé plusieurs codes. Utilisez l’un d’eux ou attendez une demi-heure.
actions-wrong_address = Si cette adresse est erronée, demandez à votre administrateur de la corriger.
actions-password_waits = Votre nouveau mot de passe ne sera enregistré qu’une fois la connexion terminée.

## Enrol

enrol-title = Protégez votre compte
enrol-lead = Une deuxième étape est exigée à la connexion. Configurez-la pour continuer.
enrol-totp_title = Configurer une application d’authentification
enrol-scan = Scannez ceci avec votre application d’authentification ou saisissez-y la clé.
enrol-qr = Code QR pour votre application d’authentification
enrol-code_hint = Les six chiffres que l’application affiche.
enrol-turn_on = Activer
enrol-passkey_title = Ajouter une clé d’accès
enrol-passkey_lead = Elle vous connecte par empreinte, visage ou code PIN, et devient la deuxième étape après votre mot de passe.
enrol-passkey_name = Nom de la clé d’accès
enrol-create_passkey = Créer une clé d’accès
enrol-passkey_failed = L’opération a échoué ou a été annulée. Vous pouvez réessayer.
enrol-needs_script = Les clés d’accès nécessitent JavaScript.
enrol-codes_title = Conservez vos codes de récupération
enrol-codes_lead = Chacun sert une fois si vous perdez votre appareil. Ils ne sont affichés que maintenant.
enrol-codes_saved = Je les ai conservés

## Recover

recover-title = Récupérer votre compte
recover-lead = Nous vous enverrons un lien pour choisir un nouveau mot de passe.
recover-ask_admin = Demandez à votre administrateur un lien à usage unique vers votre compte.
recover-submit = Envoyer le lien
recover-sent = Si { $name } a un compte, un lien est en route. Il est valable 30 minutes.
recover-choose = Choisissez un nouveau mot de passe
recover-for_account = Pour le compte { $name }
recover-expired = Votre mot de passe a expiré. Choisissez-en un nouveau pour continuer.
recover-clears_account = Cette adresse n’a jamais été vérifiée : les comptes liés et les clés SSH seront supprimés. Vous pourrez ajouter les vôtres de nouveau.
recover-set = Définir le mot de passe

## Signup

signup-title = Créez votre compte
signup-submit = Créer le compte
signup-verify_hint = Nous vous enverrons un lien pour la confirmer.
signup-sent = Nous avons envoyé un lien à { $email }. Ouvrez-le dans l’heure pour continuer.
signup-finish = Finalisez votre compte
signup-have_account = Vous avez déjà un compte ?
signup-sign_in = Se connecter

## Setup

setup-title = Configurer { $tenant }
setup-lead = Créez le compte du propriétaire.
setup-signup_open = Permettre à tous de créer un compte
setup-signup_open_hint = Décochez pour n’autoriser que les invitations.
setup-submit = Créer le propriétaire

## Approve

approve-title = Autoriser { $application } à utiliser votre compte ?
approve-would_like = L’application pourra
approve-scope_openid = Savoir qui vous êtes
approve-scope_profile = Voir votre profil
approve-scope_email = Voir votre adresse e-mail
approve-scope_offline_access = Garder l’accès après votre déconnexion
approve-scope_groups = Voir vos groupes
approve-scope_organization = Voir pour quelle organisation vous agissez, et vos rôles dans celle-ci
approve-scope_account_read = Voir les détails et les clés SSH de votre compte
approve-scope_account_write = Modifier votre profil, votre adresse e-mail et vos clés SSH
approve-scope_account_admin = Gérer les comptes des autres, si vous êtes administrateur
approve-scope_other = Utiliser l’autorisation « { $scope } »
approve-device_warning = Ne continuez que si votre propre appareil affiche ce code.
approve-destination = Vous irez ensuite sur { $place }.
approve-unverified = Cette application n’est pas vérifiée et a choisi son propre nom. Ne continuez que si vous venez de la configurer vous-même.
approve-publisher = Décrite par
approve-sends_to = Votre accès est remis à
approve-resource = À utiliser sur
approve-approve = Autoriser
approve-switch_account = Utiliser un autre compte

## Device

device-title = Connecter un appareil
device-lead = Saisissez le code affiché par votre appareil.
device-code_wrong = Ce code est incorrect ou a expiré. Vérifiez votre appareil.
device-connected = Votre appareil est connecté
    .advice = Vous pouvez fermer cette page et y retourner.
device-not_connected = Votre appareil n’a pas été connecté
    .advice = Vous avez annulé, ou votre compte ne peut pas utiliser cette application.
device-answered_elsewhere = Ce code a déjà reçu une réponse
    .advice = Si ce n’était pas vous, l’appareil est peut-être connecté à un autre compte. Déconnectez l’appareil et recommencez.

## Logout

logout-title = Se déconnecter ?
logout-lead = Une application demande à fermer la session de { $name } dans ce navigateur.
logout-submit = Se déconnecter
logout-stay = Garder la session

## Relay

relay-to_application = Retour à l’application
    .advice = Si rien ne se passe, appuyez sur le bouton.
relay-to_provider = Vers votre fournisseur
    .advice = Si rien ne se passe, appuyez sur le bouton.

## Providers

providers-continue_with = Continuer avec { $provider }
providers-or = ou
providers-linked_accounts = Comptes liés
providers-not_linked = Non lié
providers-link = Lier
providers-link_directory = Lier { $provider }
providers-link_directory_lead = Saisissez le nom et le mot de passe que vous y avez.
providers-directory_name = Nom d’utilisateur
providers-unlink = Délier
providers-only_method = Votre seul moyen de connexion
providers-confirm_title = Lier votre compte { $provider } ?
providers-confirm_lead = Il permettra de se connecter en tant que { $account }.
providers-confirm_warning = Si ce compte n’est pas le vôtre ou si quelqu’un vous a envoyé ici, annulez.
providers-linked = Votre compte est lié
    .advice = Vous pouvez fermer cette page et retourner à l’application.

## Settings

settings-title = Votre compte
settings-profile = Profil
settings-security = Sécurité
settings-sessions = Sessions
settings-applications = Applications
settings-keys = Clés SSH
settings-activity = Activité
settings-data = Vos données
settings-console = Console d’administration
settings-sign_out = Se déconnecter
settings-saved = Votre modification est enregistrée.
settings-added = Ajout : { $date }
settings-last_used = Dernière utilisation : { $date }
settings-change = Modifier
settings-set_up = Configurer
settings-not_set = Non défini
settings-try_again = Merci pour la confirmation. Rien n’a encore été modifié : veuillez refaire l’opération.

## Profile

profile-details = Détails
profile-username = Nom d’utilisateur
profile-role = Rôle
profile-owner = Propriétaire
profile-auditor = Auditeur
profile-help_desk = Assistance
profile-admin = Administrateur
profile-member = Membre
profile-created = Création
profile-verified = Vérifiée
profile-unverified = Non vérifiée
profile-verify_or_change = Vérifier ou modifier
profile-about = À propos de vous
profile-title = Titre
profile-first_name = Prénom
profile-middle_name = Deuxième prénom
profile-last_name = Nom
profile-institute = Organisation
profile-department = Service
profile-city = Ville
profile-country = Pays
profile-visibility = Visibilité
profile-listed = Figurer dans l’annuaire public
profile-listed_hint = Tout le monde pourra trouver votre nom et votre nom d’utilisateur.
profile-email_public = Afficher mon adresse e-mail
profile-affiliation_public = Afficher mon organisation
profile-if_listed = Seulement si vous figurez dans l’annuaire.
profile-pending_email = En attente de l’ouverture du lien envoyé à { $email }
profile-language = Langue de vos e-mails
profile-language_automatic = Comme à ma dernière connexion

## Email

email-title = Votre adresse e-mail
email-lead = Nous y enverrons un lien. Rien ne change avant votre confirmation.
email-managed = Votre organisation gère cette adresse. Contactez votre administrateur.
email-confirm_title = Confirmez votre adresse e-mail
email-confirm_lead = { $email } sera l’adresse de votre compte.
email-confirm = Confirmer

## Security

security-in_directory = Votre mot de passe est géré par { $directory }. Modifiez-le là-bas, ou contactez votre service informatique.
security-changed = Modification : { $date }
security-end_others = Fermer toutes les autres sessions
security-end_others_hint = Les autres appareils et leurs applications devront se reconnecter.
security-passkeys = Clés d’accès
security-passkeys_lead = Connectez-vous par empreinte, visage ou code PIN.
security-only_at = Ne fonctionne que sur { $host }
security-second_step = Deuxième étape
security-second_step_lead = Avec une application ou une clé d’accès, votre mot de passe seul n’ouvre plus votre compte.
security-totp = Application d’authentification
security-on = Activée
security-off = Désactivée
security-recovery_codes = Codes de récupération
security-codes_left =
    { $count ->
        [one] Il reste { $count } code
       *[other] Il reste { $count } codes
    }
security-new_codes = En créer d’autres
security-new_codes_warning = Vos codes de récupération actuels ne fonctionneront plus.
security-remove_warning = Vous ne pourrez plus l’utiliser pour vous connecter. Si c’est votre dernier second facteur, vos codes de récupération disparaissent aussi.
security-trusted_devices = Appareils de confiance
security-trusted_count =
    { $count ->
        [one] { $count } appareil saute la seconde étape
       *[other] { $count } appareils sautent la seconde étape
    }
security-forget_devices = Les oublier
security-cancels_email = Cela annule aussi le changement d’adresse e-mail en attente.

## Sessions

sessions-lead = Les appareils sur lesquels une session est ouverte.
sessions-this_device = Cet appareil
sessions-unknown_device = Appareil inconnu
sessions-end = Fermer
sessions-end_warning = Cet appareil sera déconnecté.

## Applications

applications-lead = Elles peuvent utiliser votre compte. Une révocation coupe l’accès aussitôt.
applications-none = Aucune application n’a accès à votre compte.
applications-revoke = Révoquer
applications-revoke_warning = Elle perd aussitôt son accès et devra vous le redemander.

## Keys

keys-lead = Les serveurs et outils qui font confiance à ce compte acceptent ces clés.
keys-none = Vous n’avez aucune clé SSH.
keys-add = Ajouter une clé
keys-remove_warning = Vous ne pourrez plus vous connecter à des serveurs avec cette clé.
keys-key = Clé publique
keys-key_hint = La ligne du fichier qui se termine par .pub.
keys-description = Description (facultatif)
keys-private = C’est une clé privée, qui doit rester secrète. Elle n’a pas été enregistrée.
keys-unfit = Collez une clé publique OpenSSH : Ed25519, ECDSA ou RSA d’au moins 2048 bits.
keys-conflict = Cette clé est déjà enregistrée, ou vous avez 100 clés.

## Activity

activity-lead = Si une ligne ne vient pas de vous, changez votre mot de passe et fermez vos autres sessions.
activity-signed_in = Connexion
activity-refused = Connexion refusée
activity-signed_out = Déconnexion
activity-created = Compte créé
activity-password = Mot de passe modifié
activity-email = Adresse e-mail modifiée ou vérifiée
activity-profile = Profil modifié
activity-terms = Conditions acceptées
activity-factor_added = Deuxième étape ajoutée
activity-factor_removed = Deuxième étape supprimée
activity-code_used = Code de récupération utilisé
activity-codes_replaced = Nouveaux codes de récupération
activity-linked = Comptes liés modifiés
activity-keys = Clés SSH modifiées
activity-application = Accès donné à une application
activity-revoked = Accès d’une application révoqué
activity-link_sent = Lien demandé
activity-downloaded = Données téléchargées
activity-by_admin = Modifié par un administrateur
activity-other = Autre activité

## Data

data-download_title = Télécharger vos données
data-download_lead = Un fichier JSON avec votre profil, vos moyens de connexion, vos sessions et votre activité.
data-download = Télécharger
data-delete_title = Supprimer votre compte
data-delete_lead = Votre profil et tous vos moyens de connexion seront effacés. C’est irréversible.
data-delete = Supprimer mon compte
data-type_name = Saisissez { $name } pour confirmer.
data-deleted = Votre compte est supprimé.

## Errors

errors-not_found = Page introuvable
    .advice = Cette page n’existe pas. Vérifiez que le lien est bien écrit.
errors-bad_request = Cette requête est illisible
    .advice = Revenez en arrière, rechargez la page et réessayez.
errors-too_large = C’est trop volumineux
    .advice = Un formulaire peut envoyer au plus 1 Mio, fichiers compris. Revenez en arrière et envoyez-en moins.
errors-too_many_requests = Trop de requêtes
    .advice = Beaucoup de requêtes viennent de votre réseau. Attendez une minute et réessayez.
errors-forged_form = Ce formulaire n’a pas été accepté
    .advice = Il ne vient pas de ce site, ou votre navigateur bloque les cookies. Rien n’a été modifié. Rechargez la page précédente.
errors-request_finished = Cette connexion est déjà terminée
    .advice = Il n’y a plus rien à faire ici. Vous pouvez accéder à vos applications.
errors-request_expired = Cette connexion a expiré
    .advice = Elle est restée ouverte trop longtemps ou est déjà terminée. Recommencez depuis l’application.
errors-bad_application = Cette application est mal configurée
    .advice = Sa requête n’est pas digne de confiance ; il n’y a donc pas eu de retour vers elle. Prévenez son responsable.
errors-dead_setup_link = Ce lien de configuration n’est plus valable
    .advice = Il a servi ou date de plus d’un jour. Tant qu’il n’y a pas de propriétaire, Postern en affiche un nouveau à chaque démarrage.
errors-dead_organization_link = Ce lien de configuration ne fonctionne plus
    .advice = Il a expiré ou a été révoqué. Demandez-en un nouveau à son expéditeur. Votre progression est conservée.
errors-needs_second_factor = Cette organisation exige un second facteur
    .advice = Configurez-en un dans Sécurité, puis connectez-vous avec celui-ci.
errors-dead_link = Ce lien n’est plus valable
    .advice = Il a servi, a expiré ou concerne un autre compte. Demandez-en un nouveau.
errors-link_elsewhere = Ce lien ne fonctionne pas ici
    .advice = Il sert une fois, pendant 15 minutes, dans le navigateur qui l’a demandé. Vous pouvez aussi y saisir le code de l’e-mail.
errors-signup_closed = Les inscriptions sont fermées
    .advice = Demandez un compte à votre administrateur.
errors-provider_expired = Cette connexion a expiré
    .advice = Elle a pris trop de temps ou a commencé dans un autre navigateur. Veuillez recommencer.
errors-provider_logout = Des sessions sont peut-être restées ouvertes
    .advice = Fermez votre navigateur et donnez la référence ci-dessous à votre administrateur.
errors-provider_cancelled = La connexion a été annulée
    .advice = Le fournisseur n’a pas donné son accord. Vous pouvez réessayer.
errors-provider_failed = Ce fournisseur n’a pas pu vous connecter
    .advice = Réessayez. Si cela persiste, donnez la référence ci-dessous à votre administrateur.
errors-provider_not_allowed = Ce compte ne peut pas se connecter ici
    .advice = Utilisez un autre compte ou donnez la référence ci-dessous à votre administrateur.
errors-account_exists = Un compte existe déjà avec votre adresse
    .advice = Connectez-vous comme d’habitude, puis liez ce fournisseur depuis votre compte.
errors-already_linked = Ce compte ne peut pas être lié
    .advice = Il est lié à quelqu’un d’autre, ou vous y avez déjà lié un autre compte.
errors-last_method = C’est votre seul moyen de connexion
    .advice = Ajoutez-en un autre avant de supprimer celui-ci.
errors-last_factor = Une deuxième étape est exigée ici
    .advice = Ajoutez-en une autre avant de supprimer celle-ci.
errors-last_owner = Il n’y a pas d’autre propriétaire
    .advice = Nommez un autre propriétaire avant de supprimer votre compte.
errors-in_directory = L’annuaire de votre organisation gère ceci
    .advice = Demandez à votre service informatique de le modifier là-bas.
errors-provisioned = Votre organisation gère ce compte
    .advice = Demandez à votre administrateur de le supprimer.
errors-other_account = Cette page concernait un autre compte
    .advice = Rien n’a été modifié. Vérifiez quel compte est connecté, puis recommencez.
errors-too_many = Vous avez atteint la limite
    .advice = Supprimez d’abord un élément. Pour les liens, utilisez-en un déjà envoyé.
errors-not_allowed = Vous n’y avez pas accès
    .advice = Connectez-vous avec un autre compte ou contactez votre administrateur.
errors-needs_verified_email = Cette application exige une adresse e-mail vérifiée
    .advice = Ajoutez ou vérifiez votre adresse dans votre compte, puis rouvrez l’application.
errors-unavailable = Un problème est survenu de notre côté
    .advice = Réessayez dans un instant. Si cela persiste, donnez la référence ci-dessous à votre administrateur.
errors-for_developer = Pour le développeur de l’application
errors-reference = Référence
errors-to_sign_in = Aller à la connexion
errors-already_sent = Cet envoi a déjà été fait
    .advice = Il n’a pas été répété. Pour recommencer, ouvrez de nouveau la page.
errors-needs_admin = Votre compte nécessite un administrateur
    .advice = Un compte existe avec votre adresse e-mail, mais il n’a pas pu être lié à la connexion de votre organisation. Donnez la référence ci-dessous à votre administrateur.

## Letters

letters-sign_in = Votre lien de connexion
    .advice = Ouvrez le lien dans le navigateur où vous l’avez demandé, ou saisissez-y le code. Ils sont valables 15 minutes. Ne les donnez à personne.
letters-recovery = Récupérez votre compte
    .advice = Utilisez ce lien dans les 30 minutes pour choisir un nouveau mot de passe.
letters-signup = Terminez la création de votre compte
    .advice = Utilisez ce lien dans l’heure pour confirmer votre adresse et créer votre compte.
letters-sign_in_as_usual = Quelqu’un a voulu s’inscrire avec cette adresse. Utilisez plutôt ce lien pour vous connecter.
letters-already_registered = Vous avez déjà un compte
    .advice = Quelqu’un a voulu s’inscrire avec cette adresse. Connectez-vous comme d’habitude ou utilisez ce lien dans les 30 minutes pour choisir un nouveau mot de passe.
letters-organization_invitation = Vous avez reçu une invitation à une organisation
letters-invited_to = Utilisez ce lien dans la semaine pour rejoindre { $name }.
letters-certificate_expiring = Votre certificat d’authentification unique expire bientôt
letters-certificate_ends = Le certificat de votre fournisseur d’identité expire le { $time }. Renouvelez-le chez lui, puis utilisez ce lien dans la semaine pour nous transmettre les nouvelles métadonnées.
letters-sync_halted = La synchronisation d’un annuaire s’est arrêtée
letters-people_vanished = { $count } personnes ont disparu de l’annuaire d’un seul coup, donc rien n’a été modifié. Vérifiez que c’est voulu, puis laissez la synchronisation continuer.
letters-tls_failing = Un certificat TLS n’a pas pu être commandé
letters-tls_works_until = Le certificat actuel est valable jusqu’au { $time }. Postern continue d’essayer.
letters-tls_missing = Tant qu’il n’y en a pas, les navigateurs ne peuvent pas joindre cet hôte. Postern continue d’essayer.
letters-domain_missing = L’enregistrement DNS de votre domaine est introuvable
letters-domain_lapses = L’authentification unique de ce domaine cessera le { $time }, sauf si vous rétablissez cet enregistrement :
letters-invitation = Vous avez reçu une invitation
    .advice = Utilisez ce lien dans la semaine pour créer votre compte.
letters-welcome = Votre compte est prêt
    .advice = Un compte a été créé pour vous. Utilisez ce lien dans la semaine pour commencer.
letters-confirm_email = Confirmez votre adresse e-mail
    .advice = Utilisez ce lien dans l’heure pour en faire l’adresse de votre compte.
letters-email_code = Votre code de vérification
    .advice = Saisissez ce code sur la page où vous vous connectez. Il est valable 30 minutes. Ne le donnez à personne.
letters-not_asked = Si vous n’attendiez pas ce message, vous pouvez l’ignorer.
letters-password_changed = Votre mot de passe a été modifié
letters-email_changed = L’adresse e-mail de votre compte a été modifiée
letters-factor_added = Une deuxième étape a été ajoutée à votre compte
letters-factor_removed = Une deuxième étape a été retirée de votre compte
letters-codes_replaced = Vous avez de nouveaux codes de récupération
letters-code_used = Un de vos codes de récupération a été utilisé
letters-identity_linked = Un fournisseur a été lié à votre compte
letters-identity_unlinked = Un fournisseur a été dissocié de votre compte
letters-account_deleted = Votre compte a été supprimé
letters-if_not_you = Si c’était vous, il n’y a rien à faire. Sinon, sécurisez votre compte et prévenez aussitôt votre administrateur.
letters-new_device = Un nouvel appareil s’est connecté à votre compte
    .advice = Si c’était vous, il n’y a rien à faire. Sinon, changez votre mot de passe et fermez cette session dans Sessions.
letters-new_email = La nouvelle est { $email }.
letters-test = La messagerie fonctionne
    .advice = Un administrateur a envoyé ce message pour tester le serveur de messagerie. Il n’y a rien à faire.

## Apps

apps-title = Vos applications
apps-tab = Lanceur
apps-lead = Choisissez-en une pour l’ouvrir.
apps-none = Aucune application n’a encore été partagée avec vous. Contactez votre administrateur.

## Organizations

organizations-title = Organisations
organizations-lead = Les entreprises et les équipes dont vous faites partie.
organizations-none = Vous ne faites partie d’aucune organisation. Une invitation apparaît ici une fois votre adresse e-mail confirmée.
organizations-member = Membre
organizations-manage = Gérer
organizations-leave = Quitter
organizations-leave_warning = Vous perdrez l’accès à cette organisation dans toutes les applications.
organizations-last_admin = Personne d’autre ne l’administre. Donnez d’abord le rôle admin à quelqu’un d’autre.
organizations-invitations = Invitations
organizations-accept = Accepter
organizations-decline = Refuser
organizations-gone = Cette invitation a expiré ou a été retirée.
organizations-new = Nouvelle organisation
organizations-name = Nom
organizations-slug = Nom court (facultatif)
organizations-slug_hint = Il apparaît dans les liens et ne peut pas être modifié.
organizations-slug_unfit = Choisissez un autre nom court, de 50 lettres, chiffres et tirets au plus.
organizations-create = Créer
organizations-choose = Choisissez une organisation
