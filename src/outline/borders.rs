//! Following the borders between pieces along the sides of pixels, as marching squares does.
//!
//! Points count half pixels, so a pixel's corners have even coordinates and its centre has odd ones. A border cuts each
//! corner that it turns, which leaves room for a piece to pass diagonally. Only corners between two straight stretches
//! stay sharp.

use std::collections::HashMap;

use super::partition::{Partition, PieceImage};
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;

/// East, south, west and north. Each is a right turn from the one before.
const STEPS: [Point; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
const SOUTH: usize = 1;
/// A corner is sharp if the border runs straight for this many pixels before it and after it.
const STRAIGHT: i64 = 4;

/// A corner of pixels, in whole pixels, and an index into [`STEPS`].
type Departure = (Point, usize);

/// A line between two pieces. It runs from one junction to another, or it is closed and meets none.
pub(super) struct Border {
    /// A closed one ends with its first point.
    pub(super) points: Vec<Point>,
    pub(super) left: u32,
    pub(super) right: u32,
    /// Walked forward and backward, the side that goes on around the piece on the right.
    pub(super) next: [HalfBorder; 2],
}

/// A border as the piece on its right walks it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct HalfBorder {
    pub(super) border: u32,
    pub(super) is_reversed: bool,
}

struct Tracer<'a> {
    partition: &'a Partition,
    canvas: &'a PieceImage,
    /// The middles of the upright sides of pixels that have been walked.
    walked: Bitmap,
    budget: &'a Budget,
}

/// A corner at which a border starts, turns or ends.
#[derive(Clone, Copy)]
struct Turn {
    corner: Point,
    /// Whether a piece passes diagonally through it.
    is_bridged: bool,
}

/// `blank` has a bit for each point of the frame.
pub(super) fn trace(
    partition: &Partition,
    canvas: &PieceImage,
    blank: Bitmap,
    budget: &Budget,
) -> Result<Vec<Border>, Interrupted> {
    let mut tracer = Tracer { partition, canvas, walked: blank, budget };
    let mut borders = Vec::<Border>::new();
    let mut turns = Vec::new();
    // The side that leaves by each exit of a junction, and how each side arrives at one.
    let mut leaving = HashMap::<Departure, HalfBorder>::new();
    let mut arrivals = Vec::<(HalfBorder, Departure)>::new();
    let mut add = |start: Departure, turns: &[Turn], is_closed: bool| {
        let border = borders.len() as u32;
        let [left, right] = beside(canvas, start);
        let sides = [false, true].map(|is_reversed| HalfBorder { border, is_reversed });
        let line = line_through(turns, is_closed, left.max(right) == partition.beyond());
        borders.push(Border { points: line, left, right, next: sides });
        sides
    };
    for y in 0..partition.size.height() {
        for (span, _) in partition.rows.spans(y) {
            if tracer.walked.get(2 * span.start, 2 * y + 1) {
                continue;
            }
            let start = ([span.start.into(), y.into()], SOUTH);
            let Some((junction, _)) = tracer.walk(start, &mut turns)? else {
                add(start, &turns, true);
                continue;
            };
            // That walk began within a border. It is taken again from the junction, as are all that hang together.
            let mut junctions = vec![junction];
            while let Some(corner) = junctions.pop() {
                for exit in (0..STEPS.len()).map(|direction| (corner, direction)) {
                    let [left, right] = beside(canvas, exit);
                    if left == right || leaving.contains_key(&exit) {
                        continue;
                    }
                    let end = tracer.walk(exit, &mut turns)?.expect("a walk from a junction ends at one");
                    let [forward, backward] = add(exit, &turns, false);
                    leaving.extend([(exit, forward), (turned(end, 2), backward)]);
                    arrivals.extend([(forward, end), (backward, turned(exit, 2))]);
                    junctions.push(end.0);
                }
            }
        }
    }
    for (side, arrival) in arrivals {
        // Where a piece touches itself at a corner, turning left keeps both of the rings that meet there simple.
        let piece = beside(canvas, turned(arrival, 2))[0];
        let exit = [3, 0, 1]
            .map(|turns| turned(arrival, turns))
            .into_iter()
            .find(|&exit| matches!(beside(canvas, exit), [left, right] if right == piece && left != piece));
        borders[side.border as usize].next[usize::from(side.is_reversed)] = leaving[&exit.expect("rings are closed")];
    }
    Ok(borders)
}

/// After so many right turns.
fn turned((corner, direction): Departure, turns: usize) -> Departure {
    (corner, (direction + turns) % STEPS.len())
}

/// The pieces to the left and to the right of the step from a corner.
#[inline]
fn beside(canvas: &PieceImage, ([x, y], direction): Departure) -> [u32; 2] {
    const CLOCKWISE: [Point; 5] = [[0, -1], [0, 0], [-1, 0], [-1, -1], [0, -1]];
    [CLOCKWISE[direction], CLOCKWISE[direction + 1]].map(|[dx, dy]| canvas.get(x + dx, y + dy))
}

impl Tracer<'_> {
    /// Notes the turns up to a junction, and gives that with the direction of arrival. `None` if the border is closed.
    fn walk(&mut self, start: Departure, turns: &mut Vec<Turn>) -> Result<Option<Departure>, Interrupted> {
        let (mut corner, mut direction) = start;
        let sides @ [left, right] = beside(self.canvas, start);
        turns.clear();
        turns.push(Turn { corner, is_bridged: false });
        for step in 0.. {
            self.budget.check_every(1 << 16, step)?;
            let [x, y] = corner;
            let [dx, dy] = STEPS[direction];
            if dx == 0 {
                self.walked.set(2 * x as u32, (2 * y + dy) as u32, true);
            }
            corner = [x + dx, y + dy];
            let ahead = beside(self.canvas, (corner, direction));
            if ahead != sides {
                let bridge = if ahead == [left; 2] || ahead == [right; 2] { None } else { self.bridge(corner) };
                let part = |piece: u32| self.partition.pieces.get(piece as usize).copied();
                turns.push(Turn { corner, is_bridged: bridge.is_some() });
                direction = match ahead {
                    _ if ahead == [left; 2] || (bridge.is_some() && bridge == part(left)) => direction + 1,
                    _ if ahead == [right; 2] || bridge.is_some() => direction + 3,
                    _ => return Ok(Some((corner, direction))),
                } % STEPS.len();
            }
            if (corner, direction) == start {
                break;
            }
        }
        Ok(None)
    }

    /// The part that passes diagonally through a corner at which a border neither runs straight nor simply turns.
    fn bridge(&self, [x, y]: Point) -> Option<u32> {
        let around = [(x - 1, y - 1), (x, y - 1), (x - 1, y), (x, y)].map(|(x, y)| self.canvas.get(x, y));
        let is_inside = !around.contains(&self.partition.beyond());
        is_inside.then(|| self.partition.bridge(around.map(|piece| self.partition.pieces[piece as usize])))?
    }
}

/// The points of a border, of which no three in a row lie on one line. One along the frame keeps all its corners.
fn line_through(turns: &[Turn], is_closed: bool, is_frame: bool) -> Vec<Point> {
    // Where the walk of a closed border began is no turn, or else the same as its last.
    let turns = &turns[usize::from(is_closed)..];
    let mut points = Vec::with_capacity(2 * turns.len() + 1);
    for (index, &Turn { corner: [x, y], is_bridged }) in turns.iter().enumerate() {
        let neighbours = [index + turns.len() - 1, index + 1].map(|index| turns[index % turns.len()].corner);
        let stretches = neighbours.map(|[to_x, to_y]| [to_x - x, to_y - y]);
        let is_junction = !is_closed && (index == 0 || index + 1 == turns.len());
        let is_sharp = !is_bridged && stretches.iter().all(|[dx, dy]| (dx + dy).abs() >= STRAIGHT);
        if is_junction || is_sharp || is_frame {
            points.push([2 * x, 2 * y]);
        } else {
            points.extend(stretches.map(|[dx, dy]| [2 * x + dx.signum(), 2 * y + dy.signum()]));
        }
    }
    if is_closed {
        // The first point is never simplified away, so it should be one that any polygon of this shape would have.
        let [x, y] = points[0];
        let farthest = (0..points.len()).max_by_key(|&at| (points[at][0] - x).pow(2) + (points[at][1] - y).pow(2));
        points.rotate_left(farthest.unwrap_or(0));
        points.push(points[0]);
    }
    points.dedup();
    let mut kept = 1;
    for index in 1..points.len() {
        if points.get(index + 1).is_none_or(|&next| cross(points[kept - 1], points[index], next) != 0) {
            points[kept] = points[index];
            kept += 1;
        }
    }
    points.truncate(kept);
    points
}
