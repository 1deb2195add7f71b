//! The pages of `docs/reference` that are made from the OpenAPI document, and so from the declarations in the code.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::harness::*;
use crate::snapshots::check;

const NOTICE: &str = "<!-- Generated from the declarations by `UPDATE_SNAPSHOTS=1 cargo test`. -->";
const THUMBNAIL: &str = "/v1/thumbnail";

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn description(value: &Value) -> String {
    value["description"].as_str().unwrap_or_default().replace('\n', " ")
}

fn as_code<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// What a parameter takes, unless its description names every value already.
fn values(parameter: &Value) -> String {
    let schema = &parameter["schema"];
    let words = description(parameter);
    let names: Vec<_> = items(&schema["enum"]).filter_map(Value::as_str).collect();
    if names.iter().any(|name| !words.contains(name)) {
        return format!(" One of {}.", as_code(names));
    }
    let range = schema["minimum"].as_f64().zip(schema["maximum"].as_f64());
    range.map_or(String::new(), |(least, most)| format!(" From {least} to {most}."))
}

/// A parameter is described once, under the first route that has it.
fn parameters(document: &Value) -> String {
    let mut page = format!(
        "# Parameters\n\n{NOTICE}\n\nThe command takes each as a flag. Case does not matter. An unknown parameter is \
        refused, and so is one that would have no effect beside the others.\n"
    );
    let mut routes: Vec<_> = members(&document["paths"]).filter(|(_, methods)| methods["post"].is_object()).collect();
    routes.sort_by_key(|(path, _)| *path != THUMBNAIL);
    let mut described = BTreeSet::new();
    for (path, methods) in routes {
        let mut rows = String::new();
        let mut others = Vec::new();
        for parameter in items(&methods["post"]["parameters"]) {
            let name = parameter["name"].as_str().unwrap();
            let row = format!("| `{name}` | {}{} |\n", description(parameter), values(parameter));
            if described.insert(row.clone()) { rows += &row } else { others.push(name) }
        }
        let summary = methods["post"]["summary"].as_str().unwrap();
        page += &format!("\n## POST {path}\n\n{summary}.\n\n| Parameter | Meaning |\n|---|---|\n{rows}");
        if !others.is_empty() {
            page += &format!("\nAs above: {}.\n", as_code(others));
        }
    }
    page
}

/// A link to the schema that this one names, directly or as its items or alternatives.
fn link(schema: &Value) -> Option<String> {
    let inner = || schema.get("items").into_iter().chain(items(&schema["oneOf"])).find_map(link);
    let name = schema["$ref"].as_str().and_then(|path| path.rsplit('/').next());
    name.map(|name| format!("[{name}](#{})", name.to_lowercase())).or_else(inner)
}

/// Fields that need no words, or whose words stand above, are only named.
fn fields(schema: &Value, described: &mut BTreeSet<String>) -> String {
    let mut lines = String::new();
    let mut plain = Vec::new();
    for part in [schema].into_iter().chain(items(&schema["allOf"])) {
        lines.extend(link(part).filter(|_| part != schema).map(|link| format!("- All of {link}.\n")));
        for (name, field) in members(&part["properties"]) {
            let words: String = [field].into_iter().chain(items(&field["oneOf"])).map(description).collect();
            let name = format!("`{name}`{}", link(field).map_or(String::new(), |link| format!(" ({link})")));
            let line = format!("- {name}: {words}\n");
            if !words.is_empty() && described.insert(line.clone()) { lines += &line } else { plain.push(name) }
        }
    }
    if plain.is_empty() { lines } else { format!("{lines}- {}\n", plain.join(", ")) }
}

fn answers(document: &Value) -> String {
    let mut page =
        format!("# Headers, errors and reports\n\n{NOTICE}\n\n## Headers\n\n| Header | Meaning |\n|---|---|\n");
    let ok = &document["paths"][THUMBNAIL]["post"]["responses"]["200"];
    page.extend(members(&ok["headers"]).map(|(name, header)| format!("| `{name}` | {} |\n", description(header))));

    page += "\n## Errors\n\nAn error is a [Problem](#problem) of the type `application/problem+json`, and is never \
        cached.\n\n| Status | Codes |\n|---|---|\n";
    let routes = members(&document["paths"]).filter(|(path, _)| path.starts_with(THUMBNAIL));
    let responses =
        routes.flat_map(|(_, methods)| members(methods)).flat_map(|(_, route)| members(&route["responses"]));
    let errors: BTreeMap<_, _> = responses.filter(|(status, _)| status.as_str() >= "400").collect();
    page.extend(errors.into_iter().map(|(status, error)| format!("| {status} | {} |\n", description(error))));

    page += "\n## Reports\n\nA thumbnail's report is a [PictureReport](#picturereport), or for a label map a \
        [ClassPictureReport](#classpicturereport). The other routes' reports are named after them. A field is described \
        once; `/docs` also gives its type.\n";
    let mut schemas: Vec<_> = members(&document["components"]["schemas"]).collect();
    // The reports on masks come first, since those on label maps repeat their fields.
    schemas.sort_by_key(|(name, _)| (*name != "Summary", name.starts_with("Class")));
    let mut described = BTreeSet::new();
    for (name, schema) in schemas {
        let parts = [description(schema), fields(schema, &mut described)];
        page += &format!("\n### {name}\n");
        page.extend(parts.iter().filter(|part| !part.is_empty()).map(|part| format!("\n{}\n", part.trim_end())));
    }
    page
}

#[test]
fn the_generated_pages_are_current() {
    let document = serde_json::from_slice(&binary().arg("openapi").output().unwrap().stdout).unwrap();
    check("docs/reference/parameters.md", parameters(&document).as_bytes());
    check("docs/reference/answers.md", answers(&document).as_bytes());
}
