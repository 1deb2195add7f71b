//! What the verifier found, as callers see it. Doc comments here become descriptions in the OpenAPI document.

use serde::Serialize;

use crate::classes::Class;
use crate::topology::{Betti, ChangeKind};

/// The Betti numbers of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(description = "The Betti numbers of a picture."))]
#[non_exhaustive]
pub struct Topology {
    /// Connected pieces of foreground.
    pub components: u32,
    /// Pieces of background that foreground encloses.
    pub holes: u32,
    /// Components less holes.
    pub euler: i64,
}

impl From<Betti> for Topology {
    fn from(Betti { components, holes }: Betti) -> Self {
        Self { components, holes, euler: i64::from(components) - i64::from(holes) }
    }
}

/// Whether a region is foreground or background.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RegionKind {
    /// A connected piece of foreground.
    Component,
    /// A piece of background that foreground encloses.
    Hole,
}

/// One region too few or too many.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = ChangeReport, description = "One region too few or too many."))]
#[non_exhaustive]
pub struct Change {
    /// `lost`, `merged`, `split` or `created`.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub kind: ChangeKind,
    /// `component` or `hole`.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub region: RegionKind,
    /// x, y, width and height in source pixels.
    pub bbox: [u32; 4],
    /// In source pixels.
    pub area: u32,
    /// With `mode=classes`: the class that the region belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<Class>,
}

/// What the verifier found when it held a result against its source.
///
/// ```
/// use topothumb::{Mask, Method, Options};
///
/// let hairline = Mask::from_fn(64, 64, |x, _| x == 9)?;
/// let plain = topothumb::shrink(&hairline, &Options::new().factor(8.0).method(Method::Area))?;
/// let verdict = plain.verdict();
/// assert!(!verdict.preserved);
/// assert_eq!((verdict.source.components, verdict.result.components, verdict.change_count), (1, 0, 1));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the regions of the two correspond one to one, each near its original, with the same nesting.
    pub preserved: bool,
    /// The Betti numbers of the source, after any cropping and cleaning.
    pub source: Topology,
    /// The Betti numbers of the result. They can equal the source's although the topology is not preserved.
    pub result: Topology,
    /// How many regions are too few or too many.
    pub change_count: usize,
    /// The largest of them, largest first, up to [`Limits::max_changes`](crate::Limits::max_changes).
    pub changes: Vec<Change>,
}
