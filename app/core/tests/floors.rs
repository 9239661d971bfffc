//! Reads the core's imports. They point only down the floors, and the subjects of a floor form no
//! circle. `instance.rs`, which assembles the core, is the one exception.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

/// From the bottom.
const FLOORS: [&str; 5] = ["platform", "directory", "access", "protocols", "management"];

/// From the crate's root.
type ItemPath = Vec<String>;

/// Takes `a::b::{c, d::e}` off the front, and gives each path that it stands for.
fn tree(tokens: &mut &[TokenTree], mut path: ItemPath) -> Vec<ItemPath> {
    let Some((first, rest)) = tokens.split_first() else { return Vec::new() };
    *tokens = rest;
    match first {
        TokenTree::Group(group) => {
            let inner: Vec<_> = group.stream().into_iter().collect();
            let parts = inner.split(|token| token.to_string() == ",");
            return parts.flat_map(|mut part| tree(&mut part, path.clone())).collect();
        }
        TokenTree::Ident(name) if name == "crate" => path.clear(),
        TokenTree::Ident(name) if name == "super" => drop(path.pop()),
        TokenTree::Ident(name) if name != "self" => path.push(name.to_string()),
        _ => {}
    }
    if !goes_on(tokens) {
        return vec![path];
    }
    *tokens = &tokens[2..];
    tree(tokens, path)
}

fn goes_on(tokens: &[TokenTree]) -> bool {
    tokens.len() > 2 && tokens[..2].iter().all(|token| token.to_string() == ":")
}

/// Every path into the crate, in imports, code and macros alike.
fn paths(source: TokenStream, module: &[String]) -> Vec<ItemPath> {
    let all: Vec<_> = source.into_iter().collect();
    let mut tokens = all.as_slice();
    let mut found = Vec::new();
    loop {
        match tokens {
            [] => return found,
            [TokenTree::Ident(word), TokenTree::Ident(name), TokenTree::Group(body), rest @ ..]
                if word == "mod" =>
            {
                found.extend(paths(body.stream(), &[module, &[name.to_string()]].concat()));
                tokens = rest;
            }
            [TokenTree::Group(group), rest @ ..] => {
                found.extend(paths(group.stream(), module));
                tokens = rest;
            }
            [TokenTree::Ident(name), rest @ ..] if goes_on(rest) => match name.to_string().as_str()
            {
                "crate" | "super" | "self" => found.extend(tree(&mut tokens, module.to_vec())),
                floor if FLOORS.contains(&floor) => found.extend(tree(&mut tokens, Vec::new())),
                _ => drop(tree(&mut tokens, Vec::new())),
            },
            [_, rest @ ..] => tokens = rest,
        }
    }
}

/// `files` are by their path below `src`.
fn faults(files: &BTreeMap<String, String>) -> BTreeSet<String> {
    let reexports = paths(files["lib.rs"].parse().unwrap(), &[]);
    let height = |path: &[String]| {
        FLOORS.iter().position(|floor| Some(*floor) == path.first().map(String::as_str))
    };
    let mut faults = BTreeSet::new();
    let mut beside = BTreeMap::<String, BTreeSet<String>>::new();
    for (file, source) in
        files.iter().filter(|(file, _)| !["lib.rs", "instance.rs"].contains(&file.as_str()))
    {
        let module: ItemPath = file
            .trim_end_matches(".rs")
            .trim_end_matches("/mod")
            .split('/')
            .map(Into::into)
            .collect();
        if height(&module).is_none() {
            faults.insert(format!("{file} is on no floor"));
            continue;
        }
        // Either would let a later path go unseen.
        if ["crate::*", "crate as "].iter().any(|it| source.contains(it)) {
            faults.insert(format!("{file} hides what it imports"));
        }
        for named in paths(source.parse().unwrap(), &module) {
            let target = reexports.iter().find(|it| it.last() == named.first()).unwrap_or(&named);
            if height(target) > height(&module) {
                faults.insert(format!("{file} imports {}", target.join("::")));
            } else if let ([floor, own, ..], [other_floor, other, ..]) = (&module[..], &target[..])
                && floor == other_floor
                && own != other
            {
                beside
                    .entry(format!("{floor}::{own}"))
                    .or_default()
                    .insert(format!("{floor}::{other}"));
            }
        }
    }
    for subject in beside.keys() {
        let mut reached = BTreeSet::new();
        let mut next: Vec<_> = beside[subject].iter().collect();
        while let Some(other) = next.pop() {
            if reached.insert(other) {
                next.extend(beside.get(other).into_iter().flatten());
            }
        }
        if reached.contains(subject) {
            faults.insert(format!("{subject} is in a circle"));
        }
    }
    faults
}

fn read(root: &Path, folder: &Path, files: &mut BTreeMap<String, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            read(root, &path, files);
        } else if path.extension().is_some_and(|it| it == "rs") {
            let name = path.strip_prefix(root).unwrap().display().to_string();
            files.insert(name, std::fs::read_to_string(path).unwrap());
        }
    }
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let root = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"));
    let mut files = BTreeMap::new();
    read(root, root, &mut files);
    assert!(files.len() > 200);
    assert_eq!(faults(&files), BTreeSet::new());
}

#[test]
fn import_is_found_however_it_is_written() {
    for (source, expected) in [
        (
            "use crate::{Admin, platform::clock};",
            "platform/store/a.rs imports access::admin::Admin",
        ),
        ("use super::super::super::directory::{self};", "platform/store/a.rs imports directory"),
        (
            "fn f() { call!(crate::access::gate::admit); }",
            "platform/store/a.rs imports access::gate::admit",
        ),
        (
            "mod tests { use super::super::super::ids::Id; }",
            "platform::ids is in a circle, platform::store is in a circle",
        ),
        ("use crate::*;", "platform/store/a.rs hides what it imports"),
        ("use crate::Core; // crate::access::gate", ""),
    ] {
        let files = [
            ("lib.rs", "pub use self::access::admin::Admin; pub use self::instance::Core;"),
            ("platform/ids.rs", "use crate::platform::store::Row;"),
            ("platform/store/a.rs", source),
        ];
        let files = files.map(|(name, source)| (name.to_owned(), source.to_owned())).into();
        assert_eq!(Vec::from_iter(faults(&files)).join(", "), expected);
    }
}
