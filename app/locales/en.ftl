### What the hosted pages and mail say. Every language has the messages of en.ftl.

## Common

common-proceed = Continue
common-cancel = Cancel
common-save = Save
common-remove = Remove
common-back_to_sign_in = Back to sign-in
common-signed_in_as = Signed in as { $name }
common-terms = Terms
common-privacy = Privacy
common-previous = Previous
common-next = Next
common-skip = Skip to the content
common-language_name = English

## Fields

fields-login = Email or user name
fields-login_missing = Enter your email address or user name.
fields-email = Email address
fields-email_missing = Enter your email address.
fields-email_invalid = Enter an email address like name@example.com.
fields-email_taken = There is already an account with this email address.
fields-email_other_domain = Use your organization’s email address.
fields-username = User name (optional)
fields-username_hint = You can sign in with it instead of your email address.
fields-username_invalid = Use 3 to 255 characters, without an @.
fields-username_taken = This user name is taken.
fields-password = Password
fields-new_password = New password
fields-password_missing = Enter a password.
fields-password_too_long = This password is too long. The limit is 1,024 bytes.
fields-password_weak = This password is too easy to guess.
fields-password_breached = This password has appeared in a data breach. Choose another.
fields-password_unchanged = This is the password that expired. Choose another.
fields-one_line = Use at most 255 characters on one line.
fields-yes = Yes
fields-no = No
fields-number = Give a number, such as 42 or 2.5.
fields-one_on_each_line = One on each line.
fields-list = List at most 100 values, of up to 255 characters each.
fields-show_password = Show
fields-hide_password = Hide

## Strength

strength-hint = A few unrelated words make a strong password.
strength-very_weak = Very weak
strength-weak = Weak
strength-fair = Fair
strength-strong = Strong
strength-very_strong = Very strong
strength-not_enough = Add another word or two.

## Login

login-title = Sign in
login-again = Confirm that it is you
login-again_lead = This change needs a recent sign-in.
login-to_continue = to continue to { $application }
login-submit = Sign in
login-by_mail = Email me a sign-in link
login-with_passkey = Sign in with a passkey
login-forgot = Trouble signing in?
login-no_account = New here?
login-sign_up = Create an account
login-signed_out = You are signed out.
login-wrong_credentials = The name or the password is not right.
login-passkey_wrong = That passkey was not accepted here. Try again, or sign in another way.
login-method_off = You cannot sign in that way here.
login-not_linked = Your password is right, but it is not linked to an account here. If you have an account, sign in to it and link your directory under Security. Otherwise ask your administrator.
login-directory_down = Your organization’s directory cannot be reached right now. Try again in a moment.
login-use_directory = Sign in with the name and password that you use at work.
login-locked = This account is locked. Ask your administrator to unlock it.
login-password_expired = Your password has expired. Reset it, or ask your administrator.
login-sso_required = This account signs in through your organization's provider.
login-verification_required = You need a verified email address to sign in here. Ask your administrator.
login-password_optional = Leave it empty if your organization signs you in.
login-other_way = This organization does not accept the way you signed in. Use a password, a passkey or a mailed link.
login-own_way = You signed in through one of your organizations, and this change concerns the others too. Use a password, a passkey or a mailed link.
login-other_organization = Choose another organization
login-took_too_long = That took too long. Please sign in again.
login-throttled =
    { $minutes ->
        [one] Too many failed attempts. Try again in a minute.
       *[other] Too many failed attempts. Try again in { $minutes } minutes.
    }
login-with_old_email = To confirm your new email address, sign in with the name that you have used so far.
login-passkey_needed = This application needs you to use a passkey.

## By mail

by_mail-check = Check your email
by_mail-sent = If { $name } has an account with a verified email address, we have sent it a link and a code. Open the link in this browser, or type the code here.
by_mail-code_wrong = That code is not right, or has expired.
by_mail-link = Finish signing in
by_mail-link_lead = Press the button to use the link from your email.

## Second step

second_step-title = Enter your code
second_step-lead = Open your authenticator app and type the six digits that it shows.
second_step-passkey_title = One more step
second_step-passkey_lead = Your account is protected by a passkey.
second_step-use_passkey = Use your passkey
second_step-passkey_elsewhere = Your passkey works only at { $host }. Use a recovery code, and then add a passkey here.
second_step-code = Code
second_step-code_missing = Enter the code.
second_step-code_wrong = That code is not right, or was already used. Try the next one.
second_step-lost = Lost your device?
second_step-recovery_code = Recovery code
second_step-use_recovery_code = Use recovery code
second_step-trust_device = Trust this device for 30 days
second_step-trust_device_hint = You are then not asked for this step here. Do not choose it on a shared device.
second_step-needs_script = A passkey needs JavaScript, which is off in this browser. Turn it on, or use a recovery code.
second_step-password_waits = Your new password is saved only after this step.
second_step-last_code = This is your last recovery code. After signing in, make new ones under Security.

## Actions

actions-terms_title = Accept the terms
actions-terms_lead = To use { $tenant }, you have to accept its terms.
actions-terms_changed = The terms have changed since this page was opened. Please read them again.
actions-read_terms = Read the terms
actions-accept = I accept
actions-profile_title = Check your name
actions-profile_lead = Applications show it to you and to other people.
actions-name_missing = Enter this part of your name.
actions-verify_title = Verify your email address
actions-verify_lead = We have sent a code to { $email }. Type it here to go on.
actions-send_again = Send another code
actions-sent_again = Another code is on its way.
actions-enough_codes = We have sent several codes already. Use one of those, or wait half an hour.
actions-wrong_address = If that address is wrong, ask your administrator to correct it.
actions-password_waits = Your new password is saved only once you are signed in.

## Enrol

enrol-title = Protect your account
enrol-lead = A second step is required to sign in. Set one up to continue.
enrol-totp_title = Set up an authenticator app
enrol-scan = Scan this with your authenticator app, or type the key into it.
enrol-qr = QR code for your authenticator app
enrol-code_hint = The six digits that the app now shows.
enrol-turn_on = Turn on
enrol-passkey_title = Add a passkey
enrol-passkey_lead = It signs you in with your fingerprint, face or PIN, and becomes the second step after your password.
enrol-passkey_name = Name of the passkey
enrol-create_passkey = Create a passkey
enrol-passkey_failed = That did not work, or was cancelled. You can try again.
enrol-needs_script = Passkeys need JavaScript.
enrol-codes_title = Save your recovery codes
enrol-codes_lead = Each works once if you lose your device. They are shown only now.
enrol-codes_saved = I have saved them

## Recover

recover-title = Recover your account
recover-lead = We will email you a link for choosing a new password.
recover-ask_admin = Ask your administrator for a one-time link to your account.
recover-submit = Send the link
recover-sent = If { $name } has an account, a link is on its way. It works for 30 minutes.
recover-choose = Choose a new password
recover-for_account = For the account { $name }
recover-expired = Your password has expired. Choose a new one to continue.
recover-clears_account = This email address was never verified, so the account’s linked accounts and SSH keys will be removed. You can add yours again.
recover-set = Set password

## Signup

signup-title = Create your account
signup-submit = Create account
signup-verify_hint = We will send you a link to confirm it.
signup-sent = We have sent a link to { $email }. Open it within an hour to go on.
signup-finish = Finish your account
signup-have_account = Already have an account?
signup-sign_in = Sign in

## Setup

setup-title = Set up { $tenant }
setup-lead = Create the owner’s account.
setup-signup_open = Let anyone create an account
setup-signup_open_hint = Clear this to let people join only by invitation.
setup-submit = Create owner

## Approve

approve-title = Allow { $application } to use your account?
approve-would_like = It will be able to
approve-scope_openid = Know who you are
approve-scope_profile = See your profile
approve-scope_email = See your email address
approve-scope_offline_access = Keep access after you sign out
approve-scope_groups = See which groups you are in
approve-scope_organization = See which organization you act in, and your roles there
approve-scope_account_read = See your account’s details and SSH keys
approve-scope_account_write = Change your profile, email address and SSH keys
approve-scope_account_admin = Manage other people’s accounts, if you are an admin
approve-scope_other = Use the permission “{ $scope }”
approve-device_warning = Go on only if your own device shows this code.
approve-destination = You will be sent to { $place }.
approve-unverified = This application is unverified, and chose its own name. Go on only if you have just set it up yourself.
approve-publisher = Described by
approve-sends_to = Your access goes to
approve-resource = For use at
approve-approve = Allow
approve-switch_account = Use another account

## Device

device-title = Connect a device
device-lead = Type the code that your device shows.
device-code_wrong = That code is not right, or has expired. Check your device.
device-connected = Your device is connected
    .advice = You can close this page and go back to it.
device-not_connected = Your device was not connected
    .advice = You cancelled, or your account may not use this application.
device-answered_elsewhere = This code has already been answered
    .advice = If that was not you, the device may be connected to another account. Sign out on the device and start again.

## Logout

logout-title = Sign out?
logout-lead = An application asks to end the session of { $name } in this browser.
logout-submit = Sign out
logout-stay = Stay signed in

## Relay

relay-to_application = Returning to the application
    .advice = If nothing happens, press the button.
relay-to_provider = Going to your provider
    .advice = If nothing happens, press the button.

## Providers

providers-continue_with = Continue with { $provider }
providers-or = or
providers-linked_accounts = Linked accounts
providers-not_linked = Not linked
providers-link = Link
providers-link_directory = Link { $provider }
providers-link_directory_lead = Give the name and password that you have there.
providers-directory_name = User name
providers-unlink = Unlink
providers-only_method = Your only way to sign in
providers-confirm_title = Link your { $provider } account?
providers-confirm_lead = It will become a way to sign in as { $account }.
providers-confirm_warning = If that account is not yours, or someone sent you here, cancel.
providers-linked = Your account is linked
    .advice = You can close this page and go back to the application.

## Settings

settings-title = Your account
settings-profile = Profile
settings-security = Security
settings-sessions = Sessions
settings-applications = Applications
settings-keys = SSH keys
settings-activity = Activity
settings-data = Your data
settings-console = Admin console
settings-sign_out = Sign out
settings-saved = Your change is saved.
settings-added = Added { $date }
settings-last_used = Last used { $date }
settings-change = Change
settings-set_up = Set up
settings-not_set = Not set
settings-try_again = Thank you for confirming. Nothing has been changed yet, so please repeat what you wanted to do.

## Profile

profile-details = Details
profile-username = User name
profile-role = Role
profile-owner = Owner
profile-auditor = Auditor
profile-help_desk = Help desk
profile-admin = Admin
profile-member = Member
profile-created = Created
profile-verified = Verified
profile-unverified = Not verified
profile-verify_or_change = Verify or change
profile-about = About you
profile-title = Title
profile-first_name = First name
profile-middle_name = Middle name
profile-last_name = Last name
profile-institute = Organization
profile-department = Department
profile-city = City
profile-country = Country
profile-visibility = Who can see it
profile-listed = List me in the public directory
profile-listed_hint = Anyone can then find your user name and your name.
profile-email_public = Show my email address
profile-affiliation_public = Show where I work
profile-if_listed = Only while you are in the directory.
profile-pending_email = Waiting for you to open the link sent to { $email }
profile-language = Language of your mail
profile-language_automatic = As at my latest sign-in

## Email

email-title = Your email address
email-lead = We will send a link there. Nothing changes until you confirm it.
email-managed = Your organization manages this email address. Ask your administrator.
email-confirm_title = Confirm your email address
email-confirm_lead = { $email } will be the email address of your account.
email-confirm = Confirm

## Security

security-in_directory = Your password is kept by { $directory }. Change it there, or ask your IT department.
security-changed = Changed { $date }
security-end_others = Sign out everywhere else
security-end_others_hint = Other devices and their applications will need a new sign-in.
security-passkeys = Passkeys
security-passkeys_lead = Sign in with your fingerprint, face or PIN.
security-only_at = Works only at { $host }
security-second_step = Second step
security-second_step_lead = With an app or a passkey, your password alone no longer opens your account.
security-totp = Authenticator app
security-on = On
security-off = Off
security-recovery_codes = Recovery codes
security-codes_left =
    { $count ->
        [one] One code is left
       *[other] { $count } codes are left
    }
security-new_codes = Make new ones
security-new_codes_warning = The recovery codes that you have now will stop working.
security-remove_warning = You will no longer be able to sign in with it. If it is your last second factor, your recovery codes go too.
security-trusted_devices = Trusted devices
security-trusted_count =
    { $count ->
        [one] One device skips the second step
       *[other] { $count } devices skip the second step
    }
security-forget_devices = Forget them
security-cancels_email = This also cancels your pending change of email address.

## Sessions

sessions-lead = The devices on which you are signed in.
sessions-this_device = This device
sessions-unknown_device = Unknown device
sessions-end = End session
sessions-end_warning = That device is signed out.

## Applications

applications-lead = These can use your account. Revoking one ends its access at once.
applications-none = No application has access to your account.
applications-revoke = Revoke
applications-revoke_warning = It loses its access at once, and has to ask you again.

## Keys

keys-lead = Servers and tools that trust this account accept these keys.
keys-none = You have no SSH keys.
keys-add = Add a key
keys-remove_warning = You can no longer log in to servers with this key.
keys-key = Public key
keys-key_hint = The line from the file that ends in .pub.
keys-description = Description (optional)
keys-private = This is a private key, which must stay secret. It was not stored.
keys-unfit = Paste an OpenSSH public key: Ed25519, ECDSA, or RSA of at least 2048 bits.
keys-conflict = This key is already registered, or you have 100 keys.

## Activity

activity-lead = If something here was not you, change your password and end your other sessions.
activity-signed_in = Signed in
activity-refused = Refused sign-in
activity-signed_out = Signed out
activity-created = Account created
activity-password = Password changed
activity-email = Email address changed or verified
activity-profile = Profile changed
activity-terms = Terms accepted
activity-factor_added = Second step added
activity-factor_removed = Second step removed
activity-code_used = Recovery code used
activity-codes_replaced = New recovery codes
activity-linked = Linked accounts changed
activity-keys = SSH keys changed
activity-application = Application given access
activity-revoked = Application’s access revoked
activity-link_sent = Link requested
activity-downloaded = Data downloaded
activity-by_admin = Changed by an administrator
activity-other = Other activity

## Data

data-download_title = Download your data
data-download_lead = One JSON file with your profile, sign-in methods, sessions and activity.
data-download = Download
data-delete_title = Delete your account
data-delete_lead = Your profile and every way to sign in are erased. This cannot be undone.
data-delete = Delete my account
data-type_name = Type { $name } to confirm.
data-deleted = Your account is deleted.

## Errors

errors-not_found = Page not found
    .advice = There is no such page. Check the link for a typing mistake.
errors-bad_request = That request could not be read
    .advice = Go back, reload the page and try again.
errors-too_large = That is too much to send
    .advice = A form can send at most 1 MiB, with its files. Go back and send less.
errors-too_many_requests = Too many requests
    .advice = A lot of requests have come from your network. Wait a minute and try again.
errors-forged_form = That form was not accepted
    .advice = It did not come from this site, or your browser blocks cookies. Nothing was changed. Go back, reload the page and try again.
errors-request_finished = This sign-in is already finished
    .advice = There is nothing more to do here. You can go on to your applications.
errors-request_expired = This sign-in has expired
    .advice = It was left open too long or is already finished. Go back to the application and start again.
errors-bad_application = This application is not set up correctly
    .advice = It sent a request that cannot be trusted, so you were not sent back to it. Please tell whoever runs it.
errors-dead_setup_link = This setup link no longer works
    .advice = It was used or is more than a day old. While there is no owner, Postern prints a new link each time it starts.
errors-dead_organization_link = This set-up link no longer works
    .advice = It has expired or was revoked. Ask whoever sent it for a new one. Your progress is kept.
errors-needs_second_factor = This organization requires a second factor
    .advice = Set one up under Security, and then sign in with it.
errors-dead_link = This link no longer works
    .advice = It was used, has expired, or is for another account. Ask for a new one.
errors-link_elsewhere = This link does not work here
    .advice = It works once, for 15 minutes, in the browser that asked for it. In that browser you can also type the code from the email.
errors-signup_closed = Signup is closed
    .advice = Ask your administrator for an account.
errors-provider_expired = This sign-in has expired
    .advice = It took too long, or began in another browser. Please start again.
errors-provider_logout = You may not be signed out everywhere
    .advice = Close your browser, and give your administrator the reference below.
errors-provider_cancelled = Sign-in was cancelled
    .advice = The provider did not let you through. You can try again.
errors-provider_failed = That provider could not sign you in
    .advice = Try again. If it keeps happening, give your administrator the reference below.
errors-provider_not_allowed = This account cannot sign in here
    .advice = Use another account, or give your administrator the reference below.
errors-account_exists = There is already an account with your email address
    .advice = Sign in to it as you usually do, then link this provider from your account.
errors-already_linked = That account cannot be linked
    .advice = It is linked to someone else, or you have linked another one there already.
errors-last_method = That is your only way to sign in
    .advice = Add another before you remove this one.
errors-last_factor = A second step is required here
    .advice = Add another before you remove this one.
errors-last_owner = You are the only owner
    .advice = Make someone else an owner before you delete your account.
errors-in_directory = Your organization’s directory manages this
    .advice = Ask your IT department to change it there.
errors-provisioned = Your organization manages this account
    .advice = Ask your administrator to delete it.
errors-other_account = That page was for another account
    .advice = Nothing was changed. Check which account you are signed in to, and start again.
errors-too_many = You have as many of these as you can
    .advice = Remove one first. For links, use one that was already sent.
errors-not_allowed = You do not have access to this
    .advice = Sign in with another account, or ask your administrator.
errors-needs_verified_email = This application needs a verified email address
    .advice = Add or verify your address in your account, and then open the application again.
errors-unavailable = Something went wrong on our side
    .advice = Try again in a moment. If it keeps happening, give your administrator the reference below.
errors-for_developer = For the application’s developer
errors-reference = Reference
errors-to_sign_in = Go to sign-in
errors-already_sent = This was already sent
    .advice = It was not done a second time. To do it again, open its page anew.
errors-needs_admin = Your account needs an administrator
    .advice = An account with your email address exists, and could not be linked to your organization’s sign-in. Give your administrator the reference below.

## Letters

letters-sign_in = Your sign-in link
    .advice = Open the link in the browser where you asked for it, or type the code there. Both work for 15 minutes. Never give them to anyone.
letters-recovery = Recover your account
    .advice = Use this link within 30 minutes to choose a new password.
letters-signup = Finish creating your account
    .advice = Use this link within an hour to confirm your email address and create your account.
letters-sign_in_as_usual = Someone asked to sign up with this email address. Use this link to sign in instead.
letters-already_registered = You already have an account
    .advice = Someone asked to sign up with this email address. You can sign in as usual, or use this link within 30 minutes to choose a new password.
letters-organization_invitation = You are invited to an organization
letters-invited_to = Use this link within a week to join { $name }.
letters-certificate_expiring = Your single sign-on certificate expires soon
letters-certificate_ends = The certificate of your identity provider expires on { $time }. Renew it there, and then use this link within a week to give us the new metadata.
letters-sync_halted = A directory sync has halted
letters-people_vanished = { $count } people have vanished from the directory at once, so nothing was changed. Check that this is right, and then let the sync go on.
letters-tls_failing = A TLS certificate could not be ordered
letters-tls_works_until = The present certificate works until { $time }. Postern keeps trying.
letters-tls_missing = Until there is one, browsers cannot reach this host. Postern keeps trying.
letters-domain_missing = The DNS record of your domain is missing
letters-domain_lapses = Single sign-on for this domain stops on { $time }, unless you put this record back:
letters-invitation = You are invited
    .advice = Use this link within a week to create your account.
letters-welcome = Your account is ready
    .advice = An account has been made for you. Use this link within a week to get started.
letters-confirm_email = Confirm your email address
    .advice = Use this link within an hour to make this the email address of your account.
letters-email_code = Your verification code
    .advice = Type this code on the page where you are signing in. It works for 30 minutes. Never give it to anyone.
letters-not_asked = If you did not expect this, you can ignore it.
letters-password_changed = Your password was changed
letters-email_changed = Your account’s email address was changed
letters-factor_added = A second step was added to your account
letters-factor_removed = A second step was removed from your account
letters-codes_replaced = You have new recovery codes
letters-code_used = One of your recovery codes was used
letters-identity_linked = A provider was linked to your account
letters-identity_unlinked = A provider was unlinked from your account
letters-account_deleted = Your account was deleted
letters-if_not_you = If this was you, there is nothing to do. If not, secure your account and tell your administrator at once.
letters-new_device = A new device signed in to your account
    .advice = If this was you, there is nothing to do. If not, change your password and end that session under Sessions.
letters-new_email = The new one is { $email }.
letters-test = Mail is working
    .advice = An administrator sent this to test the mail server. There is nothing to do.

## Apps

apps-title = Your applications
apps-tab = Launcher
apps-lead = Choose one to open it.
apps-none = No application has been shared with you yet. Ask your administrator.

## Organizations

organizations-title = Organizations
organizations-lead = The companies and teams that you belong to.
organizations-none = You belong to no organization. An invitation shows here once you have confirmed your email address.
organizations-member = Member
organizations-manage = Manage
organizations-leave = Leave
organizations-leave_warning = You lose your access to this organization in every application.
organizations-last_admin = You are its last admin. Give someone else the role admin first.
organizations-invitations = Invitations
organizations-accept = Accept
organizations-decline = Decline
organizations-gone = That invitation has expired or was withdrawn.
organizations-new = New organization
organizations-name = Name
organizations-slug = Short name (optional)
organizations-slug_hint = It appears in links, and cannot be changed.
organizations-slug_unfit = Choose another short name, of up to 50 letters, digits and hyphens.
organizations-create = Create
organizations-choose = Choose an organization
