//! The eight ways in which EXIF and TIFF say that stored pixels are turned for display.

use serde::{Deserialize, Serialize};

use crate::budget::{Budget, Interrupted};
use crate::classes::LabelMap;
use crate::raster::{Affine, Bitmap, GrayImage, Size};

/// Images are transposed in bands of this many rows, which keeps both the reads and the writes in the cache.
const BAND_ROWS: usize = 32;

/// The steps that turn a stored picture upright. They are applied in this order: mirror left to right, mirror top to
/// bottom, swap rows and columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Orientation {
    pub(crate) mirror: bool,
    pub(crate) flip: bool,
    pub(crate) transpose: bool,
}

impl Orientation {
    /// Reads the value of the orientation tag. Viewers ignore values outside 1 to 8, and so does this.
    pub(crate) fn from_tag(tag: u64) -> Self {
        Self {
            mirror: matches!(tag, 2 | 3 | 7 | 8),
            flip: matches!(tag, 3 | 4 | 6 | 7),
            transpose: matches!(tag, 5..=8),
        }
    }

    pub(crate) fn size(self, stored: Size) -> Size {
        if self.transpose { stored.transposed() } else { stored }
    }

    /// The transform from the pixels of the upright picture to those of the stored one.
    pub(crate) fn to_stored(self, stored: Size) -> Affine {
        let axis = |is_reversed, side: u32| if is_reversed { (-1.0, side.into()) } else { (1.0, 0.0) };
        let (across, x) = axis(self.mirror, stored.width());
        let (down, y) = axis(self.flip, stored.height());
        Affine(if self.transpose { [[0.0, across, x], [down, 0.0, y]] } else { [[across, 0.0, x], [0.0, down, y]] })
    }

    pub(crate) fn turn_bitmap(self, mut bitmap: Bitmap) -> Bitmap {
        if self.flip {
            flip(&mut bitmap);
        }
        // Packed rows are cheap to reorder, so a bitmap is mirrored by flipping it while it is transposed.
        if self.mirror || self.transpose {
            bitmap = bitmap.transposed();
            if self.mirror {
                flip(&mut bitmap);
            }
            if !self.transpose {
                bitmap = bitmap.transposed();
            }
        }
        bitmap
    }

    /// Turns a label map upright. Gives `None` if it would then have more than `max_runs` runs.
    pub(crate) fn turn_labels(
        self,
        map: LabelMap,
        max_runs: u64,
        budget: &Budget,
    ) -> Result<Option<LabelMap>, Interrupted> {
        let map = if self.mirror || self.flip { map.flipped(self.mirror, self.flip, budget)? } else { map };
        if self.transpose { map.transposed(max_runs, budget) } else { Ok(Some(map)) }
    }

    pub(crate) fn turn_gray(self, image: GrayImage) -> GrayImage {
        GrayImage { size: self.size(image.size), values: self.turn_samples::<_, 1>(image.values, image.size), ..image }
    }

    /// Turns a picture that is stored at this size with `N` samples a pixel.
    pub(crate) fn turn_samples<T: Copy + Default, const N: usize>(self, mut samples: Vec<T>, stored: Size) -> Vec<T> {
        let width = stored.width() as usize;
        let height = stored.height() as usize;
        let pixels = samples.as_chunks_mut::<N>().0;
        if self.flip {
            flip_rows(pixels, width);
        }
        if self.mirror {
            pixels.chunks_exact_mut(width).for_each(<[_]>::reverse);
        }
        if !self.transpose {
            return samples;
        }
        let mut turned = vec![[T::default(); N]; pixels.len()];
        for top in (0..height).step_by(BAND_ROWS) {
            for x in 0..width {
                for y in top..height.min(top + BAND_ROWS) {
                    turned[x * height + y] = pixels[y * width + x];
                }
            }
        }
        turned.into_flattened()
    }
}

fn flip(bitmap: &mut Bitmap) {
    let stride = bitmap.stride();
    flip_rows(bitmap.words_mut(), stride);
}

fn flip_rows<T>(values: &mut [T], stride: usize) {
    let mut rows = values.chunks_exact_mut(stride);
    while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
        upper.swap_with_slice(lower);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::art;

    #[test]
    fn every_stored_form_turns_upright() {
        let gray = |bitmap: &Bitmap| GrayImage {
            size: bitmap.size(),
            max: 255,
            values: (0..bitmap.height())
                .flat_map(|y| (0..bitmap.width()).map(move |x| u16::from(bitmap.get(x, y))))
                .collect(),
        };
        let stored = ["## #. #.", "## .# .#", ".# .# ##", "#. #. ##", "### #..", "#.. ###", "..# ###", "### ..#"];
        for (tag, stored) in (1..).zip(stored.map(art)) {
            let orientation = Orientation::from_tag(tag);
            assert_eq!(orientation.turn_gray(gray(&stored)), gray(&art("## #. #.")), "tag {tag}");
            assert_eq!(orientation.turn_bitmap(stored), art("## #. #."), "tag {tag}");
        }
    }
}
