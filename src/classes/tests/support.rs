//! Label maps for tests, from ASCII art, from a function, or at random.

use proptest::prelude::*;

use crate::budget::Budget;
use crate::classes::{ClassPicture, LabelMap, LabelMapBuilder, ValueKind, auto, verify};
use crate::raster::testing::size;
use crate::raster::{Grid, Size};
use crate::topology::Connectivity;

pub(super) type Pixels = Vec<Vec<u64>>;

pub(super) fn unlimited() -> Budget {
    Budget::unlimited()
}

pub(super) fn from_fn(width: u32, height: u32, value_at: impl Fn(u32, u32) -> u32) -> LabelMap {
    let mut builder = LabelMapBuilder::new(size(width, height), ValueKind::Unsigned, u64::MAX);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        builder.push_run(value_at(x, y).into(), 1).unwrap();
    }
    builder.finish()
}

/// Reads rows separated by white space, with one digit for each pixel.
pub(super) fn art(text: &str) -> LabelMap {
    let rows: Vec<_> = text.split_whitespace().map(str::as_bytes).collect();
    from_fn(rows[0].len() as u32, rows.len() as u32, |x, y| (rows[y as usize][x as usize] - b'0').into())
}

/// The value of each pixel, row by row.
pub(super) fn pixels(map: &LabelMap) -> Pixels {
    let row = |y| map.spans(y).flat_map(|(span, class)| span.map(move |_| map.values()[class as usize])).collect();
    (0..map.size().height()).map(row).collect()
}

pub(super) fn label(map: LabelMap, connectivity: Connectivity, ignored: &[u64]) -> ClassPicture {
    let is_ignored = map.values().iter().map(|value| ignored.contains(value)).collect();
    ClassPicture::new(map, connectivity, is_ignored, &unlimited()).unwrap()
}

pub(super) fn plain(map: LabelMap) -> ClassPicture {
    label(map, Connectivity::Eight, &[])
}

pub(super) fn reduce_to(source: &ClassPicture, result: Size) -> ClassPicture {
    aiming(auto::Aim::Clean, source, result)
}

pub(super) fn aiming(aim: auto::Aim, source: &ClassPicture, result: Size) -> ClassPicture {
    auto::reduce(source, &Grid::new(source.size(), result).unwrap(), aim, &unlimited(), &unlimited()).unwrap().picture
}

pub(super) fn reduce(source: &ClassPicture, factor: u32) -> ClassPicture {
    reduce_to(source, size(source.size().width() / factor, source.size().height() / factor))
}

pub(super) fn is_preserved(source: &ClassPicture, result: &ClassPicture) -> bool {
    verify::changes(source, result, &unlimited()).unwrap().is_empty()
}

/// Discs, rings and bars of a few classes painted over each other, some as thin as a pixel. A failing case shrinks
/// toward fewer shapes.
pub(super) fn any_scene(max_side: u32, max_shapes: usize) -> impl Strategy<Value = LabelMap> {
    let shape = (0..max_side, 0..max_side, 0..max_side / 3, 1..8u32, 0..4u32, 0..5u32);
    (1..=max_side, 1..=max_side, prop::collection::vec(shape, 0..=max_shapes)).prop_map(|(width, height, shapes)| {
        from_fn(width, height, |x, y| {
            let covers = |&&(centre_x, centre_y, radius, thickness, kind, _): &&(u32, u32, u32, u32, u32, u32)| {
                let across = x.abs_diff(centre_x % width);
                let down = y.abs_diff(centre_y % height);
                let distance = (across * across + down * down).isqrt();
                match kind {
                    0 => distance <= radius,
                    1 => (radius..radius + thickness).contains(&distance),
                    2 => 2 * across < thickness && down <= radius,
                    _ => across.abs_diff(2 * down) <= thickness && distance <= radius,
                }
            };
            shapes.iter().rfind(covers).map_or(0, |shape| shape.5)
        })
    })
}

/// Pixels of up to four classes, each drawn by itself.
pub(super) fn any_noise(max_side: u32) -> impl Strategy<Value = LabelMap> {
    let values = prop::collection::vec(0..12u32, (max_side * max_side) as usize);
    (1..=max_side, 1..=max_side, 2..=4u32, values).prop_map(move |(width, height, classes, values)| {
        from_fn(width, height, |x, y| values[(y * max_side + x) as usize] % classes)
    })
}

pub(super) fn any_map() -> impl Strategy<Value = LabelMap> {
    prop_oneof![3 => any_scene(48, 10), 1 => any_noise(16)]
}

pub(super) fn any_connectivity() -> impl Strategy<Value = Connectivity> {
    prop_oneof![Just(Connectivity::Eight), Just(Connectivity::Four)]
}
