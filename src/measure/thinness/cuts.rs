//! The search for the shortest cut of each region.

use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::simple::{NEIGHBOURS, SIDES, groups, neighbourhood};
use crate::topology::{OUTSIDE, Picture};

/// The largest thinness that is looked for. Four pixels suffice to cut a corner pixel off a component or hole.
pub(crate) const CAP: u32 = 4;

type Pixel = (u32, u32);

/// The thinness of each region, by id. `None` when it is above [`CAP`] or no flips make such a change.
pub(crate) fn measure(picture: &Picture, budget: &Budget) -> Result<Vec<Option<u32>>, Interrupted> {
    let regions = picture.regions();
    let mut search = CutSearch { picture, bitmap: picture.bitmap().clone(), flips: Vec::new(), steps: 0, budget };
    let mut thinness = vec![None; regions.all().len()];
    // Most regions of a busy picture have thinness 1, and then their edge pixels need not be kept.
    let mut edges: Vec<Vec<Pixel>> = vec![Vec::new(); thinness.len()];
    for y in 0..picture.size().height() {
        budget.check()?;
        for x in edge_pixels(picture.bitmap(), y) {
            let region = regions.at(x, y);
            if thinness[region as usize].is_some() {
                continue;
            }
            if search.cuts_from((x, y), region, &[], 1)? {
                thinness[region as usize] = Some(1);
                edges[region as usize] = Vec::new();
            } else {
                edges[region as usize].push((x, y));
            }
        }
    }
    for (region, edge) in (0..).zip(edges) {
        'deepen: for length in 2..=CAP {
            for &pixel in &edge {
                if search.cuts_from(pixel, region, &edge, length)? {
                    thinness[region as usize] = Some(length);
                    break 'deepen;
                }
            }
        }
    }
    Ok(thinness)
}

/// The pixels of a row that have both colours in their 3×3 window.
fn edge_pixels(bitmap: &Bitmap, y: u32) -> impl Iterator<Item = u32> {
    let word = move |y: u32, index: usize| match y < bitmap.height() {
        true => bitmap.row(y).get(index).copied().unwrap_or(0),
        false => 0,
    };
    (0..bitmap.stride()).flat_map(move |index| {
        let mut any = 0;
        let mut all = u64::MAX;
        for y in [y.wrapping_sub(1), y, y + 1] {
            let middle = word(y, index);
            let left = middle << 1 | word(y, index.wrapping_sub(1)) >> 63;
            let right = middle >> 1 | word(y, index + 1) << 63;
            any |= left | middle | right;
            all &= left & middle & right;
        }
        let mixed = any & !all;
        let bits = (mixed.trailing_zeros()..64 - mixed.leading_zeros()).filter(move |bit| mixed >> bit & 1 == 1);
        bits.map(move |bit| index as u32 * 64 + bit).filter(|&x| x < bitmap.width())
    })
}

/// A pixel that the search has flipped.
struct Flip {
    pixel: Pixel,
    /// The regions of its new colour that it joined. Unused entries repeat the first.
    joined: [u32; 4],
}

/// A depth-first search for flips that change a region's count: the number of holes for a hole, and otherwise the
/// number of components plus holes.
struct CutSearch<'a> {
    picture: &'a Picture,
    /// The picture with `flips` applied.
    bitmap: Bitmap,
    flips: Vec<Flip>,
    /// The pixels tried so far, which pace the checks of the budget.
    steps: usize,
    budget: &'a Budget,
}

impl CutSearch<'_> {
    /// Whether flipping `pixel`, and up to `length - 1` more pixels of the region, changes the count. The flips already
    /// made have left it unchanged. `edge` lists the region's edge pixels, where a new cut may start.
    fn cuts_from(&mut self, pixel: Pixel, region: u32, edge: &[Pixel], length: u32) -> Result<bool, Interrupted> {
        self.steps += 1;
        self.budget.check_at(self.steps)?;
        let colour = self.picture.regions().get(region).foreground;
        let (x, y) = pixel;
        if x >= self.bitmap.width() || y >= self.bitmap.height() || self.bitmap.get(x, y) != colour {
            return Ok(false);
        }
        let corners = self.picture.connectivity().joins_corners(colour);
        let own = neighbourhood(&self.bitmap, x, y) ^ if colour { 0 } else { u8::MAX };
        // A side is a group of neighbours of the other colour.
        let sides = usize::from(groups(!own, !corners));
        let is_simple = sides == 1 && groups(own, corners) == 1;
        if sides == 0 || (is_simple && length == 1) || self.picture.regions().at(x, y) != region {
            return Ok(false);
        }
        // Each further side that the pixel touches either joins a new region or closes a loop, which cuts a piece off.
        let (joined, distinct) = self.touched(pixel, if corners { !own & SIDES } else { !own });
        let merges = distinct - 1;
        let splits = sides - distinct;
        let is_hole = !colour && region != OUTSIDE;
        if groups(own, corners) == 0 || splits != if is_hole { 0 } else { merges } {
            return Ok(true);
        }
        if length == 1 {
            return Ok(false);
        }
        self.bitmap.set(x, y, !colour);
        self.flips.push(Flip { pixel, joined });
        // An unfinished cut continues beside the pixels flipped so far. After a finished cut that left the count as it
        // was, the next may start anywhere on the edge.
        let found = self.cuts_beside_flips(region, edge, length - 1)?
            || (!is_simple && self.cuts_from_any(edge.iter().copied(), region, edge, length - 1)?);
        self.flips.pop();
        self.bitmap.set(x, y, colour);
        Ok(found)
    }

    fn cuts_beside_flips(&mut self, region: u32, edge: &[Pixel], length: u32) -> Result<bool, Interrupted> {
        for index in 0..self.flips.len() {
            let around = NEIGHBOURS.map(|offset| moved(self.flips[index].pixel, offset));
            if self.cuts_from_any(around.into_iter(), region, edge, length)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cuts_from_any(
        &mut self,
        pixels: impl Iterator<Item = Pixel>,
        region: u32,
        edge: &[Pixel],
        length: u32,
    ) -> Result<bool, Interrupted> {
        for pixel in pixels {
            if self.cuts_from(pixel, region, edge, length)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The regions that the neighbours in `set` belong to now, and how many they are.
    fn touched(&self, pixel: Pixel, set: u8) -> ([u32; 4], usize) {
        let mut regions = [OUTSIDE; 4];
        let mut count = 0;
        for (_, &offset) in NEIGHBOURS.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1) {
            let region = self.current_region(moved(pixel, offset));
            if !regions[..count].contains(&region) {
                regions[count] = region;
                count += 1;
            }
        }
        let first = regions[0];
        regions[count..].fill(first);
        (regions, count)
    }

    /// The region of a pixel after the flips. Regions that a flip has joined all take the id of the first of them.
    fn current_region(&self, (x, y): Pixel) -> u32 {
        let inside = x < self.bitmap.width() && y < self.bitmap.height();
        let original = if inside { self.picture.regions().at(x, y) } else { OUTSIDE };
        self.flips.iter().fold(original, |region, flip| {
            if flip.pixel == (x, y) || flip.joined.contains(&region) { flip.joined[0] } else { region }
        })
    }
}

/// The pixel at an offset. Beyond the left or top of the frame a coordinate wraps to a huge value.
fn moved((x, y): Pixel, (dx, dy): (i32, i32)) -> Pixel {
    (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))
}
