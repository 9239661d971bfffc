//! JSON Lines, a JSON list, or an object with such a list under `users`, as Keycloak writes it.

use std::fmt::Formatter;
use std::io::BufRead;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::super::columns::{Columns, Format};
use super::super::text::{Allowance, Text};
use super::{Feed, Findings};

const LISTS: [&str; 2] = ["users", "accounts"];
/// Lists that only a realm has, and what to call those that an admin would miss.
const OF_A_REALM: [(&str, Option<&str>); 6] = [
    ("authenticationFlows", None),
    ("authenticatorConfig", None),
    ("clientScopes", None),
    ("clients", Some("clients")),
    ("identityProviders", Some("identity providers")),
    ("federatedUsers", Some("federated users, who live in another directory")),
];

fn is_list(key: &str) -> bool {
    LISTS.iter().any(|list| key.eq_ignore_ascii_case(list))
}

pub(super) fn read(text: Text, findings: &mut Findings, feed: Feed<'_>) -> Result<(), String> {
    let first = text
        .sample
        .trim_start()
        .lines()
        .next()
        .and_then(|line| serde_json::from_str::<Map<_, _>>(line).ok());
    if first.as_ref().is_some_and(|first| first.contains_key("postern_backup")) {
        return Err("This is a backup. Load it with `postern restore`.".to_owned());
    }
    match first.is_some_and(|first| !first.keys().any(|key| is_list(key) || key == "realm")) {
        true => read_lines(text, feed),
        false => read_document(text, findings, feed),
    }
}

fn record(object: Map<String, Value>) -> Columns {
    // MongoDB wraps its dates.
    let plain =
        |(name, value): (String, Value)| (name, value.get("$date").cloned().unwrap_or(value));
    Columns::new(Format::Json, object.into_iter().map(plain))
}

fn read_lines(Text { whole, allowance, .. }: Text, feed: Feed<'_>) -> Result<(), String> {
    for (number, line) in (1..).zip(whole.lines()) {
        let line = line.map_err(|error| format!("Line {number}: {error}"))?;
        allowance.renew();
        let object = || {
            serde_json::from_str(&line).map_err(|error| {
                format!("It is not a JSON object, from column {}.", error.column())
            })
        };
        if !line.trim().is_empty() && !feed(number, object().map(record)) {
            break;
        }
    }
    Ok(())
}

fn read_document(
    Text { whole, allowance, .. }: Text,
    findings: &mut Findings,
    feed: Feed<'_>,
) -> Result<(), String> {
    let mut parser = serde_json::Deserializer::from_reader(whole);
    let mut walk = Walk { feed, findings, allowance, count: 0, depth: 0, ending: None };
    while parser.end().is_err() {
        let Err(error) = walk.deserialize(&mut parser) else { continue };
        return walk.ending.unwrap_or_else(|| match error.to_string() {
            // The parser's own message would quote the value, which may be a password.
            said if said.starts_with("invalid type") => Err(format!(
                "An account was expected at line {}, column {}",
                error.line(),
                error.column()
            )),
            said => Err(said),
        });
    }
    Ok(())
}

struct Walk<'a, 'f> {
    feed: Feed<'f>,
    findings: &'a mut Findings,
    allowance: Allowance,
    count: u64,
    /// How many lists are around the value.
    depth: usize,
    /// Why it was stopped. An error that went through the parser would get a position added.
    ending: Option<Result<(), String>>,
}

impl Walk<'_, '_> {
    fn stop<E: Error>(&mut self, ending: Result<(), String>) -> Result<(), E> {
        self.ending = Some(ending);
        Err(E::custom("stopped"))
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        self.allowance.renew();
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an account")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.depth += 1;
        while items.next_element_seed(&mut *self)?.is_some() {}
        self.depth -= 1;
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut object = Map::new();
        let mut holds_accounts = false;
        while let Some(key) = members.next_key::<String>()? {
            let is_top = self.depth == 0 || object.contains_key("realm");
            if is_list(&key) {
                holds_accounts = members.next_value_seed(&mut *self).map(|()| true)?;
            } else if let Some((_, what)) = OF_A_REALM.iter().find(|(own, _)| is_top && *own == key)
            {
                holds_accounts = true;
                self.allowance.lift();
                let count = members.next_value::<Vec<IgnoredAny>>()?.len();
                let remark = what
                    .filter(|_| count > 0)
                    .map(|what| format!("Not imported: the realm's {what} ({count})."));
                self.findings.remarks.extend(remark);
            } else if key == "enabled" && object.contains_key("realm") {
                if members.next_value::<Value>()? == false {
                    let remark = "The realm is disabled. Its users arrive as they are, and can sign in here.";
                    self.findings.remarks.push(remark.to_owned());
                }
            } else if key != "realm" && (holds_accounts || object.contains_key("realm")) {
                self.allowance.lift();
                members.next_value::<IgnoredAny>()?;
            } else if object.insert(key, members.next_value()?).is_some() {
                return Err(A::Error::custom("A key is given twice"));
            }
            if holds_accounts || object.contains_key("realm") {
                self.allowance.renew();
            }
        }
        match object.remove("realm") {
            Some(_) if !holds_accounts => self.stop(Err(
                "An object with a “realm” holds no users. If it is an account, remove that key."
                    .to_owned(),
            )),
            Some(realm) if *self.findings.realm.get_or_insert(realm.clone()) != realm => self.stop(
                Err("This holds several realms. Give the files of one, for a tenant of its own."
                    .to_owned()),
            ),
            None if !holds_accounts => {
                self.count += 1;
                self.findings.realm_has_people |= !object.contains_key("serviceAccountClientId");
                if (self.feed)(self.count, Ok(record(object))) { Ok(()) } else { self.stop(Ok(())) }
            }
            _ => Ok(()),
        }
    }
}
