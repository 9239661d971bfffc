//! A provider's email domains, as people write them and as they compare.

use url::Host;

use super::Invalid;

/// Its ASCII form, which is the same for every spelling of one domain.
fn comparable(domain: &str) -> Option<String> {
    match Host::parse(domain) {
        Ok(Host::Domain(ascii)) => Some(ascii),
        _ => None,
    }
}

pub(crate) fn contain(domains: &[String], domain: &str) -> bool {
    let wanted = (!domain.is_ascii()).then(|| comparable(domain)).flatten();
    let wanted = wanted.as_deref().unwrap_or(domain);
    domains.iter().any(|listed| match listed.is_ascii() {
        true => listed.eq_ignore_ascii_case(wanted),
        false => comparable(listed).is_some_and(|ascii| ascii.eq_ignore_ascii_case(wanted)),
    })
}

/// Whether an address can be in it.
pub(crate) fn is_fit(domain: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
    };
    !domain.contains('%')
        && comparable(domain)
            .is_some_and(|ascii| ascii.contains('.') && ascii.split('.').all(is_label))
}

/// An entry that is `stored` already is never refused, so that a file which applied before still does.
pub(super) fn parse(typed: &[String], stored: &[String]) -> Result<Vec<String>, Invalid> {
    let entries =
        typed.iter().flat_map(|text| text.split(|c: char| c.is_whitespace() || ",;".contains(c)));
    let mut domains = Vec::new();
    for entry in entries.filter(|entry| !entry.is_empty()) {
        let entry = entry.trim_start_matches('@').to_lowercase();
        let bare = entry
            .trim_start_matches("https://")
            .trim_start_matches("http://")
            .trim_end_matches(['/', '.']);
        let domain = match is_fit(bare) {
            true => bare.to_owned(),
            false if stored.contains(&entry) => entry,
            false => {
                let shown: String = entry.chars().take(100).collect();
                let problem = format!(
                    "“{shown}” is not a domain. Write it like example.com, and list each subdomain by itself"
                );
                return Err(Invalid::new("domains", problem));
            }
        };
        if !domains.contains(&domain) {
            domains.push(domain);
        }
    }
    Ok(domains)
}
