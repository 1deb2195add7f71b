//! The gray values or palette indices of a picture, and the masks that are sets of them.

use super::binarised::Binarised;
use super::histogram::Bin;
use super::measured_picture::MeasuredPicture;
use super::options::{BinariseOptions, Foreground};
use super::warning::Warning;
use crate::foreground::planes::PlaneSample;
use crate::raster::Bitmap;
use crate::samples::{ImageError, Result, luma, select};

/// A gray value or a palette index that occurs.
#[derive(Clone, Copy)]
pub(super) struct Value {
    /// Its level in the plane of indices or, without a palette, in the plane of tones.
    level: usize,
    /// The number that the file stores, by which the `label` option names it.
    pub(super) label: f64,
    /// The number by which it is ordered: its index if the palette has colours, else its gray from the file's own zero.
    pub(super) number: f64,
    pub(super) tone: f64,
    /// Its colour, if it is a palette entry.
    pub(super) colour: Option<[u8; 3]>,
    pub(super) pixels: u64,
}

/// The visible values by ascending number. True colour has none.
pub(super) fn visible_values<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> Result<Vec<Value>> {
    let planes = &picture.planes;
    let encoding = &picture.encoding;
    let mut values: Vec<_> = match picture.page.layout.palette().filter(|_| !planes.indices.is_empty()) {
        Some(palette) => {
            Vec::from_iter(picture.count(&planes.indices)?.bins.into_iter().map(|Bin { level, pixels }| {
                let [red, green, blue, _] = palette.entries[level];
                let label = level as f64;
                let tone = f64::from(luma([red, green, blue]));
                Value {
                    level,
                    label,
                    number: if planes.coloured { label } else { tone },
                    tone,
                    colour: Some([red, green, blue]),
                    pixels,
                }
            }))
        }
        None if planes.coloured => Vec::new(),
        None => Vec::from_iter(picture.histogram.bins.iter().map(|&Bin { level, pixels }| {
            let tone = picture.tone(level);
            Value { level, label: encoding.label(tone), number: encoding.value(tone), tone, colour: None, pixels }
        })),
    };
    values.sort_by(|a, b| a.number.total_cmp(&b.number));
    Ok(values)
}

/// The pixels that have one of the `chosen` values. `others` are the remaining visible values, if the caller has them.
/// Hidden pixels may be set too.
pub(super) fn pixels_of<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    chosen: &[Value],
    others: &[Value],
) -> Bitmap {
    let planes = &picture.planes;
    let plane = if planes.indices.is_empty() { &planes.tones } else { &planes.indices };
    // One other value is the usual case, and a comparison runs on vectors where a table does not.
    if let [only] = others {
        return select(planes.size, plane, |own| own != T::new(only.level));
    }
    let mut table = vec![false; T::MAX + 1];
    chosen.iter().for_each(|value| table[value.level] = true);
    select(planes.size, plane, |own| table[own.get()])
}

/// Takes the `chosen` values. They look dark if they are darker than all `others`, unless the caller says how they
/// look.
pub(super) fn take_values<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    chosen: &[Value],
    others: &[Value],
    foreground: Foreground,
) -> Binarised {
    let lightest = chosen.iter().map(|own| own.tone).reduce(f64::max);
    let darkest = others.iter().map(|own| own.tone).reduce(f64::min);
    let is_dark = lightest.zip(darkest).is_some_and(|(lightest, darkest)| lightest < darkest);
    let mut labels: Vec<_> = chosen.iter().map(|value| value.label as i64).collect();
    labels.sort_unstable();
    picture.without_hidden(Binarised::by_labels(
        pixels_of(picture, chosen, others),
        labels,
        foreground.or_tone(!is_dark),
    ))
}

/// Takes the labels that the caller named. Hidden pixels are background. The file's no-data value is not hidden if it
/// is among the labels, because the planes were then built without marking it.
pub(super) fn take_labels<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Binarised> {
    if picture.planes.coloured && picture.planes.indices.is_empty() {
        let detail = "the image is in true colour, so it has no palette indices or gray values; \
                      send a palette or gray image, or use foreground and threshold";
        return Err(ImageError::parameter("label", detail));
    }
    picture.histogram = picture.count(&picture.planes.tones)?;
    let values = visible_values(picture)?;
    let is_gray = picture.planes.indices.is_empty();
    let names = |label, own: &Value| own.label == label as f64 || (is_gray && picture.encoding.names(label, own.tone));
    let (chosen, others): (Vec<_>, Vec<_>) =
        values.iter().partition(|value| options.labels.iter().any(|&label| names(label, value)));
    let (found, absent): (Vec<i64>, _) =
        options.labels.iter().partition(|&&label| values.iter().any(|value| names(label, value)));
    let present = values.iter().filter(|value| value.label.fract() == 0.0).map(|value| value.label as i64).collect();
    let taken =
        Binarised { labels: options.labels.clone(), ..take_values(picture, &chosen, &others, options.foreground) };
    Ok(taken.warned(Warning::label_absent(&absent, &found, present)))
}
