//! Some rows and columns of a picture, as they were decoded. Planes keep only tones, and these keep the colours.

use crate::raster::Size;

/// At most this many rows are sampled, and as many columns. A higher value gives steadier scores, and costs more.
const MAX_LINES: u32 = 32;
/// The sampled rows hold at most this many pixels, unless one alone is longer. The same goes for the columns.
const MAX_LINE_PIXELS: u32 = 1 << 16;

/// How many of `available` lines of this length are taken.
fn count(available: u32, length: u32) -> u32 {
    (MAX_LINE_PIXELS / length).clamp(1, MAX_LINES.min(available))
}

/// `whole * numerator / denominator`, rounded down. The product need not fit in 32 bits.
fn share_of(whole: u32, numerator: u32, denominator: u32) -> u32 {
    (u64::from(whole) * u64::from(numerator) / u64::from(denominator)) as u32
}

/// How many pixels the lines of a picture hold.
#[cfg(any(feature = "server", test))]
pub(in crate::foreground) fn sampled_pixels(size: Size) -> u64 {
    let width = size.width();
    let height = size.height();
    u64::from(count(width, height) * height + count(height, width) * width)
}

/// One sampled row or column.
pub(in crate::foreground) struct Line {
    /// The first pixel, and the way from each pixel to the next.
    pub(in crate::foreground) start: (u32, u32),
    pub(in crate::foreground) direction: (u32, u32),
    pub(in crate::foreground) bytes: Vec<u8>,
}

/// How much a row shows. Rows are compared by the first field, and then by the second.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct RowInterest {
    pub(super) highest_opacity: usize,
    pub(super) tone_range: usize,
}

/// Takes evenly spaced columns, and from each band of rows the one that shows the most, so that no lone shape is
/// missed.
pub(super) struct Sampler {
    size: Size,
    columns: Vec<Line>,
    /// The best row so far of each band.
    rows: Vec<(Line, RowInterest)>,
}

impl Sampler {
    pub(super) fn new(size: Size) -> Self {
        let count = count(size.width(), size.height());
        let column = |index| Line {
            start: (share_of(size.width(), 2 * index + 1, 2 * count), 0),
            direction: (0, 1),
            bytes: vec![],
        };
        Self { size, columns: (0..count).map(column).collect(), rows: Vec::new() }
    }

    pub(super) fn push(&mut self, y: u32, row: &[u8], interest: RowInterest) {
        let step = row.len() / self.size.width() as usize;
        for column in &mut self.columns {
            let (x, _) = column.start;
            match &row[x as usize * step..][..step] {
                [byte] => column.bytes.push(*byte),
                pixel => column.bytes.extend_from_slice(pixel),
            }
        }
        let band = share_of(count(self.size.height(), self.size.width()), y, self.size.height()) as usize;
        if self.rows.get(band).is_none_or(|&(_, best)| interest > best) {
            self.rows.truncate(band);
            self.rows.push((Line { start: (0, y), direction: (1, 0), bytes: row.to_vec() }, interest));
        }
    }

    pub(super) fn finish(self) -> Vec<Line> {
        self.rows.into_iter().map(|(line, _)| line).chain(self.columns).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::size;

    #[test]
    fn lines_are_spread_over_the_longest_side() {
        let wide = Sampler::new(size(Size::MAX_SIDE, 1));
        assert_eq!(wide.columns.last().unwrap().start, (Size::MAX_SIDE / 64 * 63, 0));

        let mut tall = Sampler::new(size(1, Size::MAX_SIDE));
        for band in 0..MAX_LINES {
            tall.push(Size::MAX_SIDE / MAX_LINES * band, &[0], RowInterest { highest_opacity: 0, tone_range: 0 });
        }
        assert_eq!(tall.rows.len(), MAX_LINES as usize);
    }
}
