//! The pixels of a page as a viewer shows them, at eight bits a sample.

use super::layout::{Alpha, Layout, Model, Samples, Shade, rgb_of_inks};
use super::orientation::Orientation;
use super::pack::unpack;
use super::profile::Profile;
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;

/// Gray, RGB or RGBA. Alpha is multiplied into the colours, so that they can be averaged.
pub(crate) struct ColourImage {
    pub(crate) size: Size,
    /// 1, 3 or 4.
    pub(crate) channels: usize,
    pub(crate) samples: Vec<u8>,
}

impl Layout {
    pub(crate) fn model(&self) -> Model {
        match self {
            Self::Samples(samples) if samples.palette.is_none() => samples.model,
            Self::Table(table) if table.white.is_some() => Model::Gray,
            _ => Model::Rgb,
        }
    }

    /// Whether the pixels are measurements, which have no white and so no look of their own.
    pub(crate) fn holds_numbers(&self) -> bool {
        matches!(self, Self::Samples(samples) if samples.are_wide() && matches!(samples.model, Model::Gray | Model::Ink))
    }

    /// The channels of the [`ColourImage`] of such pixels.
    pub(crate) fn colour_channels(&self) -> usize {
        match self {
            _ if self.has_alpha() => 4,
            Self::Table(table) if channels_for(&table.entries) == 1 => 1,
            _ if matches!(self.model(), Model::Gray | Model::Ink) => 1,
            _ => 3,
        }
    }

    /// Whether the stored rows are the samples of their [`ColourImage`], but for the multiplication by alpha.
    pub(crate) fn is_plain(&self) -> bool {
        match self {
            Self::Table(table) => table.is_plain_gray() && !self.has_alpha(),
            Self::Samples(samples) => {
                let is_bytes = samples.white == 255.0 && samples.bytes == 1 && samples.palette.is_none();
                let order = (samples.model, samples.count, &samples.alpha);
                is_bytes && matches!(order, (Model::Rgb, 3, Alpha::Opaque) | (Model::Rgb, 4, Alpha::Straight(3)))
            }
        }
    }
}

impl ColourImage {
    /// Converts the stored rows of a page. `press` is a profile for CMYK, which cannot be applied once the inks are gone.
    pub(crate) fn of_rows(
        rows: Vec<u8>,
        size: Size,
        layout: &Layout,
        press: Option<&Profile>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let (width, channels) = (size.width() as usize, layout.colour_channels());
        let mut samples = if layout.is_plain() {
            rows
        } else {
            let mut samples = vec![0; size.pixels() * channels];
            let (mut indices, mut colours) = (vec![0; width], vec![[0; 4]; width]);
            let grays: [u8; 256] = std::array::from_fn(|index| match layout {
                Layout::Table(table) => table.entries.get(index).map_or(0, |entry| entry[0]),
                Layout::Samples(_) => 0,
            });
            let stored = rows.chunks_exact(layout.row_bytes(size.width()));
            for (y, (stored, row)) in stored.zip(samples.chunks_exact_mut(width * channels)).enumerate() {
                budget.check_every(16, y)?;
                match layout {
                    // Scanned pages come this way, and are several times quicker without the detour through RGBA.
                    Layout::Table(table) if channels == 1 => {
                        unpack(stored, table.bits, row);
                        row.iter_mut().for_each(|value| *value = grays[usize::from(*value)]);
                        continue;
                    }
                    Layout::Table(table) => {
                        unpack(stored, table.bits, &mut indices);
                        let entry = |&index: &u8| table.entries.get(usize::from(index)).copied().unwrap_or_default();
                        colours.iter_mut().zip(&indices).for_each(|(colour, index)| *colour = entry(index));
                    }
                    Layout::Samples(samples) => convert(samples, stored, press, &mut colours),
                }
                narrow(&colours, row);
            }
            samples
        };
        if channels == 4 {
            samples.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = premultiplied(*pixel));
        }
        Ok(Self { size, channels, samples })
    }

    pub(crate) fn turned(self, orientation: Orientation) -> Self {
        let turn = match self.channels {
            1 => Orientation::turn_samples::<u8, 1>,
            3 => Orientation::turn_samples::<u8, 3>,
            _ => Orientation::turn_samples::<u8, 4>,
        };
        Self { size: orientation.size(self.size), samples: turn(orientation, self.samples, self.size), ..self }
    }

    /// Every [`ColourImage::pixel`].
    pub(crate) fn pixels(&self) -> Vec<[u8; 4]> {
        (0..self.size.pixels()).map(|index| self.pixel(index)).collect()
    }

    /// RGBA with alpha multiplied in, by the pixel's place in raster order.
    #[inline]
    pub(crate) fn pixel(&self, index: usize) -> [u8; 4] {
        match self.samples[index * self.channels..][..self.channels] {
            [gray] => [gray, gray, gray, u8::MAX],
            [red, green, blue] => [red, green, blue, u8::MAX],
            [red, green, blue, alpha] => [red, green, blue, alpha],
            _ => unreachable!("an image has 1, 3 or 4 channels"),
        }
    }
}

fn convert(samples: &Samples, stored: &[u8], press: Option<&Profile>, colours: &mut [[u8; 4]]) {
    let pixels = || stored.chunks_exact(samples.bytes * samples.count);
    let opacity = |shade: Shade| (shade.alpha * 255.0 + 0.5) as u8;
    if samples.model != Model::Cmyk {
        let (mut previous, mut rgba): (&[u8], _) = (&[], [0; 4]);
        for (colour, pixel) in colours.iter_mut().zip(pixels()) {
            if !pixel.iter().eq(previous) {
                let shade = samples.shade(pixel);
                let [red, green, blue] = shade.colour(samples.depth());
                (previous, rgba) = (pixel, [red, green, blue, opacity(shade)]);
            }
            *colour = rgba;
        }
        return;
    }
    let scale = 255.0 / samples.white;
    for (inks, pixel) in colours.iter_mut().zip(pixels()) {
        *inks = std::array::from_fn(|ink| (samples.stored(pixel, ink) * scale + 0.5) as u8);
    }
    match press {
        Some(press) => press.convert(colours),
        None => colours.iter_mut().for_each(|pixel| [pixel[0], pixel[1], pixel[2]] = rgb_of_inks(*pixel)),
    }
    for (colour, pixel) in colours.iter_mut().zip(pixels()) {
        colour[3] = if samples.alpha == Alpha::Opaque { u8::MAX } else { opacity(samples.shade(pixel)) };
    }
}

/// Writes colours as gray, gray with alpha, RGB or RGBA, whichever fills `samples`.
pub(crate) fn narrow(colours: &[[u8; 4]], samples: &mut [u8]) {
    fn keep<const N: usize>(kept: [usize; N], colours: &[[u8; 4]], samples: &mut [u8]) {
        let pixels = samples.as_chunks_mut::<N>().0.iter_mut();
        pixels.zip(colours).for_each(|(pixel, colour)| *pixel = kept.map(|channel| colour[channel]));
    }
    match samples.len() / colours.len() {
        1 => keep([0], colours, samples),
        2 => keep([0, 3], colours, samples),
        3 => keep([0, 1, 2], colours, samples),
        _ => samples.copy_from_slice(colours.as_flattened()),
    }
}

/// The fewest channels in which [`narrow`] can write these colours.
pub(crate) fn channels_for(colours: &[[u8; 4]]) -> usize {
    let is_gray = colours.iter().all(|[red, green, blue, _]| red == green && green == blue);
    (if is_gray { 1 } else { 3 }) + usize::from(colours.iter().any(|colour| colour[3] < u8::MAX))
}

#[inline]
pub(crate) fn premultiplied([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let scaled = |value: u8| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8;
    [scaled(red), scaled(green), scaled(blue), alpha]
}

/// Undoes [`premultiplied`]. A channel that a sharp filter has raised above alpha is at its fullest.
#[inline]
pub(crate) fn straight([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let scaled = |value: u8| ((u16::from(value.min(alpha)) * 255 + u16::from(alpha / 2)) / u16::from(alpha)) as u8;
    match alpha {
        0 => [0; 4],
        u8::MAX => [red, green, blue, alpha],
        _ => [scaled(red), scaled(green), scaled(blue), alpha],
    }
}
