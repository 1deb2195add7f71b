//! Where on Earth the pixels of a map lie, as GeoTIFF says it.

use std::sync::Arc;

use crate::raster::Affine;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Georeference {
    pub(crate) anchor: Anchor,
    pub(crate) keys: Arc<GeoKeys>,
}

/// How pixels are tied to the map. Pixel coordinates count from the top left corner of the first pixel, whatever the
/// file does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Anchor {
    /// From pixels to the map's coordinates.
    Transform(Affine),
    /// Ground control points: each has three coordinates in the image, and three on the map.
    Points(Vec<[f64; 6]>),
}

/// The three tags that describe a coordinate system. They are written again as they were read.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct GeoKeys {
    /// A header and then the keys. Each has an id, the tag that holds its values, their count, and their index there.
    /// Where that tag is 0, the index is the value.
    pub(crate) directory: Vec<[u16; 4]>,
    pub(crate) numbers: Vec<f64>,
    pub(crate) text: Vec<u8>,
}

const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
const NUMBERS_TAG: u16 = 34736;

impl Georeference {
    /// The georeference of a picture made from this one. `back` takes the pixels of that picture to those of this one.
    pub(crate) fn moved(&self, back: Affine) -> Self {
        let moved = |&(mut point): &[f64; 6]| {
            [point[0], point[1]] = back.undo([point[0], point[1]]);
            point
        };
        let anchor = match &self.anchor {
            Anchor::Transform(to_map) => Anchor::Transform(back.then(*to_map)),
            Anchor::Points(points) => Anchor::Points(points.iter().map(moved).collect()),
        };
        Self { anchor, keys: self.keys.clone() }
    }
}

impl GeoKeys {
    fn key(&self, id: u16) -> Option<[u16; 4]> {
        self.directory.iter().skip(1).copied().find(|&[own_id, ..]| own_id == id)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = u16> {
        self.directory.iter().skip(1).map(|&[id, ..]| id)
    }

    /// The value of a key that holds it in the directory itself.
    pub(crate) fn code(&self, id: u16) -> Option<u16> {
        let [_, tag, _, value] = self.key(id)?;
        (tag == 0).then_some(value)
    }

    /// The values of a key that holds floating-point numbers.
    pub(crate) fn numbers(&self, id: u16) -> Option<&[f64]> {
        let [_, _, count, index] = self.key(id).filter(|&[_, tag, ..]| tag == NUMBERS_TAG)?.map(usize::from);
        self.numbers.get(index..index + count)
    }

    /// How far from the corner of the first pixel, on each axis, the file starts to count.
    pub(crate) fn origin(&self) -> f64 {
        if self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.5 } else { 0.0 }
    }
}
