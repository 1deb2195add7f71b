//! The tags of GeoTIFF, read as GDAL reads them.

use crate::formats::directory::{Directory, Tag};
use crate::raster::Affine;
use crate::samples::{Anchor, GeoKeys, Georeference};

/// Where the pixels lie on the Earth, or `None` if the tags do not say. A damaged tag counts as absent.
pub(super) fn georeference(tags: &Directory<'_>) -> Option<Georeference> {
    let floats = |tag| tags.doubles(tag).unwrap_or_default();
    let scale = floats(Tag::PixelScale);
    let ties = floats(Tag::TiePoints);
    let matrix = floats(Tag::Transformation);
    let anchor = match (&scale[..], ties.as_chunks().0, &matrix[..]) {
        (&[across, down, ..], &[[column, row, _, x, y, _], ..], _) if across != 0.0 && down != 0.0 => {
            // A negative scale down is a common mistake for a map with north up.
            Anchor::Transform(Affine::shift([-column, -row]).then(Affine::scaling([across, -down.abs()], [x, y])))
        }
        (_, _, &[a, b, _, x, c, d, _, y, ..]) => Anchor::Transform(Affine([[a, b, x], [c, d, y]])),
        (_, [], _) => return None,
        (_, points, _) => Anchor::Points(points.to_vec()),
    };
    let directory = tags.values(Tag::GeoKeys).ok().flatten();
    let directory = Vec::from_iter(directory.iter().flat_map(|all| all.iter().map(|value| value as u16)));
    let keys = GeoKeys {
        directory: directory.as_chunks().0.to_vec(),
        numbers: floats(Tag::GeoNumbers),
        text: tags.text(Tag::GeoText).unwrap_or_default().to_vec(),
    };
    let from_corner = Affine::shift([-keys.origin(); 2]);
    Some(Georeference { anchor, keys: keys.into() }.moved(from_corner))
}
