//! What the declaration of a parameter holds. The declarations themselves are in `table`.

use std::fmt::Display;

use super::operation::Operation;
use crate::pipeline::{Error, quoted, suggestion};

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) enum ValueType {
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
    /// A value with a syntax of its own, which `allowed` puts in words.
    Text {
        allowed: &'static str,
        example: &'static str,
    },
}

/// The heading under which help lists a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// The parameters that only one operation takes, such as `degrees`.
    Operation,
    Size,
    Framing,
    Method,
    Appearance,
    Reading,
    OtherImage,
    Gray,
    Output,
    /// The parameters that have a meaning only in a URL.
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

impl ValueType {
    /// Whether a number is within the declared range.
    pub(super) fn admits(self, value: f64) -> bool {
        match self {
            Self::Integer { min, max } => (min.into()..=max.into()).contains(&value),
            Self::Number { min, max } => (min..=max).contains(&value),
            _ => false,
        }
    }
}

/// The place of a word among the names of a choice. Underscores and spaces count as hyphens.
pub(super) fn position(names: &[&str], word: &str) -> Option<usize> {
    let word = word.trim().replace(['_', ' '], "-");
    names.iter().position(|name| *name == word)
}

/// What a parameter is about, where that matters beyond its own value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// The parameter says how to read or write a file, and so does not apply to pixels in memory.
    AboutFiles,
    /// The parameter says how shapes or classes are found, shrunk or drawn. A request that gives one does not leave it
    /// to the image whether that is taken for a mask, a label map or a picture.
    AboutShapes,
}

/// Says that some operations take only some values of a parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Restriction {
    pub(super) operations: &'static [Operation],
    pub(super) names: &'static [&'static str],
    /// The help that these operations show for the parameter.
    pub(super) help: &'static str,
}

/// The declaration of one parameter.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the front ends show help"))]
pub(crate) struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) group: Group,
    pub(crate) kind: ValueType,
    pub(crate) help: &'static str,
    /// The operations that take all its values.
    pub(super) operations: &'static [Operation],
    pub(super) restrictions: &'static [Restriction],
    pub(super) marks: &'static [Mark],
}

impl Parameter {
    /// The parameter with the values and the help that one operation has for it. It is `None` if the operation does not
    /// take it.
    pub(super) fn offered_by(self, operation: Operation) -> Option<Self> {
        match self.restrictions.iter().find(|restriction| restriction.operations.contains(&operation)) {
            Some(&Restriction { names, help, .. }) => Some(Self { kind: ValueType::Choice(names), help, ..self }),
            None => self.operations.contains(&operation).then_some(self),
        }
    }

    /// What the parameter takes, in words.
    pub(super) fn allowed(&self) -> String {
        match self.kind {
            ValueType::Choice(names) => format!("one of {}", names.join(", ")),
            ValueType::Switch => "true or false".to_owned(),
            ValueType::Integer { min, max } => format!("a whole number from {min} to {max}"),
            ValueType::Number { min, max } => format!("a number from {min} to {max}"),
            ValueType::Text { allowed, .. } => allowed.to_owned(),
        }
    }

    pub(super) fn bad_value(&self, value: impl Display) -> Error {
        let value = value.to_string();
        let hint = match self.kind {
            ValueType::Choice(names) if value.len() > 1 => suggestion(&value, names.iter().copied()),
            _ => String::new(),
        };
        Error::refusal(self.name, format_args!("cannot be {}{hint}; it takes {}", quoted(&value), self.allowed()))
    }
}
