//! Label maps: pictures whose values are class numbers, which no threshold should cut through.

use super::colour::{VIVID, chroma};
use super::encoding::Encoding;
use super::frame::{NEAR_BLACK, PLAIN_FRAME, frame_values};
use super::histogram::Histogram;
use super::options::{BinariseOptions, Foreground, labels_on_true_colour};
use super::outcome::Binarised;
use super::texture::Texture;
use crate::budget::Budget;
use crate::codec::error::Result;
use crate::codec::layout::{Depth, View};
use crate::codec::pack::select;
use crate::codec::planes::{Level, Planes};
use crate::raster::{Bitmap, Size};

/// Gray values up to this show nothing to the eye, so they are class numbers whatever shapes they form.
const INVISIBLE: f64 = 8.0;

/// Takes the labels that the caller named.
pub(super) fn given<T: Level>(
    planes: &Planes<'_, T>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    if planes.coloured {
        return Err(labels_on_true_colour());
    }
    let named = |value: f64| encoding.is_named(value, &options.labels);
    let (bitmap, darkest) = if planes.indices.is_empty() {
        let classes = Classes::gray(planes, Histogram::of(&planes.tones, budget)?);
        classes.choose(|level| named(planes.scale.tone(level)))
    } else {
        Classes::palette(planes, budget)?.choose(|index| named(index as f64))
    };
    Ok(Binarised::by_labels(bitmap, options.labels.clone(), darkest, options.foreground))
}

/// Whether a pixel uses a palette entry that is not gray.
pub(super) fn has_coloured_palette<T: Level>(planes: &Planes<'_, T>) -> bool {
    let coloured = planes.colours.map(|colour| chroma(colour) > 0);
    coloured.contains(&true) && planes.indices.iter().any(|&index| coloured[usize::from(index)])
}

/// Takes every class but the background, if the picture is a label map. `tones` counts its tones.
pub(super) fn recognise<T: Level>(
    planes: &Planes<'_, T>,
    tones: &Histogram,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Option<Binarised>> {
    let colour = |class: usize| planes.colours[class];
    if has_coloured_palette(planes) {
        let classes = Classes::palette(planes, budget)?;
        let Some(background) = classes.coloured_background(&planes.colours, budget)? else { return Ok(None) };
        let is_background = |index| colour(index) == colour(background);
        return Ok(Some(classes.all_but(is_background, foreground, |index| Some(index as i64))));
    }
    let classes = Classes::gray(planes, Histogram(tones.0.clone()));
    let background = match planes.coloured {
        true if encoding.depth == Depth::BYTE => classes.coloured_background(&planes.colours, budget)?,
        true => None,
        false => classes.gray_background(encoding.depth, budget)?,
    };
    let Some(background) = background else { return Ok(None) };
    Ok(Some(if planes.indices.is_empty() {
        let label = |level| (!planes.coloured).then(|| encoding.label(planes.scale.tone(level)) as i64);
        classes.all_but(|level| level == background, foreground, label)
    } else {
        let is_background = |index| usize::from(colour(index)[0]) == background;
        Classes::palette(planes, budget)?.all_but(is_background, foreground, |index| Some(index as i64))
    }))
}

/// Whether the colours lie on one line through `origin`, as the blends of one ink with its paper do.
fn is_ramp(origin: [u8; 3], colours: &[[u8; 3]]) -> bool {
    const TOLERANCE: i64 = 16;
    let offset = |colour: &[u8; 3]| [0, 1, 2].map(|channel| i64::from(colour[channel]) - i64::from(origin[channel]));
    let dot = |a: [i64; 3], b: [i64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let axis = colours.iter().map(offset).max_by_key(|&step| dot(step, step)).unwrap_or_default();
    colours
        .iter()
        .map(offset)
        .all(|step| (dot(step, step) - TOLERANCE.pow(2)) * dot(axis, axis) <= dot(step, axis).pow(2))
}

/// A plane of would-be class numbers: palette indices or levels of tone.
struct Classes<'a, C> {
    size: Size,
    plane: &'a [C],
    counts: Histogram,
    tone: Box<dyn Fn(usize) -> f64 + 'a>,
}

impl<'a> Classes<'a, u8> {
    fn palette<T: Level>(planes: &'a Planes<'_, T>, budget: &Budget) -> Result<Self> {
        let tone = Box::new(|index: usize| f64::from(View::Luma.tone(planes.colours[index])));
        Ok(Self { size: planes.size, plane: &planes.indices, counts: Histogram::of(&planes.indices, budget)?, tone })
    }
}

impl<'a, C: Level> Classes<'a, C> {
    fn gray(planes: &'a Planes<'_, C>, counts: Histogram) -> Self {
        Self { size: planes.size, plane: &planes.tones, counts, tone: Box::new(|level| planes.scale.tone(level)) }
    }

    /// The pixels of the classes that pass `test`, and whether they are darker than all others.
    fn choose(&self, test: impl Fn(usize) -> bool) -> (Bitmap, bool) {
        let mut chosen = vec![false; C::MAX + 1];
        self.counts.levels().for_each(|class| chosen[class] = test(class));
        let tones =
            |wanted| self.counts.levels().filter(|&class| chosen[class] == wanted).map(&self.tone).collect::<Vec<_>>();
        let extremes = tones(true).into_iter().reduce(f64::max).zip(tones(false).into_iter().reduce(f64::min));
        let darkest = extremes.is_some_and(|(lightest_chosen, darkest_other)| lightest_chosen < darkest_other);
        (select(self.size, self.plane, |class| chosen[class.get()]), darkest)
    }

    /// Every class but the background, or the background where the caller asked for its tone.
    fn all_but(
        &self,
        is_background: impl Fn(usize) -> bool,
        foreground: Foreground,
        label: impl Fn(usize) -> Option<i64>,
    ) -> Binarised {
        let (mut bitmap, darkest) = self.choose(|class| !is_background(class));
        let swapped = foreground == if darkest { Foreground::Light } else { Foreground::Dark };
        if swapped {
            bitmap.invert();
        }
        let labels = self.counts.levels().filter(|&class| is_background(class) == swapped).filter_map(label).collect();
        Binarised::by_labels(bitmap, labels, darkest, foreground)
    }

    /// The commonest class along the frame, and whether it makes a plain background.
    fn along_frame(&self) -> (usize, bool) {
        let frame = Histogram::of_levels(frame_values(self.size, self.plane));
        let commonest = frame.commonest(|_| true).unwrap_or(0);
        (commonest, frame.share(|class| class == commonest) >= PLAIN_FRAME)
    }

    /// The background, if these gray values are class numbers.
    fn gray_background(&self, depth: Depth, budget: &Budget) -> Result<Option<usize>> {
        let values: Vec<_> = self.counts.levels().map(&self.tone).collect();
        if values.len() < 3 || values.iter().any(|value| value.fract() != 0.0) {
            return Ok(None);
        }
        let (framing, plain) = self.along_frame();
        let zero = self.counts.levels().find(|&class| (self.tone)(class) == 0.0);
        let background = zero.unwrap_or(framing);
        // Data sets mark unlabelled pixels with white or -1, far from their class numbers.
        let is_void = |value: f64| value == 255.0 || value == depth.white.max(255.0);
        let highest = values.iter().copied().rfind(|&value| !is_void(value)).unwrap_or(0.0);
        if values[0] < -1.0 || (plain && is_void((self.tone)(framing))) {
            return Ok(None);
        }
        if values[values.len() - 1] <= INVISIBLE {
            return Ok(Some(background));
        }
        let consecutive = values.windows(2).any(|pair| pair[1] - pair[0] == 1.0);
        let numbered = (consecutive && (highest < 200.0 || depth != Depth::BYTE)) || (zero.is_some() && highest < 64.0);
        let on_black = plain && background == framing && (self.tone)(framing) < NEAR_BLACK;
        Ok(((numbered || on_black) && self.texture(budget)?.solid).then_some(background))
    }

    /// The background, if these classes are areas of flat, vivid colour.
    fn coloured_background(&self, colours: &[[u8; 3]; 256], budget: &Budget) -> Result<Option<usize>> {
        let (framing, plain) = self.along_frame();
        let on_paper = plain && colours[framing].iter().all(|&channel| channel >= 200);
        let black = self.counts.levels().next().filter(|&class| colours[class] == [0; 3] && !on_paper);
        let background = black.unwrap_or(framing);
        let others: Vec<_> =
            self.counts.levels().map(|class| colours[class]).filter(|&c| c != colours[background]).collect();
        if others.len() < 2 || 2 * others.iter().filter(|&&colour| chroma(colour) >= VIVID).count() < others.len() {
            return Ok(None);
        }
        if others.len() > 2 && is_ramp(colours[background], &others) {
            return Ok(None);
        }
        let stands_out =
            |colour: &[u8; 3]| colour.iter().zip(colours[background]).any(|(a, b)| a.abs_diff(b) >= VIVID / 2);
        let distinct = others.iter().all(stands_out);
        if on_paper && !distinct {
            return Ok(None);
        }
        let texture = self.texture(budget)?;
        let line_work = plain && distinct && others.len() <= 32 && !texture.blended;
        Ok((texture.solid || line_work).then_some(background))
    }

    fn texture(&self, budget: &Budget) -> Result<Texture> {
        Ok(Texture::measure(self.size, self.plane, &self.counts, &self.tone, budget)?)
    }
}
