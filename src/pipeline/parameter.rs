//! What the declaration of a parameter holds. The declarations themselves are in `parameters`.

use std::fmt::Display;

use super::error::{Error, quoted, suggestion};

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) enum Kind {
    Choice(&'static [&'static str]),
    /// `true` or `false`. The name alone means `true`.
    Switch,
    Integer {
        min: u32,
        max: u32,
    },
    Number {
        min: f64,
        max: f64,
    },
    /// Has a syntax of its own, which `allowed` puts in words.
    Text {
        allowed: &'static str,
        example: &'static str,
    },
}

/// The heading under which help lists a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// What only one operation takes, such as `degrees`.
    Operation,
    Size,
    Framing,
    Method,
    Appearance,
    Reading,
    OtherImage,
    Gray,
    Output,
    /// What has a meaning in a URL only.
    Caching,
}

impl Group {
    #[cfg(feature = "cli")]
    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Operation => "Operation",
            Self::Size => "Size",
            Self::Framing => "Framing",
            Self::Method => "Method",
            Self::Appearance => "Appearance",
            Self::Reading => "Reading the image",
            Self::OtherImage => "Reading the other image",
            Self::Gray => "Gray operators",
            Self::Output => "Output",
            Self::Caching => "Caching",
        }
    }
}

#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) group: Group,
    pub(crate) kind: Kind,
    pub(crate) help: &'static str,
}

impl Parameter {
    /// What the parameter takes, in words.
    pub(crate) fn allowed(&self) -> String {
        match self.kind {
            Kind::Choice(names) => format!("one of {}", names.join(", ")),
            Kind::Switch => "true or false".to_owned(),
            Kind::Integer { min, max } => format!("a whole number from {min} to {max}"),
            Kind::Number { min, max } => format!("a number from {min} to {max}"),
            Kind::Text { allowed, .. } => allowed.to_owned(),
        }
    }

    /// Whether a number is within the declared range.
    pub(super) fn admits(&self, value: f64) -> bool {
        match self.kind {
            Kind::Integer { min, max } => (min.into()..=max.into()).contains(&value),
            Kind::Number { min, max } => (min..=max).contains(&value),
            _ => false,
        }
    }

    /// The place of a word among the names of a choice. Underscores and spaces count as hyphens.
    pub(super) fn position(&self, word: &str) -> Option<usize> {
        let Kind::Choice(names) = self.kind else { return None };
        let word = word.trim().replace(['_', ' '], "-");
        names.iter().position(|name| *name == word)
    }

    pub(super) fn bad_value(&self, value: impl Display) -> Error {
        let value = value.to_string();
        let hint = match self.kind {
            Kind::Choice(names) if value.len() > 1 => suggestion(&value, names.iter().copied()),
            _ => String::new(),
        };
        self.refusal(format_args!("cannot be {}{hint}; it takes {}", quoted(&value), self.allowed()))
    }

    pub(super) fn missing(&self) -> Error {
        self.refusal(format_args!("is required; it takes {}", self.allowed()))
    }

    /// An error that blames this parameter. `why` follows its name.
    pub(super) fn refusal(&self, why: impl Display) -> Error {
        Error::parameter(self.name, format!("{} {why}", self.name))
    }
}

/// A parameter whose names stand for `values`, in order.
pub(super) struct Choice<T: 'static> {
    pub(super) parameter: Parameter,
    pub(super) values: &'static [T],
}

impl<T: Copy + PartialEq> Choice<T> {
    pub(super) fn find(&self, word: &str) -> Option<T> {
        self.parameter.position(word).map(|index| self.values[index])
    }

    pub(super) fn name_of(&self, value: T) -> &'static str {
        match (self.parameter.kind, self.values.iter().position(|known| *known == value)) {
            (Kind::Choice(names), Some(index)) => names[index],
            _ => "",
        }
    }
}
