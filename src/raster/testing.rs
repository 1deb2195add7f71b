//! Pictures for tests: ASCII art and seeded random images.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Bitmap, Size};

/// Settings for a property test that tries the same `cases` on every run, and writes no file.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Noise of any density, up to this size. A failing case shrinks toward a small and empty picture.
pub(crate) fn any_bitmap(max_width: u32, max_height: u32) -> impl Strategy<Value = Bitmap> {
    let levels = prop::collection::vec(any::<u8>(), (max_width * max_height) as usize);
    (1..=max_width, 1..=max_height, any::<u8>(), levels).prop_map(move |(width, height, density, levels)| {
        Bitmap::from_fn(size(width, height), |x, y| levels[(y * max_width + x) as usize] > !density)
    })
}

pub(crate) fn size(width: u32, height: u32) -> Size {
    Size::new(width, height).expect("a valid size")
}

/// Reads rows separated by white space; `#` is foreground.
pub(crate) fn art(text: &str) -> Bitmap {
    let rows: Vec<_> = text.split_whitespace().map(str::as_bytes).collect();
    assert!(rows.iter().all(|row| row.len() == rows[0].len()), "rows differ in length");
    Bitmap::from_fn(size(rows[0].len() as u32, rows.len() as u32), |x, y| rows[y as usize][x as usize] == b'#')
}

/// A seeded xorshift generator.
pub(crate) struct Rng(u64);

impl Rng {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (((self.0 >> 32) * u64::from(bound)) >> 32) as u32
    }

    /// Each pixel is foreground with probability `density`.
    pub(crate) fn noise(&mut self, size: Size, density: f64) -> Bitmap {
        Bitmap::from_fn(size, |_, _| f64::from(self.below(1 << 20)) < density * f64::from(1 << 20))
    }

    /// `count` discs, each painted over the earlier ones, two in three as foreground.
    pub(crate) fn blobs(&mut self, size: Size, count: u32, max_radius: u32) -> Bitmap {
        let mut bitmap = Bitmap::new(size);
        for _ in 0..count {
            let cx = self.below(size.width());
            let cy = self.below(size.height());
            let radius = self.below(max_radius + 1);
            let value = self.below(3) > 0;
            for y in cy.saturating_sub(radius)..(cy + radius + 1).min(size.height()) {
                let half = (radius * radius - cy.abs_diff(y).pow(2)).isqrt();
                bitmap.fill(y, cx.saturating_sub(half)..(cx + half + 1).min(size.width()), value);
            }
        }
        bitmap
    }
}
