//! Converting colours to sRGB.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use moxcms::{
    CmsError, ColorProfile, DataColorSpace, Layout, TransferCharacteristics, TransformExecutor, TransformOptions,
};

use super::colour_space::ColourSpace;
use super::layout::ColourModel;
use super::shade::luma;

/// This many pixels are converted at a time.
const BATCH: usize = 1024;
/// A press has a black to compensate only if its darkest tone is under this level of sRGB. A higher value compensates
/// paler presses too.
const MAX_BLACK_POINT: u8 = 80;

type ProfileTransform<T> = Arc<dyn TransformExecutor<T> + Send + Sync>;

/// The samples that a profile converts: those of 8 and of 16 bits.
pub(crate) trait Sample: Copy + Default {
    fn transform_to_srgb(profile: &ColorProfile, layout: Layout) -> Result<ProfileTransform<Self>, CmsError>;
}

impl Sample for u8 {
    fn transform_to_srgb(profile: &ColorProfile, layout: Layout) -> Result<ProfileTransform<Self>, CmsError> {
        profile.create_transform_8bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, TransformOptions::default())
    }
}

impl Sample for u16 {
    fn transform_to_srgb(profile: &ColorProfile, layout: Layout) -> Result<ProfileTransform<Self>, CmsError> {
        profile.create_transform_16bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, TransformOptions::default())
    }
}

/// The conversion from one colour space to sRGB.
pub(crate) struct Profile<T> {
    /// The number of samples that make a colour: one gray, three primaries or four inks.
    inputs: usize,
    transform: ProfileTransform<T>,
}

impl<T: Sample> Profile<T> {
    /// Gives `None` if the colour space is damaged or is not one for pixels of this model.
    pub(crate) fn new(space: &ColourSpace, model: ColourModel) -> Option<Self> {
        let parse = || {
            let profile = space.profile()?;
            let (inputs, layout) = match (profile.color_space, model) {
                (DataColorSpace::Gray, ColourModel::Gray | ColourModel::WhiteIsZero) => (1, Layout::Gray),
                (DataColorSpace::Rgb, ColourModel::Gray | ColourModel::WhiteIsZero | ColourModel::Rgb) => {
                    (3, Layout::Rgb)
                }
                (DataColorSpace::Cmyk, ColourModel::Cmyk) => (4, Layout::Rgba),
                _ => return None,
            };
            Some(Self { inputs, transform: T::transform_to_srgb(&profile, layout).ok()? })
        };
        catch_unwind(AssertUnwindSafe(parse)).ok()?
    }

    /// Replaces the first three samples of each pixel with its colour in sRGB. The fourth is read only as black ink.
    pub(crate) fn convert(&self, pixels: &mut [[T; 4]]) {
        let mut stored = [T::default(); 4 * BATCH];
        let mut converted = [[T::default(); 3]; BATCH];
        for pixels in pixels.chunks_mut(BATCH) {
            let stored = &mut stored[..self.inputs * pixels.len()];
            let converted = &mut converted[..pixels.len()];
            for (samples, pixel) in stored.chunks_exact_mut(self.inputs).zip(&*pixels) {
                samples.iter_mut().zip(pixel).for_each(|(sample, &value)| *sample = value);
            }
            self.transform.transform(stored, converted.as_flattened_mut()).expect("both hold as many pixels");
            pixels.iter_mut().zip(converted).for_each(|(pixel, colour)| pixel[..3].copy_from_slice(colour));
        }
    }
}

impl Profile<u8> {
    /// Black point compensation for a press: the curve that takes the tone of all its inks together to black, and
    /// leaves white as it is.
    pub(super) fn black_point_curve(&self) -> [u8; 256] {
        let srgb = TransferCharacteristics::Srgb;
        let light = |level: u8| srgb.linearize(f64::from(level) / 255.0);
        let mut darkest = [[u8::MAX; 4]];
        self.convert(&mut darkest);
        let [red, green, blue, _] = darkest[0];
        // A press whose darkest tone is not dark has no black to match.
        let black = Some(luma([red, green, blue])).filter(|&level| level < MAX_BLACK_POINT).map_or(0.0, light);
        let level = |light: f64| (srgb.gamma(((light - black) / (1.0 - black)).max(0.0)) * 255.0).round() as u8;
        std::array::from_fn(|index| level(light(index as u8)))
    }
}
