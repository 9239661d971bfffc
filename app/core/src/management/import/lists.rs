//! A list in one cell, in the notations of JSON, Python, Java, PostgreSQL, PowerShell and LDAP.

/// What programs print for a list that they could not write out.
const NOT_WRITTEN_OUT: [&str; 7] =
    ["System.", "Microsoft.", "[object ", "[Ljava.", "#<", "<", "- "];
/// What shows a notation that is not read here, such as `ARRAY['a']` or SharePoint's `a;#3`.
const OF_OTHER_NOTATIONS: [&str; 8] = ["['", "[\"", "('", "(\"", "()", "[]", ";#", "\n- "];
/// `NA` is none of them, since it names a region.
const EMPTY: [&str; 6] = ["none", "nan", "null", "n/a", "#n/a", "-"];

fn within_brackets(text: &str) -> Option<&str> {
    let pairs = [('[', ']'), ('{', '}'), ('(', ')')];
    pairs.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
}

/// Splits outside quotes. A quote counts only at the start of an item, so O'Brien keeps its own.
fn split(text: &str, separators: &[char], is_bracketed: bool) -> Option<Vec<String>> {
    let mut items = Vec::new();
    let mut item = String::new();
    let mut quote = None;
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match quote {
            Some(_) if c == '\\' => item.push(chars.next().filter(|it| !it.is_alphanumeric())?),
            Some(open) if c == open => quote = None,
            Some(_) => item.push(c),
            None if "\"'".contains(c) && item.trim().is_empty() => quote = Some(c),
            // Python 2 marks its texts.
            None if is_bracketed && "\"'".contains(c) && item.trim() == "u" => {
                item.clear();
                quote = Some(c);
            }
            None if separators.contains(&c) => items.push(std::mem::take(&mut item)),
            None if is_bracketed && "[]{}\"".contains(c) => return None,
            None => item.push(c),
        }
    }
    items.push(item);
    let items = items.iter().map(|item| item.trim().to_owned()).filter(|item| !item.is_empty());
    quote.is_none().then(|| items.collect())
}

/// `Staff` of `cn=Staff,ou=groups,dc=example`.
pub(super) fn common_name(text: &str) -> Option<String> {
    let (kind, rest) = text.trim().split_once('=')?;
    let name = rest.replace("\\,", "\0");
    let name = name.split(',').next()?.replace('\0', ",");
    (kind.eq_ignore_ascii_case("cn") && !name.contains('\\')).then_some(name)
}

/// `None` if it is a list that cannot be read whole.
pub(super) fn parse(text: &str) -> Option<Vec<String>> {
    let text = text.trim();
    let is_php = text == "Array" || (text.starts_with("a:") && text.contains(":{"));
    if is_php || NOT_WRITTEN_OUT.iter().any(|start| text.starts_with(start)) {
        return None;
    }
    if let Ok(names) = serde_json::from_str(text) {
        return Some(names);
    }
    if EMPTY.iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Some(Vec::new());
    }
    let inner = within_brackets(text);
    if inner.is_none() && OF_OTHER_NOTATIONS.iter().any(|mark| text.contains(mark)) {
        return None;
    }
    let has_names = inner.unwrap_or(text).to_ascii_lowercase().starts_with("cn=");
    // A comma may be part of a name wherever something else separates them.
    let separators: &[char] = match inner {
        None if has_names || text.contains([';', '|', '\n']) => &[';', '|', '\n'],
        _ if has_names => return None,
        _ => &[','],
    };
    let items = split(inner.unwrap_or(text), separators, inner.is_some())?;
    let is_cut = text.trim_end_matches(['}', ']']).ends_with("...") || text.contains('…');
    let is_open = inner.is_none() && text.starts_with(['[', '{']) && !text.contains([']', '}']);
    let runs_on = |item: &String| {
        item.to_ascii_lowercase().split_once("dc=").is_some_and(|it| it.1.contains("cn="))
    };
    (!is_cut && !is_open && !items.iter().any(runs_on)).then_some(items)
}

/// For a field that takes one value. `None` if it holds a list of another length.
pub(super) fn single(text: &str) -> Option<String> {
    match within_brackets(text) {
        Some(inner) if inner.contains(['"', '\'', ',', '@']) => {
            parse(text).filter(|items| items.len() == 1)?.pop()
        }
        _ => Some(text.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_gives_the_same_names_or_none() {
        for text in [
            "Staff, Big Team",
            "Staff;Big Team",
            "Staff|Big Team|",
            r#"["Staff","Big Team"]"#,
            "['Staff', 'Big Team']",
            "[u'Staff', u'Big Team']",
            "('Staff', 'Big Team')",
            r#"{Staff,"Big Team"}"#,
            "[Staff, Big Team]",
            r#""Staff", "Big Team""#,
        ] {
            assert_eq!(parse(text).unwrap(), ["Staff", "Big Team"], "{text}");
        }
        assert_eq!(parse("Sales, East;O'Brien's").unwrap(), ["Sales, East", "O'Brien's"]);
        for text in [
            "System.Object[]",
            "ARRAY['a','b']",
            "@(\"a\",\"b\")",
            "<QuerySet [<Group: a>]>",
            "---\n- a",
            "a;#3",
            "set()",
            "{Staff, Big...}",
            "[{\"name\":\"a\"}]",
            "[\"Staff\"",
            "a:1:{i:0;s:1:\"a\";}",
            "cn=a,dc=x,cn=b,dc=x",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
        assert_eq!(parse("None"), Some(Vec::new()));
        assert_eq!(parse("NA, Staff (Berlin)").unwrap(), ["NA", "Staff (Berlin)"]);
        assert_eq!(single("{a@example.com}").as_deref(), Some("a@example.com"));
        assert_eq!(single("['a', 'b']"), None);
    }
}
