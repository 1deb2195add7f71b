//! A whole image, and the prepared part of it that serves any number of sizes.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::budget::Budget;
use crate::classes::Class;
use crate::formats::Input;
use crate::pipeline::options::{Cropping, Mode, Preparation, Reading, Sizing};
use crate::pipeline::{Advice, Change, Context, Frame, Limits, RegionKind, Result, Topology, Verdict};
use crate::raster::{Affine, Rect, Size};
use crate::samples::{Georeference, Metadata};
use crate::topology;

/// What an image was taken for, as reports and headers tell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageKind {
    Mask,
    Classes,
    Picture,
}

impl ImageKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mask => "mask",
            Self::Classes => "classes",
            Self::Picture => "picture",
        }
    }
}

/// The two kinds of picture that have a topology: masks ([`Binary`](super::Binary)) and label maps
/// ([`Classes`](super::Classes)). The steps of the pipeline are generic over this trait and those that extend it.
pub(crate) trait PictureKind: Sized {
    const MODE: Mode;
    const KIND: ImageKind;
    /// The decoded pixels, before their regions are labelled.
    type Pixels;
    /// Pixels with their regions labelled.
    type Picture: Sync;
    /// What the pixels stand for.
    type Meaning: Clone + Sync;
    /// What `min_area` took away.
    type Removed: Sync;

    /// Decodes a page of a file.
    fn read(input: &Input, reading: &Reading, context: &Context) -> Result<Image<Self>>;

    /// Reads and prepares a file.
    fn open(
        input: &Input,
        reading: &Reading,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Arc<Source<Self>>> {
        Self::read(input, reading, context)?.prepare(preparation, context)
    }

    fn cropped(pixels: &Self::Pixels, window: Rect, budget: &Budget) -> Result<Self::Pixels>;

    /// Labels the regions of some pixels, and removes those that are smaller than `min_area`.
    fn label(
        pixels: Arc<Self::Pixels>,
        meaning: &Self::Meaning,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<(Self::Picture, Option<Self::Removed>)>;

    /// The box around all that is not background, for trimming. Specks that `min_area` will remove do not count.
    fn content(
        pixels: Self::Pixels,
        meaning: &Self::Meaning,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Option<Rect>>;

    fn topology(picture: &Self::Picture) -> Topology;

    /// The area of each component and hole of a mask, or of each component of a label map's classes that are not
    /// ignored.
    fn region_areas(picture: &Self::Picture) -> impl Iterator<Item = u32>;

    /// The doubts about how the pixels were read as a foreground or as classes.
    fn reading_warnings(source: &Source<Self>) -> Vec<Advice>;

    /// All doubts about whether the image was read as its owner meant: those on rasterising it, and those on reading
    /// it.
    fn warnings(source: &Source<Self>) -> Vec<Advice> {
        source.rasterisation_warnings().chain(Self::reading_warnings(source)).collect()
    }

    /// The value of the class with this index, as reports name it. A mask has no classes.
    fn class(_meaning: &Self::Meaning, _index: u32) -> Option<Class> {
        None
    }
}

/// A decoded page, before it is framed and labelled.
pub(crate) struct Image<K: PictureKind> {
    pub(crate) size: Size,
    /// The pixels of the part `held`.
    pub(crate) pixels: Arc<K::Pixels>,
    /// The part of the image that was decoded. It is the whole image, unless only a crop of it was needed.
    held: Rect,
    pub(crate) meaning: K::Meaning,
    /// The metadata of the file. Pixels that were given in memory have none.
    pub(crate) file: Option<Metadata>,
    /// The source that was last made of this image, so that further sizes need not label it again.
    prepared: Mutex<Option<CachedSource<K>>>,
}

/// A source, and the limits that it was made under.
struct CachedSource<K: PictureKind> {
    limits: Limits,
    source: Arc<Source<K>>,
}

/// The part of an image that is worked on, with its regions labelled. It serves any number of sizes.
pub(crate) struct Source<K: PictureKind> {
    /// The pixels within the frame's window, with their regions.
    pub(crate) picture: K::Picture,
    pub(crate) meaning: K::Meaning,
    pub(crate) frame: Frame,
    /// The options with which this source was made of its image.
    pub(crate) preparation: Preparation,
    pub(crate) file: Option<Metadata>,
    pub(crate) removed: Option<K::Removed>,
    /// How long labelling took, which tells how long verifying will take.
    pub(crate) labelling: Duration,
}

impl<K: PictureKind> Image<K> {
    pub(crate) fn new(size: Size, pixels: K::Pixels, meaning: K::Meaning, file: Option<Metadata>) -> Self {
        Self { size, pixels: Arc::new(pixels), held: Rect::whole(size), meaning, file, prepared: Mutex::default() }
    }

    /// Marks these pixels as a part of a larger image, if `part` gives the size of that and their place in it. The
    /// image can then be prepared only with a crop that lies within this part.
    pub(super) fn within(self, part: Option<(Size, Rect)>) -> Self {
        let (size, held) = part.unwrap_or((self.size, self.held));
        Self { size, held, ..self }
    }

    /// Copies out the pixels of a rectangle, which is given in the coordinates of the whole image.
    fn part(&self, Rect { left, top, right, bottom }: Rect, context: &Context) -> Result<K::Pixels> {
        let held = self.held;
        let window = Rect::of(left - held.left..right - held.left, top - held.top..bottom - held.top);
        K::cropped(&self.pixels, window, context.budget)
    }

    /// Chooses the part of the image to work on, as `crop`, `trim` and `fit=cover` say.
    pub(crate) fn frame(&self, preparation: &Preparation, context: &Context) -> Result<Frame> {
        let pixel_aspect = self.file.as_ref().map_or(1.0, |file| file.pixel_aspect);
        let content = |window| K::content(self.part(window, context)?, &self.meaning, preparation, context);
        preparation.cropping.frame(self.size, pixel_aspect, content)
    }

    /// Frames and labels the image. If the last call had the same options and limits, its source is given again.
    pub(crate) fn prepare(&self, preparation: &Preparation, context: &Context) -> Result<Arc<Source<K>>> {
        let limits = context.limits;
        let last = || self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cached) = last().as_ref()
            && cached.limits == *limits
            && cached.source.preparation == *preparation
        {
            return Ok(cached.source.clone());
        }
        let held = self.held;
        let meaning = self.meaning.clone();
        limits.check_size(held.width().into(), held.height().into())?;
        let frame = self.frame(preparation, context)?;
        let pixels =
            if frame.window == held { self.pixels.clone() } else { Arc::new(self.part(frame.window, context)?) };
        let (picture, removed) = K::label(pixels, &meaning, preparation, context)?;
        let source = Arc::new(Source {
            picture,
            meaning,
            frame,
            preparation: preparation.clone(),
            file: self.file.clone(),
            removed,
            labelling: context.lap("label"),
        });
        *last() = Some(CachedSource { limits: limits.clone(), source: source.clone() });
        Ok(source)
    }
}

impl<K: PictureKind> Source<K> {
    /// Where on Earth a result lies, if the source is georeferenced. `to_window` maps the result's pixels to those of
    /// the frame's window.
    pub(crate) fn georeference(&self, to_window: Affine) -> Option<Georeference> {
        let place = self.file.as_ref()?.georeference.as_ref()?;
        Some(self.frame.georeference(place, to_window))
    }

    /// The warnings about what a PDF or an SVG lacks as it was drawn.
    pub(crate) fn rasterisation_warnings(&self) -> impl Iterator<Item = Advice> + use<K> {
        Advice::of_rasterisation(self.file.as_ref().and_then(|file| file.drawn))
    }

    /// Warns that a label map was stretched because its file has pixels that are not square, unless the request chose
    /// the proportions itself.
    pub(crate) fn stretch_warning(&self, sizing: Sizing) -> Option<Advice> {
        let Cropping { aspect, base, .. } = self.preparation.cropping;
        let is_chosen = aspect.is_some() || base.is_some() || matches!(sizing, Sizing::Fill(..));
        (K::MODE == Mode::Classes && self.frame.pixel_aspect != 1.0 && !is_chosen).then(|| {
            let detail = format!(
                "the file says that its pixels are {:.2} times as wide as high, so the result is stretched and no longer \
                 fits an image on the same grid; aspect=pixels keeps the grid's proportions",
                self.frame.pixel_aspect
            );
            Advice::new("stretched", detail, vec!["aspect=pixels".into(), "aspect=physical".into()])
        })
    }

    /// Turns what the verifier `found` in a result of this source into the verdict that callers see. That has the
    /// largest changes, as many as the limits allow, in the coordinates of the whole image.
    pub(crate) fn verdict(&self, result: &K::Picture, found: &topology::Verdict, limits: &Limits) -> Verdict {
        let key = |&&topology::RegionChange { kind, foreground, bbox, area, class }: &&topology::RegionChange| {
            (Reverse(area), bbox.top, bbox.left, class, kind, foreground, bbox.xywh())
        };
        let mut largest: Vec<_> = found.changes.iter().collect();
        if largest.len() > limits.max_changes {
            largest.select_nth_unstable_by_key(limits.max_changes, key);
            largest.truncate(limits.max_changes);
        }
        largest.sort_unstable_by_key(key);
        let placed = |change: &topology::RegionChange| Change {
            kind: change.kind,
            region: if change.foreground { RegionKind::Component } else { RegionKind::Hole },
            bbox: self.frame.to_original(change.bbox).xywh(),
            area: change.area,
            class: change.class.and_then(|index| K::class(&self.meaning, index)),
        };
        Verdict {
            preserved: found.preserved,
            source: K::topology(&self.picture),
            result: K::topology(result),
            change_count: found.changes.len(),
            changes: largest.into_iter().map(placed).collect(),
        }
    }
}
