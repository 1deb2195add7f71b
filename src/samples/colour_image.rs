//! The pixels of a page as a viewer shows them, at eight bits a sample.

use super::conversion::Conversion;
use super::error::Result;
use super::orientation::Orientation;
use super::page::Page;
use crate::budget::Budget;
use crate::raster::Size;

/// Gray, RGB, or the four channels of [`flattened`] colours.
pub(crate) struct ColourImage {
    pub(crate) size: Size,
    /// The number of samples in a pixel: 1, 3 or 4.
    pub(crate) channels: usize,
    pub(crate) samples: Vec<u8>,
}

impl ColourImage {
    /// Decodes a whole page, and turns it upright.
    pub(crate) fn read(page: &Page<'_>, conversion: &mut Conversion<'_>, budget: &Budget) -> Result<Self> {
        let size = page.size;
        let channels = conversion.channels;
        let mut samples = Vec::new();
        page.rows(budget, &mut |row| {
            // Nothing is allocated for a file that fails before its first row.
            samples.reserve_exact(size.pixels() * channels - samples.len());
            samples.extend_from_slice(conversion.convert(row)?);
            Ok(())
        })?;
        Ok(Self { size, channels, samples }.turned(page.orientation))
    }

    pub(crate) fn turned(self, orientation: Orientation) -> Self {
        let turn = match self.channels {
            1 => Orientation::turn_samples::<u8, 1>,
            3 => Orientation::turn_samples::<u8, 3>,
            _ => Orientation::turn_samples::<u8, 4>,
        };
        Self { size: orientation.size(self.size), samples: turn(orientation, self.samples, self.size), ..self }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.samples.chunks_exact(self.size.width() as usize * self.channels)
    }

    /// The flattened colour of every pixel.
    pub(crate) fn pixels(&self) -> Vec<[u8; 4]> {
        match self.channels {
            1 => self.samples.iter().map(|&gray| [gray, gray, gray, 0]).collect(),
            3 => self.samples.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 0]).collect(),
            _ => self.samples.as_chunks().0.to_vec(),
        }
    }

    /// The flattened colour of a pixel, by its place in raster order.
    #[inline]
    pub(crate) fn pixel(&self, index: usize) -> [u8; 4] {
        match self.samples[index * self.channels..][..self.channels] {
            [gray] => [gray, gray, gray, 0],
            [red, green, blue] => [red, green, blue, 0],
            [red, green, blue, transparency] => [red, green, blue, transparency],
            _ => unreachable!("an image has 1, 3 or 4 channels"),
        }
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

/// Turns straight RGBA into a *flattened* colour: its colour on white, and its transparency. Such pixels can be
/// averaged, and a stroke on transparency is as dark in them as it looks on a page.
#[inline]
pub(super) fn flattened(colour: [u8; 4]) -> [u8; 4] {
    let [red, green, blue, alpha] = premultiplied(colour);
    [red + !alpha, green + !alpha, blue + !alpha, !alpha]
}

/// Undoes [`flattened`]. A pixel that is darker than its transparency allows is made just opaque enough.
#[inline]
pub(crate) fn unflattened([red, green, blue, transparency]: [u8; 4]) -> [u8; 4] {
    let transparency = transparency.min(red).min(green).min(blue);
    straight([red - transparency, green - transparency, blue - transparency, !transparency])
}

#[inline]
pub(crate) fn premultiplied([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let scaled = |value: u8| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8;
    [scaled(red), scaled(green), scaled(blue), alpha]
}

/// Undoes [`premultiplied`].
#[inline]
pub(crate) fn straight([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let scaled = |value: u8| ((u16::from(value.min(alpha)) * 255 + u16::from(alpha / 2)) / u16::from(alpha)) as u8;
    match alpha {
        0 => [0; 4],
        u8::MAX => [red, green, blue, alpha],
        _ => [scaled(red), scaled(green), scaled(blue), alpha],
    }
}
