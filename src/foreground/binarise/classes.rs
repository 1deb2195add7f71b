//! Whether the values of a picture are class numbers, and which of them are the background.

use super::encoding::{Encoding, NEAR_BLACK};
use super::frame::{PLAIN_FRAME, frame_values};
use super::histogram::Histogram;
use super::no_data::is_high_mark;
use super::objects::Objects;
use super::palette::{VIVID, chroma, is_ramp};
use super::texture::Texture;
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Planes, colour_distance};
use crate::raster::{Bitmap, Size};
use crate::samples::{Depth, View, select};

/// Gray values up to this show nothing to the eye, so they are class numbers whatever shapes they form.
pub(super) const INVISIBLE: f64 = 8.0;
/// Values under this are class numbers if they count from 0.
const SMALL_NUMBER: f64 = 64.0;
/// Consecutive 8-bit values under this are class numbers. Those above are the shades of paper.
const LARGEST_NUMBER: f64 = 200.0;
/// Smooth noise has at least so many levels, each rarer than the one under it.
const NOISE_LEVELS: usize = 5;
/// Instances without a background are numbered through: they use this share of the numbers in their range.
const NUMBERED_THROUGH: f64 = 0.9;
/// An instance map has more objects than this. Fewer are recognised as flat areas.
const FEW_INSTANCES: usize = 8;
/// No instance is more than this share of them all. Such a value is the paper or ink of a picture with soft edges.
const LARGEST_INSTANCE: f64 = 0.35;
/// Every channel of paper reaches this.
const PAPER: u8 = 200;
/// Line work has at most so many colours.
const MOST_INKS: usize = 32;

/// The classes of a label map that are not foreground.
#[derive(Clone, Copy)]
pub(super) struct Background {
    /// `None` where the classes lie on pixels without data.
    pub(super) class: Option<usize>,
    /// A value such as 255 that marks the pixels to ignore.
    pub(super) ignored: Option<usize>,
}

/// A plane of would-be class numbers: palette indices or levels of tone.
pub(super) struct Classes<'a, C> {
    size: Size,
    plane: &'a [C],
    pub(super) counts: Histogram,
    tone: Box<dyn Fn(usize) -> f64 + 'a>,
}

impl<'a> Classes<'a, u8> {
    pub(super) fn palette<T: Level>(planes: &'a Planes<'_, T>, budget: &Budget) -> Result<Self, Interrupted> {
        let tone = Box::new(|index: usize| f64::from(View::Luma.tone(planes.colours[index])));
        Ok(Self { size: planes.size, plane: &planes.indices, counts: Histogram::of(&planes.indices, budget)?, tone })
    }
}

impl<'a, C: Level> Classes<'a, C> {
    pub(super) fn gray(planes: &'a Planes<'_, C>, counts: Histogram) -> Self {
        Self { size: planes.size, plane: &planes.tones, counts, tone: Box::new(|level| planes.scale.tone(level)) }
    }

    /// The pixels of the classes that pass `test`, and whether they are darker than those that `is_other` passes.
    pub(super) fn choose(&self, test: impl Fn(usize) -> bool, is_other: impl Fn(usize) -> bool) -> (Bitmap, bool) {
        let mut chosen = vec![false; C::MAX + 1];
        self.counts.levels().for_each(|class| chosen[class] = test(class));
        let lightest = self.counts.levels().filter(|&class| chosen[class]).map(&self.tone).reduce(f64::max);
        let other = self.counts.levels().filter(|&class| is_other(class)).map(&self.tone).reduce(f64::min);
        let darkest = lightest.zip(other).is_some_and(|(lightest, darkest_other)| lightest < darkest_other);
        let mut left_out = self.counts.levels().filter(|&class| !chosen[class]).map(C::new);
        let bitmap = match (left_out.next(), left_out.next()) {
            // This is the usual case, and a comparison runs on vectors where a table does not.
            (Some(only), None) => select(self.size, self.plane, |class| class != only),
            _ => select(self.size, self.plane, |class| chosen[class.get()]),
        };
        (bitmap, darkest)
    }

    /// The commonest class along the frame, and whether it makes a plain background.
    fn along_frame(&self) -> (usize, bool) {
        let frame = Histogram::of_levels(frame_values(self.size, self.plane));
        let commonest = frame.commonest(|_| true).unwrap_or(0);
        (commonest, frame.share(|class| class == commonest) >= PLAIN_FRAME)
    }

    /// The background, if these gray values are class numbers. `has_gaps` tells that some pixels have no data.
    pub(super) fn gray_background(
        &self,
        has_gaps: bool,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Option<Background>, Interrupted> {
        let value = |class: usize| encoding.value((self.tone)(class));
        let mut values: Vec<_> = self.counts.levels().map(value).collect();
        values.sort_by(f64::total_cmp);
        let zero_is_missing = has_gaps && encoding.no_data == Some(0.0);
        if values.len() + usize::from(zero_is_missing) < 3
            || values.iter().any(|value| value.fract() != 0.0 || *value < -1.0)
        {
            return Ok(None);
        }
        let class_of = |wanted: f64| self.counts.levels().find(|&class| value(class) == wanted);
        let (zero, (framing, plain)) = (class_of(0.0), self.along_frame());

        // The highest value may be a mark for "ignore", or the white of paper or of ink. The others tell which.
        let mark = values
            .last()
            .copied()
            .filter(|&last| is_high_mark(last) || last == encoding.depth.white)
            .and_then(class_of);
        let numbers = &values[..values.len() - usize::from(mark.is_some())];
        let highest = numbers[numbers.len() - 1];
        let consecutive = numbers.windows(2).any(|pair| pair[1] - pair[0] == 1.0);
        let on_mark = plain && mark == Some(framing);
        let is_ignored = highest <= INVISIBLE
            || (highest <= NEAR_BLACK && (consecutive || (zero.is_some() && !on_mark)))
            || (consecutive
                && numbers.len() > 3
                && mark.is_some_and(|mark| highest < LARGEST_NUMBER / 255.0 * value(mark)));
        let ignored = mark.filter(|_| is_ignored);
        if on_mark && ignored.is_none() {
            return Ok(None);
        }
        let on_no_data = on_mark || (has_gaps && (zero_is_missing || numbers.len() >= 3));
        let class = zero.or((!on_no_data).then_some(framing));
        let is_object = |own| Some(own) != zero && Some(own) != ignored;
        let objects = || Objects::measure(self.size, self.plane, &self.counts, is_object, budget);

        let is_label_map = if ignored.is_some() && !objects()?.cohesive {
            false
        } else if highest <= INVISIBLE {
            let dwindles = self.counts.0.len() >= NOISE_LEVELS && self.counts.0.is_sorted_by(|a, b| a.1 > b.1);
            !(dwindles && objects()?.smooth)
        } else if ignored.is_some() && highest <= NEAR_BLACK && numbers.len() == 2 {
            true
        } else {
            let numbered = (consecutive && (highest < LARGEST_NUMBER || encoding.depth != Depth::BYTE))
                || (zero.is_some() && highest < SMALL_NUMBER);
            let on_black = plain && class == Some(framing) && value(framing) < NEAR_BLACK && !encoding.white_is_zero;
            let numbered_through = numbers.len() as f64 >= NUMBERED_THROUGH * highest;
            let largest = self.counts.commonest(is_object);
            let may_be_instances = numbers.len() > FEW_INSTANCES
                && self.counts.share(|own| Some(own) == largest) <= LARGEST_INSTANCE * self.counts.share(is_object)
                && ((zero == Some(framing) && (plain || numbered || encoding.depth != Depth::BYTE))
                    || numbered_through);
            ((numbered || on_black || on_no_data) && self.texture(budget)?.solid)
                || (may_be_instances && objects()?.instances)
                || (highest <= NEAR_BLACK && objects()?.distinct)
        };
        Ok(is_label_map.then_some(Background { class, ignored }))
    }

    /// The background, if these classes are areas of flat, vivid colour. `indexed` tells that they are palette indices.
    pub(super) fn coloured_background(
        &self,
        colours: &[[u8; 3]; 256],
        indexed: bool,
        has_gaps: bool,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Option<Background>, Interrupted> {
        let (framing, plain) = self.along_frame();
        let on_paper = plain && colours[framing].iter().all(|&channel| channel >= PAPER);
        let black = self.counts.levels().next().filter(|&class| colours[class] == [0; 3] && !on_paper);
        let background = black.unwrap_or(framing);
        // Pascal VOC outlines its objects with the index 255.
        let is_ignored = indexed && self.counts.levels().nth_back(1).is_some_and(|next| (next as f64) < SMALL_NUMBER);
        let ignored = Some(self.counts.highest()).filter(|&last| is_ignored && last == 255 && last != background);
        // A palette with a no-data value comes from a GIS, where palettes are for classes.
        let classes = self.counts.0.len() + usize::from(has_gaps && encoding.no_data == Some(0.0));
        if indexed && encoding.no_data.is_some() && classes >= 3 {
            let zero = self.counts.levels().next().filter(|&first| first == 0);
            return Ok(Some(Background { class: if has_gaps { zero } else { zero.or(Some(background)) }, ignored }));
        }

        let others: Vec<_> =
            self.counts.levels().map(|class| colours[class]).filter(|&colour| colour != colours[background]).collect();
        let vivid = others.iter().filter(|&&colour| chroma(colour) >= VIVID).count();
        if others.len() < 2 || 2 * vivid < others.len() || (others.len() > 2 && is_ramp(colours[background], &others)) {
            return Ok(None);
        }
        let distinct = others.iter().all(|&colour| colour_distance(colour, colours[background]) >= VIVID / 2);
        if on_paper && !distinct {
            return Ok(None);
        }
        let texture = self.texture(budget)?;
        let line_work = plain && distinct && others.len() <= MOST_INKS && !texture.blended;
        let instances = || Objects::measure(self.size, self.plane, &self.counts, |own| own != background, budget);
        let is_label_map =
            texture.solid || line_work || (black.is_some() && others.len() > FEW_INSTANCES && instances()?.instances);
        Ok(is_label_map.then_some(Background { class: Some(background), ignored }))
    }

    fn texture(&self, budget: &Budget) -> Result<Texture, Interrupted> {
        Texture::measure(self.size, self.plane, &self.counts, &self.tone, budget)
    }
}
