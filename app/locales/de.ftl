### What the hosted pages and mail say. Every language has the messages of en.ftl.

## Common

common-proceed = Weiter
common-cancel = Abbrechen
common-save = Speichern
common-remove = Entfernen
common-back_to_sign_in = Zurück zur Anmeldung
common-signed_in_as = Angemeldet als { $name }
common-terms = Nutzungsbedingungen
common-privacy = Datenschutz
common-previous = Zurück
common-next = Weiter
common-skip = Zum Inhalt springen
common-language_name = Deutsch

## Fields

fields-login = E-Mail oder Benutzername
fields-login_missing = Geben Sie Ihre E-Mail-Adresse oder Ihren Benutzernamen ein.
fields-email = E-Mail-Adresse
fields-email_missing = Geben Sie Ihre E-Mail-Adresse ein.
fields-email_invalid = Geben Sie eine Adresse wie name@example.com ein.
fields-email_taken = Mit dieser Adresse gibt es bereits ein Konto.
fields-email_other_domain = Verwenden Sie die E-Mail-Adresse Ihrer Organisation.
fields-username = Benutzername (optional)
fields-username_hint = Damit können Sie sich anstelle Ihrer Adresse anmelden.
fields-username_invalid = Verwenden Sie 3 bis 255 Zeichen ohne @.
fields-username_taken = Dieser Benutzername ist vergeben.
fields-password = Passwort
fields-new_password = Neues Passwort
fields-password_missing = Geben Sie ein Passwort ein.
fields-password_too_long = Dieses Passwort ist zu lang. Die Grenze liegt bei 1.024 Bytes.
fields-password_weak = Dieses Passwort ist zu leicht zu erraten.
fields-password_breached = Dieses Passwort ist in einem Datenleck aufgetaucht. Wählen Sie ein anderes.
fields-password_unchanged = Das ist das abgelaufene Passwort. Wählen Sie ein anderes.
fields-one_line = Verwenden Sie höchstens 255 Zeichen in einer Zeile.
fields-yes = Ja
fields-no = Nein
fields-number = Geben Sie eine Zahl an, etwa 42 oder 2.5.
fields-one_on_each_line = Ein Wert pro Zeile.
fields-list = Geben Sie höchstens 100 Werte mit je bis zu 255 Zeichen an.
fields-show_password = Anzeigen
fields-hide_password = Verbergen

## Strength

strength-hint = Einige zusammenhanglose Wörter ergeben ein starkes Passwort.
strength-very_weak = Sehr schwach
strength-weak = Schwach
strength-fair = Mittel
strength-strong = Stark
strength-very_strong = Sehr stark
strength-not_enough = Fügen Sie ein oder zwei Wörter hinzu.

## Login

login-title = Anmelden
login-again = Bestätigen Sie Ihre Identität
login-again_lead = Diese Änderung erfordert eine aktuelle Anmeldung.
login-to_continue = weiter zu { $application }
login-submit = Anmelden
login-by_mail = Anmeldelink per E-Mail senden
login-with_passkey = Mit Passkey anmelden
login-forgot = Probleme bei der Anmeldung?
login-no_account = Neu hier?
login-sign_up = Konto erstellen
login-signed_out = Sie sind abgemeldet.
login-wrong_credentials = Name oder Passwort stimmt nicht.
login-passkey_wrong = Dieser Passkey wurde hier nicht akzeptiert. Versuchen Sie es erneut oder auf anderem Weg.
login-method_off = Auf diesem Weg können Sie sich hier nicht anmelden.
login-not_linked = Ihr Passwort stimmt, ist hier aber mit keinem Konto verknüpft. Wenn Sie ein Konto haben, melden Sie sich dort an und verknüpfen Sie Ihr Verzeichnis unter Sicherheit. Wenden Sie sich sonst an Ihre Administration.
login-directory_down = Das Verzeichnis Ihrer Organisation ist gerade nicht erreichbar. Versuchen Sie es gleich noch einmal.
login-use_directory = Melden Sie sich mit dem Namen und dem Passwort an, die Sie bei der Arbeit verwenden.
login-locked = Dieses Konto ist gesperrt. Wenden Sie sich an Ihre Administration.
login-password_expired = Ihr Passwort ist abgelaufen. Setzen Sie es zurück oder fragen Sie Ihre Administration.
login-sso_required = Dieses Konto meldet sich über den Anbieter Ihrer Organisation an.
login-verification_required = Für die Anmeldung brauchen Sie eine bestätigte E-Mail-Adresse. Wenden Sie sich an Ihre Administration.
login-password_optional = Leer lassen, wenn Ihre Organisation Sie anmeldet.
login-other_way = Diese Organisation akzeptiert Ihre Art der Anmeldung nicht. Verwenden Sie ein Passwort, einen Passkey oder einen Link per E-Mail.
login-own_way = Sie haben sich über eine Ihrer Organisationen angemeldet, und diese Änderung betrifft auch die anderen. Verwenden Sie ein Passwort, einen Passkey oder einen Link per E-Mail.
login-other_organization = Andere Organisation wählen
login-took_too_long = Das hat zu lange gedauert. Bitte melden Sie sich erneut an.
login-throttled =
    { $minutes ->
        [one] Zu viele Fehlversuche. Versuchen Sie es in einer Minute erneut.
       *[other] Zu viele Fehlversuche. Versuchen Sie es in { $minutes } Minuten erneut.
    }
login-with_old_email = Um Ihre neue E-Mail-Adresse zu bestätigen, melden Sie sich mit Ihrem bisherigen Namen an.
login-passkey_needed = Für diese Anwendung müssen Sie einen Passkey verwenden.

## By mail

by_mail-check = Sehen Sie in Ihr Postfach
by_mail-sent = Falls { $name } ein Konto mit bestätigter Adresse hat, haben wir einen Link und einen Code gesendet. Öffnen Sie den Link in diesem Browser oder geben Sie den Code hier ein.
by_mail-code_wrong = Dieser Code stimmt nicht oder ist abgelaufen.
by_mail-link = Anmeldung abschließen
by_mail-link_lead = Drücken Sie die Schaltfläche, um den Link aus Ihrer E-Mail zu verwenden.

## Second step

second_step-title = Geben Sie Ihren Code ein
second_step-lead = Öffnen Sie Ihre Authenticator-App und geben Sie die sechs Ziffern ein.
second_step-passkey_title = Noch ein Schritt
second_step-passkey_lead = Ihr Konto ist durch einen Passkey geschützt.
second_step-use_passkey = Passkey verwenden
second_step-passkey_elsewhere = Ihr Passkey funktioniert nur auf { $host }. Verwenden Sie einen Wiederherstellungscode und fügen Sie dann hier einen Passkey hinzu.
second_step-code = Code
second_step-code_missing = Geben Sie den Code ein.
second_step-code_wrong = Dieser Code stimmt nicht oder wurde schon verwendet. Versuchen Sie den nächsten.
second_step-lost = Gerät verloren?
second_step-recovery_code = Wiederherstellungscode
second_step-use_recovery_code = Code verwenden
second_step-trust_device = Diesem Gerät 30 Tage lang vertrauen
second_step-trust_device_hint = Dieser Schritt entfällt dann hier. Wählen Sie das nicht auf einem geteilten Gerät.
second_step-needs_script = Ein Passkey braucht JavaScript, das in diesem Browser aus ist. Schalten Sie es ein oder verwenden Sie einen Wiederherstellungscode.
second_step-password_waits = Ihr neues Passwort wird erst nach diesem Schritt gespeichert.
second_step-last_code = Dies ist Ihr letzter Wiederherstellungscode. Erstellen Sie nach der Anmeldung unter Sicherheit neue.

## Actions

actions-terms_title = Nutzungsbedingungen annehmen
actions-terms_lead = Um { $tenant } zu nutzen, müssen Sie die Nutzungsbedingungen annehmen.
actions-terms_changed = Die Nutzungsbedingungen haben sich geändert, seit diese Seite geöffnet wurde. Bitte lesen Sie sie erneut.
actions-read_terms = Nutzungsbedingungen lesen
actions-accept = Ich nehme an
actions-profile_title = Prüfen Sie Ihren Namen
actions-profile_lead = Anwendungen zeigen ihn Ihnen und anderen Personen.
actions-name_missing = Geben Sie diesen Teil Ihres Namens ein.
actions-verify_title = Bestätigen Sie Ihre E-Mail-Adresse
actions-verify_lead = Wir haben einen Code an { $email } gesendet. Geben Sie ihn hier ein, um fortzufahren.
actions-send_again = Weiteren Code senden
actions-sent_again = Ein weiterer Code ist unterwegs.
actions-enough_codes = Wir haben schon mehrere Codes gesendet. Verwenden Sie einen davon oder warten Sie eine halbe Stunde.
actions-wrong_address = Falls diese Adresse falsch ist, lassen Sie sie von Ihrer Administration berichtigen.
actions-password_waits = Ihr neues Passwort wird erst gespeichert, wenn Sie angemeldet sind.

## Enrol

enrol-title = Schützen Sie Ihr Konto
enrol-lead = Zur Anmeldung ist ein zweiter Schritt nötig. Richten Sie ihn ein, um fortzufahren.
enrol-totp_title = Authenticator-App einrichten
enrol-scan = Scannen Sie dies mit Ihrer Authenticator-App oder geben Sie dort den Schlüssel ein.
enrol-qr = QR-Code für Ihre Authenticator-App
enrol-code_hint = Die sechs Ziffern, die die App jetzt zeigt.
enrol-turn_on = Aktivieren
enrol-passkey_title = Passkey hinzufügen
enrol-passkey_lead = Er meldet Sie mit Fingerabdruck, Gesicht oder PIN an und wird zum zweiten Schritt nach Ihrem Passwort.
enrol-passkey_name = Name des Passkeys
enrol-create_passkey = Passkey erstellen
enrol-passkey_failed = Das hat nicht geklappt oder wurde abgebrochen. Sie können es erneut versuchen.
enrol-needs_script = Passkeys benötigen JavaScript.
enrol-codes_title = Sichern Sie Ihre Wiederherstellungscodes
enrol-codes_lead = Jeder funktioniert einmal, falls Sie Ihr Gerät verlieren. Sie werden nur jetzt angezeigt.
enrol-codes_saved = Ich habe sie gesichert

## Recover

recover-title = Konto wiederherstellen
recover-lead = Wir senden Ihnen einen Link, mit dem Sie ein neues Passwort wählen.
recover-ask_admin = Bitten Sie Ihre Administration um einen Einmal-Link zu Ihrem Konto.
recover-submit = Link senden
recover-sent = Falls { $name } ein Konto hat, ist ein Link unterwegs. Er gilt 30 Minuten.
recover-choose = Neues Passwort wählen
recover-for_account = Für das Konto { $name }
recover-expired = Ihr Passwort ist abgelaufen. Wählen Sie ein neues, um fortzufahren.
recover-clears_account = Diese Adresse wurde nie bestätigt. Daher werden verknüpfte Konten und SSH-Schlüssel entfernt. Sie können Ihre erneut hinzufügen.
recover-set = Passwort festlegen

## Signup

signup-title = Erstellen Sie Ihr Konto
signup-submit = Konto erstellen
signup-verify_hint = Wir senden Ihnen einen Link zur Bestätigung.
signup-sent = Wir haben einen Link an { $email } gesendet. Öffnen Sie ihn innerhalb einer Stunde.
signup-finish = Konto fertigstellen
signup-have_account = Sie haben schon ein Konto?
signup-sign_in = Anmelden

## Setup

setup-title = { $tenant } einrichten
setup-lead = Erstellen Sie das Inhaberkonto.
setup-signup_open = Alle dürfen ein Konto erstellen
setup-signup_open_hint = Ohne Haken ist der Beitritt nur auf Einladung möglich.
setup-submit = Inhaber erstellen

## Approve

approve-title = Darf { $application } Ihr Konto verwenden?
approve-would_like = Die Anwendung kann dann
approve-scope_openid = Wissen, wer Sie sind
approve-scope_profile = Ihr Profil sehen
approve-scope_email = Ihre E-Mail-Adresse sehen
approve-scope_offline_access = Den Zugriff nach Ihrer Abmeldung behalten
approve-scope_groups = Ihre Gruppen sehen
approve-scope_organization = Sehen, für welche Organisation Sie handeln und welche Rollen Sie dort haben
approve-scope_account_read = Ihre Kontodaten und SSH-Schlüssel sehen
approve-scope_account_write = Profil, E-Mail-Adresse und SSH-Schlüssel ändern
approve-scope_account_admin = Konten anderer verwalten, falls Sie Admin sind
approve-scope_other = Die Berechtigung „{ $scope }“ nutzen
approve-device_warning = Fahren Sie nur fort, wenn Ihr eigenes Gerät diesen Code zeigt.
approve-destination = Sie werden zu { $place } weitergeleitet.
approve-unverified = Diese Anwendung ist ungeprüft und hat ihren Namen selbst gewählt. Fahren Sie nur fort, wenn Sie sie gerade selbst eingerichtet haben.
approve-publisher = Beschrieben von
approve-sends_to = Ihr Zugriff geht an
approve-resource = Zur Verwendung bei
approve-approve = Erlauben
approve-switch_account = Anderes Konto verwenden

## Device

device-title = Gerät verbinden
device-lead = Geben Sie den Code ein, den Ihr Gerät zeigt.
device-code_wrong = Dieser Code stimmt nicht oder ist abgelaufen. Prüfen Sie Ihr Gerät.
device-connected = Ihr Gerät ist verbunden
    .advice = Sie können diese Seite schließen und zu ihm zurückkehren.
device-not_connected = Ihr Gerät wurde nicht verbunden
    .advice = Sie haben abgebrochen, oder Ihr Konto darf diese Anwendung nicht nutzen.
device-answered_elsewhere = Dieser Code wurde schon beantwortet
    .advice = Wenn Sie das nicht waren, ist das Gerät womöglich mit einem anderen Konto verbunden. Melden Sie sich am Gerät ab und beginnen Sie neu.

## Logout

logout-title = Abmelden?
logout-lead = Eine Anwendung möchte die Sitzung von { $name } in diesem Browser beenden.
logout-submit = Abmelden
logout-stay = Angemeldet bleiben

## Relay

relay-to_application = Zurück zur Anwendung
    .advice = Wenn nichts geschieht, drücken Sie die Schaltfläche.
relay-to_provider = Weiter zu Ihrem Anbieter
    .advice = Wenn nichts geschieht, drücken Sie die Schaltfläche.

## Providers

providers-continue_with = Weiter mit { $provider }
providers-or = oder
providers-linked_accounts = Verknüpfte Konten
providers-not_linked = Nicht verknüpft
providers-link = Verknüpfen
providers-link_directory = { $provider } verknüpfen
providers-link_directory_lead = Geben Sie den Namen und das Passwort ein, die Sie dort haben.
providers-directory_name = Benutzername
providers-unlink = Trennen
providers-only_method = Ihr einziger Anmeldeweg
providers-confirm_title = Ihr Konto bei { $provider } verknüpfen?
providers-confirm_lead = Damit kann man sich dann als { $account } anmelden.
providers-confirm_warning = Brechen Sie ab, wenn das nicht Ihr Konto ist oder jemand Sie hierher geschickt hat.
providers-linked = Ihr Konto ist verknüpft
    .advice = Sie können diese Seite schließen und zur Anwendung zurückkehren.

## Settings

settings-title = Ihr Konto
settings-profile = Profil
settings-security = Sicherheit
settings-sessions = Sitzungen
settings-applications = Anwendungen
settings-keys = SSH-Schlüssel
settings-activity = Aktivität
settings-data = Ihre Daten
settings-console = Admin-Konsole
settings-sign_out = Abmelden
settings-saved = Ihre Änderung ist gespeichert.
settings-added = Hinzugefügt: { $date }
settings-last_used = Zuletzt verwendet: { $date }
settings-change = Ändern
settings-set_up = Einrichten
settings-not_set = Nicht festgelegt
settings-try_again = Danke für die Bestätigung. Es wurde noch nichts geändert; bitte wiederholen Sie den Vorgang.

## Profile

profile-details = Kontodaten
profile-username = Benutzername
profile-role = Rolle
profile-owner = Inhaber
profile-auditor = Prüfer
profile-help_desk = Helpdesk
profile-admin = Admin
profile-member = Mitglied
profile-created = Erstellt
profile-verified = Bestätigt
profile-unverified = Nicht bestätigt
profile-verify_or_change = Bestätigen oder ändern
profile-about = Über Sie
profile-title = Titel
profile-first_name = Vorname
profile-middle_name = Zweiter Vorname
profile-last_name = Nachname
profile-institute = Organisation
profile-department = Abteilung
profile-city = Ort
profile-country = Land
profile-visibility = Sichtbarkeit
profile-listed = Im öffentlichen Verzeichnis anzeigen
profile-listed_hint = Dann können alle Ihren Benutzernamen und Ihren Namen finden.
profile-email_public = Meine E-Mail-Adresse zeigen
profile-affiliation_public = Meine Organisation zeigen
profile-if_listed = Nur solange Sie im Verzeichnis stehen.
profile-pending_email = Wartet darauf, dass Sie den an { $email } gesendeten Link öffnen
profile-language = Sprache Ihrer E-Mails
profile-language_automatic = Wie bei meiner letzten Anmeldung

## Email

email-title = Ihre E-Mail-Adresse
email-lead = Wir senden einen Link dorthin. Bis zur Bestätigung ändert sich nichts.
email-managed = Ihre Organisation verwaltet diese Adresse. Fragen Sie Ihre Administration.
email-confirm_title = E-Mail-Adresse bestätigen
email-confirm_lead = { $email } wird die Adresse Ihres Kontos.
email-confirm = Bestätigen

## Security

security-in_directory = Ihr Passwort wird von { $directory } verwaltet. Ändern Sie es dort, oder wenden Sie sich an Ihre IT-Abteilung.
security-changed = Geändert: { $date }
security-end_others = Überall sonst abmelden
security-end_others_hint = Andere Geräte und ihre Anwendungen brauchen eine neue Anmeldung.
security-passkeys = Passkeys
security-passkeys_lead = Mit Fingerabdruck, Gesicht oder PIN anmelden.
security-only_at = Funktioniert nur auf { $host }
security-second_step = Zweiter Schritt
security-second_step_lead = Mit App oder Passkey öffnet Ihr Passwort allein Ihr Konto nicht mehr.
security-totp = Authenticator-App
security-on = Aktiv
security-off = Nicht aktiv
security-recovery_codes = Wiederherstellungscodes
security-codes_left =
    { $count ->
        [one] Noch ein Code
       *[other] Noch { $count } Codes
    }
security-new_codes = Neue erzeugen
security-new_codes_warning = Ihre bisherigen Wiederherstellungscodes werden ungültig.
security-remove_warning = Sie können sich damit nicht mehr anmelden. Ist es Ihr letzter zweiter Faktor, entfallen auch Ihre Wiederherstellungscodes.
security-trusted_devices = Vertraute Geräte
security-trusted_count =
    { $count ->
        [one] Ein Gerät überspringt den zweiten Schritt
       *[other] { $count } Geräte überspringen den zweiten Schritt
    }
security-forget_devices = Alle vergessen
security-cancels_email = Damit wird auch die ausstehende Änderung Ihrer E-Mail-Adresse abgebrochen.

## Sessions

sessions-lead = Die Geräte, auf denen Sie angemeldet sind.
sessions-this_device = Dieses Gerät
sessions-unknown_device = Unbekanntes Gerät
sessions-end = Beenden
sessions-end_warning = Dieses Gerät wird abgemeldet.

## Applications

applications-lead = Diese können Ihr Konto verwenden. Ein Widerruf beendet den Zugriff sofort.
applications-none = Keine Anwendung hat Zugriff auf Ihr Konto.
applications-revoke = Widerrufen
applications-revoke_warning = Die Anwendung verliert ihren Zugriff sofort und muss Sie erneut fragen.

## Keys

keys-lead = Server und Werkzeuge, die diesem Konto vertrauen, akzeptieren diese Schlüssel.
keys-none = Sie haben keine SSH-Schlüssel.
keys-add = Schlüssel hinzufügen
keys-remove_warning = Mit diesem Schlüssel können Sie sich nicht mehr an Servern anmelden.
keys-key = Öffentlicher Schlüssel
keys-key_hint = Die Zeile aus der Datei mit der Endung .pub.
keys-description = Beschreibung (optional)
keys-private = Das ist ein privater Schlüssel, der geheim bleiben muss. Er wurde nicht gespeichert.
keys-unfit = Fügen Sie einen öffentlichen OpenSSH-Schlüssel ein: Ed25519, ECDSA oder RSA ab 2048 Bit.
keys-conflict = Dieser Schlüssel ist schon registriert, oder Sie haben 100 Schlüssel.

## Activity

activity-lead = Wenn etwas davon nicht Sie waren, ändern Sie Ihr Passwort und beenden Sie andere Sitzungen.
activity-signed_in = Angemeldet
activity-refused = Anmeldung abgelehnt
activity-signed_out = Abgemeldet
activity-created = Konto erstellt
activity-password = Passwort geändert
activity-email = E-Mail-Adresse geändert oder bestätigt
activity-profile = Profil geändert
activity-terms = Nutzungsbedingungen angenommen
activity-factor_added = Zweiter Schritt hinzugefügt
activity-factor_removed = Zweiter Schritt entfernt
activity-code_used = Wiederherstellungscode verwendet
activity-codes_replaced = Neue Wiederherstellungscodes
activity-linked = Verknüpfte Konten geändert
activity-keys = SSH-Schlüssel geändert
activity-application = Anwendung erhielt Zugriff
activity-revoked = Zugriff einer Anwendung widerrufen
activity-link_sent = Link angefordert
activity-downloaded = Daten heruntergeladen
activity-by_admin = Von der Administration geändert
activity-other = Sonstige Aktivität

## Data

data-download_title = Ihre Daten herunterladen
data-download_lead = Eine JSON-Datei mit Profil, Anmeldewegen, Sitzungen und Aktivität.
data-download = Herunterladen
data-delete_title = Ihr Konto löschen
data-delete_lead = Ihr Profil und alle Anmeldewege werden gelöscht. Das lässt sich nicht rückgängig machen.
data-delete = Mein Konto löschen
data-type_name = Geben Sie zur Bestätigung { $name } ein.
data-deleted = Ihr Konto ist gelöscht.

## Errors

errors-not_found = Seite nicht gefunden
    .advice = Diese Seite gibt es nicht. Prüfen Sie den Link auf Tippfehler.
errors-bad_request = Diese Anfrage war nicht lesbar
    .advice = Gehen Sie zurück, laden Sie die Seite neu und versuchen Sie es erneut.
errors-too_large = Das ist zu viel auf einmal
    .advice = Ein Formular kann mit seinen Dateien höchstens 1 MiB senden. Gehen Sie zurück und senden Sie weniger.
errors-too_many_requests = Zu viele Anfragen
    .advice = Aus Ihrem Netz kamen sehr viele Anfragen. Warten Sie eine Minute.
errors-forged_form = Dieses Formular wurde nicht angenommen
    .advice = Es kam nicht von dieser Website, oder Ihr Browser blockiert Cookies. Nichts wurde geändert. Laden Sie die vorige Seite neu.
errors-request_finished = Diese Anmeldung ist schon abgeschlossen
    .advice = Hier ist nichts mehr zu tun. Sie können zu Ihren Anwendungen weitergehen.
errors-request_expired = Diese Anmeldung ist abgelaufen
    .advice = Sie war zu lange offen oder ist schon abgeschlossen. Beginnen Sie in der Anwendung von vorn.
errors-bad_application = Diese Anwendung ist nicht richtig eingerichtet
    .advice = Ihre Anfrage ist nicht vertrauenswürdig, daher wurden Sie nicht zurückgeleitet. Bitte informieren Sie den Betreiber.
errors-dead_setup_link = Dieser Einrichtungslink gilt nicht mehr
    .advice = Er wurde verwendet oder ist älter als einen Tag. Solange es keinen Inhaber gibt, gibt Postern bei jedem Start einen neuen aus.
errors-dead_organization_link = Dieser Einrichtungslink funktioniert nicht mehr
    .advice = Er ist abgelaufen oder wurde widerrufen. Bitten Sie um einen neuen. Ihr Fortschritt bleibt erhalten.
errors-needs_second_factor = Diese Organisation verlangt einen zweiten Faktor
    .advice = Richten Sie unter Sicherheit einen ein und melden Sie sich dann damit an.
errors-dead_link = Dieser Link gilt nicht mehr
    .advice = Er wurde verwendet, ist abgelaufen oder gehört zu einem anderen Konto. Fordern Sie einen neuen an.
errors-link_elsewhere = Dieser Link funktioniert hier nicht
    .advice = Er gilt einmal, 15 Minuten lang, im Browser, der ihn angefordert hat. Dort können Sie auch den Code aus der E-Mail eingeben.
errors-signup_closed = Die Registrierung ist geschlossen
    .advice = Bitten Sie Ihre Administration um ein Konto.
errors-provider_expired = Diese Anmeldung ist abgelaufen
    .advice = Sie hat zu lange gedauert oder begann in einem anderen Browser. Bitte beginnen Sie von vorn.
errors-provider_logout = Sie sind vielleicht nicht überall abgemeldet
    .advice = Schließen Sie Ihren Browser und nennen Sie Ihrer Administration die Referenz unten.
errors-provider_cancelled = Die Anmeldung wurde abgebrochen
    .advice = Der Anbieter hat Sie nicht durchgelassen. Sie können es erneut versuchen.
errors-provider_failed = Dieser Anbieter konnte Sie nicht anmelden
    .advice = Versuchen Sie es erneut. Bleibt es dabei, nennen Sie Ihrer Administration die Referenz unten.
errors-provider_not_allowed = Dieses Konto kann sich hier nicht anmelden
    .advice = Verwenden Sie ein anderes Konto oder nennen Sie Ihrer Administration die Referenz unten.
errors-account_exists = Mit Ihrer Adresse gibt es bereits ein Konto
    .advice = Melden Sie sich wie gewohnt an und verknüpfen Sie diesen Anbieter dann in Ihrem Konto.
errors-already_linked = Dieses Konto lässt sich nicht verknüpfen
    .advice = Es ist mit jemand anderem verknüpft, oder Sie haben dort schon ein anderes verknüpft.
errors-last_method = Das ist Ihr einziger Anmeldeweg
    .advice = Fügen Sie einen anderen hinzu, bevor Sie diesen entfernen.
errors-last_factor = Hier ist ein zweiter Schritt Pflicht
    .advice = Fügen Sie einen anderen hinzu, bevor Sie diesen entfernen.
errors-last_owner = Sie sind der einzige Inhaber
    .advice = Machen Sie jemand anderen zum Inhaber, bevor Sie Ihr Konto löschen.
errors-in_directory = Das Verzeichnis Ihrer Organisation verwaltet dies
    .advice = Bitten Sie Ihre IT-Abteilung, es dort zu ändern.
errors-provisioned = Ihre Organisation verwaltet dieses Konto
    .advice = Bitten Sie Ihre Administration, es zu löschen.
errors-other_account = Diese Seite galt einem anderen Konto
    .advice = Nichts wurde geändert. Prüfen Sie, mit welchem Konto Sie angemeldet sind, und beginnen Sie neu.
errors-too_many = Mehr davon sind nicht möglich
    .advice = Entfernen Sie zuerst einen Eintrag. Bei Links verwenden Sie einen bereits gesendeten.
errors-not_allowed = Darauf haben Sie keinen Zugriff
    .advice = Melden Sie sich mit einem anderen Konto an oder fragen Sie Ihre Administration.
errors-needs_verified_email = Diese Anwendung braucht eine bestätigte E-Mail-Adresse
    .advice = Tragen Sie Ihre Adresse in Ihrem Konto ein oder bestätigen Sie sie, und öffnen Sie die Anwendung dann erneut.
errors-unavailable = Bei uns ist etwas schiefgegangen
    .advice = Versuchen Sie es gleich erneut. Bleibt es dabei, nennen Sie Ihrer Administration die Referenz unten.
errors-for_developer = Für die Entwicklung der Anwendung
errors-reference = Referenz
errors-to_sign_in = Zur Anmeldung
errors-already_sent = Das wurde bereits gesendet
    .advice = Es wurde kein zweites Mal ausgeführt. Öffnen Sie die Seite neu, um es zu wiederholen.
errors-needs_admin = Ihr Konto braucht Hilfe der Administration
    .advice = Es gibt ein Konto mit Ihrer E-Mail-Adresse, das nicht mit der Anmeldung Ihrer Organisation verknüpft werden konnte. Nennen Sie Ihrer Administration die Referenz unten.

## Letters

letters-sign_in = Ihr Anmeldelink
    .advice = Öffnen Sie den Link in dem Browser, in dem Sie ihn angefordert haben, oder geben Sie dort den Code ein. Beide gelten 15 Minuten. Geben Sie sie nie weiter.
letters-recovery = Konto wiederherstellen
    .advice = Wählen Sie mit diesem Link innerhalb von 30 Minuten ein neues Passwort.
letters-signup = Stellen Sie Ihr Konto fertig
    .advice = Bestätigen Sie mit diesem Link innerhalb einer Stunde Ihre Adresse und erstellen Sie Ihr Konto.
letters-sign_in_as_usual = Jemand wollte sich mit dieser Adresse registrieren. Melden Sie sich stattdessen mit diesem Link an.
letters-already_registered = Sie haben bereits ein Konto
    .advice = Jemand wollte sich mit dieser Adresse registrieren. Melden Sie sich wie gewohnt an oder wählen Sie mit diesem Link innerhalb von 30 Minuten ein neues Passwort.
letters-organization_invitation = Sie sind zu einer Organisation eingeladen
letters-invited_to = Treten Sie mit diesem Link innerhalb einer Woche { $name } bei.
letters-certificate_expiring = Ihr Zertifikat für Single Sign-on läuft bald ab
letters-certificate_ends = Das Zertifikat Ihres Identitätsanbieters läuft am { $time } ab. Erneuern Sie es dort und übermitteln Sie uns mit diesem Link innerhalb einer Woche die neuen Metadaten.
letters-sync_halted = Ein Verzeichnisabgleich wurde angehalten
letters-people_vanished = { $count } Personen sind auf einmal aus dem Verzeichnis verschwunden, daher wurde nichts geändert. Prüfen Sie, ob das stimmt, und setzen Sie den Abgleich dann fort.
letters-tls_failing = Ein TLS-Zertifikat konnte nicht bestellt werden
letters-tls_works_until = Das bisherige Zertifikat gilt bis { $time }. Postern versucht es weiter.
letters-tls_missing = Solange es keines gibt, erreichen Browser diesen Host nicht. Postern versucht es weiter.
letters-domain_missing = Der DNS-Eintrag Ihrer Domain fehlt
letters-domain_lapses = Single Sign-on für diese Domain endet am { $time }, wenn Sie diesen Eintrag nicht wieder anlegen:
letters-invitation = Sie sind eingeladen
    .advice = Erstellen Sie mit diesem Link innerhalb einer Woche Ihr Konto.
letters-welcome = Ihr Konto ist bereit
    .advice = Für Sie wurde ein Konto angelegt. Legen Sie mit diesem Link innerhalb einer Woche los.
letters-confirm_email = Bestätigen Sie Ihre E-Mail-Adresse
    .advice = Machen Sie dies mit diesem Link innerhalb einer Stunde zur Adresse Ihres Kontos.
letters-email_code = Ihr Bestätigungscode
    .advice = Geben Sie diesen Code auf der Seite ein, auf der Sie sich gerade anmelden. Er gilt 30 Minuten. Geben Sie ihn nie weiter.
letters-not_asked = Falls Sie dies nicht erwartet haben, können Sie es ignorieren.
letters-password_changed = Ihr Passwort wurde geändert
letters-email_changed = Die E-Mail-Adresse Ihres Kontos wurde geändert
letters-factor_added = Ihrem Konto wurde ein zweiter Schritt hinzugefügt
letters-factor_removed = Aus Ihrem Konto wurde ein zweiter Schritt entfernt
letters-codes_replaced = Sie haben neue Wiederherstellungscodes
letters-code_used = Einer Ihrer Wiederherstellungscodes wurde verwendet
letters-identity_linked = Ein Anbieter wurde mit Ihrem Konto verknüpft
letters-identity_unlinked = Ein Anbieter wurde von Ihrem Konto getrennt
letters-account_deleted = Ihr Konto wurde gelöscht
letters-if_not_you = Wenn Sie das waren, ist nichts zu tun. Andernfalls sichern Sie Ihr Konto und informieren Sie sofort Ihre Administration.
letters-new_device = Ein neues Gerät hat sich bei Ihrem Konto angemeldet
    .advice = Wenn Sie das waren, ist nichts zu tun. Andernfalls ändern Sie Ihr Passwort und beenden Sie die Sitzung unter Sitzungen.
letters-new_email = Die neue lautet { $email }.
letters-test = E-Mail funktioniert
    .advice = Die Administration hat dies gesendet, um den Mailserver zu testen. Es ist nichts zu tun.

## Apps

apps-title = Ihre Anwendungen
apps-tab = Startseite
apps-lead = Wählen Sie eine aus, um sie zu öffnen.
apps-none = Für Sie wurde noch keine Anwendung freigegeben. Fragen Sie Ihre Administration.

## Organizations

organizations-title = Organisationen
organizations-lead = Die Unternehmen und Teams, denen Sie angehören.
organizations-none = Sie gehören keiner Organisation an. Eine Einladung erscheint hier, sobald Sie Ihre E-Mail-Adresse bestätigt haben.
organizations-member = Mitglied
organizations-manage = Verwalten
organizations-leave = Verlassen
organizations-leave_warning = Sie verlieren in jeder Anwendung den Zugang zu dieser Organisation.
organizations-last_admin = Außer Ihnen verwaltet sie niemand. Geben Sie zuerst jemand anderem die Rolle admin.
organizations-invitations = Einladungen
organizations-accept = Annehmen
organizations-decline = Ablehnen
organizations-gone = Diese Einladung ist abgelaufen oder wurde zurückgezogen.
organizations-new = Neue Organisation
organizations-name = Name
organizations-slug = Kurzname (optional)
organizations-slug_hint = Er erscheint in Links und lässt sich nicht ändern.
organizations-slug_unfit = Wählen Sie einen anderen Kurznamen aus bis zu 50 Buchstaben, Ziffern und Bindestrichen.
organizations-create = Erstellen
organizations-choose = Organisation wählen
