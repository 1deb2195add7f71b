//! Following the borders between pieces along the sides of pixels, as marching squares does.
//!
//! Points count half pixels, so a pixel's corners have even coordinates and its centre has odd ones. A border cuts each
//! corner that it turns, which leaves room for a piece to pass diagonally. Only corners between two straight stretches
//! stay sharp. A *junction* is a corner at which three or more borders meet.

use std::collections::HashMap;

use super::partition::{Partition, PieceImage};
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// East, south, west and north. Each is a right turn from the one before.
const STEPS: [Point; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
const SOUTH: usize = 1;
/// A corner stays sharp if the border runs straight for this many pixels before it and after it. A higher value cuts
/// more corners.
const MIN_SHARP_STRETCH: i64 = 4;

/// A corner of pixels, and a direction in which a walk leaves it or arrives at it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Heading {
    /// In whole pixels, unlike the points of a border.
    corner: Point,
    /// An index into [`STEPS`].
    direction: usize,
}

impl Heading {
    /// The heading after this many right turns on the spot.
    fn turned(self, right_turns: usize) -> Self {
        Self { direction: (self.direction + right_turns) % STEPS.len(), ..self }
    }

    fn reversed(self) -> Self {
        self.turned(2)
    }

    /// The pieces to the left and to the right of the next step.
    #[inline]
    fn beside(self, image: &PieceImage) -> [u32; 2] {
        const CLOCKWISE: [Point; 5] = [[0, -1], [0, 0], [-1, 0], [-1, -1], [0, -1]];
        let [x, y] = self.corner;
        [CLOCKWISE[self.direction], CLOCKWISE[self.direction + 1]].map(|[dx, dy]| image.get(x + dx, y + dy))
    }
}

/// A line between two pieces. It runs from one junction to another, or it is closed and meets none.
pub(super) struct Border {
    /// A closed border ends with its first point.
    pub(super) points: Vec<Point>,
    /// The pieces to its left and to its right, when it is walked forward.
    pub(super) left: u32,
    pub(super) right: u32,
    /// For its forward half and for its reversed half, the half that follows around the same piece.
    pub(super) next: [HalfBorder; 2],
}

/// A border in one direction, which belongs to the piece on its right, as a half-edge does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct HalfBorder {
    pub(super) border: u32,
    pub(super) is_reversed: bool,
}

struct Tracer<'a> {
    partition: &'a Partition,
    image: &'a PieceImage,
    /// The middles of the upright sides of pixels that have been walked.
    walked: Bitmap,
    /// The turns of the latest walk.
    turns: Vec<Turn>,
    borders: Vec<Border>,
    /// The half that leaves a junction by each heading.
    leaving: HashMap<Heading, HalfBorder>,
    /// Each half that ends at a junction, and how it arrives there.
    arrivals: Vec<(HalfBorder, Heading)>,
    budget: &'a Budget,
}

/// A corner at which a border starts, turns or ends.
#[derive(Clone, Copy)]
struct Turn {
    corner: Point,
    /// Whether a piece passes diagonally through it.
    is_bridged: bool,
}

/// Finds all borders of a partition. `point_grid` is the size of the grid of half pixels.
pub(super) fn trace(
    partition: &Partition,
    image: &PieceImage,
    point_grid: Size,
    budget: &Budget,
) -> Result<Vec<Border>, Interrupted> {
    let mut tracer = Tracer {
        partition,
        image,
        walked: Bitmap::new(point_grid),
        turns: Vec::new(),
        borders: Vec::new(),
        leaving: HashMap::new(),
        arrivals: Vec::new(),
        budget,
    };
    for y in 0..partition.size.height() {
        for (span, _) in partition.rows.spans(y) {
            if tracer.walked.get(2 * span.start, 2 * y + 1) {
                continue;
            }
            let start = Heading { corner: [span.start.into(), y.into()], direction: SOUTH };
            match tracer.walk(start)? {
                // That walk began within a border, so it is taken again from the junction that it found.
                Some(arrival) => tracer.add_network(arrival.corner)?,
                None => _ = tracer.add_border(start, true),
            }
        }
    }
    Ok(tracer.into_linked_borders())
}

impl Tracer<'_> {
    /// Adds the latest walk as a border, and gives its forward and its reversed half. Until they are linked, each half
    /// follows itself, as those of a closed border do.
    fn add_border(&mut self, start: Heading, is_closed: bool) -> [HalfBorder; 2] {
        let border = self.borders.len() as u32;
        let [left, right] = start.beside(self.image);
        let halves = [false, true].map(|is_reversed| HalfBorder { border, is_reversed });
        let points = line_through(&self.turns, is_closed, left.max(right) == self.partition.beyond());
        self.borders.push(Border { points, left, right, next: halves });
        halves
    }

    /// Adds all borders that are connected to a junction.
    fn add_network(&mut self, junction: Point) -> Result<(), Interrupted> {
        let mut junctions = vec![junction];
        while let Some(corner) = junctions.pop() {
            for exit in (0..STEPS.len()).map(|direction| Heading { corner, direction }) {
                let [left, right] = exit.beside(self.image);
                if left == right || self.leaving.contains_key(&exit) {
                    continue;
                }
                let end = self.walk(exit)?.expect("a walk from a junction ends at one");
                let [forward, backward] = self.add_border(exit, false);
                self.leaving.extend([(exit, forward), (end.reversed(), backward)]);
                self.arrivals.extend([(forward, end), (backward, exit.reversed())]);
                junctions.push(end.corner);
            }
        }
        Ok(())
    }

    /// Links each half that ends at a junction to the one that goes on around the same piece.
    fn into_linked_borders(mut self) -> Vec<Border> {
        for (half, arrival) in self.arrivals {
            let [piece, _] = arrival.reversed().beside(self.image);
            // Left comes before straight on and right. Where a piece touches itself at a corner, that keeps both of the
            // rings that meet there simple.
            let mut exits = [3, 0, 1].map(|right_turns| arrival.turned(right_turns)).into_iter();
            let exit =
                exits.find(|exit| matches!(exit.beside(self.image), [left, right] if right == piece && left != piece));
            let next = self.leaving[&exit.expect("rings are closed")];
            self.borders[half.border as usize].next[usize::from(half.is_reversed)] = next;
        }
        self.borders
    }

    /// Notes the turns up to a junction, and gives the heading of arrival there. Gives `None` if the border is closed.
    fn walk(&mut self, start: Heading) -> Result<Option<Heading>, Interrupted> {
        let Heading { mut corner, mut direction } = start;
        let sides @ [left, right] = start.beside(self.image);
        self.turns.clear();
        self.turns.push(Turn { corner, is_bridged: false });
        for step in 0.. {
            self.budget.check_every(1 << 16, step)?;
            let [x, y] = corner;
            let [dx, dy] = STEPS[direction];
            if dx == 0 {
                self.walked.set(2 * x as u32, (2 * y + dy) as u32, true);
            }
            corner = [x + dx, y + dy];
            let ahead = Heading { corner, direction }.beside(self.image);
            if ahead != sides {
                let bridge = if ahead == [left; 2] || ahead == [right; 2] { None } else { self.bridge(corner) };
                let part = |piece: u32| self.partition.pieces.get(piece as usize).copied();
                self.turns.push(Turn { corner, is_bridged: bridge.is_some() });
                direction = match ahead {
                    _ if ahead == [left; 2] || (bridge.is_some() && bridge == part(left)) => direction + 1,
                    _ if ahead == [right; 2] || bridge.is_some() => direction + 3,
                    _ => return Ok(Some(Heading { corner, direction })),
                } % STEPS.len();
            }
            if (Heading { corner, direction }) == start {
                break;
            }
        }
        Ok(None)
    }

    /// The part that passes diagonally through a corner at which a border neither runs straight nor simply turns.
    fn bridge(&self, [x, y]: Point) -> Option<u32> {
        let around = [(x - 1, y - 1), (x, y - 1), (x - 1, y), (x, y)].map(|(x, y)| self.image.get(x, y));
        let is_inside = !around.contains(&self.partition.beyond());
        is_inside.then(|| self.partition.bridge(around.map(|piece| self.partition.pieces[piece as usize])))?
    }
}

/// The points of a border, of which no three in a row lie on one line. A border along the frame keeps all its corners.
fn line_through(turns: &[Turn], is_closed: bool, is_frame: bool) -> Vec<Point> {
    // The place where the walk of a closed border began is dropped. It is either no turn, or the same as the last one.
    let turns = &turns[usize::from(is_closed)..];
    let mut points = Vec::with_capacity(2 * turns.len() + 1);
    for (index, &Turn { corner: [x, y], is_bridged }) in turns.iter().enumerate() {
        let neighbours = [index + turns.len() - 1, index + 1].map(|index| turns[index % turns.len()].corner);
        let stretches = neighbours.map(|[to_x, to_y]| [to_x - x, to_y - y]);
        let is_junction = !is_closed && (index == 0 || index + 1 == turns.len());
        let is_sharp = !is_bridged && stretches.iter().all(|[dx, dy]| (dx + dy).abs() >= MIN_SHARP_STRETCH);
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
    without_collinear(points)
}

/// Drops the repeated points of a line, and those at which it runs straight on.
fn without_collinear(mut points: Vec<Point>) -> Vec<Point> {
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
