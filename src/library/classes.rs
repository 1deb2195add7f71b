//! Shrinking a label map, and holding one against another.

use std::fmt;

use super::label_map::{Label, LabelMap};
use crate::budget::Budget;
use crate::classes::Class;
use crate::pipeline::classes::compare::{self, ClassCompareReport};
use crate::pipeline::classes::deliver::{self, Drawn};
use crate::pipeline::classes::{ClassFindings, ClassReport, source, thumbnail};
use crate::pipeline::{Error, Format, Limits, Mode, Operation, Options, Verdict, json};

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
    options.run(Mode::Classes, |plan, context| {
        let source = source::prepare(map.decoded(), plan, context)?;
        let outcome = thumbnail::shrink(&source, plan, context)?;
        let map = LabelMap::new(outcome.padded(&source, context.budget)?);
        let drawn = deliver::draw(&outcome, &source, plan.drawing, context)?;
        let report = outcome.report.expect("the library always keeps the report");
        Ok(ClassThumbnail { map, drawn, verdict: report.verdict(), report, cut_short: outcome.cut_short })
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
    drawn: Drawn,
    verdict: Verdict,
    report: ClassReport,
    cut_short: bool,
}

impl<T> ClassThumbnail<T> {
    /// The result, with the values of the source. It has the padding of [`Fit::Contain`](crate::Fit::Contain), but no
    /// zoom and no colours.
    ///
    /// ```
    /// use topothumb::{Fit, LabelMap, Options};
    ///
    /// let map = LabelMap::from_slice(2, 1, &[3u32, 70_000])?;
    /// let thumbnail = topothumb::shrink_classes(&map, &Options::new().width(4).height(1).fit(Fit::Fill))?;
    /// assert_eq!(thumbnail.map().to_vec(), [3, 3, 70_000, 70_000]);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn map(&self) -> &LabelMap<T> {
        &self.map
    }

    /// Whether the topology of every class was kept, and if not, where it changed. Its Betti numbers are sums over the
    /// classes.
    ///
    /// ```
    /// use topothumb::{LabelMap, Options};
    ///
    /// let stripes = LabelMap::from_fn(64, 64, |x, _| x / 20)?;
    /// let thumbnail = topothumb::shrink_classes(&stripes, &Options::new().factor(16.0))?;
    /// assert_eq!((thumbnail.verdict().preserved, thumbnail.verdict().result.components), (true, 4));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// Each class with its counts and IoU, the lost classes, the contacts, and hints.
    ///
    /// ```
    /// use topothumb::{LabelMap, Options};
    ///
    /// let thumbnail = topothumb::shrink_classes(&LabelMap::from_fn(8, 4, |x, _| x / 4)?, &Options::new().factor(4.0))?;
    /// assert_eq!(thumbnail.report().findings.similarity.mean_iou, 1.0);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn report(&self) -> &ClassReport {
        &self.report
    }

    /// The result in memory, drawn as the options on render and zoom said.
    ///
    /// ```
    /// use topothumb::{ClassImage, LabelMap, Options, Render};
    ///
    /// let options = Options::new().factor(4.0).render(Render::Colors).zoom(3);
    /// let thumbnail = topothumb::shrink_classes(&LabelMap::from_fn(8, 4, |x, _| x / 4)?, &options)?;
    /// assert!(matches!(thumbnail.to_image(), ClassImage::Colors(image) if image.width() == 6));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_image(&self) -> ClassImage<T>
    where
        T: Label,
    {
        let map = self.drawn.map.clone();
        if self.drawn.is_painted {
            ClassImage::Colors(LabelMap::new(map))
        } else {
            ClassImage::Values(LabelMap::new(map))
        }
    }

    /// The result as the file that the service would send, drawn as the options on render and zoom said. Signed values
    /// and those of more than 16 bits come as TIFF even for [`Format::Png`], which cannot hold them.
    ///
    /// ```
    /// use topothumb::{Format, LabelMap, Options};
    ///
    /// let thumbnail = topothumb::shrink_classes(&LabelMap::from_fn(8, 4, |x, _| x as u16 / 4)?, &Options::new())?;
    /// assert!(thumbnail.encode(Format::Png)?.starts_with(b"\x89PNG"));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter) for WebP, unless the picture is in colours.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        Ok(self.drawn.encode(format, Some(&self.report), &Limits::default(), &Budget::unlimited())?.0)
    }

    /// Whether the clock ended a search. Otherwise the same map and options always give the same thumbnail.
    ///
    /// ```
    /// use topothumb::{LabelMap, Options};
    ///
    /// let thumbnail = topothumb::shrink_classes(&LabelMap::from_fn(8, 4, |x, _| x / 4)?, &Options::new().factor(4.0))?;
    /// let may_be_cached = !thumbnail.was_cut_short();
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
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
        f.debug_struct("ClassThumbnail").field("map", &self.map).field("report", &self.report).finish_non_exhaustive()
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
    options.check_for(Operation::Compare)?;
    options.run(Mode::Classes, |plan, context| {
        let report = compare::measure(source.decoded(), other.decoded(), plan, context)?;
        let (findings, invented_classes) = (report.findings.clone(), report.invented_classes.clone());
        Ok(ClassComparison { verdict: report.verdict(), findings, invented_classes, report })
    })
}

/// What [`compare_classes`] found.
///
/// ```
/// use topothumb::{LabelMap, Options};
///
/// let (source, blended) = (LabelMap::from_slice(4, 1, &[0u8, 0, 8, 8])?, LabelMap::from_slice(3, 1, &[0u8, 4, 8])?);
/// let comparison = topothumb::compare_classes(&source, &blended, &Options::new())?;
/// assert_eq!(comparison.invented_classes[0].integer(), Some(4));
/// # Ok::<(), topothumb::Error>(())
/// ```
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
    ///
    /// ```
    /// use topothumb::{LabelMap, Options};
    ///
    /// let map = LabelMap::from_fn(8, 8, |x, _| x / 3)?;
    /// assert!(topothumb::compare_classes(&map, &map, &Options::new())?.to_json().contains(r#""change_count":0"#));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        json(&self.report)
    }
}
