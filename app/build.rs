//! Makes the `Catalogue` type out of `locales/en.ftl`, and refuses a language whose messages or
//! arguments differ from it.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write as _;
use std::path::Path;
use std::{env, fs};

use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Debug, PartialEq)]
struct Shape {
    arguments: BTreeSet<String>,
    attributes: Vec<String>,
}

fn collect_arguments(pattern: &Pattern<&str>, found: &mut BTreeSet<String>) {
    for element in &pattern.elements {
        let PatternElement::Placeable { expression } = element else { continue };
        let inline = match expression {
            Expression::Inline(inline) => inline,
            Expression::Select { selector, variants } => {
                variants.iter().for_each(|variant| collect_arguments(&variant.value, found));
                selector
            }
        };
        if let InlineExpression::VariableReference { id } = inline {
            found.insert(id.name.to_owned());
        }
    }
}

fn shapes(file: &Path) -> Result<BTreeMap<String, Shape>> {
    let text = fs::read_to_string(file)?;
    let resource = fluent_syntax::parser::parse(text.as_str())
        .map_err(|(_, errors)| format!("{}: {errors:?}", file.display()))?;
    let mut shapes = BTreeMap::new();
    for entry in resource.body {
        let Entry::Message(message) = entry else { continue };
        let id = message.id.name;
        let value = message.value.ok_or_else(|| format!("{}: {id} is empty", file.display()))?;
        let mut arguments = BTreeSet::new();
        for pattern in message.attributes.iter().map(|it| &it.value).chain([&value]) {
            collect_arguments(pattern, &mut arguments);
        }
        let attributes = message.attributes.iter().map(|it| it.id.name.to_owned()).collect();
        if shapes.insert(id.to_owned(), Shape { arguments, attributes }).is_some() {
            return Err(format!("{}: {id} is there twice", file.display()).into());
        }
    }
    Ok(shapes)
}

/// The message `login-title` becomes the field `login.title`.
fn catalogue(english: &BTreeMap<String, Shape>) -> Result<String> {
    let mut sections = BTreeMap::<&str, (String, String)>::new();
    for (id, Shape { arguments, attributes }) in english {
        let (section, key) = id.split_once('-').ok_or_else(|| format!("{id} names no section"))?;
        let (kind, value) = match (Vec::from_iter(arguments).as_slice(), attributes.as_slice()) {
            ([], []) => ("&'static str", format!("fixed(bundle, {id:?}, None)")),
            ([], [name]) if name == "advice" => ("Message", format!("message(bundle, {id:?})")),
            ([name], []) => ("Sentence", format!("sentence(bundle, {id:?}, {name:?})")),
            _ => return Err(format!("{id} may have one argument, or an .advice").into()),
        };
        let (fields, values) = sections.entry(section).or_default();
        writeln!(fields, "pub {key}: {kind},")?;
        writeln!(values, "{key}: {value},")?;
    }
    let mut types = String::new();
    let mut fields = String::new();
    let mut values = String::new();
    for (section, (own_fields, own_values)) in sections {
        let capitalised = |word: &str| {
            let mut letters = word.chars();
            letters.next().map(|it| it.to_ascii_uppercase()).into_iter().chain(letters).collect()
        };
        let name = section.split('_').map(capitalised).collect::<Vec<String>>().concat();
        writeln!(types, "pub struct {name} {{ {own_fields} }}")?;
        writeln!(fields, "pub {section}: {name},")?;
        writeln!(values, "{section}: {name} {{ {own_values} }},")?;
    }
    Ok(format!(
        "{types} pub struct Catalogue {{ pub language: Language, {fields} }}
         fn catalogue(language: Language, bundle: &'static Bundle) -> Catalogue {{
             Catalogue {{ language, {values} }}
         }}"
    ))
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=locales");
    let english = shapes(Path::new("locales/en.ftl"))?;
    let mut files = Vec::new();
    for entry in fs::read_dir("locales")? {
        let path = entry?.path().canonicalize()?;
        if path.extension().is_some_and(|it| it == "ftl") {
            files.push(path);
        }
    }
    files.sort_by_key(|path| (!path.ends_with("en.ftl"), path.clone()));
    let mut locales = String::new();
    for path in &files {
        let own = shapes(path)?;
        if let Some(id) =
            english.keys().chain(own.keys()).find(|id| own.get(*id) != english.get(*id))
        {
            let found = own.get(id);
            let wanted = english.get(id);
            return Err(
                format!("{}: {id} is {found:?}, and in en.ftl {wanted:?}", path.display()).into()
            );
        }
        let tag = path.file_stem().unwrap_or_default();
        writeln!(locales, "({tag:?}, include_str!({path:?})),")?;
    }
    let count = files.len();
    let source =
        format!("const LOCALES: [(&str, &str); {count}] = [{locales}];\n{}", catalogue(&english)?);
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("catalogue.rs"), source)?)
}
