### What the hosted pages and mail say. Every language has the messages of en.ftl.

## Common

common-proceed = Continuar
common-cancel = Cancelar
common-save = Guardar
common-remove = Quitar
common-back_to_sign_in = Volver al inicio de sesión
common-signed_in_as = Sesión iniciada como { $name }
common-terms = Condiciones
common-privacy = Privacidad
common-previous = Anterior
common-next = Siguiente
common-skip = Ir al contenido
common-language_name = Español

## Fields

fields-login = Correo o nombre de usuario
fields-login_missing = Escribe tu correo o tu nombre de usuario.
fields-email = Correo electrónico
fields-email_missing = Escribe tu correo electrónico.
fields-email_invalid = Escribe una dirección como nombre@example.com.
fields-email_taken = Ya existe una cuenta con esta dirección.
fields-email_other_domain = Usa el correo de tu organización.
fields-username = Nombre de usuario (opcional)
fields-username_hint = Puedes usarlo en lugar de tu dirección para iniciar sesión.
fields-username_invalid = Usa de 3 a 255 caracteres, sin @.
fields-username_taken = Este nombre de usuario ya está en uso.
fields-password = Contraseña
fields-new_password = Nueva contraseña
fields-password_missing = Escribe una contraseña.
fields-password_too_long = Esta contraseña es demasiado larga. El límite es de 1024 bytes.
fields-password_weak = Esta contraseña es demasiado fácil de adivinar.
fields-password_breached = Esta contraseña ha aparecido en una filtración de datos. Elige otra.
fields-password_unchanged = Esta es la contraseña que caducó. Elige otra.
fields-one_line = Usa como máximo 255 caracteres en una línea.
fields-yes = Sí
fields-no = No
fields-number = Escribe un número, como 42 o 2.5.
fields-one_on_each_line = Un valor por línea.
fields-list = Escribe como máximo 100 valores, de hasta 255 caracteres cada uno.
fields-show_password = Mostrar
fields-hide_password = Ocultar

## Strength

strength-hint = Unas cuantas palabras sin relación forman una contraseña segura.
strength-very_weak = Muy débil
strength-weak = Débil
strength-fair = Aceptable
strength-strong = Segura
strength-very_strong = Muy segura
strength-not_enough = Añade una o dos palabras más.

## Login

login-title = Iniciar sesión
login-again = Confirma que eres tú
login-again_lead = Este cambio requiere un inicio de sesión reciente.
login-to_continue = para continuar a { $application }
login-submit = Iniciar sesión
login-by_mail = Enviarme un enlace de acceso
login-with_passkey = Iniciar sesión con una llave de acceso
login-forgot = ¿Problemas para entrar?
login-no_account = ¿Primera vez aquí?
login-sign_up = Crear una cuenta
login-signed_out = Has cerrado la sesión.
login-wrong_credentials = El nombre o la contraseña no son correctos.
login-passkey_wrong = Esa llave de acceso no se ha aceptado aquí. Reinténtalo o entra de otra forma.
login-method_off = Aquí no puedes iniciar sesión de esa forma.
login-not_linked = Tu contraseña es correcta, pero no está vinculada a ninguna cuenta de aquí. Si tienes una cuenta, inicia sesión en ella y vincula tu directorio en Seguridad. Si no, consulta a tu administrador.
login-directory_down = El directorio de tu organización no está disponible ahora. Vuelve a intentarlo en un momento.
login-use_directory = Inicia sesión con el nombre y la contraseña que usas en el trabajo.
login-locked = Esta cuenta está bloqueada. Pide a tu administrador que la desbloquee.
login-password_expired = Tu contraseña ha caducado. Restablécela o consulta a tu administrador.
login-sso_required = Esta cuenta inicia sesión con el proveedor de tu organización.
login-verification_required = Necesitas una dirección de correo verificada para iniciar sesión aquí. Consulta a tu administrador.
login-password_optional = Déjala vacía si entras a través de tu organización.
login-other_way = Esta organización no acepta la forma en que iniciaste sesión. Usa una contraseña, una llave de acceso o un enlace por correo.
login-own_way = Iniciaste sesión a través de una de tus organizaciones, y este cambio afecta también a las demás. Usa una contraseña, una llave de acceso o un enlace por correo.
login-other_organization = Elegir otra organización
login-took_too_long = Ha pasado demasiado tiempo. Vuelve a iniciar sesión.
login-throttled =
    { $minutes ->
        [one] Demasiados intentos fallidos. Reinténtalo en un minuto.
       *[other] Demasiados intentos fallidos. Reinténtalo en { $minutes } minutos.
    }
login-with_old_email = Para confirmar tu nuevo correo electrónico, inicia sesión con el nombre que has usado hasta ahora.
login-passkey_needed = Esta aplicación requiere que uses una llave de acceso.

## By mail

by_mail-check = Revisa tu correo
by_mail-sent = Si { $name } tiene una cuenta con una dirección verificada, le hemos enviado un enlace y un código. Abre el enlace en este navegador o escribe aquí el código.
by_mail-code_wrong = Ese código no es correcto o ha caducado.
by_mail-link = Termina de iniciar sesión
by_mail-link_lead = Pulsa el botón para usar el enlace de tu correo.

## Second step

second_step-title = Escribe tu código
second_step-lead = Abre tu aplicación de autenticación y escribe los seis dígitos que muestra.
second_step-passkey_title = Un paso más
second_step-passkey_lead = Tu cuenta está protegida con una llave de acceso.
second_step-use_passkey = Usar tu llave de acceso
second_step-passkey_elsewhere = Tu llave de acceso solo funciona en { $host }. Usa un código de recuperación y añade después una llave de acceso aquí.
second_step-code = Código
second_step-code_missing = Escribe el código.
second_step-code_wrong = Ese código no es correcto o ya se ha usado. Prueba con el siguiente.
second_step-lost = ¿Has perdido tu dispositivo?
second_step-recovery_code = Código de recuperación
second_step-use_recovery_code = Usar este código
second_step-trust_device = Confiar en este dispositivo durante 30 días
second_step-trust_device_hint = Entonces no se te pedirá este paso aquí. No lo elijas en un dispositivo compartido.
second_step-needs_script = Una llave de acceso necesita JavaScript, que está desactivado en este navegador. Actívalo o usa un código de recuperación.
second_step-password_waits = Tu nueva contraseña solo se guarda después de este paso.
second_step-last_code = Este es tu último código de recuperación. Tras iniciar sesión, crea otros en Seguridad.

## Actions

actions-terms_title = Acepta las condiciones
actions-terms_lead = Para usar { $tenant }, tienes que aceptar sus condiciones.
actions-terms_changed = Las condiciones han cambiado desde que se abrió esta página. Vuelve a leerlas.
actions-read_terms = Leer las condiciones
actions-accept = Acepto
actions-profile_title = Revisa tu nombre
actions-profile_lead = Las aplicaciones te lo muestran a ti y a otras personas.
actions-name_missing = Escribe esta parte de tu nombre.
actions-verify_title = Verifica tu correo electrónico
actions-verify_lead = Hemos enviado un código a { $email }. Escríbelo aquí para continuar.
actions-send_again = Enviar otro código
actions-sent_again = Otro código está en camino.
actions-enough_codes = Ya hemos enviado varios códigos. Usa uno de ellos o espera media hora.
actions-wrong_address = Si esa dirección no es correcta, pide a tu administrador que la corrija.
actions-password_waits = Tu nueva contraseña solo se guarda cuando hayas iniciado sesión.

## Enrol

enrol-title = Protege tu cuenta
enrol-lead = Se exige un segundo paso para iniciar sesión. Configúralo para continuar.
enrol-totp_title = Configurar una aplicación de autenticación
enrol-scan = Escanea esto con tu aplicación de autenticación o escribe la clave en ella.
enrol-qr = Código QR para tu aplicación de autenticación
enrol-code_hint = Los seis dígitos que muestra ahora la aplicación.
enrol-turn_on = Activar
enrol-passkey_title = Añadir una llave de acceso
enrol-passkey_lead = Te permite entrar con tu huella, tu cara o un PIN, y pasa a ser el segundo paso tras tu contraseña.
enrol-passkey_name = Nombre de la llave de acceso
enrol-create_passkey = Crear una llave de acceso
enrol-passkey_failed = No ha funcionado o se ha cancelado. Puedes reintentarlo.
enrol-needs_script = Las llaves de acceso necesitan JavaScript.
enrol-codes_title = Guarda tus códigos de recuperación
enrol-codes_lead = Cada uno sirve una vez si pierdes tu dispositivo. Solo se muestran ahora.
enrol-codes_saved = Ya los he guardado

## Recover

recover-title = Recupera tu cuenta
recover-lead = Te enviaremos un enlace para elegir una nueva contraseña.
recover-ask_admin = Pide a tu administrador un enlace de un solo uso para tu cuenta.
recover-submit = Enviar el enlace
recover-sent = Si { $name } tiene una cuenta, hay un enlace en camino. Es válido durante 30 minutos.
recover-choose = Elige una nueva contraseña
recover-for_account = Para la cuenta { $name }
recover-expired = Tu contraseña ha caducado. Elige una nueva para continuar.
recover-clears_account = Esta dirección nunca se verificó, así que se quitarán las cuentas vinculadas y las claves SSH. Podrás volver a añadir las tuyas.
recover-set = Guardar contraseña

## Signup

signup-title = Crea tu cuenta
signup-submit = Crear cuenta
signup-verify_hint = Te enviaremos un enlace para confirmarlo.
signup-sent = Hemos enviado un enlace a { $email }. Ábrelo antes de una hora para continuar.
signup-finish = Completa tu cuenta
signup-have_account = ¿Ya tienes una cuenta?
signup-sign_in = Iniciar sesión

## Setup

setup-title = Configurar { $tenant }
setup-lead = Crea la cuenta del propietario.
setup-signup_open = Permitir que cualquiera cree una cuenta
setup-signup_open_hint = Desmárcalo para que solo se pueda entrar por invitación.
setup-submit = Crear propietario

## Approve

approve-title = ¿Permitir que { $application } use tu cuenta?
approve-would_like = Podrá
approve-scope_openid = Saber quién eres
approve-scope_profile = Ver tu perfil
approve-scope_email = Ver tu correo electrónico
approve-scope_offline_access = Mantener el acceso cuando cierres la sesión
approve-scope_groups = Ver a qué grupos perteneces
approve-scope_organization = Ver en qué organización actúas y tus roles en ella
approve-scope_account_read = Ver los datos y las claves SSH de tu cuenta
approve-scope_account_write = Cambiar tu perfil, tu correo electrónico y tus claves SSH
approve-scope_account_admin = Gestionar cuentas de otras personas, si eres administrador
approve-scope_other = Usar el permiso «{ $scope }»
approve-device_warning = Continúa solo si tu propio dispositivo muestra este código.
approve-destination = Después irás a { $place }.
approve-unverified = Esta aplicación no está verificada y eligió su propio nombre. Continúa solo si acabas de configurarla tú.
approve-publisher = Descrita por
approve-sends_to = Tu acceso se entrega a
approve-resource = Para usar en
approve-approve = Permitir
approve-switch_account = Usar otra cuenta

## Device

device-title = Conectar un dispositivo
device-lead = Escribe el código que muestra tu dispositivo.
device-code_wrong = Ese código no es correcto o ha caducado. Revisa tu dispositivo.
device-connected = Tu dispositivo está conectado
    .advice = Puedes cerrar esta página y volver a él.
device-not_connected = Tu dispositivo no se ha conectado
    .advice = Has cancelado, o tu cuenta no puede usar esta aplicación.
device-answered_elsewhere = Este código ya tiene respuesta
    .advice = Si no fuiste tú, puede que el dispositivo esté conectado a otra cuenta. Cierra la sesión en el dispositivo y empieza de nuevo.

## Logout

logout-title = ¿Cerrar sesión?
logout-lead = Una aplicación pide cerrar la sesión de { $name } en este navegador.
logout-submit = Cerrar sesión
logout-stay = Mantener la sesión

## Relay

relay-to_application = Volviendo a la aplicación
    .advice = Si no ocurre nada, pulsa el botón.
relay-to_provider = Yendo a tu proveedor
    .advice = Si no ocurre nada, pulsa el botón.

## Providers

providers-continue_with = Continuar con { $provider }
providers-or = o
providers-linked_accounts = Cuentas vinculadas
providers-not_linked = Sin vincular
providers-link = Vincular
providers-link_directory = Vincular { $provider }
providers-link_directory_lead = Escribe el nombre y la contraseña que tienes allí.
providers-directory_name = Nombre de usuario
providers-unlink = Desvincular
providers-only_method = Tu única forma de entrar
providers-confirm_title = ¿Vincular tu cuenta de { $provider }?
providers-confirm_lead = Servirá para iniciar sesión como { $account }.
providers-confirm_warning = Si esa cuenta no es tuya o alguien te ha enviado aquí, cancela.
providers-linked = Tu cuenta está vinculada
    .advice = Puedes cerrar esta página y volver a la aplicación.

## Settings

settings-title = Tu cuenta
settings-profile = Perfil
settings-security = Seguridad
settings-sessions = Sesiones
settings-applications = Aplicaciones
settings-keys = Claves SSH
settings-activity = Actividad
settings-data = Tus datos
settings-console = Consola de administración
settings-sign_out = Cerrar sesión
settings-saved = Tu cambio se ha guardado.
settings-added = Alta: { $date }
settings-last_used = Último uso: { $date }
settings-change = Cambiar
settings-set_up = Configurar
settings-not_set = Sin definir
settings-try_again = Gracias por confirmarlo. Aún no se ha cambiado nada, así que repite lo que querías hacer.

## Profile

profile-details = Datos
profile-username = Nombre de usuario
profile-role = Rol
profile-owner = Propietario
profile-auditor = Auditor
profile-help_desk = Soporte
profile-admin = Administrador
profile-member = Miembro
profile-created = Creación
profile-verified = Verificada
profile-unverified = Sin verificar
profile-verify_or_change = Verificar o cambiar
profile-about = Sobre ti
profile-title = Tratamiento
profile-first_name = Nombre
profile-middle_name = Segundo nombre
profile-last_name = Apellidos
profile-institute = Organización
profile-department = Departamento
profile-city = Ciudad
profile-country = País
profile-visibility = Visibilidad
profile-listed = Aparecer en el directorio público
profile-listed_hint = Cualquiera podrá encontrar tu nombre y tu nombre de usuario.
profile-email_public = Mostrar mi correo electrónico
profile-affiliation_public = Mostrar mi organización
profile-if_listed = Solo si apareces en el directorio.
profile-pending_email = A la espera de que abras el enlace enviado a { $email }
profile-language = Idioma de tus correos
profile-language_automatic = Como en mi último inicio de sesión

## Email

email-title = Tu correo electrónico
email-lead = Enviaremos allí un enlace. Nada cambia hasta que lo confirmes.
email-managed = Tu organización gestiona esta dirección. Consulta a tu administrador.
email-confirm_title = Confirma tu correo electrónico
email-confirm_lead = { $email } será la dirección de tu cuenta.
email-confirm = Confirmar

## Security

security-in_directory = Tu contraseña la gestiona { $directory }. Cámbiala allí o consulta a tu departamento de informática.
security-changed = Último cambio: { $date }
security-end_others = Cerrar todas las demás sesiones
security-end_others_hint = Los demás dispositivos y sus aplicaciones tendrán que volver a entrar.
security-passkeys = Llaves de acceso
security-passkeys_lead = Entra con tu huella, tu cara o un PIN.
security-only_at = Solo funciona en { $host }
security-second_step = Segundo paso
security-second_step_lead = Con una aplicación o una llave de acceso, tu contraseña sola ya no abre tu cuenta.
security-totp = Aplicación de autenticación
security-on = Activada
security-off = Desactivada
security-recovery_codes = Códigos de recuperación
security-codes_left =
    { $count ->
        [one] Queda un código
       *[other] Quedan { $count } códigos
    }
security-new_codes = Crear otros
security-new_codes_warning = Tus códigos de recuperación actuales dejarán de funcionar.
security-remove_warning = Ya no podrás iniciar sesión con él. Si es tu último segundo factor, también se borran tus códigos de recuperación.
security-trusted_devices = Dispositivos de confianza
security-trusted_count =
    { $count ->
        [one] Un dispositivo omite el segundo paso
       *[other] { $count } dispositivos omiten el segundo paso
    }
security-forget_devices = Olvidarlos
security-cancels_email = Esto también cancela tu cambio pendiente de correo electrónico.

## Sessions

sessions-lead = Los dispositivos en los que has iniciado sesión.
sessions-this_device = Este dispositivo
sessions-unknown_device = Dispositivo desconocido
sessions-end = Cerrar
sessions-end_warning = Se cerrará la sesión en ese dispositivo.

## Applications

applications-lead = Pueden usar tu cuenta. Al revocar una, pierde el acceso de inmediato.
applications-none = Ninguna aplicación tiene acceso a tu cuenta.
applications-revoke = Revocar
applications-revoke_warning = Pierde su acceso al instante y tendrá que pedírtelo de nuevo.

## Keys

keys-lead = Los servidores y herramientas que confían en esta cuenta aceptan estas claves.
keys-none = No tienes claves SSH.
keys-add = Añadir una clave
keys-remove_warning = Ya no podrás entrar en servidores con esta clave.
keys-key = Clave pública
keys-key_hint = La línea del archivo que termina en .pub.
keys-description = Descripción (opcional)
keys-private = Esta es una clave privada y debe seguir siendo secreta. No se ha guardado.
keys-unfit = Pega una clave pública de OpenSSH: Ed25519, ECDSA o RSA de al menos 2048 bits.
keys-conflict = Esta clave ya está registrada, o tienes 100 claves.

## Activity

activity-lead = Si algo de esto no lo hiciste tú, cambia tu contraseña y cierra tus otras sesiones.
activity-signed_in = Inicio de sesión
activity-refused = Inicio de sesión rechazado
activity-signed_out = Cierre de sesión
activity-created = Cuenta creada
activity-password = Contraseña cambiada
activity-email = Correo electrónico cambiado o verificado
activity-profile = Perfil cambiado
activity-terms = Condiciones aceptadas
activity-factor_added = Segundo paso añadido
activity-factor_removed = Segundo paso quitado
activity-code_used = Código de recuperación usado
activity-codes_replaced = Nuevos códigos de recuperación
activity-linked = Cuentas vinculadas cambiadas
activity-keys = Claves SSH cambiadas
activity-application = Acceso concedido a una aplicación
activity-revoked = Acceso de una aplicación revocado
activity-link_sent = Enlace solicitado
activity-downloaded = Datos descargados
activity-by_admin = Cambiado por un administrador
activity-other = Otra actividad

## Data

data-download_title = Descargar tus datos
data-download_lead = Un archivo JSON con tu perfil, tus formas de acceso, tus sesiones y tu actividad.
data-download = Descargar
data-delete_title = Eliminar tu cuenta
data-delete_lead = Se borrarán tu perfil y todas tus formas de acceso. No se puede deshacer.
data-delete = Eliminar mi cuenta
data-type_name = Escribe { $name } para confirmar.
data-deleted = Tu cuenta se ha eliminado.

## Errors

errors-not_found = Página no encontrada
    .advice = Esta página no existe. Comprueba que el enlace esté bien escrito.
errors-bad_request = No se ha podido leer esa solicitud
    .advice = Vuelve atrás, recarga la página y reinténtalo.
errors-too_large = Es demasiado para enviar
    .advice = Un formulario puede enviar como máximo 1 MiB, con sus archivos. Vuelve atrás y envía menos.
errors-too_many_requests = Demasiadas solicitudes
    .advice = Han llegado muchas solicitudes desde tu red. Espera un minuto y reinténtalo.
errors-forged_form = No se ha aceptado ese formulario
    .advice = No procede de este sitio, o tu navegador bloquea las cookies. No se ha cambiado nada. Recarga la página anterior.
errors-request_finished = Este inicio de sesión ya ha terminado
    .advice = No queda nada por hacer aquí. Puedes ir a tus aplicaciones.
errors-request_expired = Este inicio de sesión ha caducado
    .advice = Ha estado abierto demasiado tiempo o ya ha terminado. Empieza de nuevo desde la aplicación.
errors-bad_application = Esta aplicación no está bien configurada
    .advice = Su solicitud no es de fiar, así que no te hemos devuelto a ella. Avisa a su responsable.
errors-dead_setup_link = Este enlace de configuración ya no sirve
    .advice = Ya se usó o tiene más de un día. Mientras no haya propietario, Postern muestra uno nuevo cada vez que arranca.
errors-dead_organization_link = Este enlace de configuración ya no funciona
    .advice = Ha caducado o se ha revocado. Pide uno nuevo a quien te lo envió. Tu progreso se conserva.
errors-needs_second_factor = Esta organización exige un segundo factor
    .advice = Configura uno en Seguridad y después inicia sesión con él.
errors-dead_link = Este enlace ya no sirve
    .advice = Ya se usó, ha caducado o es de otra cuenta. Pide uno nuevo.
errors-link_elsewhere = Este enlace no funciona aquí
    .advice = Sirve una vez, durante 15 minutos, en el navegador que lo pidió. Allí también puedes escribir el código del correo.
errors-signup_closed = El registro está cerrado
    .advice = Pide una cuenta a tu administrador.
errors-provider_expired = Este inicio de sesión ha caducado
    .advice = Ha tardado demasiado o empezó en otro navegador. Empieza de nuevo.
errors-provider_logout = Puede que queden sesiones abiertas
    .advice = Cierra el navegador y da a tu administrador la referencia de abajo.
errors-provider_cancelled = Se ha cancelado el inicio de sesión
    .advice = El proveedor no te ha dejado pasar. Puedes reintentarlo.
errors-provider_failed = Ese proveedor no ha podido iniciar tu sesión
    .advice = Reinténtalo. Si sigue pasando, da a tu administrador la referencia de abajo.
errors-provider_not_allowed = Esta cuenta no puede iniciar sesión aquí
    .advice = Usa otra cuenta o da a tu administrador la referencia de abajo.
errors-account_exists = Ya existe una cuenta con tu dirección
    .advice = Entra como de costumbre y luego vincula este proveedor desde tu cuenta.
errors-already_linked = Esa cuenta no se puede vincular
    .advice = Está vinculada a otra persona, o ya has vinculado otra de ese proveedor.
errors-last_method = Es tu única forma de iniciar sesión
    .advice = Añade otra antes de quitar esta.
errors-last_factor = Aquí se exige un segundo paso
    .advice = Añade otro antes de quitar este.
errors-last_owner = No hay otro propietario
    .advice = Nombra a otro propietario antes de eliminar tu cuenta.
errors-in_directory = El directorio de tu organización gestiona esto
    .advice = Pide a tu departamento de informática que lo cambie allí.
errors-provisioned = Tu organización gestiona esta cuenta
    .advice = Pide a tu administrador que la elimine.
errors-other_account = Esa página era de otra cuenta
    .advice = No se ha cambiado nada. Comprueba con qué cuenta has entrado y empieza de nuevo.
errors-too_many = Has alcanzado el límite
    .advice = Quita antes un elemento. Si son enlaces, usa uno que ya se haya enviado.
errors-not_allowed = No tienes acceso a esto
    .advice = Entra con otra cuenta o consulta a tu administrador.
errors-needs_verified_email = Esta aplicación necesita una dirección de correo verificada
    .advice = Añade o verifica tu dirección en tu cuenta y vuelve a abrir la aplicación.
errors-unavailable = Algo ha fallado por nuestra parte
    .advice = Reinténtalo en un momento. Si sigue pasando, da a tu administrador la referencia de abajo.
errors-for_developer = Para quien desarrolla la aplicación
errors-reference = Referencia
errors-to_sign_in = Ir al inicio de sesión
errors-already_sent = Esto ya se envió
    .advice = No se ha hecho por segunda vez. Para repetirlo, abre la página de nuevo.
errors-needs_admin = Tu cuenta necesita un administrador
    .advice = Existe una cuenta con tu correo electrónico que no se pudo vincular al acceso de tu organización. Da a tu administrador la referencia de abajo.

## Letters

letters-sign_in = Tu enlace de acceso
    .advice = Abre el enlace en el navegador donde lo pediste o escribe allí el código. Ambos valen 15 minutos. No se los des a nadie.
letters-recovery = Recupera tu cuenta
    .advice = Usa este enlace antes de 30 minutos para elegir una nueva contraseña.
letters-signup = Termina de crear tu cuenta
    .advice = Usa este enlace antes de una hora para confirmar tu dirección y crear tu cuenta.
letters-sign_in_as_usual = Alguien quiso registrarse con esta dirección. Usa este enlace para iniciar sesión.
letters-already_registered = Ya tienes una cuenta
    .advice = Alguien ha querido registrarse con esta dirección. Entra como de costumbre o usa este enlace antes de 30 minutos para elegir una nueva contraseña.
letters-organization_invitation = Te han invitado a una organización
letters-invited_to = Usa este enlace antes de una semana para unirte a { $name }.
letters-certificate_expiring = Tu certificado de inicio de sesión único caduca pronto
letters-certificate_ends = El certificado de tu proveedor de identidad caduca el { $time }. Renuévalo allí y usa este enlace antes de una semana para darnos los nuevos metadatos.
letters-sync_halted = Se ha detenido la sincronización de un directorio
letters-people_vanished = { $count } personas han desaparecido del directorio a la vez, así que no se ha cambiado nada. Comprueba que es correcto y deja que la sincronización continúe.
letters-tls_failing = No se ha podido solicitar un certificado TLS
letters-tls_works_until = El certificado actual es válido hasta { $time }. Postern sigue intentándolo.
letters-tls_missing = Mientras no haya uno, los navegadores no pueden acceder a este host. Postern sigue intentándolo.
letters-domain_missing = Falta el registro DNS de tu dominio
letters-domain_lapses = El inicio de sesión único de este dominio se detendrá el { $time }, salvo que vuelvas a crear este registro:
letters-invitation = Tienes una invitación
    .advice = Usa este enlace antes de una semana para crear tu cuenta.
letters-welcome = Tu cuenta está lista
    .advice = Se ha creado una cuenta para ti. Usa este enlace antes de una semana para empezar.
letters-confirm_email = Confirma tu correo electrónico
    .advice = Usa este enlace antes de una hora para que esta sea la dirección de tu cuenta.
letters-email_code = Tu código de verificación
    .advice = Escribe este código en la página donde estás iniciando sesión. Vale 30 minutos. No se lo des a nadie.
letters-not_asked = Si no esperabas este mensaje, puedes ignorarlo.
letters-password_changed = Tu contraseña ha cambiado
letters-email_changed = El correo electrónico de tu cuenta ha cambiado
letters-factor_added = Se ha añadido un segundo paso a tu cuenta
letters-factor_removed = Se ha quitado un segundo paso de tu cuenta
letters-codes_replaced = Tienes nuevos códigos de recuperación
letters-code_used = Se ha usado uno de tus códigos de recuperación
letters-identity_linked = Se ha vinculado un proveedor a tu cuenta
letters-identity_unlinked = Se ha desvinculado un proveedor de tu cuenta
letters-account_deleted = Tu cuenta se ha eliminado
letters-if_not_you = Si has sido tú, no hay que hacer nada. Si no, protege tu cuenta y avisa enseguida a tu administrador.
letters-new_device = Un dispositivo nuevo ha iniciado sesión en tu cuenta
    .advice = Si fuiste tú, no hay nada que hacer. Si no, cambia tu contraseña y cierra esa sesión en Sesiones.
letters-new_email = El nuevo es { $email }.
letters-test = El correo funciona
    .advice = Un administrador ha enviado esto para probar el servidor de correo. No hay nada que hacer.

## Apps

apps-title = Tus aplicaciones
apps-tab = Inicio
apps-lead = Elige una para abrirla.
apps-none = Aún no se ha compartido ninguna aplicación contigo. Consulta a tu administrador.

## Organizations

organizations-title = Organizaciones
organizations-lead = Las empresas y los equipos a los que perteneces.
organizations-none = No perteneces a ninguna organización. Las invitaciones aparecen aquí cuando hayas confirmado tu dirección de correo.
organizations-member = Miembro
organizations-manage = Gestionar
organizations-leave = Salir
organizations-leave_warning = Perderás el acceso a esta organización en todas las aplicaciones.
organizations-last_admin = Nadie más la administra. Da antes el rol admin a otra persona.
organizations-invitations = Invitaciones
organizations-accept = Aceptar
organizations-decline = Rechazar
organizations-gone = Esa invitación ha caducado o se ha retirado.
organizations-new = Nueva organización
organizations-name = Nombre
organizations-slug = Nombre corto (opcional)
organizations-slug_hint = Aparece en los enlaces y no se puede cambiar.
organizations-slug_unfit = Elige otro nombre corto, de hasta 50 letras, cifras y guiones.
organizations-create = Crear
organizations-choose = Elige una organización
