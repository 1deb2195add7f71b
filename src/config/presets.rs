//! Named sets of parameters, which a request chooses with `preset=NAME`.

use std::collections::BTreeMap;

use serde::Serialize;
use toml::Value;

use crate::pipeline::{Error, Operation, Request, quoted, suggestion};

/// The parameters of each preset, spelt as in a query. All names are in lower case, as those from variables are.
#[derive(Clone, Default, PartialEq, Serialize)]
pub(crate) struct Presets(BTreeMap<String, Vec<(String, String)>>);

impl Presets {
    /// Reads the section `presets` of the file.
    pub(super) fn read(section: Value) -> Result<Self, String> {
        let misplaced = |path: &str| format!("bad setting {path}: a preset is a section, as in [presets.card]");
        let Value::Table(section) = section else { return Err(misplaced("presets")) };
        let mut presets = Self::default();
        for (name, parameters) in section {
            let Value::Table(parameters) = parameters else { return Err(misplaced(&format!("presets.{name}"))) };
            if presets.0.insert(name.to_lowercase(), Vec::new()).is_some() {
                return Err(format!("bad setting presets.{name}: another preset differs from it only in case"));
            }
            for (parameter, value) in parameters {
                let text = query_text(&parameter, value)
                    .map_err(|problem| format!("bad setting presets.{name}.{parameter}: {problem}"))?;
                presets.set(&name, &parameter, text);
            }
        }
        Ok(presets)
    }

    /// Sets one parameter of a preset, which need not exist yet.
    pub(super) fn set(&mut self, preset: &str, parameter: &str, value: String) {
        let parameter = parameter.to_lowercase().replace('-', "_");
        let pairs = self.0.entry(preset.to_lowercase()).or_default();
        pairs.retain(|(name, _)| *name != parameter);
        pairs.push((parameter, value));
    }

    /// Checks that each preset alone is a valid request for a thumbnail.
    pub(super) fn validate(&self) -> Result<(), String> {
        for (name, pairs) in &self.0 {
            if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
                return Err(format!("bad setting presets.{name}: a name takes letters, digits, - and _"));
            }
            Request::new(Operation::Thumbnail, pairs.iter().cloned())
                .map_err(|error| format!("bad setting presets.{name}: {error}"))?;
        }
        Ok(())
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Removes `preset` from a request's parameters, and gives the parameters of the preset that it names. A request
    /// that names no preset gets an empty list.
    pub(crate) fn take(&self, parameters: &mut Vec<(String, String)>) -> Result<&[(String, String)], Error> {
        let given = parameters.extract_if(.., |(name, _)| name.trim().eq_ignore_ascii_case("preset"));
        let mut names: Vec<_> = given.map(|(_, name)| name.trim().to_lowercase()).collect();
        names.dedup();
        match &names[..] {
            [] => Ok(&[]),
            [name] => self.0.get(name).map(Vec::as_slice).ok_or_else(|| self.unknown(name)),
            _ => Err(Error::parameter("preset", "preset is given twice; give it once")),
        }
    }

    fn unknown(&self, name: &str) -> Error {
        let known = if self.0.is_empty() {
            "the configuration has no presets".to_owned()
        } else {
            format!("the presets are {}", self.names().collect::<Vec<_>>().join(", "))
        };
        let hint = suggestion(name, self.names());
        Error::parameter("preset", format!("there is no preset {}{hint}; {known}", quoted(name)))
    }
}

/// A TOML value as it would stand in a query. A list is joined by commas.
fn query_text(parameter: &str, value: Value) -> Result<String, &'static str> {
    let is_colour = ["color", "background"].iter().any(|name| name.eq_ignore_ascii_case(parameter));
    match value {
        Value::String(text) => Ok(text),
        // TOML reads 0xff0000 as 16711680, whose decimal digits would pass for another colour.
        _ if is_colour => Err("write it in quotes, as in \"ff0000\""),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        Value::Boolean(switch) => Ok(switch.to_string()),
        Value::Array(items) => {
            let items: Result<Vec<_>, _> = items.into_iter().map(|item| query_text(parameter, item)).collect();
            Ok(items?.join(","))
        }
        Value::Datetime(_) | Value::Table(_) => Err("it takes text, a number, true or false, or a list"),
    }
}
