//! Parameters as they were given: checked against their declarations, and forgiving of case and spaces.

use std::collections::BTreeMap;

use super::parameter::{Parameter, ValueType, position};
use crate::pipeline::{Error, Result, quoted, suggestion};

/// What other image services call our parameters. Spelling alone would not lead from one to the other.
const SYNONYMS: [(&str, &str); 18] = [
    ("w", "width"),
    ("size", "width"),
    ("max_width", "width"),
    ("h", "height"),
    ("max_height", "height"),
    ("scale", "factor"),
    ("factor", "scale"),
    ("angle", "degrees"),
    ("fg", "color"),
    ("tint", "color"),
    ("bg", "background"),
    ("fm", "format"),
    ("fmt", "format"),
    ("q", "quality"),
    ("position", "gravity"),
    ("rect", "crop"),
    ("margin", "padding"),
    ("timeout", "time_limit_ms"),
];

/// Other spellings of the names of choices.
const SPELLINGS: [(&str, &str); 2] = [("jpg", "jpeg"), ("centre", "center")];

/// The text of each given parameter, trimmed and in lower case, by its declared name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values(pub(crate) BTreeMap<&'static str, String>);

impl Values {
    pub(crate) fn of(
        known: &[Parameter],
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut values = Self::default();
        pairs.into_iter().try_for_each(|(name, value)| values.insert(known, name.as_ref(), value.as_ref()))?;
        Ok(values)
    }

    /// Adds a value. It is an error if the name is not `known`, if it already has another value, or if it is a choice
    /// that does not offer this one.
    pub(crate) fn insert(&mut self, known: &[Parameter], name: &str, value: &str) -> Result<()> {
        let spelt = name.trim().to_lowercase().replace('-', "_");
        let Some(parameter) = known.iter().find(|parameter| parameter.name == spelt) else {
            return Err(unknown(known, name, &spelt));
        };
        let mut value = value.trim().to_lowercase();
        if let ValueType::Choice(names) = parameter.kind {
            let usual = SPELLINGS.iter().find(|(other, _)| *other == value).map_or(&*value, |(_, usual)| usual);
            value = names[position(names, usual).ok_or_else(|| parameter.bad_value(&value))?].to_owned();
        }
        let first = self.0.entry(parameter.name).or_insert_with(|| value.clone());
        if *first != value {
            let first = quoted(first);
            let second = quoted(&value);
            return Err(Error::refusal(
                parameter.name,
                format_args!("is given twice, as {first} and {second}; give it once"),
            ));
        }
        Ok(())
    }
}

/// The error for a parameter that is not `known`. `name` is as it was given, and `spelt` is its normal spelling.
fn unknown(known: &[Parameter], name: &str, spelt: &str) -> Error {
    if spelt == "base" {
        let why = "is a second image for a thumbnail; send it as a field of a form or as a member of a JSON body";
        return Error::refusal(spelt, why);
    }
    let names: Vec<_> = known.iter().map(|parameter| parameter.name).collect();
    let hint = match SYNONYMS.iter().find(|(theirs, ours)| *theirs == spelt && names.contains(ours)) {
        Some((_, ours)) => format!(" (did you mean {ours}?)"),
        // Every other single letter is just one edit away from `v`.
        None => suggestion(spelt, names.iter().copied().filter(|name| name.len() > 1)),
    };
    let all = names.join(", ");
    Error::parameter(name, format!("unknown parameter {}{hint}; the parameters are {all}", quoted(name)))
}
