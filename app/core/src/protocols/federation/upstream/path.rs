//! Paths into a profile, such as `emails[0].value`.

use serde_json::Value;

use super::Claims;

/// A claim whose own name has dots in it, as URLs do, is found by that name. Null counts as absent.
pub(super) fn find<'a>(claims: &'a Claims, path: &str) -> Option<&'a Value> {
    let walk = || {
        let mut steps =
            path.trim_start_matches("$.").split(['.', '[', ']']).filter(|step| !step.is_empty());
        let first = claims.get(steps.next()?)?;
        steps.try_fold(first, |value, step| match value {
            Value::Array(items) => items.get(step.parse::<usize>().ok()?),
            _ => value.get(step),
        })
    };
    claims.get(path).or_else(walk).filter(|value| !value.is_null())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;

    use super::*;

    fn profile() -> Claims {
        let profile = json!({ "emails": [{ "value": "first" }, { "value": "second" }], "https://example.com/role": "own", "mail": null });
        profile.as_object().unwrap().clone()
    }

    #[test]
    fn path_leads_through_objects_and_lists() {
        for (path, expected) in [
            ("emails[0].value", Some("first")),
            ("$.emails.1.value", Some("second")),
            ("https://example.com/role", Some("own")),
            ("emails[2].value", None),
            ("emails[-1].value", None),
            ("mail", None),
            ("", None),
        ] {
            assert_eq!(
                find(&profile(), path).map(|value| value.as_str().unwrap()),
                expected,
                "{path}"
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_path_gives_a_part_of_the_profile_or_nothing(path in r"(emails|value|[0-9]{1,22}|[\[\].$é]){0,8}") {
            let profile = profile();
            let whole = Value::Object(profile.clone()).to_string();
            prop_assert!(find(&profile, &path).is_none_or(|value| whole.contains(&value.to_string())));
        }
    }
}
