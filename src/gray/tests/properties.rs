//! The paper's claims, on random images of both depths and connectivities.

use super::*;
use crate::raster::Bitmap;
use crate::raster::testing::Rng;
use crate::topology::Picture;
use crate::topology::simple::{NEIGHBOURS, groups};

const DIRECTED: [Operator; 7] = [
    Operator::Thin,
    Operator::HomotopicKernel,
    Operator::LevelingKernel,
    Operator::LambdaLeveling,
    Operator::Skeleton,
    Operator::Denoise,
    Operator::CrestRestoration,
];

/// Images from 1×1 up, with few or many levels, each with settings for the `Lower` direction.
fn images() -> impl Iterator<Item = (GrayImage, Settings)> {
    let mut rng = Rng::new(1);
    (0..120).map(move |round| {
        let size = size(1 + rng.below(14), 1 + rng.below(14));
        let max = [255, u16::MAX][round / 2 % 2];
        let levels = [2, 4, 16][round % 3];
        let values = (0..size.pixels()).map(|_| rng.below(levels) as u16 * (max / (levels as u16 - 1))).collect();
        let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
        (GrayImage { size, max, values }, Settings { connectivity, ..Settings::default() })
    })
}

fn points(image: &GrayImage, connectivity: Connectivity) -> Vec<(usize, point::GrayPoint)> {
    let relief = Relief::new(image.clone(), connectivity);
    relief.interior().map(|index| (index, relief.point(index))).collect()
}

/// The shape of the region tree of each section, as nested brackets in sorted order.
fn trees(image: &GrayImage, connectivity: Connectivity) -> Vec<String> {
    let tree = |level: u16| {
        let section = Bitmap::from_fn(image.size, |x, y| image.values[(y * image.size.width() + x) as usize] >= level);
        let picture = Picture::of(section, connectivity);
        let mut children = vec![Vec::new(); picture.regions().all().len()];
        let mut shape = String::new();
        for (id, region) in picture.regions().all().iter().enumerate().rev() {
            children[id].sort();
            shape = format!("({})", children[id].concat());
            children[region.parent as usize].push(shape.clone());
        }
        shape
    };
    (1..16).map(|step| tree(step * (image.max / 15))).collect()
}

#[test]
fn homotopic_operators_keep_the_tree_of_every_section() {
    for (image, settings) in images() {
        let expected = trees(&image, settings.connectivity);
        for direction in [Some(Direction::Lower), Some(Direction::Upper)] {
            for operator in [Operator::Thin, Operator::HomotopicKernel, Operator::Skeleton] {
                let result = run(operator, &image, Settings { lambda: Some(0), steps: Some(2), direction, ..settings });
                assert_eq!(trees(&result.image, settings.connectivity), expected, "{operator:?} {image:?}");
            }
        }
    }
}

#[test]
fn a_kernel_has_nothing_left_to_lower() {
    for (image, settings) in images() {
        let left = |operator| {
            let result = run(operator, &image, Settings { steps: Some(u32::MAX), ..settings }).image;
            assert!(result.values.iter().zip(&image.values).all(|(after, before)| after <= before));
            points(&result, settings.connectivity).into_iter().map(|(_, point)| point)
        };
        let lambda = image.max / 255 * 40;
        assert!(!left(Operator::Thin).chain(left(Operator::HomotopicKernel)).any(|point| point.is_destructible()));
        assert!(!left(Operator::LevelingKernel).any(|point| point.is_destructible() || point.is_peak()));
        assert!(!left(Operator::LambdaLeveling).any(|point| point.is_lambda_destructible(lambda) || point.is_peak()));
        assert!(!left(Operator::Skeleton).any(|point| point.is_lambda_destructible(lambda) && !point.is_end()));
    }
}

#[test]
fn reconstruction_keeps_the_topology_of_the_marker_and_goes_as_far_as_it_can() {
    let mut rng = Rng::new(2);
    for (image, settings) in images() {
        let values = image.values.iter().map(|value| value.saturating_sub(rng.below(9) as u16 * (image.max / 15)));
        let marker = GrayImage { values: values.collect(), ..image };
        let rebuild = |image, marker, settings| {
            apply(Operator::Reconstruct, image, Some(marker), &settings, &Budget::unlimited()).unwrap().image
        };
        let result = rebuild(image.clone(), marker.clone(), settings);
        assert_eq!(trees(&result, settings.connectivity), trees(&marker, settings.connectivity));
        for (index, point) in points(&result, settings.connectivity) {
            assert!((marker.values[index]..=image.values[index]).contains(&point.value));
            assert!(point.value == image.values[index] || !point.negated().is_destructible());
        }
        let settings = Settings { connectivity: settings.connectivity.dual(), ..settings };
        assert_eq!(rebuild(negative(&image), negative(&marker), settings), negative(&result));
    }
}

#[test]
fn leveling_keeps_the_minima_and_their_dynamics() {
    for (image, settings) in images() {
        let extrema = |kind, image: &GrayImage| -> Vec<_> {
            run(kind, image, settings).extrema.iter().map(|extremum| (extremum.level, extremum.dynamics)).collect()
        };
        let [leveled, kernel] =
            [Operator::LevelingKernel, Operator::HomotopicKernel].map(|operator| run(operator, &image, settings).image);
        assert_eq!(extrema(Operator::Minima, &leveled), extrema(Operator::Minima, &image));
        assert_eq!(extrema(Operator::Maxima, &kernel), extrema(Operator::Maxima, &image));
    }
}

#[test]
fn minima_and_dynamics_follow_their_definition() {
    for (image, settings) in images() {
        let width = image.size.width() as i32;
        let height = image.size.height() as i32;
        let corners = settings.connectivity.joins_corners(false);
        let lake = |start: usize, level: u16| {
            let mut lake = vec![start];
            let mut next = 0;
            while let Some(&index) = lake.get(next) {
                next += 1;
                for (dx, dy) in NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0) {
                    let x = index as i32 % width + dx;
                    let y = index as i32 / width + dy;
                    let inside = (0..width).contains(&x) && (0..height).contains(&y);
                    let other = (y * width + x) as usize;
                    if inside && image.values[other] <= level && !lake.contains(&other) {
                        lake.push(other);
                    }
                }
            }
            lake
        };
        let spills = |start: usize, level| lake(start, level).iter().any(|&i| image.values[i] < image.values[start]);
        let outcome = run(Operator::Minima, &image, settings);
        assert!((0..image.values.len()).all(|i| (outcome.image.values[i] == 0) == spills(i, image.values[i])));
        let drawn = outcome.image.values.iter().filter(|&&value| value > 0).count();
        assert_eq!(outcome.extrema.iter().map(|minimum| minimum.area as usize).sum::<usize>(), drawn);
        for Extremum { x, y, level, area, dynamics } in outcome.extrema {
            let start = (y * image.size.width() + x) as usize;
            let pass = (0..16).map(|step| step * (image.max / 15)).find(|&pass| pass > level && spills(start, pass));
            assert_eq!((area as usize, dynamics), (lake(start, level).len(), pass.map(|pass| pass - level)));
        }
    }
}

#[test]
fn each_point_has_exactly_one_type() {
    for (code, connectivity) in (0..6561).flat_map(|code| [(code, Connectivity::Eight), (code, Connectivity::Four)]) {
        let around: [u16; 8] = std::array::from_fn(|bit| code / 3u16.pow(bit as u32) % 3);
        let number =
            |test: fn(u16) -> bool, high| groups(point::select(around, test), connectivity.joins_corners(high));
        let above = number(|value| value > 1, true);
        let at_least = number(|value| value >= 1, true);
        let below = number(|value| value < 1, false);
        let at_most = number(|value| value <= 1, false);
        let destructible = at_least == 1 && below == 1;
        let constructible = at_most == 1 && above == 1;
        let minimal = below == 0;
        let maximal = above == 0;
        let divergent = below > 1;
        let convergent = above > 1;
        let definitions = [
            at_least == 0,
            at_most == 0,
            minimal && maximal,
            minimal && constructible,
            maximal && destructible,
            minimal && convergent,
            maximal && divergent,
            destructible && constructible,
            destructible && convergent,
            constructible && divergent,
            convergent && divergent,
        ];
        let image = GrayImage { size: size(3, 3), max: 255, values: [&around[..4], &[1], &around[4..]].concat() };
        let outcome = run(Operator::Classify, &image, Settings { connectivity, ..Settings::default() });
        let drawn: Vec<_> = outcome.types.iter().map(|count| count.gray == outcome.image.values[4]).collect();
        assert_eq!(drawn, definitions, "{around:?}");
        assert_eq!(outcome.types.iter().map(|count| count.pixels).sum::<u64>(), 9);
    }
}

#[test]
fn upper_is_the_dual_of_lower() {
    for (image, settings) in images() {
        let upper =
            Settings { direction: Some(Direction::Upper), connectivity: settings.connectivity.dual(), ..settings };
        for operator in DIRECTED {
            assert_eq!(run(operator, &negative(&image), upper).image, negative(&run(operator, &image, settings).image));
        }
    }
}

#[test]
fn a_cancelled_budget_stops_every_operator() {
    let budget = Budget::unlimited();
    budget.cancel();
    for operator in DIRECTED.into_iter().chain([Operator::Reconstruct, Operator::Minima, Operator::Classify]) {
        let image = digits("123 456 789");
        let outcome = apply(operator, image.clone(), Some(image), &Settings::default(), &budget);
        assert_eq!(outcome.err(), Some(Interrupted::Cancelled.into()), "{operator:?}");
    }
}
