//! The operations, with the images that each one takes.

use super::parameter::Parameter;
use super::table::{CLASSES, PARAMETERS};

/// What to do with an image. Each is a route of the service and a subcommand.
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
    /// Tell its size and format from its headers, and make a placeholder if asked.
    Info,
}

impl Operation {
    pub(crate) const ALL: [Self; 8] = [
        Self::Thumbnail,
        Self::Analyze,
        Self::Compare,
        Self::Magnify,
        Self::Rotate,
        Self::Gray,
        Self::Paths,
        Self::Info,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Thumbnail => "thumbnail",
            Self::Analyze => "analyze",
            Self::Compare => "compare",
            Self::Magnify => "magnify",
            Self::Rotate => "rotate",
            Self::Gray => "gray",
            Self::Paths => "paths",
            Self::Info => "info",
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::Thumbnail => "Shrink an image, keeping its components and holes",
            Self::Analyze => "Report an image's Betti numbers and region tree",
            Self::Compare => "Measure the overlap and the changes between two images",
            Self::Magnify => "Enlarge a binary image",
            Self::Rotate => "Turn a binary image",
            Self::Gray => "Run a topological operator on a gray image",
            Self::Paths => "Find short paths through the foreground, by way of a thumbnail",
            Self::Info => "Tell an image's size, format and pages, and make a placeholder",
        }
    }

    /// The name of the second image that the operation can take besides `image`.
    pub(crate) fn second_image(self) -> Option<&'static str> {
        match self {
            Self::Thumbnail => Some("base"),
            Self::Compare => Some("other"),
            Self::Gray => Some("marker"),
            _ => None,
        }
    }

    /// Whether the answer is a picture rather than only a report.
    pub(crate) fn draws(self) -> bool {
        !matches!(self, Self::Analyze | Self::Compare | Self::Paths | Self::Info)
    }

    /// The name of the parameter that has no default.
    pub(crate) fn required(self) -> Option<&'static str> {
        match self {
            Self::Magnify => Some("scale"),
            Self::Rotate => Some("degrees"),
            Self::Gray => Some("operator"),
            Self::Paths => Some("pairs"),
            _ => None,
        }
    }

    /// All parameters that the operation takes, in the order in which help lists them.
    pub(crate) fn parameters(self) -> Vec<Parameter> {
        PARAMETERS.iter().filter_map(|parameter| parameter.offered_by(self)).collect()
    }

    /// Whether the operation has a parameter of this name.
    #[cfg(feature = "server")]
    pub(crate) fn takes(self, name: &str) -> bool {
        PARAMETERS.iter().any(|parameter| parameter.name == name && parameter.offered_by(self).is_some())
    }

    /// Whether the operation takes `mode=classes`.
    pub(super) fn takes_label_maps(self) -> bool {
        CLASSES.contains(&self)
    }
}
