//! Shrinking a label map, and comparing one with another.

use std::fmt;
use std::sync::Arc;

use super::label_map::{Label, LabelMap};
use super::steps::{self, ThumbnailDetails};
use crate::budget::Budget;
use crate::classes::{self, Class};
use crate::pipeline::operations::ClassCompareReport;
use crate::pipeline::options::{ClassStyle, RasterPlan};
use crate::pipeline::products::raster;
use crate::pipeline::report::json;
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::Classes;
use crate::pipeline::{ClassFindings, ClassReport, Error, Format, Operation, Options, Verdict};
use crate::render::{Artwork, RGBA};

/// Shrinks a label map so that every class stays, with its components and holes wherever there is room, and verifies
/// the result. No value is invented.
///
/// ```
/// use topothumb::{LabelMap, Method, Options};
///
/// // A pole, one pixel wide, in front of a road and the sky.
/// let street = LabelMap::from_fn(64, 64, |x, y| if x == 21 && (8..56).contains(&y) { 5u8 } else { 1 + (y / 32) as u8 })?;
///
/// let ours = topothumb::shrink_classes(&street, &Options::new().factor(8.0))?;
/// assert!(ours.verdict().preserved);
/// assert_eq!(ours.map().to_vec().iter().filter(|&&class| class == 5).count(), 6);
///
/// let pooled = topothumb::shrink_classes(&street, &Options::new().factor(8.0).method(Method::Area))?;
/// assert_eq!(pooled.map().classes(), [1, 2]);
/// # Ok::<(), topothumb::Error>(())
/// ```
///
/// [`Fit::Fill`](crate::Fit::Fill) gives exactly the size that is asked for, even one that is larger than the map.
///
/// # Errors
///
/// Options that do not go together or are for binary pictures only, a map beyond the limits, the end of the time with
/// nothing to return, or a loss of topology under [`OnLoss::Fail`](crate::OnLoss::Fail).
pub fn shrink_classes<T: Label>(map: &LabelMap<T>, options: &Options) -> Result<ClassThumbnail<T>, Error> {
    steps::run::<Classes, _>(options, Operation::Thumbnail, true, |preparation, context| {
        let plan = RasterPlan::new(options)?;
        let source = map.image.prepare(preparation, context)?;
        let (runs, details) = ThumbnailDetails::new(&source, raster::make(&source, plan, context)?, context)?;
        Ok(ClassThumbnail { map: LabelMap::new(runs), details, shows_values: matches!(plan.style, ClassStyle::Values) })
    })
}

/// The map that [`shrink_classes`] would give, without the cost of a report and a picture.
///
/// # Errors
///
/// As for [`shrink_classes`]. To learn of a loss of topology, set [`OnLoss::Fail`](crate::OnLoss::Fail).
pub fn resize_classes<T: Label>(map: &LabelMap<T>, options: &Options) -> Result<LabelMap<T>, Error> {
    steps::run::<Classes, _>(options, Operation::Thumbnail, false, |preparation, context| {
        let plan = RasterPlan::<ClassStyle>::new(options)?;
        let outcome = raster::make_undrawn(&*map.image.prepare(preparation, context)?, plan.shrinking, context)?;
        Ok(LabelMap::new(Classes::padded(&outcome, context.budget)?))
    })
}

/// What [`shrink_classes`] made: the smaller map, a picture of it, and what the verifier found.
///
/// ```no_run
/// use topothumb::{Format, LabelMap, Options, Render};
///
/// let ids = image::open("nuclei.png")?.into_luma16();
/// let map = LabelMap::from_slice(ids.width(), ids.height(), ids.as_raw())?;
/// let thumbnail = topothumb::shrink_classes(&map, &Options::new().width(128).render(Render::Colors))?;
/// std::fs::write("preview.png", thumbnail.encode(Format::Png)?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ClassThumbnail<T> {
    map: LabelMap<T>,
    details: Arc<ThumbnailDetails<Classes>>,
    /// Whether the thumbnail is drawn in the values of its source, and not in colours.
    shows_values: bool,
}

impl<T> ClassThumbnail<T> {
    /// The result, with the values of the source. It has the padding of [`Fit::Contain`](crate::Fit::Contain), but no
    /// zoom and no colours.
    pub fn map(&self) -> &LabelMap<T> {
        &self.map
    }

    /// Whether the topology of every class was kept, and if not, where it changed. Its Betti numbers are sums over the
    /// classes.
    pub fn verdict(&self) -> &Verdict {
        &self.details.verdict
    }

    /// Each class with its counts and IoU, the lost classes, the contacts, and hints.
    pub fn report(&self) -> &ClassReport {
        &self.details.report
    }

    /// The result in memory, drawn as the options on render and zoom said.
    pub fn to_image(&self) -> ClassImage<T>
    where
        T: Label,
    {
        match &self.details.artwork {
            Artwork::Labels { map, .. } if self.shows_values => ClassImage::Values(LabelMap::new(map.clone())),
            Artwork::Labels { map, .. } => ClassImage::Colors(LabelMap::new(map.clone())),
            Artwork::Colours { size, pixels } => {
                let values = Vec::from_iter(pixels.iter().map(|&colour| u32::from_be_bytes(colour).into()));
                let map = classes::LabelMap::of_values(*size, RGBA, &values, &Budget::unlimited());
                ClassImage::Colors(LabelMap::new(map.expect("nothing interrupts it")))
            }
            _ => unreachable!("a label map is drawn in one of these ways"),
        }
    }

    /// The result as the file that the service would send, drawn as the options on render and zoom said. Signed values
    /// and those of more than 16 bits come as TIFF even for [`Format::Png`], which cannot hold them.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter) if the format cannot hold this picture.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        self.details.encode(format)
    }

    /// Whether the clock ended a search. Otherwise the same map and options always give the same thumbnail.
    pub fn was_cut_short(&self) -> bool {
        self.details.cut_short
    }
}

/// A drawn thumbnail of a label map, from [`ClassThumbnail::to_image`].
#[derive(Clone, Debug)]
pub enum ClassImage<T> {
    /// The values of the source, which is the default.
    Values(LabelMap<T>),
    /// Red, green, blue and alpha, for [`Render::Colors`](crate::Render::Colors) and
    /// [`Render::Diff`](crate::Render::Diff).
    Colors(LabelMap<[u8; 4]>),
}

/// Leaves out the pixels.
impl<T> fmt::Debug for ClassThumbnail<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClassThumbnail")
            .field("map", &self.map)
            .field("report", &self.details.report)
            .finish_non_exhaustive()
    }
}

/// Judges whether each class of `other` has the topology that it has in `source`, and measures how alike they are. The
/// two show the same frame, at any two sizes.
///
/// Of the options it takes the connectivity, the ignored classes, the time limit, the limits and the budget. It also
/// takes a crop and a minimum area, which apply to `other` only if that has the size of `source`.
///
/// ```
/// use topothumb::{LabelMap, Options};
///
/// let source = LabelMap::from_slice(6, 1, &[1u8, 1, 255, 2, 2, 2])?;
/// let other = LabelMap::from_slice(2, 1, &[1u8, 2])?;
/// assert!(!topothumb::compare_classes(&source, &other, &Options::new())?.verdict.preserved);
/// assert!(topothumb::compare_classes(&source, &other, &Options::new().ignore([255]))?.verdict.preserved);
/// # Ok::<(), topothumb::Error>(())
/// ```
///
/// # Errors
///
/// Any other option, a map beyond the limits, or the end of the time.
pub fn compare_classes<T: Label>(
    source: &LabelMap<T>,
    other: &LabelMap<T>,
    options: &Options,
) -> Result<ClassComparison, Error> {
    let (verdict, report) = steps::compare([&*source.image, &other.image], options)?;
    Ok(ClassComparison {
        verdict,
        findings: report.findings.clone(),
        invented_classes: report.invented_classes.clone(),
        report,
    })
}

/// What [`compare_classes`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClassComparison {
    /// Whether every class has the same topology in both, and where they differ.
    pub verdict: Verdict,
    /// What became of each class.
    pub findings: ClassFindings,
    /// The classes that only the other map has, unless they are ignored.
    pub invented_classes: Vec<Class>,
    report: ClassCompareReport,
}

impl ClassComparison {
    /// The report of the service's `/v1/compare`.
    pub fn to_json(&self) -> String {
        json(&self.report)
    }
}
