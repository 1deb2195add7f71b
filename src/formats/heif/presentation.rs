//! The properties that crop, turn and mirror an image, brought into one crop and one orientation.

use heifer_isobmff::boxes::Property;

use crate::raster::{Rect, Size};
use crate::samples::Orientation;

/// How a coded picture is cropped and turned for showing.
#[derive(Clone, Copy)]
pub(super) struct Presentation {
    /// The part of the coded picture that is shown.
    pub(super) window: Rect,
    pub(super) orientation: Orientation,
}

impl Presentation {
    pub(super) fn whole(size: Size) -> Self {
        Self { window: Rect::whole(size), orientation: Orientation::default() }
    }

    /// The size of the window, before it is turned.
    pub(super) fn size(self) -> Size {
        Size::new(self.window.width(), self.window.height()).expect("a window is never empty")
    }

    /// Applies a property to the picture as it is shown so far.
    pub(super) fn then(self, property: &Property) -> Self {
        match *property {
            Property::Rotation(quarters) => {
                (0..quarters).fold(self, |presentation, _| presentation.turned_anticlockwise())
            }
            Property::Mirror(is_top_to_bottom) => self.mirrored(is_top_to_bottom),
            Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
                let sides = [width, height].map(|(part, whole)| f64::from(part) / f64::from(whole));
                let offsets = [horiz_offset, vert_offset].map(|(part, whole)| f64::from(part) / f64::from(whole));
                // Viewers show the whole picture if its crop makes no sense.
                self.cropped(sides, offsets).unwrap_or(self)
            }
            _ => self,
        }
    }

    fn turned_anticlockwise(mut self) -> Self {
        self.orientation.transpose ^= true;
        self.mirrored(true)
    }

    /// An orientation mirrors before it transposes, so where it transposes, the two axes change places.
    fn mirrored(mut self, is_top_to_bottom: bool) -> Self {
        let Orientation { mirror, flip, transpose } = &mut self.orientation;
        if is_top_to_bottom == *transpose {
            *mirror ^= true;
        } else {
            *flip ^= true;
        }
        self
    }

    /// Crops the shown picture to these sides. `offsets` lead from its centre to that of the crop. `None` if the crop
    /// is empty or not finite.
    fn cropped(self, sides: [f64; 2], offsets: [f64; 2]) -> Option<Self> {
        let shown = self.orientation.size(self.size());
        let span = |axis: usize, whole: u32| {
            let start = (offsets[axis] + (f64::from(whole) - sides[axis]) / 2.0).floor().max(0.0);
            let end = (start + sides[axis].round()).min(whole.into());
            (sides[axis].is_finite() && offsets[axis].is_finite() && start < end).then_some([start, end])
        };
        let [left, right] = span(0, shown.width())?;
        let [top, bottom] = span(1, shown.height())?;
        let to_coded = |corner| {
            let [x, y] = self.orientation.to_stored(self.size()).apply(corner);
            [self.window.left + x as u32, self.window.top + y as u32]
        };
        let [x0, y0] = to_coded([left, top]);
        let [x1, y1] = to_coded([right, bottom]);
        Some(Self { window: Rect::of(x0.min(x1)..x0.max(x1), y0.min(y1)..y0.max(y1)), ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::{art, size};

    fn shown(properties: &[Property]) -> crate::raster::Bitmap {
        let presentation = properties.iter().fold(Presentation::whole(size(4, 2)), Presentation::then);
        presentation.orientation.turn_bitmap(art("###. #...").cropped(presentation.window))
    }

    fn crop([width, height]: [u32; 2], [across, down]: [i32; 2]) -> Property {
        Property::CleanAperture {
            width: (width, 1),
            height: (height, 1),
            horiz_offset: (across, 1),
            vert_offset: (down, 1),
        }
    }

    #[test]
    fn properties_apply_in_their_order() {
        use Property::{Mirror, Rotation};
        assert_eq!(shown(&[Rotation(1)]), art(".. #. #. ##"));
        assert_eq!(shown(&[Rotation(3)]), art("## .# .# .."));
        assert_eq!(shown(&[Rotation(1), Mirror(false)]), art(".. .# .# ##"));
        assert_eq!(shown(&[Mirror(false), Rotation(1)]), art("## #. #. .."));
        assert_eq!(shown(&[crop([2, 2], [1, 0]), Rotation(2)]), art(".. .#"));
        assert_eq!(shown(&[Rotation(1), crop([2, 2], [0, 1])]), art("#. ##"));
    }

    #[test]
    fn a_crop_outside_the_picture_is_ignored() {
        assert_eq!(shown(&[crop([2, 2], [9, 0])]), art("###. #..."));
        assert_eq!(shown(&[crop([0, 2], [0, 0])]), art("###. #..."));
    }
}
