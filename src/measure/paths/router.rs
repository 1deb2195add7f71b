//! Routing pairs of pixels on ever finer cells, until each route is proved short enough.

use super::coarse::CornerSearch;
use super::fine::PixelSearch;
use super::metric::{Metric, PIXEL, Point};
use super::pieces::PieceGraph;
use super::straighten::{open_elbow, straightened, turns};
use crate::budget::{Budget, Interrupted};
use crate::raster::Grid;
use crate::topology::Picture;

/// A route exceeds the shortest path by at most this share of its length, plus [`SLACK_CELLS`] cells.
const SLACK_PERCENT: u64 = 10;
/// The fixed part of that tolerance, in cells of the thumbnail.
const SLACK_CELLS: u64 = 2;
/// The side of the finest cells. Smaller ones would take about as much time and memory as the pixels themselves.
const MIN_SIDE: u32 = 4;
/// The steered search overestimates the remaining way by this share (weighted A*). More gives quicker searches and
/// longer routes.
const OVERESTIMATE_PERCENT: u64 = 50;

/// The way between two source pixels.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    /// Whether both are foreground pixels of one component of the source.
    pub(crate) reachable: bool,
    /// The length of `points` as a polyline, in source pixels.
    pub(crate) length: Option<f64>,
    /// The first pixel, each turn, and the second pixel. Every pixel between them is foreground.
    pub(crate) points: Vec<(u32, u32)>,
    /// Whether the cells gave no route that could be proved short enough, so that the pixels were searched unaided.
    pub(crate) full_resolution: bool,
}

/// Routes each pair of source pixels, to within a tolerance that the size of the grid's cells sets.
pub(crate) fn route_all(
    source: &Picture,
    grid: &Grid,
    pairs: &[[(u32, u32); 2]],
    budget: &Budget,
) -> Result<Vec<Route>, Interrupted> {
    let component = |[from, to]: [Point; 2]| {
        let [first, second] = [from, to].map(|(x, y)| source.regions().at(x, y));
        (first == second && source.regions().get(first).foreground).then_some(first)
    };
    let mut wanted = vec![false; source.regions().all().len()];
    pairs.iter().filter_map(|&pair| component(pair)).for_each(|region| wanted[region as usize] = true);

    let cell = (grid.columns.pixels() / grid.columns.cells()).min(grid.rows.pixels() / grid.rows.cells());
    // The coarse search grows with the number of cells, and the steered one with their side. Their sum is least when
    // that side is near the cube root of the picture's, so larger cells than that would only slow the work down.
    let quickest = f64::from(source.size().width().max(source.size().height())).cbrt().round() as u32;
    let coarsest = (grid.size() != source.size()).then_some(cell.min(quickest).max(MIN_SIDE));
    let sides = std::iter::successors(coarsest, |&side| (side > MIN_SIDE).then_some((side / 2).max(MIN_SIDE)));
    let mut router = Router {
        source,
        wanted,
        slack: SLACK_CELLS * u64::from(cell) * PIXEL,
        levels: sides.map(|side| CellLevel { side, search: None }).collect(),
        pixels: PixelSearch::new(source),
    };
    let route = |&pair: &[Point; 2]| match component(pair) {
        Some(_) => router.route(pair, budget),
        None => Ok(Route::default()),
    };
    pairs.iter().map(route).collect()
}

/// One size of cell on which routes are tried.
struct CellLevel {
    side: u32,
    /// Built when a pair first needs it.
    search: Option<CornerSearch>,
}

/// The searches that all pairs of one request share.
struct Router<'a> {
    source: &'a Picture,
    /// For each region, whether some pair lies in it.
    wanted: Vec<bool>,
    /// The length of [`SLACK_CELLS`] cells.
    slack: u64,
    /// The sizes of cell to try, largest first.
    levels: Vec<CellLevel>,
    pixels: PixelSearch<'a>,
}

impl Router<'_> {
    fn route(&mut self, [from, to]: [Point; 2], budget: &Budget) -> Result<Route, Interrupted> {
        budget.check()?;
        // Near pairs often have nothing between them, and then no search is needed.
        if !self.levels.is_empty()
            && let Some(elbow) = open_elbow(self.source, from, to)
        {
            return Ok(Route::through(turns([from, elbow, to]), false));
        }
        let metric = Metric::new(self.source.connectivity());
        let mut bound = metric.between(from, to);
        let mut best = None;
        for CellLevel { side, search } in &mut self.levels {
            let corners = match search {
                Some(corners) => corners,
                None => {
                    search.insert(CornerSearch::new(PieceGraph::new(self.source, &self.wanted, *side, budget)?, metric))
                }
            };
            bound = bound.max(corners.lower_bound(from, to, budget)?);
            let allowed = bound + bound / 100 * SLACK_PERCENT + self.slack;
            let is_proved = |path: &mut Vec<Point>| metric.along(path) <= allowed;
            // The tighter bound of finer cells often proves the route already found, which saves a search of the
            // pixels.
            if !best.as_mut().is_some_and(is_proved) {
                let estimate =
                    |pixel| corners.estimate(pixel, from).map(|left| left + left / 100 * OVERESTIMATE_PERCENT);
                best = Some(straightened(self.source, self.pixels.path(from, to, estimate, budget)?, budget)?);
            }
            if let Some(points) = best.take_if(is_proved) {
                return Ok(Route::through(points, false));
            }
        }
        let shortest = self.pixels.path(from, to, |pixel| Some(metric.between(pixel, from)), budget)?;
        Ok(Route::through(turns(shortest), !self.levels.is_empty()))
    }
}

impl Route {
    fn through(points: Vec<Point>, full_resolution: bool) -> Self {
        let squared = |a: Point, b: Point| u64::from(a.0.abs_diff(b.0)).pow(2) + u64::from(a.1.abs_diff(b.1)).pow(2);
        let length = points.windows(2).fold(0.0, |sum, leg| sum + (squared(leg[0], leg[1]) as f64).sqrt());
        Self { reachable: true, length: Some(length), points, full_resolution }
    }
}
