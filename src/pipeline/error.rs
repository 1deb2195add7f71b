//! Why a request has no answer, in words that say what to change.

use serde::Serialize;

use super::report::ChangeReport;
use crate::budget::Interrupted;
use crate::codec::CodecError;

/// The stable name of a kind of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// An unknown parameter, a bad value, or an option that the method cannot honour.
    BadParameter,
    /// A missing, empty, truncated or corrupt image.
    BadImage,
    /// Beyond one of the [`Limits`](crate::Limits).
    TooLarge,
    /// Not one of the image formats that are read.
    UnsupportedFormat,
    /// Proved: no picture of this size keeps the topology within the reach.
    Infeasible,
    /// No picture that keeps the topology was found; nothing was proved.
    TopologyLost,
    /// The budget ended, by the clock or by cancellation, with nothing to return.
    TimeLimit,
}

/// A failed request. It serialises to the fields that the service adds to a problem document.
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    code: ErrorCode,
    detail: String,
    #[serde(flatten)]
    facts: Box<Facts>,
}

/// What a program needs to act on an error.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Facts {
    /// The parameter at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) parameter: Option<String>,
    /// The setting that the request went beyond.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) limit: Option<&'static str>,
    /// Where the proof of infeasibility lies: x, y, width and height in source pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bbox: Option<[u32; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) change_count: Option<usize>,
    /// The largest changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) changes: Option<Vec<ChangeReport>>,
    /// Parameters to try, each as `name=value`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) remedies: Option<Vec<String>>,
}

impl Error {
    /// The kind of failure.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    pub(crate) fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), facts: Box::default() }
    }

    pub(crate) fn with(self, facts: Facts) -> Self {
        Self { facts: Box::new(facts), ..self }
    }

    #[cfg(feature = "server")]
    pub(crate) fn into_parts(self) -> (String, Box<Facts>) {
        (self.detail, self.facts)
    }

    pub(crate) fn parameter(name: &str, detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::BadParameter, detail).with(Facts { parameter: Some(shortened(name)), ..Facts::default() })
    }

    /// `what` says how much was asked for; `limit` is the name of the setting.
    pub(crate) fn too_large(what: impl std::fmt::Display, limit: &'static str, value: u64) -> Self {
        Self::new(ErrorCode::TooLarge, format!("{what}; the limit ({limit}) is {value}"))
            .with(Facts { limit: Some(limit), ..Facts::default() })
    }

    pub(super) fn of_codec(error: CodecError, max_pixels: u64) -> Self {
        match error {
            CodecError::Unsupported(detail) => Self::new(ErrorCode::UnsupportedFormat, detail),
            CodecError::Empty | CodecError::Bad(_) => Self::new(ErrorCode::BadImage, error.to_string()),
            CodecError::TooLarge { width, height } => Self::too_large(
                format_args!("the image is {width}x{height}, or {} pixels", width.saturating_mul(height)),
                "limits.max_pixels",
                max_pixels,
            ),
            CodecError::TooLong { .. } => Self::new(ErrorCode::TooLarge, error.to_string()),
            CodecError::Parameter { name, .. } => Self::parameter(name, error.to_string()),
            CodecError::Interrupted(interrupted) => interrupted.into(),
        }
    }

    /// Says which of several images is at fault.
    pub(super) fn in_field(mut self, field: &str) -> Self {
        if self.code != ErrorCode::TimeLimit {
            self.detail = format!("in `{field}`: {}", self.detail);
        }
        self
    }
}

impl From<Interrupted> for Error {
    fn from(interrupted: Interrupted) -> Self {
        if let Interrupted::TooManyRuns { limit, .. } = interrupted {
            return Self::too_large(interrupted, "limits.max_runs", limit);
        }
        Self::new(
            ErrorCode::TimeLimit,
            format!("{interrupted} before there was an answer; raise time_limit_ms, or ask for less work"),
        )
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A user's text for a message: short, in quotes, and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text))
}

/// " (did you mean …?)" if one of the `known` words is close to `word`, else nothing.
pub(crate) fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = shortened(word).to_lowercase();
    let distance = |known: &str| {
        if word.len() > 2 && known.starts_with(&word) { 1 } else { strsim::damerau_levenshtein(&word, known) }
    };
    let nearest = known.into_iter().map(|known| (distance(known), known)).min_by_key(|pair| pair.0);
    nearest
        .filter(|&(distance, known)| distance <= known.len().div_ceil(3))
        .map_or_else(String::new, |(_, known)| format!(" (did you mean {known}?)"))
}
