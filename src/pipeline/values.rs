//! Parameters as they were given: checked against their declarations, and forgiving of case and spaces.

use std::collections::BTreeMap;

use super::error::{Error, quoted, suggestion};
use super::parameters::{Choice, Kind, Parameter};

/// Trimmed, lower-case values by declared name.
#[derive(Clone, Debug, Default)]
pub(super) struct Values(BTreeMap<&'static str, String>);

impl Values {
    /// Adds a value. A name that is not `known`, or that already has another value, is an error.
    pub(super) fn insert(&mut self, known: &[&'static Parameter], name: &str, value: &str) -> Result<(), Error> {
        let spelt = name.trim().to_lowercase().replace('-', "_");
        let names = || known.iter().map(|parameter| parameter.name);
        let Some(name) = names().find(|&name| name == spelt) else {
            let (hint, all) = (suggestion(&spelt, names()), names().collect::<Vec<_>>().join(", "));
            return Err(Error::parameter(
                name,
                format!("unknown parameter {}{hint}; the parameters are {all}", quoted(name)),
            ));
        };
        let value = value.trim().to_lowercase();
        match self.0.insert(name, value.clone()) {
            Some(earlier) if earlier != value => Err(Error::parameter(
                name,
                format!("{name} is given twice, as {} and {}; give it once", quoted(&earlier), quoted(&value)),
            )),
            _ => Ok(()),
        }
    }

    #[cfg(feature = "server")]
    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (*name, value.as_str()))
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
        self.0.get(parameter.name).map(|value| parse(value).ok_or_else(|| bad_value(parameter, value))).transpose()
    }

    pub(super) fn choice<T: Copy>(&self, choice: &Choice<T>) -> Result<Option<T>, Error> {
        self.read(&choice.parameter, |value| choice.find(value))
    }

    pub(super) fn integer(&self, parameter: &Parameter) -> Result<Option<u32>, Error> {
        let in_range =
            |value: &u32| matches!(parameter.kind, Kind::Integer { min, max } if (min..=max).contains(value));
        self.read(parameter, |value| value.parse().ok().filter(in_range))
    }

    pub(super) fn number(&self, parameter: &Parameter) -> Result<Option<f64>, Error> {
        let in_range = |value: &f64| matches!(parameter.kind, Kind::Number { min, max } if (min..=max).contains(value));
        self.read(parameter, |value| value.parse().ok().filter(in_range))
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
        match parameters.iter().find(|parameter| self.has(parameter)) {
            Some(parameter) => Err(Error::parameter(parameter.name, format!("{} {why}", parameter.name))),
            None => Ok(()),
        }
    }
}

impl<T: Copy> Choice<T> {
    pub(super) fn find(&self, word: &str) -> Option<T> {
        let Kind::Choice(names) = self.parameter.kind else { return None };
        let word = word.trim().replace(['_', ' '], "-");
        names.iter().position(|name| *name == word).map(|index| self.values[index])
    }
}

fn bad_value(parameter: &Parameter, value: &str) -> Error {
    let hint = match parameter.kind {
        Kind::Choice(names) if value.len() > 1 => suggestion(value, names.iter().copied()),
        _ => String::new(),
    };
    Error::parameter(
        parameter.name,
        format!("{} cannot be {}{hint}; it takes {}", parameter.name, quoted(value), parameter.allowed()),
    )
}

pub(super) fn missing(parameter: &Parameter) -> Error {
    Error::parameter(parameter.name, format!("{} is required; it takes {}", parameter.name, parameter.allowed()))
}
