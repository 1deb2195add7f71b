//! Converting colours to sRGB by an ICC profile.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

use super::layout::Model;

/// Profiles that claim to be larger are not read. Those of printing presses, which are the largest, have a few megabytes.
pub(crate) const MAX_PROFILE_BYTES: usize = 1 << 24;

pub(crate) struct Profile {
    /// The samples that make a colour: one gray, three primaries or four inks.
    inputs: usize,
    /// It has no state, so a panic elsewhere cannot leave it broken.
    transform: AssertUnwindSafe<Arc<Transform8BitExecutor>>,
}

impl Profile {
    /// `None` if the profile is damaged or is not one for pixels of this model. Viewers then show the stored values.
    pub(crate) fn parse(bytes: &[u8], model: Model) -> Option<Self> {
        let parse = || {
            let profile = ColorProfile::new_from_slice(bytes).ok()?;
            let (inputs, layout) = match (profile.color_space, model) {
                (DataColorSpace::Gray, Model::Gray | Model::Ink) => (1, Layout::Gray),
                (DataColorSpace::Rgb, Model::Rgb) => (3, Layout::Rgb),
                (DataColorSpace::Cmyk, Model::Cmyk) => (4, Layout::Rgba),
                _ => return None,
            };
            let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
            let transform = profile.create_transform_8bit(layout, &srgb, Layout::Rgb, options).ok()?;
            Some(Self { inputs, transform: AssertUnwindSafe(transform) })
        };
        catch_unwind(AssertUnwindSafe(parse)).ok()?
    }

    /// Replaces the first three samples of each pixel with its colour in sRGB. The fourth is read only as black ink.
    pub(crate) fn convert(&self, pixels: &mut [[u8; 4]]) {
        const BATCH: usize = 1024;
        let (mut stored, mut converted) = ([0; 4 * BATCH], [[0; 3]; BATCH]);
        for pixels in pixels.chunks_mut(BATCH) {
            let (stored, converted) = (&mut stored[..self.inputs * pixels.len()], &mut converted[..pixels.len()]);
            for (samples, pixel) in stored.chunks_exact_mut(self.inputs).zip(&*pixels) {
                samples.iter_mut().zip(pixel).for_each(|(sample, &value)| *sample = value);
            }
            self.transform.transform(stored, converted.as_flattened_mut()).expect("both hold as many pixels");
            pixels.iter_mut().zip(converted).for_each(|(pixel, colour)| pixel[..3].copy_from_slice(colour));
        }
    }
}
