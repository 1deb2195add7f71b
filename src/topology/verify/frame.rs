//! Where components touch the frame. With the holes, that decides into which areas the background falls inside it.

use std::collections::HashMap;

use crate::raster::Size;
use crate::topology::Picture;

/// Two contacts pair off only if the gap between them is under this many pixels of the coarser picture. One of those
/// pixels may be due to rounding.
const MAX_CONTACT_GAP: f64 = 3.0;

/// The class and the component of a pixel, or `None` for the background.
type Owner = Option<(u32, u32)>;

/// An unbroken stretch of one component along the frame.
struct Stretch {
    class: u32,
    component: u32,
    /// The least and the greatest x and y, as shares of the picture's sides.
    bounds: [[f64; 2]; 2],
}

/// The contacts of a picture with its frame, as stretches in clockwise order.
pub(crate) struct FrameContacts {
    size: Size,
    stretches: Vec<Stretch>,
    /// Whether one component lies along the whole frame.
    is_closed: bool,
}

impl FrameContacts {
    pub(crate) fn of_mask(picture: &Picture) -> Self {
        Self::new(picture.size(), |x, y| picture.bitmap().get(x, y).then(|| (0, picture.regions().at(x, y))))
    }

    pub(crate) fn new(size: Size, owner: impl Fn(u32, u32) -> Owner) -> Self {
        let mut edge: Vec<_> = size.edge().map(|(x, y)| (owner(x, y), [x, y])).collect();
        let first_change = edge.iter().position(|pixel| pixel.0 != edge[0].0);
        edge.rotate_left(first_change.unwrap_or(0));
        let stretch = |pixels: &[(Owner, [u32; 2])]| {
            let (class, component) = pixels[0].0?;
            let sides = [size.width(), size.height()];
            let bounds = [0, 1].map(|axis| {
                let positions = pixels.iter().map(|pixel| pixel.1[axis]);
                let (least, end) = positions.fold((u32::MAX, 0), |(least, end), at| (least.min(at), end.max(at + 1)));
                [least, end].map(|position| f64::from(position) / f64::from(sides[axis]))
            });
            Some(Stretch { class, component, bounds })
        };
        let stretches: Vec<_> = edge.chunk_by(|a, b| a.0 == b.0).filter_map(stretch).collect();
        Self { size, is_closed: first_change.is_none() && !stretches.is_empty(), stretches }
    }

    /// Whether the stretches of two pictures of one frame pair off in order, each near its partner, with one
    /// component of the other picture for each of this one.
    pub(crate) fn correspond_to(&self, other: &Self) -> bool {
        let count = self.stretches.len();
        let coarse = self.size.clamped(other.size);
        let slack = [coarse.width(), coarse.height()].map(|side| MAX_CONTACT_GAP / f64::from(side));
        let pair_off = |shift: usize| {
            let mut forward = HashMap::new();
            let mut backward = HashMap::new();
            self.stretches.iter().zip(other.stretches[shift..].iter().chain(&other.stretches)).all(|(a, b)| {
                let gap =
                    |axis: usize| (a.bounds[axis][0] - b.bounds[axis][1]).max(b.bounds[axis][0] - a.bounds[axis][1]);
                a.class == b.class
                    && (0..2).all(|axis| gap(axis) < slack[axis])
                    && *forward.entry(a.component).or_insert(b.component) == b.component
                    && *backward.entry(b.component).or_insert(a.component) == a.component
            })
        };
        (count, self.is_closed) == (other.stretches.len(), other.is_closed) && (count == 0 || (0..count).any(pair_off))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::art;
    use crate::topology::Connectivity;

    fn correspond(a: &str, b: &str) -> bool {
        let [a, b] = [a, b].map(|text| FrameContacts::of_mask(&Picture::of(art(text), Connectivity::Eight)));
        a.correspond_to(&b)
    }

    #[test]
    fn a_contact_may_move_a_little_even_past_the_first_corner() {
        assert!(correspond("#.... #.... .#... ..#.. ...#.", "..... #.... .#... ..#.. ..#.."));
        assert!(correspond("... .#. ...", "."));
    }

    #[test]
    fn contacts_differ_if_one_is_lost_gained_far_away_or_of_another_component() {
        assert!(!correspond(".#. .#. .#.", ".#. .#. ..."));
        assert!(!correspond("... ##. ...", "... ### ..."));
        assert!(!correspond("### #.# ###", "### #.. ###"));
        assert!(!correspond(".#........ .######... ..........", "......#... .######... .........."));
        assert!(!correspond(".#. .#. .#.", ".#. ... .#."));
    }
}
