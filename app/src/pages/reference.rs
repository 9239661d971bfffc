//! The OpenAPI document, for reading.

use leptos::prelude::*;
use serde_json::Value;

use crate::Site;
use crate::components::{Document, Heading, Link, Panel};

fn entries<'a>(
    object: &'a Value,
    pointer: &str,
) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
    object.pointer(pointer).and_then(Value::as_object).into_iter().flatten()
}

fn items<'a>(object: &'a Value, pointer: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    object.pointer(pointer).and_then(Value::as_array).into_iter().flatten()
}

fn text_at<'a>(object: &'a Value, pointer: &str) -> &'a str {
    object.pointer(pointer).and_then(Value::as_str).unwrap_or_default()
}

/// A schema in the notation of TypeScript.
fn outline(schema: &Value, depth: usize) -> String {
    let choices =
        items(schema, "/anyOf").chain(items(schema, "/oneOf")).map(|choice| outline(choice, depth));
    let choices: Vec<_> = choices
        .chain(items(schema, "/enum").chain(schema.get("const")).map(Value::to_string))
        .collect();
    let indent = "  ".repeat(depth);
    let field = |(name, field): (&String, &Value)| {
        let mark = if items(schema, "/required").any(|it| it == name) { "" } else { "?" };
        let comment = field
            .get("description")
            .and_then(Value::as_str)
            .map(|it| format!("  // {}", it.replace('\n', " ")));
        format!(
            "{indent}  {name}{mark}: {}{}\n",
            outline(field, depth + 1),
            comment.unwrap_or_default()
        )
    };
    let fields: String = entries(schema, "/properties").map(field).collect();
    match (schema.get("items"), schema.get("type")) {
        _ if !choices.is_empty() => choices.join(" | "),
        _ if !fields.is_empty() => format!("{{\n{fields}{indent}}}"),
        (Some(item), _) => format!("[{}]", outline(item, depth)),
        (None, Some(Value::Array(types))) => {
            types.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" | ")
        }
        (None, _) => text_at(schema, "/type").to_owned(),
    }
}

fn blocks(operation: &Value) -> Vec<(String, String)> {
    let way = |way: &Value| match entries(way, "").next() {
        Some((name, scopes)) => format!("{name} {}", text_at(scopes, "/0")),
        None => "nothing".to_owned(),
    };
    let parameter = |it: &Value| {
        let mark = if it.get("required") == Some(&Value::Bool(true)) { "" } else { "?" };
        format!(
            "{}{mark}: {}  {}",
            text_at(it, "/name"),
            it.get("schema").map(|schema| outline(schema, 0)).unwrap_or_default(),
            text_at(it, "/schema/description")
        )
    };
    let body = |label: &str, (kind, content): (&String, &Value)| {
        (
            format!("{label}, {kind}"),
            content.get("schema").map(|it| outline(it, 0)).unwrap_or_default(),
        )
    };
    let query = items(operation, "/parameters").filter(|it| text_at(it, "/in") == "query");
    let mut blocks = vec![
        (
            "Takes one of".to_owned(),
            items(operation, "/security").map(way).collect::<Vec<_>>().join("\n"),
        ),
        ("Query".to_owned(), query.map(parameter).collect::<Vec<_>>().join("\n")),
    ];
    blocks.extend(entries(operation, "/requestBody/content").map(|content| body("Body", content)));
    for (status, reply) in entries(operation, "/responses") {
        blocks.extend(entries(reply, "/content").map(|content| body(status, content)));
        blocks.extend(
            reply
                .get("content")
                .is_none()
                .then(|| (status.clone(), text_at(reply, "/description").to_owned())),
        );
    }
    blocks.retain(|(_, content)| !content.is_empty() && content != "object");
    blocks
}

fn operation(method: &str, path: &str, operation: &Value) -> AnyView {
    let block = |(label, content)| {
        view! {
            <dt class="pt-2 font-medium">{label}</dt>
            <dd class="whitespace-pre-wrap rounded-lg bg-canvas p-3 font-mono text-xs">{content}</dd>
        }
    };
    view! {
        <details class="border-t border-line py-2 text-sm">
            <summary class="cursor-pointer py-1">
                <code class="font-mono"><span class="font-semibold text-link">{method.to_uppercase()}</span> " " {path.to_owned()}</code>
                " " <span class="text-muted">{text_at(operation, "/summary").to_owned()}</span>
            </summary>
            <dl class="flex flex-col gap-1 pb-2">{blocks(operation).into_iter().map(block).collect_view()}</dl>
        </details>
    }
    .into_any()
}

pub fn view(document: &Value) -> AnyView {
    let section = |tag: &Value| {
        let title = text_at(tag, "/name").to_owned();
        let all = entries(document, "/paths").flat_map(|(path, methods)| {
            entries(methods, "").map(move |(method, it)| (method, path, it))
        });
        let own = all
            .filter(|(.., it)| text_at(it, "/tags/0") == title)
            .map(|(method, path, it)| operation(method, path, it))
            .collect_view();
        view! { <Panel title><div>{own}</div></Panel> }
    };
    let sections = items(document, "/tags").map(section).collect_view();
    let href = Site::current().link("/openapi.json");
    let lead = format!("Every JSON route, below {}", text_at(document, "/servers/0/url"));
    view! {
        <Document title="API reference".to_owned()>
            <main class="mx-auto flex max-w-5xl flex-col gap-6 px-4 py-10">
                <Heading title="API reference" lead=Some(lead) />
                <p><Link label="openapi.json" href /></p>
                {sections}
            </main>
        </Document>
    }
    .into_any()
}
