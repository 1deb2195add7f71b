//! The edges of a picture along some of its rows and columns, and how well a mask follows them.
//!
//! An edge is a stretch over which the colour keeps changing in one direction, so a soft or blurred edge is one edge
//! of its full height. A line is kept as the points between its edges.

use super::bitmaps::FEW_RUNS;
use super::tuning::{BORDER, CLEAR_EDGE, CRISP, EDGE_WIDTH, FAINT_EDGE, GRAIN, INVISIBLE, LITTLE, NEAR_BLACK};
use crate::budget::Budget;
use crate::foreground::planes::{Line, PlaneSample, Planes, colour_distance};
use crate::raster::{Bitmap, Rect};
use crate::samples::{ColourModel, Layout, Result};

/// A large picture is surveyed for one run in so many of its pixels, at most.
const PIXELS_PER_RUN: usize = 128;

/// The middle of a run of equal pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) length: u32,
    pub(super) level: u16,
    pub(super) colour: [u8; 3],
    /// Of the edge from the point before; `None` where a line begins, or comes out of a hidden area.
    height: Option<f32>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) points: Vec<Probe>,
    /// Where each line begins and ends, a little inside so as to look past a border.
    rim: Vec<Probe>,
    /// A point of the commonest colour along the rim, and the share of the rim that looks like it.
    pub(super) ground: Probe,
    pub(super) ground_share: f64,
    /// The height of the edges that make the picture, against which the others are weighed.
    pub(super) contrast: f32,
    /// How often a line meets a hidden area: one that lies at its end, and one between two visible parts.
    pub(super) outer_outline: u32,
    pub(super) inner_outline: u32,
    /// The number of steps from one value to another, and their total height: of all, and of those that are a whole edge.
    steps: [f32; 2],
    hard_steps: [f32; 2],
    /// The edges that begin by skipping a value.
    jumps: u32,
}

/// How well a mask explains a picture.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeFit {
    /// The strength of all edges, and of those that the mask's outline follows.
    pub(super) all: f32,
    pub(super) followed: f32,
    /// How often the lines cross that outline.
    pub(super) crossings: f32,
    /// The share of the lines that lies behind the other edges, each weighed by its strength.
    pub(super) lost_area: f32,
}

impl EdgeFit {
    pub(super) fn recall(self) -> f32 {
        if self.all > 0.0 { self.followed / self.all } else { 1.0 }
    }

    pub(super) fn precision(self) -> f32 {
        if self.crossings > 0.0 { self.followed / self.crossings } else { 1.0 }
    }

    pub(super) fn score(self) -> f32 {
        self.recall() * self.precision()
    }
}

impl Survey {
    pub(super) fn of<T: PlaneSample>(
        planes: &Planes<T>,
        layout: &Layout,
        hidden: Option<&Bitmap>,
        budget: &Budget,
    ) -> Result<Self> {
        let mut survey = Self::default();
        // Noise has so many edges that fewer lines will do. Any number of them in this order is spread over the picture.
        let mut order: Vec<_> = (0..planes.lines.len()).collect();
        order.sort_by_key(|index| index.reverse_bits());
        let mut runs_left = (planes.size.pixels() / PIXELS_PER_RUN).max(FEW_RUNS as usize);
        for line in order.into_iter().map(|index| &planes.lines[index]) {
            if runs_left == 0 {
                break;
            }
            budget.check()?;
            let runs = runs(line, planes, layout, hidden)?;
            runs_left = runs_left.saturating_sub(runs.len());
            let first = survey.points.len();
            let visible = || runs.iter().flatten();
            let inset = (BORDER * f64::from(visible().map(|run| run.length).sum::<u32>())) as u32;
            survey.rim.extend([past(visible(), inset), past(visible().rev(), inset)].into_iter().flatten());
            for part in runs.split(Option::is_none).filter(|part| !part.is_empty()) {
                survey.inner_outline += 2 * u32::from(survey.points.len() > first);
                survey.add_edges(part.iter().flatten(), planes);
            }
            let hidden_ends = [runs.first(), runs.last()].into_iter().flatten().filter(|run| run.is_none());
            survey.outer_outline += if runs.len() > 1 { hidden_ends.count() as u32 } else { 0 };
        }
        survey.find_ground();
        // High powers let a few strong edges outweigh any amount of noise.
        let cubes = survey.heights().map(|height| (f64::from(height), f64::from(height).powi(3)));
        let (weighed, all) = cubes.fold((0.0, 0.0), |sums, (height, cube)| (sums.0 + height * cube, sums.1 + cube));
        survey.contrast = (weighed / f64::max(all, f64::MIN_POSITIVE)) as f32;
        Ok(survey)
    }

    fn add_edges<'a, T: PlaneSample>(&mut self, runs: impl Iterator<Item = &'a Probe>, planes: &Planes<T>) {
        let change = |from: &Probe, to: &Probe| -> [f32; 3] {
            if planes.coloured {
                [0, 1, 2].map(|channel| f32::from(to.colour[channel]) - f32::from(from.colour[channel]))
            } else {
                [(planes.scale.tone(to.level.into()) - planes.scale.tone(from.level.into())) as f32, 0.0, 0.0]
            }
        };
        let size = |change: [f32; 3]| change[0].abs().max(change[1].abs()).max(change[2].abs());
        let goes_on = |a: [f32; 3], b: [f32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] > 0.0;
        let mut runs = runs.peekable();
        let Some(mut start) = runs.next() else { return };
        self.points.push(*start);
        let mut earlier = [[0.0; 3]; 2];
        while let Some(mut end) = runs.next() {
            let first = change(start, end);
            let mut steepest = size(first);
            let mut steps = 1.0;
            while let Some(next) = runs.next_if(|next| end.length <= 2 && goes_on(first, change(end, next))) {
                steepest = steepest.max(size(change(end, next)));
                end = next;
                steps += 1.0;
            }
            let height = size(change(start, end)).min(EDGE_WIDTH * steepest);
            // In eight bits, three equal steps in a row are the bands of a slope, so the two before were not hard either.
            let hard = match steps == 1.0
                && start.length.max(end.length) > 1
                && has_kin(start, planes)
                && has_kin(end, planes)
            {
                true if earlier == [first; 2] && T::MAX == 255 => -2.0,
                is_hard => f32::from(is_hard),
            };
            self.steps = [self.steps[0] + steps, self.steps[1] + height];
            self.hard_steps = [self.hard_steps[0] + hard, self.hard_steps[1] + hard * height];
            self.jumps += u32::from(size(first) > 1.0);
            self.points.push(Probe { height: Some(height), ..*end });
            start = end;
            earlier = [earlier[1], first];
        }
    }

    fn heights(&self) -> impl Iterator<Item = f32> {
        self.points.iter().filter_map(|point| point.height)
    }

    /// Each edge as the points on its two sides, and its strength from 0 to 1.
    pub(super) fn edges(&self) -> impl Iterator<Item = (&Probe, &Probe, f32)> {
        let least = FAINT_EDGE * self.contrast;
        let scale = ((CLEAR_EDGE - FAINT_EDGE) * self.contrast).max(f32::MIN_POSITIVE).recip();
        let strength = move |height: f32| ((height - least) * scale).clamp(0.0, 1.0);
        self.points.windows(2).filter_map(move |pair| Some((&pair[0], &pair[1], strength(pair[1].height?))))
    }

    /// The one measure by which every mask is judged. `holds` tells whether the mask holds a point.
    pub(super) fn fit(&self, holds: impl Fn(&Probe) -> bool) -> EdgeFit {
        let mut fit = EdgeFit::default();
        let mut last = false;
        for (a, b, strength) in self.edges() {
            fit.all += strength;
            let before = if a.height.is_some() { last } else { holds(a) };
            last = holds(b);
            if before == last {
                fit.lost_area += strength * a.length.min(b.length) as f32;
            } else {
                fit.followed += strength;
                fit.crossings += 1.0;
            }
        }
        EdgeFit { lost_area: fit.lost_area / self.area(|_| true).max(1.0), ..fit }
    }

    /// Whether the picture is flat areas with hard edges, as a label map is.
    pub(super) fn is_crisp(&self) -> bool {
        self.hard_steps.into_iter().zip(self.steps).all(|(hard, all)| hard >= CRISP * all)
    }

    /// Whether the values pass through every number on their way, as those of a smooth field do.
    pub(super) fn is_smooth(&self) -> bool {
        f64::from(self.jumps) < LITTLE * f64::from(self.steps[0])
    }

    /// Whether the points that pass `test` are areas of several flat colours.
    pub(super) fn has_classes(&self, test: impl Fn(&Probe) -> bool) -> bool {
        let mut classes = self.points.iter().filter(|point| test(point));
        self.is_crisp() && classes.next().is_some_and(|first| classes.any(|other| other.colour != first.colour))
    }

    /// Whether faint edges are everywhere, as in a photograph. The faintest are only the steps of a gradient.
    pub(super) fn has_grain(&self) -> bool {
        let faint = FAINT_EDGE * self.contrast;
        let specks = self.heights().filter(|&height| height < faint && height > faint / f32::from(INVISIBLE)).count();
        specks as f32 > GRAIN * self.area(|_| true)
    }

    /// How many pixels of the lines pass `test`.
    pub(super) fn area(&self, test: impl Fn(&Probe) -> bool) -> f32 {
        self.points.iter().filter(|point| test(point)).map(|point| point.length).sum::<u32>() as f32
    }

    fn find_ground(&mut self) {
        self.rim.sort_unstable_by_key(|point| (point.level, point.colour));
        let groups: Vec<_> = self.rim.chunk_by(|a, b| (a.level, a.colour) == (b.level, b.colour)).collect();
        let alike = |own: &[Probe]| -> usize {
            let near = groups.iter().filter(|other| colour_distance(own[0].colour, other[0].colour) <= INVISIBLE);
            near.map(|other| other.len()).sum()
        };
        if let Some(commonest) = groups.iter().rev().max_by_key(|own| own.len() + alike(own)) {
            self.ground_share = alike(commonest) as f64 / self.rim.len() as f64;
            self.ground = commonest[0];
        }
    }

    pub(super) fn rim_share(&self, test: impl Fn(&Probe) -> bool) -> f32 {
        self.rim.iter().filter(|point| test(point)).count() as f32 / self.rim.len().max(1) as f32
    }

    /// How far the visible part is a mere plate under `drawing`: convex, and with a rim that the drawing leaves clear.
    pub(super) fn plainness(&self, drawing: &Bitmap) -> f32 {
        let convexity = 1.0 - self.inner_outline as f32 / (self.inner_outline + self.outer_outline).max(1) as f32;
        convexity * self.rim_share(|point| !drawing.get(point.x, point.y))
    }

    /// Whether most of `drawing` has another colour than this one.
    pub(super) fn shows_more_than(&self, colour: [u8; 3], drawing: &Bitmap) -> bool {
        let area = |other: bool| {
            self.area(|own| {
                drawing.get(own.x, own.y) && (f64::from(colour_distance(own.colour, colour)) > NEAR_BLACK) == other
            })
        };
        area(true) > area(false)
    }
}

/// The runs of a line. Those that are hidden are `None`.
fn runs<T: PlaneSample>(
    line: &Line,
    planes: &Planes<T>,
    layout: &Layout,
    hidden: Option<&Bitmap>,
) -> Result<Vec<Option<Probe>>> {
    let step = layout.bits().div_ceil(8);
    let (across, down) = line.direction;
    let mut runs = Vec::<Option<Probe>>::with_capacity(line.bytes.len() / step);
    let is_plain =
        matches!(layout, Layout::Samples(samples) if matches!(samples.plain_bytes(), Some((ColourModel::Rgb, _))));
    let place = |index: u32| (line.start.0 + across * index, line.start.1 + down * index);
    let mut index = 0;
    let is_hidden = |(x, y)| hidden.is_some_and(|hidden| hidden.get(x, y));
    while let Some(pixel) = line.bytes.get(index as usize * step..).filter(|rest| !rest.is_empty()) {
        let (x, y) = place(index);
        let hides = is_hidden(place(index));
        // A long run is taken in pieces, so that its rest is not scanned again wherever a hidden area cuts it.
        let repeated = pixel.iter().zip(&pixel[step..]).take(64 * step).take_while(|(own, next)| own == next).count();
        let most = 1 + if repeated < step { 0 } else { (repeated / step) as u32 };
        let length =
            hidden.and_then(|_| (1..most).find(|ahead| is_hidden(place(index + ahead)) != hides)).unwrap_or(most);
        index += length;
        if hides {
            runs.extend(runs.last().is_none_or(Option::is_some).then_some(None));
            continue;
        }
        let level = planes.tones[planes.position(x, y)].get() as u16;
        let colour = match layout {
            _ if !planes.coloured => [planes.gray(level.into()); 3],
            _ if is_plain => [pixel[0], pixel[1], pixel[2]],
            Layout::Table(table) => std::array::from_fn(|channel| table.entries[usize::from(pixel[0])][channel]),
            Layout::Samples(_) => layout.shade(&pixel[..step])?.colour(layout.depth()),
        };
        match runs.last_mut() {
            Some(Some(run)) if (run.level, run.colour) == (level, colour) => run.length += length,
            _ => runs.push(Some(Probe { x, y, length, level, colour, height: None })),
        }
    }
    for run in runs.iter_mut().flatten() {
        run.x += across * (run.length / 2);
        run.y += down * (run.length / 2);
    }
    Ok(runs)
}

/// Whether a point is more than a speck: a pixel beside it has its tone.
fn has_kin<T: PlaneSample>(point: &Probe, planes: &Planes<T>) -> bool {
    let mut around = Rect::pixel(point.x, point.y).grown(1, planes.size).pixels();
    let is_kin =
        |(x, y)| (x, y) != (point.x, point.y) && planes.tones[planes.position(x, y)].get() == usize::from(point.level);
    point.length > 1 || around.any(is_kin)
}

/// The run that holds the pixel after the first `inset`.
pub(super) fn past<'a>(mut runs: impl Iterator<Item = &'a Probe>, inset: u32) -> Option<Probe> {
    let mut passed = 0;
    runs.find(|run| {
        passed += run.length;
        passed > inset
    })
    .copied()
}
