//! Why a request has no answer, in words that say what to change.

use serde::Serialize;

use super::verdict::Change;
use crate::budget::Interrupted;
use crate::render::HoldsNumbers;
use crate::samples::ImageError;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A message repeats no more than this many characters of what a user wrote.
const MAX_QUOTED_CHARS: usize = 60;
/// A word of at least this many bytes counts as one typo away from any known word that begins with it.
const MIN_PREFIX_LENGTH: usize = 3;
/// A known word is suggested only if the user's word has at most one typo for so many of its letters.
const LETTERS_PER_TYPO: usize = 3;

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
///
/// ```
/// let error = topothumb::Options::from_parameters([("method", "dilatoin")]).unwrap_err();
/// assert!(error.to_string().contains("did you mean dilation?"));
/// assert_eq!(serde_json::to_value(&error)?["parameter"], "method");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    code: ErrorCode,
    detail: String,
    #[serde(flatten)]
    facts: Box<Facts>,
    /// Whether the image was to be read as a label map, and cannot be one.
    #[serde(skip)]
    pub(crate) is_no_label_map: bool,
    /// Whether a child process failed for no fault of the request. Only the command and the service start any.
    #[cfg(feature = "cli")]
    #[serde(skip)]
    pub(crate) is_child_lost: bool,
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
    pub(crate) changes: Option<Vec<Change>>,
    /// Parameters to try, each as `name=value`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) remedies: Option<Vec<String>>,
}

impl Error {
    /// The kind of failure.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// Parameters that are worth a try where the topology was not kept, each as `name=value`.
    ///
    /// ```
    /// use topothumb::{Mask, OnLoss, Options};
    ///
    /// let dots = Mask::from_fn(16, 16, |x, y| x % 2 == 0 && y % 2 == 0)?;
    /// let error = topothumb::shrink(&dots, &Options::new().factor(4.0).on_loss(OnLoss::Fail)).unwrap_err();
    /// assert_eq!(error.remedies()[0], "on_loss=grow");
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn remedies(&self) -> &[String] {
        self.facts.remedies.as_deref().unwrap_or_default()
    }

    pub(crate) fn parameter_name(&self) -> Option<&str> {
        self.facts.parameter.as_deref()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn limit_name(&self) -> Option<&str> {
        self.facts.limit
    }

    pub(crate) fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self {
            code,
            detail: detail.into(),
            facts: Box::default(),
            is_no_label_map: false,
            #[cfg(feature = "cli")]
            is_child_lost: false,
        }
    }

    pub(crate) fn with(self, facts: Facts) -> Self {
        Self { facts: Box::new(facts), ..self }
    }

    #[cfg(feature = "server")]
    pub(crate) fn into_parts(self) -> (String, Box<Facts>) {
        (self.detail, self.facts)
    }

    /// An error that blames a parameter, with `detail` as its whole message.
    pub(crate) fn parameter(name: &str, detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::BadParameter, detail).with(Facts { parameter: Some(shortened(name)), ..Facts::default() })
    }

    /// An error that blames a parameter. Its message is the parameter's name followed by `why`.
    pub(crate) fn refusal(name: &str, why: impl std::fmt::Display) -> Self {
        Self::parameter(name, format!("{name} {why}"))
    }

    /// An error for a request beyond a limit. `what` says how much was asked for, `limit` is the name of the setting,
    /// and `value` is what that allows.
    pub(crate) fn too_large(what: impl std::fmt::Display, limit: &'static str, value: u64) -> Self {
        Self::new(ErrorCode::TooLarge, format!("{what}; the limit ({limit}) is {value}"))
            .with(Facts { limit: Some(limit), ..Facts::default() })
    }

    /// Marks this error as being about the second image, which was sent as `field`. An error about `page` then blames
    /// that image's own parameter, such as `base_page`.
    pub(crate) fn in_field(mut self, field: &str) -> Self {
        if self.parameter_name() == Some("page") {
            let name = format!("{field}_page");
            self.detail = self.detail.replacen("page", &name, 1);
            self.facts.parameter = Some(name);
        }
        if self.code != ErrorCode::TimeLimit {
            self.detail = format!("in `{field}`: {}", self.detail);
        }
        self
    }
}

impl From<ImageError> for Error {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Unsupported(detail) => Self::new(ErrorCode::UnsupportedFormat, detail),
            ImageError::Empty | ImageError::Bad(_) => Self::new(ErrorCode::BadImage, error.to_string()),
            ImageError::TooLarge { width, height, limit } => Self::too_large(
                format_args!("the image is {width}x{height}, or {} pixels", width.saturating_mul(height)),
                "limits.max_pixels",
                limit,
            ),
            ImageError::TooLong { .. } => Self::new(ErrorCode::TooLarge, error.to_string()),
            ImageError::Parameter { name, .. } => Self::parameter(name, error.to_string()),
            ImageError::NoLabelMap(detail) => Self { is_no_label_map: true, ..Self::parameter("mode", detail) },
            #[cfg(feature = "cli")]
            ImageError::ChildLost(_) => {
                Self { is_child_lost: true, ..Self::new(ErrorCode::TimeLimit, error.to_string()) }
            }
            ImageError::Interrupted(interrupted) => interrupted.into(),
        }
    }
}

/// This arises only in the library, which lets its caller choose a format after the picture is drawn.
impl From<HoldsNumbers> for Error {
    fn from(_: HoldsNumbers) -> Self {
        Self::refusal("format", "cannot be jpeg for a picture of numbers; use png or tiff")
    }
}

impl From<Interrupted> for Error {
    fn from(interrupted: Interrupted) -> Self {
        let unanswered =
            |advice| Self::new(ErrorCode::TimeLimit, format!("{interrupted} before there was an answer{advice}"));
        match interrupted {
            Interrupted::TooManyRuns { limit, .. } => Self::too_large(interrupted, "limits.max_runs", limit),
            Interrupted::NoCommonSize { .. } => {
                Self::new(ErrorCode::TooLarge, format!("{interrupted}; use sizes of closer proportions"))
            }
            Interrupted::Cancelled => unanswered(""),
            Interrupted::Deadline => unanswered("; raise time_limit_ms, or ask for less work"),
        }
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Prepares a user's text for a message: it is shortened and put in quotes, and its control characters are escaped.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text))
}

/// " (did you mean …?)" if one of the `known` words is close to `word`, else nothing.
pub(crate) fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = shortened(word).to_lowercase();
    let distance = |known: &str| {
        let is_prefix = word.len() >= MIN_PREFIX_LENGTH && known.starts_with(&word);
        if is_prefix { 1 } else { strsim::damerau_levenshtein(&word, known) }
    };
    let nearest = known.into_iter().map(|known| (distance(known), known)).min_by_key(|&(distance, _)| distance);
    nearest
        .filter(|&(distance, known)| distance <= known.len().div_ceil(LETTERS_PER_TYPO))
        .map_or_else(String::new, |(_, known)| format!(" (did you mean {known}?)"))
}
