//! How a result is drawn and written, whatever its style.

use super::choices::Render;
use super::encoding::Encoding;
use super::style::Appearance;
use super::table::Options;
use crate::formats::Lossy;
use crate::pipeline::{Limits, Result};
use crate::raster::{Affine, Size};

/// The settings of a drawing that do not depend on its style.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrawingPlan {
    pub(crate) zoom: u32,
    pub(crate) encoding: Encoding,
    /// Whether the drawing is laid on a second image.
    pub(crate) has_base: bool,
    /// Whether the drawing has the size of the source and not that of the result, as a diff does.
    pub(crate) lies_over_source: bool,
    /// Whether the drawing shows what the verifier found for each region, so that the changes must be listed first.
    pub(crate) shows_changes: bool,
    /// Whether the verdict is taken from the drawing's pixels, because they need not show the result exactly.
    pub(crate) decides_verdict: bool,
}

impl DrawingPlan {
    /// The plan that changes nothing about a result.
    pub(crate) const PLAIN: Self = Self {
        zoom: 1,
        encoding: Encoding::Png,
        has_base: false,
        lies_over_source: false,
        shows_changes: false,
        decides_verdict: false,
    };

    pub(super) fn new(options: &Options, appearance: Appearance, encoding: Encoding) -> Self {
        let Appearance { render, has_base, .. } = appearance;
        // A diff, an outline and a picture on a base show the result, but cannot be read back as it.
        let is_readable = !has_base && !matches!(render, Render::Diff | Render::Outline);
        Self {
            zoom: options.zoom.unwrap_or(1),
            encoding,
            has_base,
            lies_over_source: render == Render::Diff,
            shows_changes: matches!(render, Render::Components | Render::Diff | Render::Labels),
            decides_verdict: encoding.lossy().is_some() && is_readable,
        }
    }

    /// The size of the image that shows a result of this size, if the limits allow it.
    pub(crate) fn image_size(self, source: Size, result: Size, limits: &Limits) -> Result<Size> {
        let size = if self.lies_over_source { source } else { result };
        let zoom = f64::from(self.zoom);
        limits.output(f64::from(size.width()) * zoom, f64::from(size.height()) * zoom)
    }

    /// The map from the pixels of the zoomed image to those of the result.
    pub(crate) fn unzooming(self) -> Affine {
        Affine::scaling([f64::from(self.zoom).recip(); 2], [0.0; 2])
    }

    /// The compression of the file that the verdict is taken from. It is `None` unless that is a lossy file.
    pub(crate) fn judged_file(self) -> Option<Lossy> {
        self.encoding.lossy().filter(|_| self.decides_verdict)
    }
}
