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
    /// The picture has clear edges that the two tones do not show.
    DetailLost,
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
            Self::DetailLost => "detail_lost",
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
    /// The words that complete the sentence "set name=value to …".
    effect: &'static str,
}

impl Remedy {
    pub(super) fn new(name: &'static str, value: impl ToString, effect: &'static str) -> Self {
        Self { name, value: value.to_string(), effect }
    }

    /// Suggests a threshold, which is rounded to four significant digits unless it is a whole number.
    pub(super) fn threshold(value: f64, effect: &'static str) -> Self {
        let rounded = if value.fract() == 0.0 { value } else { format!("{value:.3e}").parse().unwrap_or(value) };
        Self::new("threshold", rounded, effect)
    }

    pub(super) fn local() -> Self {
        Self::new("threshold", "local", "follow uneven light")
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
    /// The first remedy is the likeliest to help.
    remedies: Vec<Remedy>,
    /// Whether the warning is about the second image of a comparison.
    other_image: bool,
}

impl Warning {
    pub(super) fn new(code: WarningCode, cause: impl Into<String>, remedy: Remedy) -> Self {
        Self { code, cause: cause.into(), remedies: vec![remedy], other_image: false }
    }

    /// Adds a further remedy, which is offered after those before it.
    pub(super) fn or(mut self, remedy: Remedy) -> Self {
        self.remedies.push(remedy);
        self
    }

    pub(super) fn detail_lost() -> Self {
        let cause = "the image has clear edges that two tones do not show";
        Self::new(WarningCode::DetailLost, cause, Remedy::new("render", "natural", "keep its own colours"))
            .or(Remedy::new("mode", "classes", "keep each flat colour apart"))
    }

    /// `count` classes became one foreground. `single` is a way to take only some of them.
    pub(super) fn classes_fused(count: usize, single: Remedy) -> Self {
        let cause = format!("the image is a label map, and its {count} classes were fused into one foreground");
        Self::new(WarningCode::ClassesFused, cause, Remedy::new("mode", "classes", "keep them apart")).or(single)
    }

    /// Like [`Self::classes_fused`], for colours that have no labels and were not counted.
    pub(super) fn colours_fused() -> Self {
        let cause = "the image has flat colours, like a label map, and some were fused".into();
        Self {
            cause,
            ..Self::classes_fused(0, Remedy::threshold(0.5, "part the light ones from the dark ones instead"))
        }
    }

    /// Warns that the value `mark` was taken as "no data", though it may be what was meant. There is no warning for 0,
    /// or for a value that `label` cannot name because it is not a whole number.
    pub(super) fn no_data(mark: f64) -> Option<Self> {
        let cause = format!("the value {mark} was taken as a mark for no data, so its shapes are background");
        let remedy = Remedy::new("label", mark, "take those pixels");
        (mark as i64 as f64 == mark && mark != 0.0).then(|| Self::new(WarningCode::AmbiguousForeground, cause, remedy))
    }

    /// Warns of the labels that are `absent`, given those that were `found` and all that are `present`.
    pub(super) fn label_absent(absent: &[i64], found: &[i64], mut present: Vec<i64>) -> Option<Self> {
        const LISTED: usize = 8;
        present.sort_unstable();
        let join = |labels: &[i64], comma| labels.iter().map(i64::to_string).collect::<Vec<_>>().join(comma);
        let list = |labels: &[i64]| match labels.len() {
            0 => "no whole numbers".to_owned(),
            1..=LISTED => join(labels, ", "),
            _ => join(&labels[..LISTED], ", ") + " and more",
        };
        let cause = format!("no pixel has the label {}; the image holds {}", list(absent), list(&present));
        let remedy = match present.iter().find(|&&value| value > 0).or(present.first()) {
            other if found.is_empty() => Remedy::new("label", other.unwrap_or(&0), "take one that occurs"),
            _ => Remedy::new("label", join(found, ","), "name only those that occur"),
        };
        (!absent.is_empty()).then(|| Self::new(WarningCode::LabelAbsent, cause, remedy))
    }

    /// A sentence that gives the cause and names the parameters to set.
    pub(crate) fn detail(&self) -> String {
        let subject = if self.other_image { "in the other image, " } else { "" };
        let offers =
            self.suggestions().zip(&self.remedies).map(|(setting, own)| format!("{setting} to {}", own.effect));
        let offers = offers.collect::<Vec<_>>().join(", or ");
        format!("{subject}{}{}{offers}", self.cause, if offers.is_empty() { "" } else { "; set " })
    }

    /// The parameters to set, each as `name=value`.
    pub(crate) fn suggestions(&self) -> impl Iterator<Item = String> {
        let prefix = if self.other_image { "other_" } else { "" };
        self.remedies.iter().map(move |remedy| format!("{prefix}{}={}", remedy.name, remedy.value))
    }

    /// The warning without the remedies that set one of these parameters.
    pub(crate) fn without(mut self, names: &[&str]) -> Self {
        self.remedies.retain(|remedy| !names.contains(&remedy.name));
        self
    }

    /// The warning for the second image of a comparison, whose parameters begin with `other_`.
    pub(crate) fn for_other_image(self) -> Self {
        Self { other_image: true, ..self.without(&["mode", "render"]) }
    }
}
