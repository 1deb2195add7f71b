//! Warnings and hints, in words for a person and as parameters for a program.

use serde::Serialize;

use crate::foreground::Warning;
use crate::samples::Rasterisation;

/// The code of the warnings that a part of a PDF or an SVG is not in its pixels.
const DRAWING_INCOMPLETE: &str = "drawing_incomplete";

/// A doubt about how an image was read, or a hint on how to get a better result.
///
/// ```
/// use topothumb::{Mask, Method, Options};
///
/// let hairline = Mask::from_fn(64, 64, |x, y| x < 16 || y == 9)?;
/// let plain = topothumb::shrink(&hairline, &Options::new().factor(8.0).method(Method::Area))?;
/// let advice = &plain.report().suggestions[0];
/// assert_eq!((advice.code, advice.remedies[0].as_str()), ("retreat", "method=auto"));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(
    feature = "server",
    derive(utoipa::ToSchema),
    schema(description = "A doubt about how an image was read, or a hint on how to get a better result.")
)]
#[non_exhaustive]
pub struct Advice {
    /// The stable name of this kind of advice.
    pub code: &'static str,
    /// A sentence that says what was found and which parameter to set.
    pub detail: String,
    /// Parameters to try, each as `name=value` and each of them an alternative to the others.
    pub remedies: Vec<String>,
}

impl Advice {
    pub(crate) fn new(code: &'static str, detail: impl Into<String>, remedies: Vec<String>) -> Self {
        Self { code, detail: detail.into(), remedies }
    }

    /// The warnings about what is missing from a PDF or an SVG as it was rasterised. Any other image has none.
    pub(crate) fn of_rasterisation(drawn: Option<Rasterisation>) -> impl Iterator<Item = Self> {
        let drawn = drawn.unwrap_or_default();
        let lacks = [
            (
                drawn.omissions.font,
                "some text has no font here, and is left out, distorted or drawn as boxes; turn it into outlines, or embed its font in a PDF",
            ),
            (
                drawn.omissions.image,
                "an image is left out, since it is linked or of an unknown type; embed it as a PNG or a JPEG",
            ),
            (
                drawn.omissions.markup,
                "what is in a foreignObject or a flowRoot, or a mesh or hatch, is left out; turn it into plain SVG",
            ),
            (drawn.omissions.object, "something that the page refers to is not in the file, and is left out; embed it"),
            (
                drawn.omissions.style,
                "an animation or a part of the CSS is not applied; save the picture with plain attributes",
            ),
            (drawn.omissions.annotation, "the text or icon of a comment or a form field is left out; flatten the PDF"),
        ];
        let lacks = lacks.into_iter().filter(|&(is_lacking, _)| is_lacking);
        let lacks = lacks.map(|(_, detail)| Self::new(DRAWING_INCOMPLETE, detail, Vec::new()));
        lacks.chain(drawn.omissions.thin_lines.then(|| {
            let dpi = drawn.dpi;
            let detail = format!("some lines are far thinner than a pixel at dpi={dpi}, and may be broken or missing");
            Self::new(DRAWING_INCOMPLETE, detail, Vec::new())
        }))
    }

    /// Makes the two lists of a report: `hints` has the text of every hint, and `suggestions` has those hints that come
    /// with a remedy.
    pub(crate) fn split(mut hints: Vec<Self>) -> (Vec<String>, Vec<Self>) {
        let words = hints.iter().map(|hint| hint.detail.clone()).collect();
        hints.retain(|hint| !hint.remedies.is_empty());
        (words, hints)
    }
}

impl From<&Warning> for Advice {
    fn from(warning: &Warning) -> Self {
        Self::new(warning.code.name(), warning.detail(), warning.suggestions().collect())
    }
}
