//! A presented redirect URI matches only if it leads where the registered one does.

use url::Url;

use crate::platform::redirect_uri::{find, parse_redirect_uri};

/// The registered URI is on the first line.
pub(crate) fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let Some((registered, presented)) = text.split_once('\n') else { return };
    let Ok(registered) = parse_redirect_uri(registered) else { return };
    let Some(found) = find(std::slice::from_ref(&registered), presented.trim_end_matches('\n'))
    else {
        return;
    };

    let place = |url: &Url| {
        let port = (url.scheme() != "http").then(|| url.port());
        format!(
            "{:?}",
            (
                url.scheme(),
                url.username(),
                url.host(),
                port,
                url.path(),
                url.query(),
                url.fragment()
            )
        )
    };
    assert_eq!(place(&found), place(&registered));
    // The browser parses the URL that we send once more, so that must give the same URL.
    let as_sent = Url::parse(found.as_str());
    assert!(as_sent.is_ok_and(|url| (url.scheme(), url.host()) == (registered.scheme(), registered.host())));
}
