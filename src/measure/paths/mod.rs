//! Shortest paths through the foreground, found on a thumbnail (Chen & Peng, section 5.2).
//!
//! Each end goes to the nearest cell of its own component, and the path between those cells is scaled back. Whether
//! there is a path is always read from the source.

mod corridor;
mod search;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Grid};
use crate::topology::Picture;
use search::Search;

type Point = (u32, u32);

/// The way between two source pixels.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    /// Whether both are foreground pixels of one component of the source.
    pub(crate) reachable: bool,
    /// The length of `points` as a polyline, in source pixels.
    pub(crate) length: Option<f64>,
    /// The first pixel, each turn, and the second pixel.
    pub(crate) points: Vec<(u32, u32)>,
    /// Whether it was found on the source, because the thumbnail lost, split or merged the component, or its path
    /// led through a wall.
    pub(crate) full_resolution: bool,
}

/// Routes each pair of source pixels. `counterpart` gives the source region, if any, of each region of the thumbnail.
pub(crate) fn route_all(
    source: &Picture,
    thumbnail: &Picture,
    grid: &Grid,
    counterpart: &[Option<u32>],
    pairs: &[[(u32, u32); 2]],
    budget: &Budget,
) -> Result<Vec<Route>, Interrupted> {
    let stand_ins = stand_ins(source, thumbnail, grid, counterpart, budget)?;
    let pitch = |axis: &Axis| f64::from(axis.pixels()) / f64::from(axis.cells());
    let (mut coarse, mut fine) = (None, None);
    let mut routes = Vec::with_capacity(pairs.len());
    for &[from, to] in pairs {
        budget.check()?;
        let component = source.regions().at(from.0, from.1);
        if !source.bitmap().get(from.0, from.1) || source.regions().at(to.0, to.1) != component {
            routes.push(Route::default());
            continue;
        }
        let mut estimate = None;
        if let Some(region) = stand_ins[component as usize] {
            let search =
                coarse.get_or_insert_with(|| Search::new(thumbnail, (pitch(&grid.columns), pitch(&grid.rows))));
            let [first, last] = [from, to].map(|point| nearest_cell(thumbnail, grid, region, point));
            estimate = scale_back(source, grid, &search.path(first, last, budget)?, [from, to], budget)?;
        }
        let full_resolution = estimate.is_none();
        let points = match estimate {
            Some(points) => points,
            None => turns(fine.get_or_insert_with(|| Search::new(source, (1.0, 1.0))).path(from, to, budget)?),
        };
        let length = points.windows(2).fold(0.0, |sum, leg| sum + (squared_distance(leg[0], leg[1]) as f64).sqrt());
        routes.push(Route { reachable: true, length: Some(length), points, full_resolution });
    }
    Ok(routes)
}

/// The route between two source pixels along a path of cells, unless the source has no way near that path.
fn scale_back(
    source: &Picture,
    grid: &Grid,
    path: &[Point],
    ends: [Point; 2],
    budget: &Budget,
) -> Result<Option<Vec<Point>>, Interrupted> {
    let [first, last] = ends.map(|(x, y)| (grid.columns.cell_of(x), grid.rows.cell_of(y)));
    let cells = line(first, path[0]).chain(path.iter().copied()).chain(line(last, path[path.len() - 1]));
    if grid.size() != source.size() && !corridor::connects(source, grid, cells, ends, budget)? {
        return Ok(None);
    }
    // A pixel in the first or last cell of the path stands for that cell.
    let bends = turns(path.iter().copied());
    let bends = bends.strip_prefix(&[first]).unwrap_or(&bends);
    let bends = bends.strip_suffix(&[last]).unwrap_or(bends);
    let component = source.regions().at(ends[0].0, ends[0].1);
    let waypoints = bends.iter().map(|&cell| waypoint(source, grid, component, cell));
    Ok(Some(turns([ends[0]].into_iter().chain(waypoints).chain([ends[1]]))))
}

/// The cells of a straight line, without its last.
fn line(from: Point, to: Point) -> impl Iterator<Item = Point> {
    let steps = u64::from(from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)));
    let between = move |a: u32, b: u32, step| ((u64::from(a) * (steps - step) + u64::from(b) * step) / steps) as u32;
    (0..steps).map(move |step| (between(from.0, to.0, step), between(from.1, to.1, step)))
}

/// For each source region, the thumbnail's region that shows all of it and nothing else.
fn stand_ins(
    source: &Picture,
    thumbnail: &Picture,
    grid: &Grid,
    counterpart: &[Option<u32>],
    budget: &Budget,
) -> Result<Vec<Option<u32>>, Interrupted> {
    let mut paired = vec![None; source.regions().all().len()];
    for (region, original) in (0..).zip(counterpart) {
        if let Some(original) = *original {
            paired[original as usize] = Some(region);
        }
    }
    let all_paired = |picture: &Picture, partners: &[Option<u32>]| {
        picture.regions().all().iter().zip(partners).all(|(region, partner)| !region.foreground || partner.is_some())
    };
    if all_paired(source, &paired) && all_paired(thumbnail, counterpart) {
        return Ok(paired);
    }
    // A component without a partner shows where the damage is: in the component that it overlaps in the other picture.
    let mut sound = paired.clone();
    for y in 0..source.size().height() {
        budget.check()?;
        let row = grid.rows.cell_of(y);
        for run in source.regions().runs(y).filter(|run| source.regions().get(run.region).foreground) {
            let (first, last) = (grid.columns.cell_of(run.start), grid.columns.cell_of(run.end - 1));
            let over = thumbnail.regions().runs_from(first, row).take_while(|cells| cells.start <= last);
            for cells in over.filter(|cells| thumbnail.regions().get(cells.region).foreground) {
                match counterpart[cells.region as usize] {
                    None => sound[run.region as usize] = None,
                    Some(other) if paired[run.region as usize].is_none() => sound[other as usize] = None,
                    Some(_) => {}
                }
            }
        }
    }
    Ok(sound)
}

/// The cell of a thumbnail's region whose boundary is nearest to a source pixel.
fn nearest_cell(thumbnail: &Picture, grid: &Grid, region: u32, point: Point) -> Point {
    let (column, row) = (grid.columns.cell_of(point.0), grid.rows.cell_of(point.1));
    let closest = |axis: &Axis, cell: u32, pixel: u32| pixel.clamp(axis.span(cell).start, axis.span(cell).end - 1);
    let bbox = thumbnail.regions().get(region).bbox;
    let middle = row.clamp(bbox.top, bbox.bottom);
    let mut best = (u64::MAX, (column, row));
    for rows in [&mut (middle..bbox.bottom) as &mut dyn Iterator<Item = u32>, &mut (bbox.top..middle).rev()] {
        for y in rows {
            let pixel_y = closest(&grid.rows, y, point.1);
            if squared_distance((point.0, pixel_y), point) >= best.0 {
                break;
            }
            for run in thumbnail.regions().runs(y).filter(|run| run.region == region) {
                let x = column.clamp(run.start, run.end - 1);
                best = best.min((squared_distance((closest(&grid.columns, x, point.0), pixel_y), point), (x, y)));
            }
        }
    }
    best.1
}

/// The component's pixel nearest to the middle of a cell, or the middle itself when the cell holds none.
fn waypoint(source: &Picture, grid: &Grid, component: u32, (column, row): Point) -> Point {
    let (xs, ys) = (grid.columns.span(column), grid.rows.span(row));
    let middle = (xs.start.midpoint(xs.end), ys.start.midpoint(ys.end));
    if source.regions().at(middle.0, middle.1) == component {
        return middle;
    }
    let pixels = ys.flat_map(|y| {
        let runs = source.regions().runs_from(xs.start, y).take_while(move |run| run.start < xs.end);
        runs.filter(|run| run.region == component).map(move |run| (middle.0.clamp(run.start, run.end - 1), y))
    });
    pixels.min_by_key(|&pixel| squared_distance(pixel, middle)).unwrap_or(middle)
}

fn squared_distance(a: Point, b: Point) -> u64 {
    u64::from(a.0.abs_diff(b.0)).pow(2) + u64::from(a.1.abs_diff(b.1)).pow(2)
}

/// Drops repeated points, and those that a straight leg passes through.
fn turns(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let leg = |a: Point, b: Point| (i64::from(b.0) - i64::from(a.0), i64::from(b.1) - i64::from(a.1));
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., before, last] = kept[..] {
            let (a, b) = (leg(before, last), leg(last, point));
            if a.0 * b.1 == a.1 * b.0 && a.0 * b.0 + a.1 * b.1 > 0 {
                kept.pop();
            }
        }
        if kept.last() != Some(&point) {
            kept.push(point);
        }
    }
    kept
}
