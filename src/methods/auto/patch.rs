//! A 16×16 copy of the pixels around a trouble spot, small enough to flood and search in registers.

use crate::topology::simple;

pub(super) const SIDE: usize = 16;
/// Where the pixel of interest sits, in both directions.
pub(super) const CENTRE: Spot = Spot { x: 7, y: 7 };

/// A pixel of a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Spot {
    pub(super) x: u8,
    pub(super) y: u8,
}

impl Spot {
    /// The neighbour with this index in [`simple::NEIGHBOURS`].
    #[inline]
    pub(super) fn neighbour(self, index: u32) -> Self {
        let (dx, dy) = simple::NEIGHBOURS[index as usize];
        Self { x: self.x.wrapping_add_signed(dx as i8), y: self.y.wrapping_add_signed(dy as i8) }
    }

    /// The place of this spot in the picture, given the place of [`CENTRE`].
    #[inline]
    pub(super) fn around(self, x: u32, y: u32) -> (u32, u32) {
        (x + u32::from(self.x) - u32::from(CENTRE.x), y + u32::from(self.y) - u32::from(CENTRE.y))
    }
}

/// A set of spots, with one word for each row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Patch([u16; SIDE]);

impl Patch {
    /// The outermost spots, whose neighbours the patch cannot see.
    const RIM: Self = {
        let mut rows = [0x8001; SIDE];
        rows[0] = !0;
        rows[SIDE - 1] = !0;
        Self(rows)
    };

    /// Copies the pixels around `(x, y)`, given a reader of the pixels from a place rightward.
    #[inline]
    pub(super) fn read(x: u32, y: u32, bits_from: impl Fn(i32, i32) -> u64) -> Self {
        let left = x as i32 - i32::from(CENTRE.x);
        let top = y as i32 - i32::from(CENTRE.y);
        let mut patch = Self::default();
        (top..).zip(&mut patch.0).for_each(|(y, row)| *row = bits_from(left, y) as u16);
        patch
    }

    /// The spots around `(x, y)` that lie beyond a frame of this width and height.
    fn beyond(x: u32, y: u32, width: u32, height: u32) -> Self {
        let below = |limit: i64| !(!0u32 << (limit - i64::from(x) + i64::from(CENTRE.x)).clamp(0, SIDE as i64));
        let inside = u64::from(below(width.into()) & !below(0));
        Self::read(x, y, |_, y| if (y as u32) < height { !inside } else { !0 })
    }

    /// The spots around `(x, y)` that cannot flip: the rim, and what lies beyond a frame of this width and height.
    pub(super) fn fixed(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self::beyond(x, y, width, height).or(Self::RIM)
    }

    /// The spots around `(x, y)` that lie beyond a frame of this width and height, if there are any.
    #[inline]
    pub(super) fn wall(x: u32, y: u32, width: u32, height: u32) -> Option<Self> {
        let is_near = |position: u32, end: u32| position < CENTRE.x.into() || position + SIDE as u32 / 2 >= end;
        (is_near(x, width) || is_near(y, height)).then(|| Self::beyond(x, y, width, height))
    }

    /// The set of one spot.
    pub(super) fn only(spot: Spot) -> Self {
        let mut patch = Self::default();
        patch.toggle(spot);
        patch
    }

    #[inline]
    pub(super) fn has(&self, spot: Spot) -> bool {
        self.0[usize::from(spot.y) % SIDE] >> spot.x & 1 == 1
    }

    #[inline]
    pub(super) fn toggle(&mut self, spot: Spot) {
        self.0[usize::from(spot.y) % SIDE] ^= 1 << spot.x;
    }

    /// Which neighbours of a spot off the rim are in the set.
    #[inline]
    pub(super) fn neighbourhood(&self, spot: Spot) -> u8 {
        let row = |y: u8| (self.0[usize::from(y) % SIDE] >> (spot.x - 1)) as u8;
        simple::from_rows(row(spot.y - 1), row(spot.y), row(spot.y + 1))
    }

    #[inline]
    pub(super) fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|y| self.0[y] | other.0[y]))
    }

    #[inline]
    pub(super) fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|y| self.0[y] & other.0[y]))
    }

    #[inline]
    pub(super) fn xor(self, other: Self) -> Self {
        Self(std::array::from_fn(|y| self.0[y] ^ other.0[y]))
    }

    #[inline]
    pub(super) fn complement(self) -> Self {
        Self(self.0.map(|row| !row))
    }

    /// The spots of one colour, if this set is the foreground.
    #[inline]
    pub(super) fn of_colour(self, foreground: bool) -> Self {
        if foreground { self } else { self.complement() }
    }

    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn len(&self) -> u32 {
        self.0.iter().map(|row| row.count_ones()).sum()
    }

    pub(super) fn spots(self) -> impl Iterator<Item = Spot> {
        (0..SIDE)
            .flat_map(move |y| crate::raster::set_bits(self.0[y].into()).map(move |x| Spot { x: x as u8, y: y as u8 }))
    }

    /// The set with its neighbours, which include those across `corners` if that is asked for.
    #[inline]
    pub(super) fn grown(self, corners: bool) -> Self {
        let wide = Self(self.0.map(|row| row | row << 1 | row >> 1));
        let tall = if corners { wide } else { self };
        let mut up = Self::default();
        let mut down = Self::default();
        up.0[..SIDE - 1].copy_from_slice(&tall.0[1..]);
        down.0[1..].copy_from_slice(&tall.0[..SIDE - 1]);
        wide.or(up).or(down)
    }

    /// The part of the set that is connected to `seed`, as far as it was followed, and whether that is all of it:
    /// the flood stops when it meets a `fixed` spot.
    pub(super) fn flood(self, seed: Spot, corners: bool, fixed: Self) -> (Self, bool) {
        let mut reached = Self::only(seed);
        while reached.and(fixed).is_empty() {
            let next = reached.grown(corners).and(self);
            if next == reached {
                return (reached, true);
            }
            reached = next;
        }
        (reached, false)
    }
}
