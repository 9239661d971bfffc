//! The server's folders import only those below them.

use std::path::Path;

/// From the bottom.
const LAYERS: [&str; 6] = ["settings", "http", "doors", "apply_file", "startup", "cli"];

fn sources(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn imports_point_down() {
    for (height, layer) in LAYERS.iter().enumerate() {
        let text = sources(&Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).join(layer));
        for import in text.split("crate::").skip(1) {
            let path = import.split([';', '(']).next().unwrap();
            let mut words = path.split(|c: char| !c.is_alphanumeric() && c != '_');
            assert!(
                !words.any(|word| LAYERS[height + 1..].contains(&word)),
                "{layer} imports {path}"
            );
        }
    }
}
