//! What is added to an ordinary resize so that it shows all of an exact result.
//!
//! ```text
//! picture = plain + (wanted − coverage) × (ink − paper)
//! ```
//!
//! `plain` is a Lanczos resize of the colours, and `coverage` is the same resize of the mask. `wanted` is the shade
//! that `render=smooth` gives. `ink` and `paper` are the colours of the foreground and the background nearby. Where
//! nothing is at risk, `wanted` equals `coverage`.

use crate::budget::{Budget, Interrupted};
use crate::methods::smooth;
use crate::raster::{Bitmap, Grid, Rect};
use crate::samples::ColourImage;
use crate::topology::Picture;

/// A correction below this share of the contrast cannot be seen, and is not worked out. A higher value skips more
/// cells.
const MIN_CORRECTION_SHARE: f32 = 0.01;
/// The weights of a cell and its neighbours along each side, in the means that give ink and paper.
const BLUR: [f32; 3] = [1.0, 2.0, 1.0];
/// The median colour of a side counts as this many pixels, so that it serves where that side has none nearby.
const MEDIAN_WEIGHT: f32 = 0.01;

pub(crate) struct Correction<'a> {
    mask: &'a Bitmap,
    grid: Grid,
    /// For each cell, the share of foreground that an ordinary resize lacks, from -1 to 1.
    lack: Vec<f32>,
}

/// For the background and the foreground of a cell: the sums of the four flattened channels, and then the number of
/// pixels, at [`PIXELS`].
type Sums = [[f32; 5]; 2];
const PIXELS: usize = 4;

impl<'a> Correction<'a> {
    /// Gives `None` unless the result is smaller than the source.
    pub(crate) fn new(source: &'a Picture, result: &Bitmap, budget: &Budget) -> Result<Option<Self>, Interrupted> {
        let Some(grid) = Grid::new(source.size(), result.size()).filter(|_| result.size() != source.size()) else {
            return Ok(None);
        };
        let coverage = smooth::coverage(source, result.size(), budget)?;
        let mut wanted = coverage.clone();
        smooth::constrain(&mut wanted, result, budget)?;
        let lacking = |(wanted, coverage)| (f32::from(wanted) - f32::from(coverage)) / 255.0;
        let lack = wanted.into_iter().zip(coverage).map(lacking).collect();
        Ok(Some(Self { mask: source.bitmap(), grid, lack }))
    }

    /// Corrects `pixels`, which are the ordinary resize of the `window` of `image` that the mask covers. They are
    /// flattened colours, as are the `medians` of the background and the foreground.
    pub(super) fn apply(
        &self,
        pixels: &mut [[u8; 4]],
        image: &ColourImage,
        window: Rect,
        medians: [[u8; 4]; 2],
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let width = self.grid.size().width();
        let height = self.grid.size().height();
        let fallback: Sums = medians.map(|[red, green, blue, transparency]| {
            [red, green, blue, transparency, 1].map(|value| f32::from(value) * MEDIAN_WEIGHT)
        });
        let sum = match image.channels {
            1 => Self::sums::<1>,
            3 => Self::sums::<3>,
            _ => Self::sums::<4>,
        };
        // Most cells need no correction, so only those beside one that does are summed. Three rows of them are kept.
        let mut known: [Vec<Option<Sums>>; 3] = std::array::from_fn(|_| vec![None; width as usize]);
        let rows = pixels.chunks_exact_mut(width as usize).zip(self.lack.chunks_exact(width as usize));
        for (y, (row, lack)) in (0..height).zip(rows) {
            budget.check()?;
            known[(y as usize + 1) % 3].fill(None);
            let cells = (0..width).zip(row.iter_mut().zip(lack));
            for (x, (pixel, &lack)) in cells.filter(|(_, (_, lack))| lack.abs() >= MIN_CORRECTION_SHARE) {
                let mut sums = fallback;
                for (near_x, near_y) in Rect::pixel(x, y).grown(1, self.grid.size()).pixels() {
                    let weight = BLUR[(near_x + 1 - x) as usize] * BLUR[(near_y + 1 - y) as usize];
                    let cell = known[near_y as usize % 3][near_x as usize]
                        .get_or_insert_with(|| sum(self, image, window, near_x, near_y));
                    let pairs = sums.as_flattened_mut().iter_mut().zip(cell.as_flattened());
                    pairs.for_each(|(sum, value)| *sum += weight * value);
                }
                let [paper, ink] = sums;
                for (channel, value) in pixel.iter_mut().enumerate() {
                    let contrast = ink[channel] / ink[PIXELS] - paper[channel] / paper[PIXELS];
                    *value = (f32::from(*value) + lack * contrast + 0.5) as u8;
                }
            }
        }
        Ok(())
    }

    /// Sums the source pixels of one cell, in an image of `N` channels.
    fn sums<const N: usize>(&self, image: &ColourImage, window: Rect, column: u32, row: u32) -> Sums {
        let columns = self.grid.columns.span(column);
        let mut sums = [([0_u64; N], 0_u64); 2];
        for y in self.grid.rows.span(row) {
            let first = (window.top + y) as usize * image.size.width() as usize + window.left as usize;
            let pixels = &image.samples.as_chunks::<N>().0[first..];
            let mut x = columns.start;
            while x < columns.end {
                let bits = self.mask.bits_from(x as i32, y as i32);
                let end = columns.end.min(x + bits.trailing_zeros().max(bits.trailing_ones()));
                let (total, count) = &mut sums[(bits & 1) as usize];
                let add = |sum: [u64; N], pixel: &[u8; N]| {
                    std::array::from_fn(|channel| sum[channel] + u64::from(pixel[channel]))
                };
                *total = pixels[x as usize..end as usize].iter().fold(*total, add);
                *count += u64::from(end - x);
                x = end;
            }
        }
        sums.map(|(total, count)| {
            let transparency = total.get(3).copied().unwrap_or(0);
            [total[0], total[1 % N], total[2 % N], transparency, count].map(|sum| sum as f32)
        })
    }
}
