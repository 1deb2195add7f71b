//! A whole image, and the prepared part of it that serves any number of sizes.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::budget::Budget;
use crate::classes::Class;
use crate::formats::Input;
use crate::pipeline::options::{Cropping, Mode, Preparation, Reading, Sizing};
use crate::pipeline::{Advice, Change, Context, Frame, ImageKind, Limits, RegionKind, Result, Topology, Verdict};
use crate::raster::{Affine, Rect, Size};
use crate::samples::{Georeference, Metadata};
use crate::topology;

/// Masks or label maps: what the steps of the pipeline need to know of either.
pub(crate) trait PictureKind: Sized {
    const MODE: Mode;
    const KIND: ImageKind;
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

    /// Labels pixels and applies `min_area`.
    fn label(
        pixels: Arc<Self::Pixels>,
        meaning: &Self::Meaning,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<(Self::Picture, Option<Self::Removed>)>;

    /// The box around all that is not background. Specks that are about to go do not count.
    fn content(
        pixels: Self::Pixels,
        meaning: &Self::Meaning,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Option<Rect>>;

    fn topology(picture: &Self::Picture) -> Topology;

    /// The pixels of each component and hole of a mask, or of each component that matters in a label map.
    fn region_areas(picture: &Self::Picture) -> impl Iterator<Item = u32>;

    /// Doubts about what the pixels were taken for.
    fn reading_warnings(source: &Source<Self>) -> Vec<Advice>;

    /// Doubts about whether the image was read as its owner meant.
    fn warnings(source: &Source<Self>) -> Vec<Advice> {
        source.drawing_warnings().chain(Self::reading_warnings(source)).collect()
    }

    /// What the class with this index is called.
    fn class(_meaning: &Self::Meaning, _index: u32) -> Option<Class> {
        None
    }
}

pub(crate) struct Image<K: PictureKind> {
    pub(crate) size: Size,
    /// Those of `held`, which is the whole image unless only a crop of it was needed.
    pub(crate) pixels: Arc<K::Pixels>,
    held: Rect,
    pub(crate) meaning: K::Meaning,
    /// Of the file, if there was one.
    pub(crate) file: Option<Metadata>,
    /// The source that was last made of it.
    prepared: Mutex<Option<Prepared<K>>>,
}

type Prepared<K> = (Limits, Arc<Source<K>>);

/// The part of an image that is worked on.
pub(crate) struct Source<K: PictureKind> {
    /// Only what lies in the frame's window.
    pub(crate) picture: K::Picture,
    pub(crate) meaning: K::Meaning,
    pub(crate) frame: Frame,
    /// How it was made of its image.
    pub(crate) preparation: Preparation,
    pub(crate) file: Option<Metadata>,
    pub(crate) removed: Option<K::Removed>,
    /// How long it took to prepare, which tells how long verifying will take.
    pub(crate) labelling: Duration,
}

impl<K: PictureKind> Image<K> {
    pub(crate) fn new(size: Size, pixels: K::Pixels, meaning: K::Meaning, file: Option<Metadata>) -> Self {
        Self { size, pixels: Arc::new(pixels), held: Rect::whole(size), meaning, file, prepared: Mutex::default() }
    }

    /// This image as a part of a larger one. It can be prepared only with a crop that lies within it.
    pub(super) fn within(self, part: Option<(Size, Rect)>) -> Self {
        let (size, held) = part.unwrap_or((self.size, self.held));
        Self { size, held, ..self }
    }

    fn part(&self, Rect { left, top, right, bottom }: Rect, context: &Context) -> Result<K::Pixels> {
        let held = self.held;
        let window = Rect::of(left - held.left..right - held.left, top - held.top..bottom - held.top);
        K::cropped(&self.pixels, window, context.budget)
    }

    pub(crate) fn frame(&self, preparation: &Preparation, context: &Context) -> Result<Frame> {
        let pixel_aspect = self.file.as_ref().map_or(1.0, |file| file.pixel_aspect);
        let content = |window| K::content(self.part(window, context)?, &self.meaning, preparation, context);
        preparation.cropping.frame(self.size, pixel_aspect, content)
    }

    /// Frames and labels the image, unless the call before did so in the same way.
    pub(crate) fn prepare(&self, preparation: &Preparation, context: &Context) -> Result<Arc<Source<K>>> {
        let limits = context.limits;
        let last = || self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, source)) =
            last().as_ref().filter(|last| (&last.0, &last.1.preparation) == (limits, preparation))
        {
            return Ok(source.clone());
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
        *last() = Some((limits.clone(), source.clone()));
        Ok(source)
    }
}

impl<K: PictureKind> Source<K> {
    /// Where on Earth a result lies, if the source is a map. `back` takes its pixels to those of the frame's window.
    pub(crate) fn georeference(&self, back: Affine) -> Option<Georeference> {
        Some(self.frame.georeference(self.file.as_ref()?.georeference.as_ref()?, back))
    }

    /// The warnings about what a PDF or an SVG lacks as it was drawn.
    pub(crate) fn drawing_warnings(&self) -> impl Iterator<Item = Advice> + use<K> {
        Advice::of_drawing(self.file.as_ref().and_then(|file| file.drawn))
    }

    /// Warns that a label map was given other proportions than its grid has, which nobody asked for.
    pub(crate) fn stretching(&self, sizing: Sizing) -> Option<Advice> {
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

    /// What the verifier `found` in a result of this source, with as many of its largest changes as the limits allow.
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
