//! Doubts about a reading, each with the parameter that settles it.

/// The kinds of doubt. Their names are part of the API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WarningCode {
    /// Another choice of foreground is about as likely as the one made.
    AmbiguousForeground,
    /// The picture does not show clearly where dark ends and light begins.
    AmbiguousThreshold,
    /// The background could be what was meant, and the thumbnail does not keep its parts.
    BackgroundChanged,
    /// Several classes became one foreground.
    ClassesFused,
    /// A label that was asked for does not occur.
    LabelAbsent,
    /// The picture has continuous tones, so no threshold gives it a definite shape.
    Photograph,
}

impl WarningCode {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AmbiguousForeground => "ambiguous_foreground",
            Self::AmbiguousThreshold => "ambiguous_threshold",
            Self::BackgroundChanged => "background_changed",
            Self::ClassesFused => "classes_fused",
            Self::LabelAbsent => "label_absent",
            Self::Photograph => "photograph",
        }
    }
}

/// A parameter to set, and what setting it does.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Remedy {
    name: &'static str,
    value: String,
    /// Completes the sentence "set name=value to …".
    effect: &'static str,
}

impl Remedy {
    pub(super) fn new(name: &'static str, value: impl ToString, effect: &'static str) -> Self {
        Self { name, value: value.to_string(), effect }
    }

    /// Takes the light pixels or the dark ones as the foreground.
    pub(super) fn foreground(light: bool) -> Self {
        if light {
            Self::new("foreground", "light", "take the light pixels instead")
        } else {
            Self::new("foreground", "dark", "take the dark pixels instead")
        }
    }
}

/// A reason to think that the picture was not read as its owner meant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Warning {
    pub(crate) code: WarningCode,
    cause: String,
    remedy: Remedy,
    /// Takes the place of `mode=classes` where that is not offered.
    fallback: Option<Remedy>,
    /// Whether the warning is about the second image of a comparison.
    other_image: bool,
}

impl Warning {
    pub(super) fn new(code: WarningCode, cause: impl Into<String>, remedy: Remedy) -> Self {
        Self { code, cause: cause.into(), remedy, fallback: None, other_image: false }
    }

    /// `count` classes became one foreground. `single` is a way to take only some of them.
    pub(super) fn classes_fused(count: usize, single: Remedy) -> Self {
        let cause = format!("the image is a label map, and its {count} classes were fused into one foreground");
        let remedy = Remedy::new("mode", "classes", "keep them apart");
        Self { fallback: Some(single), ..Self::new(WarningCode::ClassesFused, cause, remedy) }
    }

    /// A sentence that gives the cause and names the parameter to set.
    pub(crate) fn detail(&self) -> String {
        let subject = if self.other_image { "in the other image, " } else { "" };
        format!("{subject}{}; set {} to {}", self.cause, self.suggestion(), self.remedy.effect)
    }

    /// The parameter to set, as `name=value`.
    pub(crate) fn suggestion(&self) -> String {
        format!("{}{}={}", if self.other_image { "other_" } else { "" }, self.remedy.name, self.remedy.value)
    }

    /// The warning for an operation that does not take `mode=classes`.
    pub(crate) fn without_class_mode(mut self) -> Self {
        if let Some(fallback) = self.fallback.take() {
            self.remedy = fallback;
        }
        self
    }

    /// The warning for the second image of a comparison, whose parameters begin with `other_`.
    pub(crate) fn for_other_image(self) -> Self {
        Self { other_image: true, ..self.without_class_mode() }
    }
}
