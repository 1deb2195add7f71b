use super::*;
use crate::budget::Budget;
use crate::raster::Bitmap;
use crate::raster::testing::{Rng, art, size};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{Betti, Connectivity};
use crate::topology::{OUTSIDE, Picture};

fn measured(text: &str) -> Vec<Option<u32>> {
    measure(&Picture::of(art(text), Connectivity::Eight), &Budget::unlimited()).unwrap()
}

/// Tries every set of a region's pixels that is connected to the other colour, smallest first, and labels the outcome.
fn brute_force(picture: &Picture, region: u32) -> Option<u32> {
    let colour = picture.regions().get(region).foreground;
    let count = |Betti { components, holes }| if colour || region == OUTSIDE { components + holes } else { holes };
    let corners = picture.connectivity().joins_corners(!colour);
    let width = picture.size().width();
    let height = picture.size().height();
    let pixels = (0..width * height).map(|i| (i % width, i / width));
    let pixels: Vec<_> = pixels.filter(|&(x, y)| picture.regions().at(x, y) == region).collect();
    let mut flipped = vec![picture.bitmap().clone()];
    (1..=CAP).find(|_| {
        let mut next = Vec::new();
        for (bitmap, &(x, y)) in flipped.iter().flat_map(|bitmap| pixels.iter().map(move |pixel| (bitmap, pixel))) {
            let mut adjacent = NEIGHBOURS.iter().filter(|(dx, dy)| corners || dx * dy == 0);
            if bitmap.get(x, y) == colour && adjacent.any(|(dx, dy)| bitmap.at(x as i32 + dx, y as i32 + dy) != colour)
            {
                next.push(bitmap.clone());
                next.last_mut().unwrap().set(x, y, !colour);
            }
        }
        next.sort_by(|a, b| a.words().cmp(b.words()));
        next.dedup();
        flipped = next;
        let betti = |bitmap: &Bitmap| Picture::of(bitmap.clone(), picture.connectivity()).regions().betti();
        flipped.iter().any(|bitmap| count(betti(bitmap)) != count(picture.regions().betti()))
    })
}

#[test]
fn a_component_is_as_thin_as_its_narrowest_neck() {
    assert_eq!(measured("##.## ##### ##.##")[1], Some(1));
    assert_eq!(measured("###### ######")[1], Some(2));
    assert_eq!(measured("##### ##### ##### #####")[1], Some(3));
}

#[test]
fn a_hole_of_two_pixels_has_thinness_two() {
    assert_eq!(measured("#### #..# ####")[2], Some(2));
    assert_eq!(measured("##### #...# #####")[2], Some(1));
}

#[test]
fn the_background_is_as_thin_as_its_narrowest_gap() {
    assert_eq!(measured("#.#")[0], Some(1));
    assert_eq!(measured("#..#")[0], Some(2));
    assert_eq!(measured("#.....#")[0], None);
}

#[test]
fn a_background_with_nothing_to_change_has_no_thinness() {
    assert_eq!(measured("... ..."), [None]);
    assert_eq!(measured("#"), [None, Some(1)]);
}

#[test]
fn the_search_agrees_with_brute_force() {
    let mut rng = Rng::new(1);
    let mut seen = [0; CAP as usize + 1];
    for round in 0..900 {
        let size = size(1 + rng.below(8), 1 + rng.below(8));
        let mut bitmap = match round % 5 {
            0 | 1 => rng.blobs(size, 4, 3),
            kind => rng.noise(size, [0.15, 0.6, 0.9][kind - 2]),
        };
        if round % 3 == 0 {
            // A wall around it turns its background into holes with islands.
            let walled = crate::raster::testing::size(size.width() + 2, size.height() + 2);
            let is_wall = |x: u32, y: u32| x == 0 || y == 0 || x > size.width() || y > size.height();
            bitmap = Bitmap::from_fn(walled, |x, y| is_wall(x, y) || bitmap.get(x - 1, y - 1));
        }
        let picture = Picture::of(bitmap, [Connectivity::Eight, Connectivity::Four][round % 2]);
        for (region, thinness) in (0..).zip(measure(&picture, &Budget::unlimited()).unwrap()) {
            assert_eq!(thinness, brute_force(&picture, region), "{region} {round} {:?}", picture.bitmap());
            seen[thinness.unwrap_or(0) as usize] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 0), "{seen:?}");
}
