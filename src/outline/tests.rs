//! Outlines of seeded random pictures, and outlines that the check must refuse.

use proptest::prelude::*;

use super::{Outlines, OwnedRuns, Partition, Point, Projection};
use crate::budget::Budget;
use crate::classes::{ClassPicture, LabelMap, ValueKind};
use crate::raster::testing::{Rng, any_bitmap, art, seeded, size};
use crate::raster::{Affine, Bitmap, Rect, Size};
use crate::topology::{Connectivity, Picture};

fn traced(partition: &Partition, tolerance: f64, shown_at: Size) -> Outlines<'_> {
    let scale = [Size::width, Size::height].map(|side| f64::from(side(shown_at)) / f64::from(side(partition.size)));
    let projection = Projection::new(partition.size, Affine::scaling(scale, [0.0; 2]), 1.0 / 64.0).unwrap();
    Outlines::trace(partition, tolerance, projection, &Budget::unlimited()).unwrap()
}

fn classes(rows: &OwnedRuns, size: Size) -> Vec<u32> {
    (0..size.height()).flat_map(|y| rows.spans(y)).flat_map(|(span, class)| span.map(move |_| class)).collect()
}

fn partition_of(bitmap: Bitmap) -> Partition {
    Partition::of_mask(&Picture::of(bitmap, Connectivity::Eight), &Budget::unlimited()).unwrap()
}

fn any_request() -> impl Strategy<Value = (Connectivity, f64, Size)> {
    let connectivities = prop::sample::select(vec![Connectivity::Eight, Connectivity::Four]);
    let tolerances = prop::sample::select(vec![0.0, 0.5, 1.0, 3.0, 100.0]);
    (connectivities, tolerances, (1..60_u32, 1..60_u32).prop_map(|(width, height)| size(width, height)))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_mask_keeps_its_regions(bitmap in any_bitmap(40, 40), (connectivity, tolerance, shown_at) in any_request()) {
        let (source, budget) = (Picture::of(bitmap, connectivity), Budget::unlimited());
        let partition = Partition::of_mask(&source, &budget).unwrap();
        let outlines = traced(&partition, tolerance, shown_at);
        let rings: Vec<_> = outlines.parts().filter(|(part, _)| part.counts).map(|(_, rings)| rings.len() as u32).collect();
        let betti = source.regions().betti();
        prop_assert_eq!((rings.len() as u32, rings.iter().sum::<u32>()), (betti.components, betti.components + betti.holes));

        let drawn = classes(&outlines.redrawn(&budget).unwrap().expect("the rings are valid"), source.size());
        let drawn = Bitmap::from_fn(source.size(), |x, y| drawn[(y * source.size().width() + x) as usize] == 1);
        prop_assert!(tolerance > 0.0 || drawn == *source.bitmap());
        prop_assert_eq!(Picture::of(drawn, connectivity).regions().betti(), betti);
    }

    #[test]
    fn a_label_map_keeps_each_class(seed: u64, (connectivity, tolerance, shown_at) in any_request()) {
        let (mut rng, budget, frame) = (Rng::new(seed), Budget::unlimited(), size(31, 23));
        let layers = [rng.blobs(frame, 5, 9), rng.blobs(frame, 9, 4), rng.noise(frame, (seed % 4) as f64 / 8.0)];
        let value = |(x, y)| layers.iter().fold(0, |value, layer| 2 * value + u64::from(layer.get(x, y))) % 5;
        let values: Vec<_> = Rect::whole(frame).pixels().map(value).collect();
        let map = LabelMap::of_values(frame, ValueKind::Unsigned, &values, &budget).unwrap();
        let source = ClassPicture::new(map.clone(), connectivity, vec![false; map.values().len()], &budget).unwrap();
        let partition = Partition::of_classes(&source, &budget).unwrap();

        let rows = traced(&partition, tolerance, shown_at).redrawn(&budget).unwrap().expect("the rings are valid");
        let drawn = source.sibling(map.with_classes(frame, &classes(&rows, frame), &budget).unwrap(), &budget).unwrap();
        prop_assert!(tolerance > 0.0 || *drawn.map() == map);
        prop_assert!(crate::classes::verify::has_equal_counts(&source, &drawn));
    }
}

#[test]
fn a_rectangle_keeps_its_corners_and_a_diagonal_stays_one_polygon() {
    let corners = |bitmap: Bitmap, tolerance| {
        let shown_at = bitmap.size();
        let partition = partition_of(bitmap);
        let outlines = traced(&partition, tolerance, shown_at);
        let rings = outlines.parts().filter(|(part, _)| part.counts).flat_map(|(_, rings)| rings);
        rings.map(|&ring| outlines.points(ring).collect()).collect::<Vec<Vec<Point>>>()
    };
    let rectangle = Bitmap::from_fn(size(9, 9), |x, y| (1..7).contains(&x) && (2..6).contains(&y));
    assert_eq!(corners(rectangle, 1.0), [[[70, 20], [70, 60], [10, 60], [10, 20]]]);
    let diagonal = corners(art("..... .#... ..#.. ...#. ....."), 0.0);
    assert_eq!(diagonal, [[[40, 35], [35, 40], [10, 15], [15, 10]]]);
}

#[test]
fn the_check_refuses_rings_that_cross_touch_or_nest_wrongly() {
    // A square with a hole, and room beside it. Coordinates are tenths of a pixel.
    let is_within = |x: u32, y: u32, from: u32, to: u32| (from..to).contains(&x) && (from..to).contains(&y);
    let partition =
        partition_of(Bitmap::from_fn(size(40, 20), |x, y| is_within(x, y, 2, 18) && !is_within(x, y, 8, 12)));
    let passes = |change: &dyn Fn(Point) -> Point| {
        let mut outlines = traced(&partition, 0.0, partition.size);
        outlines.borders.last_mut().unwrap().points.iter_mut().for_each(|point| *point = change(*point));
        outlines.redrawn(&Budget::unlimited()).unwrap().is_some()
    };
    assert!(passes(&|[x, y]| [x + 30, y]));
    assert!(!passes(&|[x, y]| [x + 80, y]), "the hole crosses the outer ring");
    assert!(!passes(&|[x, y]| [x + 60, y]), "the hole lies along the outer ring");
    assert!(!passes(&|point| if point == [120, 120] { [180, 180] } else { point }), "they share a corner");
    assert!(!passes(&|[x, y]| [x + 200, y]), "the hole lies outside its polygon");
    assert!(!passes(&|[x, y]| [if y == 120 { 200 - x } else { x }, y]), "the hole crosses itself");
}
