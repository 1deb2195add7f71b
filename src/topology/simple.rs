//! Simple points: pixels whose flip changes no component and no hole.
//!
//! A neighbourhood is a byte with one bit for each of [`NEIGHBOURS`], set where that neighbour is foreground.

use super::Connectivity;
use crate::raster::{Bitmap, Size};

/// Offsets of the eight neighbours, in raster order.
pub(crate) const NEIGHBOURS: [(i32, i32); 8] = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];

/// The neighbours that share a side with the centre.
pub(crate) const SIDES: u8 = 0b0101_1010;

/// Indices into [`NEIGHBOURS`], clockwise from the one above.
const RING: [usize; 8] = [1, 2, 4, 7, 6, 5, 3, 0];

/// Connectivity numbers, indexed by whether corners join and then by the set of neighbours.
static GROUPS: [[u8; 256]; 2] = [group_table(false), group_table(true)];

const fn group_table(corners: bool) -> [u8; 256] {
    const fn has(set: usize, step: usize) -> bool {
        set >> RING[step % 8] & 1 == 1
    }
    let mut table = [0; 256];
    let mut set = 0;
    while set < 256 {
        // A group is counted where it ends between one side and the next or, if corners join, where it begins.
        let mut side = 0;
        while side < 8 {
            let here = has(set, side);
            let corner = has(set, side + 1);
            let next = has(set, side + 2);
            table[set] += if corners { !here && (corner || next) } else { here && !(corner && next) } as u8;
            side += 2;
        }
        // A closed ring has no end, and is one group.
        if table[set] == 0 && has(set, 0) {
            table[set] = 1;
        }
        set += 1;
    }
    table
}

/// The connectivity number: how many connected groups of the neighbours in `set` touch the centre.
#[inline]
pub(crate) fn groups(set: u8, joins_corners: bool) -> u8 {
    GROUPS[usize::from(joins_corners)][usize::from(set)]
}

/// [`is_simple`] for every neighbourhood.
#[inline]
pub(crate) fn table(connectivity: Connectivity) -> &'static [bool; 256] {
    const fn build(corners: bool) -> [bool; 256] {
        let foreground = group_table(corners);
        let background = group_table(!corners);
        let mut table = [false; 256];
        let mut set = 0;
        while set < 256 {
            table[set] = foreground[set] == 1 && background[255 - set] == 1;
            set += 1;
        }
        table
    }
    static TABLES: [[bool; 256]; 2] = [build(false), build(true)];
    &TABLES[usize::from(connectivity.joins_corners(true))]
}

/// Whether the centre of this neighbourhood can take either colour without changing the topology.
#[inline]
pub(crate) fn is_simple(neighbourhood: u8, connectivity: Connectivity) -> bool {
    table(connectivity)[usize::from(neighbourhood)]
}

/// The neighbourhood of a pixel, with background beyond the frame.
#[inline]
pub(crate) fn neighbourhood(bitmap: &Bitmap, x: u32, y: u32) -> u8 {
    // Away from the frame and from the ends of a word, each row is a single load.
    if (1..63).contains(&(x % 64)) && y >= 1 && y + 1 < bitmap.height() {
        let words = bitmap.words();
        let stride = bitmap.stride();
        let at = y as usize * stride + x as usize / 64;
        let row = |at: usize| (words[at] >> (x % 64 - 1)) as u8;
        return from_rows(row(at - stride), row(at), row(at + stride));
    }
    let row = |dy: i32| bitmap.bits_from(x as i32 - 1, y as i32 + dy) as u8;
    from_rows(row(-1), row(0), row(1))
}

/// The neighbours of a pixel that lie beyond the frame.
#[inline]
pub(crate) fn beyond(size: Size, x: u32, y: u32) -> u8 {
    let side = |is_last: bool, neighbours: u8| if is_last { neighbours } else { 0 };
    side(y == 0, 0b0000_0111)
        | side(x == 0, 0b0010_1001)
        | side(x + 1 == size.width(), 0b1001_0100)
        | side(y + 1 == size.height(), 0b1110_0000)
}

/// The neighbourhood in the lowest three bits of three rows.
#[inline]
pub(crate) fn from_rows(above: u8, level: u8, below: u8) -> u8 {
    above & 7 | (level & 1) << 3 | (level & 4) << 2 | below << 5
}

/// A word of 64 pixels. Each bit of `left` and of `right` is the neighbour, on that side, of the same bit of `centre`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lane {
    pub(crate) left: u64,
    pub(crate) centre: u64,
    pub(crate) right: u64,
}

impl Lane {
    /// Word `index` of a row, with background beyond it.
    #[inline]
    pub(crate) fn of(row: &[u64], index: usize) -> Self {
        let word = |index: usize| row.get(index).copied().unwrap_or(0);
        let centre = word(index);
        Self {
            left: centre << 1 | word(index.wrapping_sub(1)) >> 63,
            centre,
            right: centre >> 1 | word(index + 1) << 63,
        }
    }

    /// Flips these pixels of the word, in all three views of it.
    #[inline]
    pub(crate) fn flip(&mut self, bits: u64) {
        self.left ^= bits << 1;
        self.centre ^= bits;
        self.right ^= bits >> 1;
    }

    /// Swaps the two colours if `mask` is all ones, and changes nothing if it is 0.
    #[inline]
    pub(crate) fn xor(self, mask: u64) -> Self {
        Self { left: self.left ^ mask, centre: self.centre ^ mask, right: self.right ^ mask }
    }
}

/// [`is_simple`] for the 64 pixels of `level` at once, where the set bits are the colour that joins across corners.
#[inline]
pub(crate) fn simple_word(above: Lane, level: Lane, below: Lane) -> u64 {
    let north = !above.centre & (above.right | level.right);
    let east = !level.right & (below.right | below.centre);
    let south = !below.centre & (below.left | level.left);
    let west = !level.left & (above.left | above.centre);
    // Each of the four marks a group of neighbours that begins at that side. A simple point has exactly one.
    (north ^ east ^ south ^ west) & !(north & east | south & west)
}

/// Whether any of the eight neighbours of a pixel has this colour. Beyond the frame lies background.
#[inline]
pub(crate) fn touches(bitmap: &Bitmap, x: u32, y: u32, foreground: bool) -> bool {
    neighbourhood(bitmap, x, y) != if foreground { 0 } else { !0 }
}

/// The neighbours that a pixel of this colour is joined to, given which of them are foreground.
#[inline]
pub(crate) fn joined_neighbours(around: u8, foreground: bool, connectivity: Connectivity) -> u8 {
    let alike = if foreground { around } else { !around };
    if connectivity.joins_corners(foreground) { alike } else { alike & SIDES }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::size;
    use crate::topology::Picture;

    use super::*;

    #[test]
    fn a_point_is_simple_exactly_when_its_flip_keeps_the_betti_numbers() {
        for connectivity in [Connectivity::Eight, Connectivity::Four] {
            for set in 0..=255u8 {
                let betti = |centre: bool| {
                    let bitmap = Bitmap::from_fn(size(3, 3), |x, y| {
                        let bit = NEIGHBOURS.iter().position(|&offset| offset == (x as i32 - 1, y as i32 - 1));
                        bit.map_or(centre, |bit| set >> bit & 1 == 1)
                    });
                    assert_eq!(neighbourhood(&bitmap, 1, 1), set);
                    Picture::of(bitmap, connectivity).regions().betti()
                };
                let lane = |bits: u8| {
                    Lane::of(&[u64::from(bits)], 0).xor(if connectivity == Connectivity::Four { !0 } else { 0 })
                };
                let word = simple_word(lane(set & 7), lane(set >> 3 & 1 | set >> 2 & 4), lane(set >> 5));
                assert_eq!(word & 2 != 0, is_simple(set, connectivity));
                assert_eq!(is_simple(set, connectivity), betti(true) == betti(false), "{set:08b}");
            }
        }
    }
}
