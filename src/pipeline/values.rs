//! Parameters as they were given: checked against their declarations, and forgiving of case and spaces.

use std::collections::BTreeMap;

use super::error::{Error, quoted, suggestion};
use super::parameter::{Choice, Kind, Parameter};

/// What other image services call our parameters. Spelling alone would not lead from one to the other.
const SYNONYMS: [(&str, &str); 16] = [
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
    ("rect", "crop"),
    ("margin", "padding"),
    ("timeout", "time_limit_ms"),
];

/// Trimmed, lower-case values by declared name.
#[derive(Clone, Debug, Default)]
pub(super) struct Values(pub(super) BTreeMap<&'static str, String>);

impl Values {
    pub(super) fn of(
        known: &[&'static Parameter],
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let mut values = Self::default();
        pairs.into_iter().try_for_each(|(name, value)| values.insert(known, name.as_ref(), value.as_ref()))?;
        Ok(values)
    }

    /// Adds a value. It is an error if the name is not `known`, if it already has another value, or if it is a choice
    /// that does not offer this one.
    pub(super) fn insert(&mut self, known: &[&'static Parameter], name: &str, value: &str) -> Result<(), Error> {
        let spelt = name.trim().to_lowercase().replace('-', "_");
        let Some(parameter) = known.iter().find(|parameter| parameter.name == spelt) else {
            return Err(unknown(known, name, &spelt));
        };
        let value = value.trim().to_lowercase();
        if matches!(parameter.kind, Kind::Choice(_)) && parameter.position(&value).is_none() {
            return Err(parameter.bad_value(value));
        }
        let first = self.0.entry(parameter.name).or_insert_with(|| value.clone());
        if *first != value {
            let (first, second) = (quoted(first), quoted(&value));
            return Err(parameter.refusal(format_args!("is given twice, as {first} and {second}; give it once")));
        }
        Ok(())
    }

    pub(super) fn has(&self, parameter: &Parameter) -> bool {
        self.0.contains_key(parameter.name)
    }

    /// The value as `parse` reads it, or an error that says what is allowed.
    pub(super) fn read<T>(
        &self,
        parameter: &Parameter,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        self.0.get(parameter.name).map(|value| parse(value).ok_or_else(|| parameter.bad_value(value))).transpose()
    }

    pub(super) fn choice<T: Copy + PartialEq>(&self, choice: &Choice<T>) -> Result<Option<T>, Error> {
        self.read(&choice.parameter, |value| choice.find(value))
    }

    pub(super) fn switch(&self, parameter: &Parameter) -> Result<Option<bool>, Error> {
        self.read(parameter, |value| match value {
            "" | "true" | "1" | "yes" => Some(true),
            "false" | "0" | "no" => Some(false),
            _ => None,
        })
    }

    pub(super) fn integer(&self, parameter: &Parameter) -> Result<Option<u32>, Error> {
        self.read(parameter, |value| value.parse().ok().filter(|&value: &u32| parameter.admits(value.into())))
    }

    pub(super) fn number(&self, parameter: &Parameter) -> Result<Option<f64>, Error> {
        self.read(parameter, |value| value.parse().ok().filter(|&value| parameter.admits(value)))
    }

    /// `4` or `4x2`.
    pub(super) fn ratio(&self, parameter: &Parameter) -> Result<Option<(f64, f64)>, Error> {
        let side = |text: &str| text.trim().parse::<f64>().ok().filter(|side| side.is_finite() && *side >= 1.0);
        self.read(parameter, |value| {
            let (across, down) = value.split_once(['x', '×']).unwrap_or((value, value));
            side(across).zip(side(down))
        })
    }

    /// Fails if any of these was given, since it would have no effect. `why` follows the name.
    pub(super) fn refuse(&self, parameters: &[&Parameter], why: &str) -> Result<(), Error> {
        parameters.iter().find(|parameter| self.has(parameter)).map_or(Ok(()), |parameter| Err(parameter.refusal(why)))
    }
}

fn unknown(known: &[&'static Parameter], name: &str, spelt: &str) -> Error {
    let names: Vec<_> = known.iter().map(|parameter| parameter.name).collect();
    let hint = match SYNONYMS.iter().find(|(theirs, ours)| *theirs == spelt && names.contains(ours)) {
        Some((_, ours)) => format!(" (did you mean {ours}?)"),
        // Every other single letter is just one edit away from `v`.
        None => suggestion(spelt, names.iter().copied().filter(|name| name.len() > 1)),
    };
    let all = names.join(", ");
    Error::parameter(name, format!("unknown parameter {}{hint}; the parameters are {all}", quoted(name)))
}
