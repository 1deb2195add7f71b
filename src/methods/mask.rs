//! Scaling by mask matching (Chen, Feng & Niu, section 2): whole lines are deleted or inserted, columns first, and
//! masks repair the connections across each one.
//!
//! The masks are rebuilt from the paper's criteria 1 to 5. They keep an 8-connected foreground, so a 4-connected one
//! is reduced through its complement.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Size};
use crate::topology::Connectivity;

/// M4 to M12 (criterion 4): the middle column is a gap between pixels that it does not link and that its deletion would
/// join. Each mask lists the rows `j - 1` to `j + 2`; `#` is foreground, `.` is background and `?` matches either.
const GAP_MASKS: [&str; 9] = [
    "?.? #.# #.. ???",
    "?.? #.# ..# ???",
    "??? #.. #.# ?.?",
    "??? ..# #.# ?.?",
    "??? ... #.# ?.?",
    "?.? #.# ... ???",
    "??? #.. ..# ???",
    "??? ..# #.. ???",
    "?.? #.# #.# ?.?",
];

/// Whether any gap mask matches, indexed by the 3×4 window: four bits for each column, top first.
static IS_GAP: [bool; 4096] = {
    let mut table = [false; 4096];
    let mut mask = 0;
    while mask < GAP_MASKS.len() {
        let mut fixed = 0;
        let mut foreground = 0;
        let mut bit = 0;
        while bit < 12 {
            let symbol = GAP_MASKS[mask].as_bytes()[bit % 4 * 4 + bit / 4];
            fixed |= ((symbol != b'?') as usize) << bit;
            foreground |= ((symbol == b'#') as usize) << bit;
            bit += 1;
        }
        let mut window = 0;
        while window < 4096 {
            table[window] |= window & fixed == foreground;
            window += 1;
        }
        mask += 1;
    }
    table
};

/// Reduces to `size`, which is no larger than the source, in stages that each delete at most every second line.
pub(crate) fn reduce(
    source: &Bitmap,
    size: Size,
    connectivity: Connectivity,
    budget: &Budget,
) -> Result<Bitmap, Interrupted> {
    let complement = connectivity == Connectivity::Four;
    let mut image = source.clone();
    if complement {
        image.invert();
    }
    while image.size() != size {
        // Columns are deleted as the rows of the transposed image, where they lie in whole words.
        for target in [size.width(), size.height()] {
            image = LineImage { image: image.transposed(), beyond: complement }.stage(target, budget)?;
        }
    }
    if complement {
        image.invert();
    }
    Ok(image)
}

/// An image whose rows are the paper's columns: pixel `(i, j)` is position `j` of line `i`.
struct LineImage {
    image: Bitmap,
    /// The colour of the virtual lines around the image, which stand in for the paper's border rules.
    beyond: bool,
}

impl LineImage {
    /// Deletes evenly spaced lines, until `target` or half of them are left.
    fn stage(mut self, target: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
        let count = self.image.height().div_ceil(2).max(target);
        let axis = Axis::new(self.image.height(), count);
        // The last stage keeps the first line of each pair and earlier stages the second, so that the line that
        // survives lies near the middle of its cell and the picture does not drift.
        let keep_first = count == target;
        let mut result = Bitmap::new(Size::new(self.image.width(), count).expect("no larger than the image"));
        for pair in (0..count).map(|cell| axis.span(cell)).filter(|span| span.len() == 2) {
            budget.check()?;
            self.repair(pair.start as i32 + i32::from(keep_first));
        }
        for cell in 0..count {
            let kept = if keep_first { axis.span(cell).start } else { axis.span(cell).end - 1 };
            result.row_mut(cell).copy_from_slice(self.image.row(kept));
        }
        Ok(result)
    }

    fn has_line(&self, i: i32) -> bool {
        (i as u32) < self.image.height()
    }

    #[inline]
    fn get(&self, i: i32, j: i32) -> bool {
        if self.has_line(i) && (j as u32) < self.image.width() {
            self.image.get(j as u32, i as u32)
        } else {
            self.beyond
        }
    }

    /// Sets position `j` of line `i`, unless that is a virtual position beyond an end of the line.
    fn set(&mut self, i: i32, j: i32, value: bool) {
        if (j as u32) < self.image.width() {
            self.image.set(j as u32, i as u32, value);
        }
    }

    /// The positions `j - 1..=j + 2` of line `i`, as four bits with the first lowest.
    #[inline]
    fn four_pixels(&self, i: i32, j: i32) -> usize {
        if self.has_line(i) && (1..62).contains(&(j % 64)) && j + 2 < self.image.width() as i32 {
            return (self.image.row(i as u32)[j as usize / 64] >> (j % 64 - 1) & 0b1111) as usize;
        }
        (0..4).fold(0, |bits, offset| bits | usize::from(self.get(i, j - 1 + offset)) << offset)
    }

    /// Changes the lines beside line `i` so that it can be deleted.
    fn repair(&mut self, i: i32) {
        for index in 0..self.image.stride() {
            let mut positions = self.possible_matches(i, index);
            while positions != 0 {
                self.apply_masks(i, (index as u32 * 64 + positions.trailing_zeros()) as i32);
                positions &= positions - 1;
            }
        }
    }

    /// The positions in one word of line `i` where a mask might match.
    fn possible_matches(&self, i: i32, index: usize) -> u64 {
        let word = |i: i32, index: usize| match self.has_line(i) {
            true => self.image.row(i as u32).get(index).copied().unwrap_or(0),
            false => u64::from(self.beyond).wrapping_neg(),
        };
        let here_or_next = |i: i32| word(i, index) | word(i, index) >> 1 | word(i, index + 1) << 63;
        let gaps = !here_or_next(i) & here_or_next(i - 1) & here_or_next(i + 1);
        let strokes = word(i, index) & !word(i - 1, index) & !word(i + 1, index);
        (gaps | strokes) & if index + 1 == self.image.stride() { self.image.tail_mask() } else { u64::MAX }
    }

    /// Makes the repair of whichever mask matches at position `j` of line `i`, the line to be deleted.
    fn apply_masks(&mut self, i: i32, j: i32) {
        let [before, middle, after] = [i - 1, i, i + 1].map(|i| self.four_pixels(i, j));
        if IS_GAP[before | middle << 4 | after << 8] {
            // The gap moves into the next line, whose pixels move on by one.
            for (j, outward) in [(j, j - 1), (j + 1, j + 2)] {
                if self.has_line(i + 2) && self.get(i + 1, j) {
                    self.set(i + 1, j, false);
                    self.set(i + 2, j, true);
                    // If the moved pixel touched foreground in the deleted line, one more pixel keeps that link.
                    if self.get(i, outward) {
                        self.set(i + 1, outward, true);
                    }
                }
            }
        } else if middle & !before & !after & 0b010 != 0 && (before | middle | after) & 0b101 == 0b101 {
            // M13 (criterion 5): the only link between the positions on either side moves to a line that stays.
            self.set(if i > 0 { i - 1 } else { i + 1 }, j, true);
        }
    }
}

/// Magnifies to `size`, which is no smaller than the source, in stages that each insert at most one line per line.
///
/// M1 fills an inserted pixel between two foreground pixels, M2 widens the pixel before it, and M3 carries that pixel
/// over a rising diagonal. Together they copy the line before, which is right for either connectivity, so the stages
/// compose into one table for each axis.
pub(crate) fn magnify(source: &Bitmap, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let columns = placement(source.width(), size.width());
    let rows = placement(source.height(), size.height());
    let mut result = Bitmap::new(size);
    let stride = result.stride();
    for (y, span) in rows.windows(2).enumerate() {
        let mut start = None;
        source.for_each_edge(y as u32, |x| match start.take() {
            None => start = Some(columns[x as usize]),
            Some(start) => result.fill(span[0], start..columns[x as usize], true),
        });
        budget.check()?;
        for inserted in span[0] as usize + 1..span[1] as usize {
            budget.check_every(64, inserted)?;
            result.words_mut().copy_within((inserted - 1) * stride..inserted * stride, inserted * stride);
        }
    }
    Ok(result)
}

/// The position among `target` lines at which each of `count` lines begins, followed by `target` itself.
fn placement(mut count: u32, target: u32) -> Vec<u32> {
    let mut places: Vec<u32> = (0..=count).collect();
    while count < target {
        let stage = Axis::new(target.min(2 * count), count);
        places.iter_mut().for_each(|place| *place = stage.edges()[*place as usize]);
        count = stage.pixels();
    }
    places
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, art, size};
    use crate::topology::Picture;

    use super::*;

    const BOTH: [Connectivity; 2] = [Connectivity::Eight, Connectivity::Four];

    fn reduced(source: &Bitmap, width: u32, height: u32, connectivity: Connectivity) -> Bitmap {
        reduce(source, size(width, height), connectivity, &Budget::unlimited()).unwrap()
    }

    #[test]
    fn the_gap_masks_match_every_gap_whose_sides_are_not_linked_across_it() {
        for (window, &matched) in IS_GAP.iter().enumerate() {
            let has = |x: usize, y: usize| window >> (4 * x + y) & 1 == 1;
            let is_gap = [0, 1, 2].map(|x| has(x, 1) || has(x, 2)) == [true, false, true];
            let is_linked = [(1, 0), (2, 3)].iter().any(|&(y, outward)| has(0, y) && has(1, outward) && has(2, y));
            assert_eq!(matched, is_gap && !is_linked, "{window:012b}");
        }
    }

    #[test]
    fn no_window_loses_a_connection_across_its_deleted_column() {
        for window in 0..4096 {
            let source = Bitmap::from_fn(size(4, 4), |x, y| x < 3 && window >> (4 * x + y) & 1 == 1);
            let mut lines = LineImage { image: source.transposed(), beyond: false };
            lines.repair(1);
            let result = Bitmap::from_fn(size(3, 4), |x, y| lines.image.get(y, x + u32::from(x > 0)));
            let count = |bitmap: &Bitmap| Picture::of(bitmap.clone(), Connectivity::Eight).regions().betti().components;
            assert!(count(&result) <= count(&source), "{source:?}{result:?}");
        }
    }

    #[test]
    fn a_stroke_in_a_deleted_column_moves_left() {
        let source = art(".#.. .#.. .#.. .#.. .#..");
        assert_eq!(reduced(&source, 2, 5, Connectivity::Eight), art(".. #. #. #. .."));
    }

    #[test]
    fn a_gap_in_a_deleted_column_moves_right() {
        let source = art("#.#### #.#### #.####");
        assert_eq!(reduced(&source, 3, 3, Connectivity::Eight), art("#.# #.# #.#"));
    }

    #[test]
    fn a_four_connected_stroke_keeps_its_corners() {
        let source = art("##.... .#.... .#.... .#.... .#.... .#####");
        let result = Picture::of(reduced(&source, 3, 6, Connectivity::Four), Connectivity::Four);
        assert_eq!(result.regions().betti().components, 1, "{:?}", result.bitmap());
    }

    #[test]
    fn any_size_is_reached_and_plain_images_stay_plain() {
        let mut rng = Rng::new(1);
        for round in 0..200 {
            let width = 1 + rng.below(140);
            let height = 1 + rng.below(20);
            let target = size(1 + rng.below(width), 1 + rng.below(height));
            let density = [0.0, 0.5, 1.0][round % 3];
            let source = rng.noise(size(width, height), density);
            let result = reduced(&source, target.width(), target.height(), BOTH[round % 2]);
            assert_eq!(result.size(), target);
            if density != 0.5 {
                assert_eq!(result, rng.noise(target, density));
            }
        }
    }

    #[test]
    fn inserted_columns_are_what_m1_to_m3_give() {
        let source = Rng::new(2).noise(size(40, 30), 0.5);
        let expected = Bitmap::from_fn(size(80, 30), |x, y| {
            let i = x as i32 / 2;
            let j = y as i32;
            let left = source.at(i, j);
            let right = source.at(i + 1, j);
            let masks = [left && right, left && !right, left && source.at(i + 1, j - 1)];
            if x % 2 == 0 { left } else { masks.contains(&true) }
        });
        assert_eq!(magnify(&source, size(80, 30), &Budget::unlimited()).unwrap(), expected);
    }

    #[test]
    fn magnification_keeps_the_region_tree() {
        let mut rng = Rng::new(3);
        for round in 0..100 {
            let width = 1 + rng.below(20);
            let height = 1 + rng.below(20);
            let connectivity = BOTH[round % 2];
            let source = rng.noise(size(width, height), 0.55);
            let target = size(width + rng.below(90), height + rng.below(40));
            let result = magnify(&source, target, &Budget::unlimited()).unwrap();
            let parents = |bitmap| -> Vec<_> {
                Picture::of(bitmap, connectivity).regions().all().iter().map(|region| region.parent).collect()
            };
            assert_eq!(parents(result), parents(source));
        }
    }
}
