//! The integer program exactly as Chen & Peng state it (section 3.1, equations 1 to 10), with corners, distances and
//! last flags. It shares no code with the crate, and serves as a test oracle and as the baseline of a benchmark.

use std::collections::{BTreeMap, BTreeSet};

type Point = (i32, i32);

/// A lower bound, variables with their coefficients, and an upper bound.
pub type Row = (f64, Vec<(usize, f64)>, f64);

/// Maximise `scores` over whole numbers from 0 to `limits`, with each row's sum within its bounds.
#[derive(Default)]
pub struct Program {
    pub scores: Vec<f64>,
    pub limits: Vec<f64>,
    pub rows: Vec<Row>,
}

impl Program {
    fn variable(&mut self, score: f64, limit: f64) -> usize {
        self.scores.push(score);
        self.limits.push(limit);
        self.scores.len() - 1
    }

    fn row(&mut self, low: f64, terms: impl IntoIterator<Item = (usize, f64)>, high: f64) {
        self.rows.push((low, terms.into_iter().collect(), high));
    }
}

/// The components of both colours, with a white ring around the image, and which of them are adjacent.
struct Components {
    ids: Vec<Vec<usize>>,
    is_black: Vec<bool>,
    /// Black first.
    boundaries: BTreeSet<(usize, usize)>,
}

impl Components {
    fn of(pixels: &[Vec<bool>]) -> Self {
        let width = pixels[0].len() as i32 + 2;
        let height = pixels.len() as i32 + 2;
        let black =
            |(x, y): Point| pixels.get((y - 1) as usize).and_then(|row| row.get((x - 1) as usize)) == Some(&true);
        let mut found = Self {
            ids: vec![vec![usize::MAX; width as usize]; height as usize],
            is_black: Vec::new(),
            boundaries: BTreeSet::new(),
        };
        for seed in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            if found.ids[seed.1 as usize][seed.0 as usize] != usize::MAX {
                continue;
            }
            let id = found.is_black.len();
            let colour = black(seed);
            let mut stack = vec![seed];
            found.is_black.push(colour);
            while let Some((x, y)) = stack.pop() {
                let Some(slot) = found.ids.get_mut(y as usize).and_then(|row| row.get_mut(x as usize)) else {
                    continue;
                };
                if black((x, y)) == colour && *slot == usize::MAX {
                    *slot = id;
                    let steps = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)];
                    stack.extend(steps[..if colour { 8 } else { 4 }].iter().map(|(dx, dy)| (x + dx, y + dy)));
                }
            }
        }
        for pair in found.ids.iter().flat_map(|row| row.windows(2)).filter(|pair| pair[0] != pair[1]) {
            found.boundaries.insert(if found.is_black[pair[0]] { (pair[0], pair[1]) } else { (pair[1], pair[0]) });
        }
        found
    }

    fn at(&self, (x, y): Point) -> usize {
        self.ids.get((y + 1) as usize).and_then(|row| row.get((x + 1) as usize)).copied().unwrap_or(0)
    }
}

/// The program for an image whose sides are multiples of `factor`.
pub fn formulate(pixels: &[Vec<bool>], factor: i32, reach: i32) -> Program {
    let components = Components::of(pixels);
    let mut program = Program::default();
    let width = pixels[0].len() as i32 / factor;
    let height = pixels.len() as i32 / factor;
    let square = |from: i32, to: i32| (from..=to).flat_map(move |y| (from..=to).map(move |x| (x, y)));

    // Equations 1, 2, 3 and 10. The ring of big-pixels around the image has the outside as its only candidate.
    let mut covers: BTreeMap<Point, BTreeMap<usize, usize>> = BTreeMap::new();
    for (x, y) in (-1..=height).flat_map(|y| (-1..=width).map(move |x| (x, y))) {
        let mut scores = BTreeMap::new();
        if (0..width).contains(&x) && (0..height).contains(&y) {
            for ((u, v), (dx, dy)) in
                square(0, factor - 1).flat_map(|pixel| square(-reach, reach).map(move |step| (pixel, step)))
            {
                *scores.entry(components.at((x * factor + u + dx, y * factor + v + dy))).or_insert(0.0) += 1.0;
            }
        } else {
            scores.insert(0, 0.0);
        }
        let variables: BTreeMap<_, _> =
            scores.into_iter().map(|(id, score)| (id, program.variable(score, 1.0))).collect();
        program.row(1.0, variables.values().map(|&variable| (variable, 1.0)), 1.0);
        covers.insert((x, y), variables);
    }
    // Equation 4.
    for id in 0..components.is_black.len() {
        program.row(1.0, covers.values().filter_map(|cover| Some((*cover.get(&id)?, 1.0))), f64::INFINITY);
    }
    // Equation 5. Components that are not adjacent in the source count as incompatible too.
    for (&(x, y), here) in &covers {
        for (dx, dy) in [(1, 0), (0, 1), (1, 1), (1, -1)] {
            for ((&a, &first), (&b, &second)) in
                here.iter().flat_map(|a| covers.get(&(x + dx, y + dy)).into_iter().flatten().map(move |b| (a, b)))
            {
                let adjacent = components.boundaries.contains(&(a, b)) || components.boundaries.contains(&(b, a));
                let clash = if dx * dy == 0 { !adjacent } else { components.is_black[a] && components.is_black[b] };
                if a != b && clash {
                    program.row(f64::NEG_INFINITY, [(first, 1.0), (second, 1.0)], 1.0);
                }
            }
        }
    }
    for &boundary in &components.boundaries {
        close_the_loop(&mut program, &covers, boundary);
    }
    program
}

/// Equations 6 to 9: the corners between a black and a white component form exactly one loop.
fn close_the_loop(
    program: &mut Program,
    covers: &BTreeMap<Point, BTreeMap<usize, usize>>,
    (black, white): (usize, usize),
) {
    // A corner lies at the top left vertex of a big-pixel. It arrives with black on its left, and turns or goes on.
    let mut corners = Vec::new();
    for (&(x, y), (dx, dy)) in
        covers.keys().flat_map(|vertex| [(1, 0), (0, 1), (-1, 0), (0, -1)].map(|heading| (vertex, heading)))
    {
        let cell = |ahead: i32, left: i32| (x + (ahead * dx + left * dy - 1) / 2, y + (ahead * dy - left * dx - 1) / 2);
        let turns = [
            ((dy, -dx), vec![(cell(1, 1), white), (cell(1, -1), white)]),
            ((dx, dy), vec![(cell(1, 1), black), (cell(1, -1), white)]),
            ((-dy, dx), vec![(cell(1, -1), black)]),
        ];
        for (onward, ahead) in turns {
            let sides = [(cell(-1, 1), black), (cell(-1, -1), white)].into_iter().chain(ahead);
            if let Some(sides) =
                sides.map(|(cell, id)| covers.get(&cell)?.get(&id).copied()).collect::<Option<Vec<_>>>()
            {
                corners.push((((x, y), (dx, dy)), ((x + onward.0, y + onward.1), onward), sides));
            }
        }
    }
    let big = corners.len() as f64 + 1.0;
    let variables: Vec<_> = corners.iter().map(|_| [1.0, big, 1.0].map(|limit| program.variable(0.0, limit))).collect();
    let mut distances_at: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    corners
        .iter()
        .zip(&variables)
        .for_each(|((arrival, ..), [_, distance, _])| distances_at.entry(*arrival).or_default().push(*distance));
    for ((_, next, sides), &[corner, distance, last]) in corners.iter().zip(&variables) {
        let count = sides.len() as f64;
        program.row(0.0, sides.iter().map(|&side| (side, 1.0)).chain([(corner, -count)]), count - 1.0);
        let following = distances_at.get(next).into_iter().flatten().map(|&following| (following, -1.0));
        program.row(f64::NEG_INFINITY, following.chain([(corner, 1.0), (distance, 1.0), (last, -big)]), 0.0);
        program.row(f64::NEG_INFINITY, [(distance, 1.0), (corner, -big)], 0.0);
    }
    program.row(1.0, variables.iter().map(|&[_, _, last]| (last, 1.0)), 1.0);
}
