//! The operations, with the images and parameters that each one takes.

use super::parameter::Parameter;
use super::parameters::*;

/// What to do with an image. Each is a route of the service and a subcommand.
///
/// ```
/// use topothumb::{Operation, Request};
///
/// let request = Request::new(Operation::Magnify, [("scale", "2")])?;
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Shrink a binary image.
    Thumbnail,
    /// Describe its regions.
    Analyze,
    /// Measure it against a second image.
    Compare,
    /// Enlarge it.
    Magnify,
    /// Turn it.
    Rotate,
    /// Run the gray operator that the parameter `operator` names.
    Gray,
    /// Find routes between its pixels, by way of a thumbnail.
    Paths,
}

impl Operation {
    #[cfg(feature = "cli")]
    pub(crate) const ALL: [Self; 7] =
        [Self::Thumbnail, Self::Analyze, Self::Compare, Self::Magnify, Self::Rotate, Self::Gray, Self::Paths];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Thumbnail => "thumbnail",
            Self::Analyze => "analyze",
            Self::Compare => "compare",
            Self::Magnify => "magnify",
            Self::Rotate => "rotate",
            Self::Gray => "gray",
            Self::Paths => "paths",
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::Thumbnail => "Shrink a binary image, keeping its components and holes",
            Self::Analyze => "Report an image's Betti numbers and region tree",
            Self::Compare => "Measure the overlap and the topological changes between two images",
            Self::Magnify => "Enlarge a binary image",
            Self::Rotate => "Turn a binary image",
            Self::Gray => "Run a topological operator on a gray image",
            Self::Paths => "Find shortest paths through the foreground, by way of a thumbnail",
        }
    }

    /// The name of the image that it can take besides `image`.
    pub(crate) fn second_image(self) -> Option<&'static str> {
        match self {
            Self::Compare => Some("other"),
            Self::Gray => Some("marker"),
            _ => None,
        }
    }

    /// Whether the answer is a picture rather than only a report.
    pub(crate) fn draws(self) -> bool {
        !matches!(self, Self::Analyze | Self::Compare | Self::Paths)
    }

    /// The parameter that has no default.
    pub(crate) fn required(self) -> Option<&'static Parameter> {
        match self {
            Self::Magnify => Some(&SCALE),
            Self::Rotate => Some(&DEGREES),
            Self::Gray => Some(&OPERATOR.parameter),
            Self::Paths => Some(&PAIRS),
            _ => None,
        }
    }

    /// Whether it takes `mode=classes`.
    pub(super) fn takes_label_maps(self) -> bool {
        matches!(self, Self::Thumbnail | Self::Analyze | Self::Compare)
    }

    /// All that it takes, in the order in which help lists them.
    pub(crate) fn parameters(self) -> Vec<&'static Parameter> {
        let size = [&FACTOR, &WIDTH, &HEIGHT];
        let framing = [&CROP, &TRIM, &PADDING];
        let method = [&METHOD.parameter, &OBJECTIVE.parameter, &FOREGROUND_WEIGHT, &REACH, &ON_LOSS.parameter];
        let appearance = [&COLOR, &BACKGROUND, &ZOOM];
        let classes = [&MODE.parameter, &IGNORE];
        let reading =
            [&FOREGROUND.parameter, &THRESHOLD, &LABEL, &PAGE, &CONNECTIVITY.parameter, &MIN_AREA, &PREFILTER];
        let other = [&OTHER_FOREGROUND.parameter, &OTHER_THRESHOLD, &OTHER_LABEL, &OTHER_PAGE];
        let at_fixed_size = [&ON_LOSS_AT_FIXED_SIZE, &RENDER_WITHOUT_CLASSES];
        let groups: &[&[&Parameter]] = match self {
            Self::Thumbnail => &[
                &size,
                &[&FIT.parameter, &DPR],
                &framing,
                &method,
                &[&RENDER.parameter],
                &appearance,
                &classes,
                &reading,
            ],
            Self::Analyze => &[&[&INCLUDE], &size, &[&FIT_WITHOUT_PICTURE], &framing, &method, &classes, &reading],
            Self::Compare => &[&[&INCLUDE_DISTANCE, &CROP], &classes, &reading, &other],
            Self::Magnify => &[&framing, &[&MAGNIFY_METHOD.parameter], &at_fixed_size, &appearance, &reading],
            Self::Rotate => &[&[&CANVAS.parameter], &framing, &at_fixed_size, &appearance, &reading],
            Self::Gray => &[&[&PAGE, &CONNECTIVITY.parameter]],
            Self::Paths => &[&size, &[&FIT_WITHOUT_PICTURE, &CROP], &method, &reading],
        };
        let format = match self {
            Self::Thumbnail | Self::Magnify | Self::Rotate => &FORMAT.parameter,
            Self::Gray => &GRAY_FORMAT,
            Self::Analyze | Self::Compare | Self::Paths => &JSON_ONLY,
        };
        let last = [&LAMBDA, &STEPS, &DIRECTION.parameter, format, &TIME_LIMIT, &VERSION];
        self.required().into_iter().chain(groups.concat()).chain(last).collect()
    }
}
