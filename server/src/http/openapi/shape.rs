//! JSON Schemas: derived from a type, or sketched for the doors that build their JSON by hand.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

#[derive(Clone)]
pub enum Schema {
    /// Looks like the value, with a type's name for each leaf. A key that ends in `?` may be
    /// absent or null, `["string"]` is a list, and a list of several means any one of them.
    Sketch(Value),
    /// Made only when the document is asked for.
    Derived(fn() -> Value),
}

impl From<Value> for Schema {
    fn from(sketch: Value) -> Self {
        Self::Sketch(sketch)
    }
}

/// The names of text fields, as in `"name password otp?"`.
impl From<&str> for Schema {
    fn from(names: &str) -> Self {
        Self::Sketch(names.split_whitespace().map(|name| (name, "string")).collect())
    }
}

fn derive<T: JsonSchema>(mut settings: SchemaSettings) -> Value {
    (settings.inline_subschemas, settings.meta_schema) = (true, None);
    let mut schema = settings.into_generator().into_root_schema_for::<T>();
    schema.remove("title");
    schema.to_value()
}

impl Schema {
    pub fn of_input<T: JsonSchema>() -> Self {
        Self::Derived(|| derive::<T>(SchemaSettings::draft2020_12()))
    }

    pub fn of_output<T: JsonSchema>() -> Self {
        Self::Derived(|| derive::<T>(SchemaSettings::draft2020_12().for_serialize()))
    }

    pub fn to_json(&self) -> Value {
        match self {
            Self::Sketch(sketch) => expand(sketch),
            Self::Derived(derive) => derive(),
        }
    }
}

fn expand(sketch: &Value) -> Value {
    match sketch {
        Value::Array(sketches) => match sketches.as_slice() {
            [item] => json!({ "type": "array", "items": expand(item) }),
            choices => json!({ "anyOf": choices.iter().map(expand).collect::<Value>() }),
        },
        Value::Object(fields) => {
            let property = |(name, sketch): (&String, &Value)| match name.strip_suffix('?') {
                Some(name) => {
                    (name.to_owned(), json!({ "anyOf": [expand(sketch), { "type": "null" }] }))
                }
                None => (name.clone(), expand(sketch)),
            };
            let required: Vec<_> = fields.keys().filter(|name| !name.ends_with('?')).collect();
            json!({ "type": "object", "properties": fields.iter().map(property).collect::<Map<_, _>>(), "required": required })
        }
        name => json!({ "type": name }),
    }
}
