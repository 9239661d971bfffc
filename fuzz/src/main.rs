//! `FUZZ_TARGET` names the parser. `scripts/fuzz.sh` runs them all.
#![no_main]

use std::sync::LazyLock;

use postern_core::management::invariants::{CHECKS, Check};

static CHECK: LazyLock<Check> = LazyLock::new(|| {
    let wanted = std::env::var("FUZZ_TARGET").unwrap_or_default();
    CHECKS.into_iter().find(|(name, _)| *name == wanted).map(|(_, check)| check).unwrap_or_else(
        || {
            eprintln!("FUZZ_TARGET must be one of {:?}", CHECKS.map(|(name, _)| name));
            std::process::exit(2)
        },
    )
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHECK(input));
