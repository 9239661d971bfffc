//! What the error page says.

section! { Errors {
    not_found: {
        ["Page not found", "Seite nicht gefunden", "Page introuvable", "Página no encontrada"],
        [
            "There is no such page. Check the link for a typing mistake.",
            "Diese Seite gibt es nicht. Prüfen Sie den Link auf Tippfehler.",
            "Cette page n’existe pas. Vérifiez que le lien est bien écrit.",
            "Esta página no existe. Comprueba que el enlace esté bien escrito.",
        ]
    },
    bad_request: {
        [
            "That request could not be read",
            "Diese Anfrage war nicht lesbar",
            "Cette requête est illisible",
            "No se ha podido leer esa solicitud",
        ],
        [
            "Go back, reload the page and try again.",
            "Gehen Sie zurück, laden Sie die Seite neu und versuchen Sie es erneut.",
            "Revenez en arrière, rechargez la page et réessayez.",
            "Vuelve atrás, recarga la página y reinténtalo.",
        ]
    },
    too_large: {
        [
            "That is too much to send",
            "Das ist zu viel auf einmal",
            "L’envoi est trop volumineux",
            "El envío es demasiado grande",
        ],
        [
            "A form may hold 1 MiB at most. Go back and shorten what you entered.",
            "Ein Formular fasst höchstens 1 MiB. Gehen Sie zurück und kürzen Sie Ihre Eingabe.",
            "Un formulaire contient au plus 1 Mio. Revenez en arrière et raccourcissez votre saisie.",
            "Un formulario admite como máximo 1 MiB. Vuelve atrás y acorta lo que has escrito.",
        ]
    },
    too_many_requests: {
        ["Too many requests", "Zu viele Anfragen", "Trop de requêtes", "Demasiadas solicitudes"],
        [
            "A lot of requests have come from your network. Wait a minute and try again.",
            "Aus Ihrem Netz kamen sehr viele Anfragen. Warten Sie eine Minute.",
            "Beaucoup de requêtes viennent de votre réseau. Attendez une minute et réessayez.",
            "Han llegado muchas solicitudes desde tu red. Espera un minuto y reinténtalo.",
        ]
    },
    forged_form: {
        [
            "That form was not accepted",
            "Dieses Formular wurde nicht angenommen",
            "Ce formulaire n’a pas été accepté",
            "No se ha aceptado ese formulario",
        ],
        [
            "It did not come from this site, or your browser blocks cookies. Nothing was changed. Go back, reload the page and try again.",
            "Es kam nicht von dieser Website, oder Ihr Browser blockiert Cookies. Nichts wurde geändert. Laden Sie die vorige Seite neu.",
            "Il ne vient pas de ce site, ou votre navigateur bloque les cookies. Rien n’a été modifié. Rechargez la page précédente.",
            "No procede de este sitio, o tu navegador bloquea las cookies. No se ha cambiado nada. Recarga la página anterior.",
        ]
    },
    request_expired: {
        [
            "This sign-in has expired",
            "Diese Anmeldung ist abgelaufen",
            "Cette connexion a expiré",
            "Este inicio de sesión ha caducado",
        ],
        [
            "It was left open too long or is already finished. Go back to the application and start again.",
            "Sie war zu lange offen oder ist schon abgeschlossen. Beginnen Sie in der Anwendung von vorn.",
            "Elle est restée ouverte trop longtemps ou est déjà terminée. Recommencez depuis l’application.",
            "Ha estado abierto demasiado tiempo o ya ha terminado. Empieza de nuevo desde la aplicación.",
        ]
    },
    bad_application: {
        [
            "This application is not set up correctly",
            "Diese Anwendung ist nicht richtig eingerichtet",
            "Cette application est mal configurée",
            "Esta aplicación no está bien configurada",
        ],
        [
            "It sent a request that cannot be trusted, so you were not sent back to it. Please tell whoever runs it.",
            "Ihre Anfrage ist nicht vertrauenswürdig, daher wurden Sie nicht zurückgeleitet. Bitte informieren Sie den Betreiber.",
            "Sa requête n’est pas digne de confiance ; il n’y a donc pas eu de retour vers elle. Prévenez son responsable.",
            "Su solicitud no es de fiar, así que no te hemos devuelto a ella. Avisa a su responsable.",
        ]
    },
    dead_setup_link: {
        [
            "This setup link no longer works",
            "Dieser Einrichtungslink gilt nicht mehr",
            "Ce lien de configuration n’est plus valable",
            "Este enlace de configuración ya no sirve",
        ],
        [
            "It was used or is more than a day old. While there is no owner, Postern prints a new link each time it starts.",
            "Er wurde verwendet oder ist älter als einen Tag. Solange es keinen Inhaber gibt, gibt Postern bei jedem Start einen neuen aus.",
            "Il a servi ou date de plus d’un jour. Tant qu’il n’y a pas de propriétaire, Postern en affiche un nouveau à chaque démarrage.",
            "Ya se usó o tiene más de un día. Mientras no haya propietario, Postern muestra uno nuevo cada vez que arranca.",
        ]
    },
    dead_link: {
        [
            "This link no longer works",
            "Dieser Link gilt nicht mehr",
            "Ce lien n’est plus valable",
            "Este enlace ya no sirve",
        ],
        [
            "It was used, has expired, or is for another account. Ask for a new one.",
            "Er wurde verwendet, ist abgelaufen oder gehört zu einem anderen Konto. Fordern Sie einen neuen an.",
            "Il a servi, a expiré ou concerne un autre compte. Demandez-en un nouveau.",
            "Ya se usó, ha caducado o es de otra cuenta. Pide uno nuevo.",
        ]
    },
    link_elsewhere: {
        [
            "This link does not work here",
            "Dieser Link funktioniert hier nicht",
            "Ce lien ne fonctionne pas ici",
            "Este enlace no funciona aquí",
        ],
        [
            "It works once, for 15 minutes, in the browser that asked for it. In that browser you can also type the code from the email.",
            "Er gilt einmal, 15 Minuten lang, im Browser, der ihn angefordert hat. Dort können Sie auch den Code aus der E-Mail eingeben.",
            "Il sert une fois, pendant 15 minutes, dans le navigateur qui l’a demandé. Vous pouvez aussi y saisir le code de l’e-mail.",
            "Sirve una vez, durante 15 minutos, en el navegador que lo pidió. Allí también puedes escribir el código del correo.",
        ]
    },
    signup_closed: {
        [
            "Signup is closed",
            "Die Registrierung ist geschlossen",
            "Les inscriptions sont fermées",
            "El registro está cerrado",
        ],
        [
            "Ask your administrator for an account.",
            "Bitten Sie Ihre Administration um ein Konto.",
            "Demandez un compte à votre administrateur.",
            "Pide una cuenta a tu administrador.",
        ]
    },
    provider_expired: {
        [
            "This sign-in has expired",
            "Diese Anmeldung ist abgelaufen",
            "Cette connexion a expiré",
            "Este inicio de sesión ha caducado",
        ],
        [
            "It took too long, or began in another browser. Please start again.",
            "Sie hat zu lange gedauert oder begann in einem anderen Browser. Bitte beginnen Sie von vorn.",
            "Elle a pris trop de temps ou a commencé dans un autre navigateur. Veuillez recommencer.",
            "Ha tardado demasiado o empezó en otro navegador. Empieza de nuevo.",
        ]
    },
    provider_logout: {
        [
            "You may not be signed out everywhere",
            "Sie sind vielleicht nicht überall abgemeldet",
            "Des sessions sont peut-être restées ouvertes",
            "Puede que queden sesiones abiertas",
        ],
        [
            "Close your browser, and give your administrator the reference below.",
            "Schließen Sie Ihren Browser und nennen Sie Ihrer Administration die Referenz unten.",
            "Fermez votre navigateur et donnez la référence ci-dessous à votre administrateur.",
            "Cierra el navegador y da a tu administrador la referencia de abajo.",
        ]
    },
    provider_cancelled: {
        [
            "Sign-in was cancelled",
            "Die Anmeldung wurde abgebrochen",
            "La connexion a été annulée",
            "Se ha cancelado el inicio de sesión",
        ],
        [
            "The provider did not let you through. You can try again.",
            "Der Anbieter hat Sie nicht durchgelassen. Sie können es erneut versuchen.",
            "Le fournisseur n’a pas donné son accord. Vous pouvez réessayer.",
            "El proveedor no te ha dejado pasar. Puedes reintentarlo.",
        ]
    },
    provider_failed: {
        [
            "That provider could not sign you in",
            "Dieser Anbieter konnte Sie nicht anmelden",
            "Ce fournisseur n’a pas pu vous connecter",
            "Ese proveedor no ha podido iniciar tu sesión",
        ],
        [
            "Try again. If it keeps happening, give your administrator the reference below.",
            "Versuchen Sie es erneut. Bleibt es dabei, nennen Sie Ihrer Administration die Referenz unten.",
            "Réessayez. Si cela persiste, donnez la référence ci-dessous à votre administrateur.",
            "Reinténtalo. Si sigue pasando, da a tu administrador la referencia de abajo.",
        ]
    },
    provider_not_allowed: {
        [
            "This account cannot sign in here",
            "Dieses Konto kann sich hier nicht anmelden",
            "Ce compte ne peut pas se connecter ici",
            "Esta cuenta no puede iniciar sesión aquí",
        ],
        [
            "Use another account, or give your administrator the reference below.",
            "Verwenden Sie ein anderes Konto oder nennen Sie Ihrer Administration die Referenz unten.",
            "Utilisez un autre compte ou donnez la référence ci-dessous à votre administrateur.",
            "Usa otra cuenta o da a tu administrador la referencia de abajo.",
        ]
    },
    account_exists: {
        [
            "There is already an account with your address",
            "Mit Ihrer Adresse gibt es bereits ein Konto",
            "Un compte existe déjà avec votre adresse",
            "Ya existe una cuenta con tu dirección",
        ],
        [
            "Sign in to it as you usually do, then link this provider from your account.",
            "Melden Sie sich wie gewohnt an und verknüpfen Sie diesen Anbieter dann in Ihrem Konto.",
            "Connectez-vous comme d’habitude, puis liez ce fournisseur depuis votre compte.",
            "Entra como de costumbre y luego vincula este proveedor desde tu cuenta.",
        ]
    },
    already_linked: {
        [
            "That account cannot be linked",
            "Dieses Konto lässt sich nicht verknüpfen",
            "Ce compte ne peut pas être lié",
            "Esa cuenta no se puede vincular",
        ],
        [
            "It is linked to someone else, or you have linked another one there already.",
            "Es ist mit jemand anderem verknüpft, oder Sie haben dort schon ein anderes verknüpft.",
            "Il est lié à quelqu’un d’autre, ou vous y avez déjà lié un autre compte.",
            "Está vinculada a otra persona, o ya has vinculado otra de ese proveedor.",
        ]
    },
    last_method: {
        [
            "That is your only way to sign in",
            "Das ist Ihr einziger Anmeldeweg",
            "C’est votre seul moyen de connexion",
            "Es tu única forma de iniciar sesión",
        ],
        [
            "Add another before you remove this one.",
            "Fügen Sie einen anderen hinzu, bevor Sie diesen entfernen.",
            "Ajoutez-en un autre avant de supprimer celui-ci.",
            "Añade otra antes de quitar esta.",
        ]
    },
    last_factor: {
        [
            "A second step is required here",
            "Hier ist ein zweiter Schritt Pflicht",
            "Une deuxième étape est exigée ici",
            "Aquí se exige un segundo paso",
        ],
        [
            "Add another before you remove this one.",
            "Fügen Sie einen anderen hinzu, bevor Sie diesen entfernen.",
            "Ajoutez-en une autre avant de supprimer celle-ci.",
            "Añade otro antes de quitar este.",
        ]
    },
    last_owner: {
        [
            "You are the only owner",
            "Sie sind der einzige Inhaber",
            "Il n’y a pas d’autre propriétaire",
            "No hay otro propietario",
        ],
        [
            "Make someone else an owner before you delete your account.",
            "Machen Sie jemand anderen zum Inhaber, bevor Sie Ihr Konto löschen.",
            "Nommez un autre propriétaire avant de supprimer votre compte.",
            "Nombra a otro propietario antes de eliminar tu cuenta.",
        ]
    },
    provisioned: {
        [
            "Your organisation manages this account",
            "Ihre Organisation verwaltet dieses Konto",
            "Votre organisation gère ce compte",
            "Tu organización gestiona esta cuenta",
        ],
        [
            "Ask your administrator to delete it.",
            "Bitten Sie Ihre Administration, es zu löschen.",
            "Demandez à votre administrateur de le supprimer.",
            "Pide a tu administrador que la elimine.",
        ]
    },
    other_account: {
        [
            "That page was for another account",
            "Diese Seite galt einem anderen Konto",
            "Cette page concernait un autre compte",
            "Esa página era de otra cuenta",
        ],
        [
            "Nothing was changed. Check which account you are signed in to, and start again.",
            "Nichts wurde geändert. Prüfen Sie, mit welchem Konto Sie angemeldet sind, und beginnen Sie neu.",
            "Rien n’a été modifié. Vérifiez quel compte est connecté, puis recommencez.",
            "No se ha cambiado nada. Comprueba con qué cuenta has entrado y empieza de nuevo.",
        ]
    },
    too_many: {
        [
            "You have as many of these as you can",
            "Mehr davon sind nicht möglich",
            "Vous avez atteint la limite",
            "Has alcanzado el límite",
        ],
        [
            "Remove one first. For links, use one that was already sent.",
            "Entfernen Sie zuerst einen Eintrag. Bei Links verwenden Sie einen bereits gesendeten.",
            "Supprimez d’abord un élément. Pour les liens, utilisez-en un déjà envoyé.",
            "Quita antes un elemento. Si son enlaces, usa uno que ya se haya enviado.",
        ]
    },
    not_allowed: {
        [
            "You do not have access to this",
            "Darauf haben Sie keinen Zugriff",
            "Vous n’y avez pas accès",
            "No tienes acceso a esto",
        ],
        [
            "Sign in with another account, or ask your administrator.",
            "Melden Sie sich mit einem anderen Konto an oder fragen Sie Ihre Administration.",
            "Connectez-vous avec un autre compte ou contactez votre administrateur.",
            "Entra con otra cuenta o consulta a tu administrador.",
        ]
    },
    unavailable: {
        [
            "Something went wrong on our side",
            "Bei uns ist etwas schiefgegangen",
            "Un problème est survenu de notre côté",
            "Algo ha fallado por nuestra parte",
        ],
        [
            "Try again in a moment. If it keeps happening, give your administrator the reference below.",
            "Versuchen Sie es gleich erneut. Bleibt es dabei, nennen Sie Ihrer Administration die Referenz unten.",
            "Réessayez dans un instant. Si cela persiste, donnez la référence ci-dessous à votre administrateur.",
            "Reinténtalo en un momento. Si sigue pasando, da a tu administrador la referencia de abajo.",
        ]
    },
    for_developer: [
        "For the application’s developer",
        "Für die Entwicklung der Anwendung",
        "Pour le développeur de l’application",
        "Para quien desarrolla la aplicación",
    ],
    reference: ["Reference", "Referenz", "Référence", "Referencia"],
    to_sign_in: [
        "Go to sign-in",
        "Zur Anmeldung",
        "Aller à la connexion",
        "Ir al inicio de sesión",
    ],
}}
