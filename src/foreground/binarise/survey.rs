//! The edges of a picture along some of its rows and columns, and how well a mask follows them.
//!
//! An edge is a stretch over which the colour keeps changing in one direction, so a soft or blurred edge is one edge
//! of its full height. A line is kept as the points between its edges.

use super::survey_point::{SurveyPoint, run_at, runs_of};
use crate::budget::Budget;
use crate::foreground::planes::{PlaneSample, Planes, colour_distance};
use crate::raster::Bitmap;
use crate::samples::{Layout, Result};

/// A survey takes no further line once it has one run for this many of the picture's pixels. A higher value surveys
/// fewer lines of a noisy picture.
const PIXELS_PER_SURVEYED_RUN: usize = 128;
/// A survey may take this many runs, however small the picture is.
const MIN_RUN_ALLOWANCE: usize = 1 << 14;
/// The rim lies this share of a line's visible length inside each end. A higher value looks past wider borders.
const RIM_INSET_SHARE: f64 = 0.04;
/// Colours on the rim count as the same ground if they are at most this far apart. A higher value allows a noisier one.
const MAX_GROUND_DISTANCE: u8 = 8;

/// An edge counts for nothing up to this share of the picture's contrast. A higher value ignores stronger edges.
const MAX_FAINT_EDGE_SHARE: f32 = 0.15;
/// An edge counts in full from this share of the contrast on. A higher value gives middling edges less weight.
const MIN_CLEAR_EDGE_SHARE: f32 = 0.45;
/// An edge is at most as high as it would rise in this many pixels at its steepest, so a gradient is no edge. A higher
/// value lets more blurred edges count in full.
const MAX_EDGE_WIDTH: f32 = 8.0;
/// An edge continues through runs of up to this many pixels. A higher value joins steps that lie further apart.
const MAX_RUN_WITHIN_EDGE: u32 = 2;

/// A picture is crisp if hard steps make up this share of its steps, by number and by height. A higher value finds
/// fewer label maps and flat drawings.
const MIN_HARD_STEP_SHARE: f32 = 0.55;
/// A picture is smooth if less than this share of its steps begin an edge by skipping a value. A higher value takes
/// more label maps for gradients.
const MAX_SMOOTH_JUMP_SHARE: f64 = 0.08;
/// A picture has grain if it has more than this many faint edges for each pixel. A higher value finds less grain.
const MIN_GRAIN_SHARE: f32 = 0.1;
/// An edge is grain only if it has more than this share of a faint edge's greatest height. A higher value takes more of
/// them for the steps of a gradient.
const MIN_GRAIN_HEIGHT_SHARE: f32 = 0.125;
/// Two colours are plainly different if they are more than this far apart. A higher value finds fewer drawings that are
/// unlike a given colour.
const MIN_UNLIKE_DISTANCE: u8 = 32;

/// What the sampled rows and columns tell about the visible part of a picture.
#[derive(Default)]
pub(super) struct Survey {
    /// The points of all lines, one line after another.
    pub(super) points: Vec<SurveyPoint>,
    /// The points where each line begins and ends, a little inside so as to look past a border.
    rim: Vec<SurveyPoint>,
    /// A point of the commonest colour along the rim.
    pub(super) ground: SurveyPoint,
    /// The share of the rim that looks like the ground.
    pub(super) ground_share: f64,
    /// The typical height of the strong edges, against which all edges are weighed.
    pub(super) contrast: f32,
    /// How often a line meets a hidden area that lies at its end.
    pub(super) outer_outline: u32,
    /// How often a line enters or leaves a hidden area that lies between two visible parts.
    pub(super) inner_outline: u32,
    /// All steps from one run to the next.
    steps: StepTotals,
    /// The steps that are a whole edge between two areas or lines.
    hard_steps: StepTotals,
    /// The number of edges that begin by skipping a value.
    jumps: u32,
}

#[derive(Default)]
struct StepTotals {
    count: f32,
    height: f32,
}

/// An edge, as the points on its two sides.
pub(super) struct SurveyEdge<'a> {
    pub(super) from: &'a SurveyPoint,
    pub(super) to: &'a SurveyPoint,
    /// How much the edge counts, from 0 to 1.
    pub(super) strength: f32,
}

/// How well a mask explains a picture.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeFit {
    /// The total strength of all edges.
    pub(super) all: f32,
    /// The total strength of the edges that the mask's outline follows.
    pub(super) followed: f32,
    /// How often the lines cross that outline.
    pub(super) crossings: f32,
    /// The share of the lines' pixels that lies beside the edges that the mask misses. Each of those counts with its
    /// shorter side, weighed by its strength.
    pub(super) lost_area: f32,
}

impl EdgeFit {
    /// The share of the edges that the mask's outline follows.
    pub(super) fn recall(self) -> f32 {
        if self.all > 0.0 { self.followed / self.all } else { 1.0 }
    }

    /// The share of the mask's outline that lies on an edge.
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
        // Noise has so many edges that fewer lines will do. In bit-reversed order, the lines that come first are spread
        // over the whole picture.
        let mut order: Vec<_> = (0..planes.lines.len()).collect();
        order.sort_by_key(|index| index.reverse_bits());
        let mut runs_left = (planes.size.pixels() / PIXELS_PER_SURVEYED_RUN).max(MIN_RUN_ALLOWANCE);
        for line in order.into_iter().map(|index| &planes.lines[index]) {
            if runs_left == 0 {
                break;
            }
            budget.check()?;
            let runs = runs_of(line, planes, layout, hidden)?;
            runs_left = runs_left.saturating_sub(runs.len());
            survey.add_line(&runs, planes);
        }
        survey.find_ground();
        survey.find_contrast();
        Ok(survey)
    }

    /// Adds the runs of one line, in which `None` stands for a hidden stretch.
    fn add_line<T: PlaneSample>(&mut self, runs: &[Option<SurveyPoint>], planes: &Planes<T>) {
        let visible = || runs.iter().flatten();
        let inset = (RIM_INSET_SHARE * f64::from(visible().map(|run| run.length).sum::<u32>())) as u32;
        self.rim.extend(run_at(visible(), inset));
        self.rim.extend(run_at(visible().rev(), inset));
        let first = self.points.len();
        for part in runs.split(Option::is_none).filter(|part| !part.is_empty()) {
            self.inner_outline += 2 * u32::from(self.points.len() > first);
            self.add_edges(part.iter().flatten(), planes);
        }
        let hidden_ends = [runs.first(), runs.last()].into_iter().flatten().filter(|run| run.is_none());
        self.outer_outline += if runs.len() > 1 { hidden_ends.count() as u32 } else { 0 };
    }

    /// Joins the steps of a visible stretch into edges, and keeps the points between those.
    fn add_edges<'a, T: PlaneSample>(&mut self, runs: impl Iterator<Item = &'a SurveyPoint>, planes: &Planes<T>) {
        let change = |from: &SurveyPoint, to: &SurveyPoint| -> [f32; 3] {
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
        // These are the first steps of the two edges before.
        let mut earlier = [[0.0; 3]; 2];
        while let Some(mut end) = runs.next() {
            let first = change(start, end);
            let mut steepest = size(first);
            let mut steps = 1.0;
            while let Some(next) =
                runs.next_if(|next| end.length <= MAX_RUN_WITHIN_EDGE && goes_on(first, change(end, next)))
            {
                steepest = steepest.max(size(change(end, next)));
                end = next;
                steps += 1.0;
            }
            let height = size(change(start, end)).min(MAX_EDGE_WIDTH * steepest);
            let is_hard =
                steps == 1.0 && start.length.max(end.length) > 1 && !start.is_speck(planes) && !end.is_speck(planes);
            // In eight bits, three or more equal steps in a row are the bands of a gradient. Each hard one from the
            // third on counts as minus two. The third thereby cancels the two before it, and each further one cancels
            // hard steps elsewhere, so a long gradient weighs against the whole picture being crisp.
            let is_band = earlier == [first; 2] && T::MAX == 255;
            let hard_steps = if is_hard && is_band { -2.0 } else { f32::from(is_hard) };
            self.steps.count += steps;
            self.steps.height += height;
            self.hard_steps.count += hard_steps;
            self.hard_steps.height += hard_steps * height;
            self.jumps += u32::from(size(first) > 1.0);
            self.points.push(SurveyPoint { height: Some(height), ..*end });
            start = end;
            earlier = [earlier[1], first];
        }
    }

    /// Sets the contrast to the mean height of the edges, each weighed by the cube of its height. That lets a few
    /// strong edges outweigh much noise.
    fn find_contrast(&mut self) {
        let mut weighed_heights = 0.0;
        let mut weights = 0.0;
        for height in self.heights().map(f64::from) {
            let weight = height.powi(3);
            weighed_heights += height * weight;
            weights += weight;
        }
        self.contrast = (weighed_heights / f64::max(weights, f64::MIN_POSITIVE)) as f32;
    }

    fn heights(&self) -> impl Iterator<Item = f32> {
        self.points.iter().filter_map(|point| point.height)
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = SurveyEdge<'_>> {
        let least = MAX_FAINT_EDGE_SHARE * self.contrast;
        let scale = ((MIN_CLEAR_EDGE_SHARE - MAX_FAINT_EDGE_SHARE) * self.contrast).max(f32::MIN_POSITIVE).recip();
        self.points.windows(2).filter_map(move |pair| {
            let strength = ((pair[1].height? - least) * scale).clamp(0.0, 1.0);
            Some(SurveyEdge { from: &pair[0], to: &pair[1], strength })
        })
    }

    /// The one measure by which every mask is judged. `holds` tells whether the mask holds a point.
    pub(super) fn fit(&self, holds: impl Fn(&SurveyPoint) -> bool) -> EdgeFit {
        let mut fit = EdgeFit::default();
        let mut holds_to = false;
        for SurveyEdge { from, to, strength } in self.edges() {
            fit.all += strength;
            // An edge begins where the one before it ended, unless it is the first of its stretch.
            let holds_from = if from.height.is_some() { holds_to } else { holds(from) };
            holds_to = holds(to);
            if holds_from == holds_to {
                fit.lost_area += strength * from.length.min(to.length) as f32;
            } else {
                fit.followed += strength;
                fit.crossings += 1.0;
            }
        }
        EdgeFit { lost_area: fit.lost_area / self.area(|_| true).max(1.0), ..fit }
    }

    /// Whether the picture is flat areas with hard edges, as a label map is.
    pub(super) fn is_crisp(&self) -> bool {
        self.hard_steps.count >= MIN_HARD_STEP_SHARE * self.steps.count
            && self.hard_steps.height >= MIN_HARD_STEP_SHARE * self.steps.height
    }

    /// Whether the values pass through every number on their way, as those of a smooth field do.
    pub(super) fn is_smooth(&self) -> bool {
        f64::from(self.jumps) < MAX_SMOOTH_JUMP_SHARE * f64::from(self.steps.count)
    }

    /// Whether the points that pass `test` are areas of several flat colours.
    pub(super) fn has_classes(&self, test: impl Fn(&SurveyPoint) -> bool) -> bool {
        let mut classes = self.points.iter().filter(|point| test(point));
        self.is_crisp() && classes.next().is_some_and(|first| classes.any(|other| other.colour != first.colour))
    }

    /// Whether faint edges are everywhere, as in a photograph. The faintest are only the steps of a gradient.
    pub(super) fn has_grain(&self) -> bool {
        let faint = MAX_FAINT_EDGE_SHARE * self.contrast;
        let grains = self.heights().filter(|&height| height < faint && height > MIN_GRAIN_HEIGHT_SHARE * faint).count();
        grains as f32 > MIN_GRAIN_SHARE * self.area(|_| true)
    }

    /// How many pixels of the lines pass `test`.
    pub(super) fn area(&self, test: impl Fn(&SurveyPoint) -> bool) -> f32 {
        self.points.iter().filter(|point| test(point)).map(|point| point.length).sum::<u32>() as f32
    }

    /// Picks the colour that has the most points on the rim, counting similar colours once and its own twice.
    fn find_ground(&mut self) {
        self.rim.sort_unstable_by_key(|point| (point.level, point.colour));
        let groups: Vec<_> = self.rim.chunk_by(|a, b| (a.level, a.colour) == (b.level, b.colour)).collect();
        let alike = |own: &[SurveyPoint]| -> usize {
            let near =
                groups.iter().filter(|other| colour_distance(own[0].colour, other[0].colour) <= MAX_GROUND_DISTANCE);
            near.map(|other| other.len()).sum()
        };
        if let Some(commonest) = groups.iter().rev().max_by_key(|own| own.len() + alike(own)) {
            self.ground_share = alike(commonest) as f64 / self.rim.len() as f64;
            self.ground = commonest[0];
        }
    }

    pub(super) fn rim_share(&self, test: impl Fn(&SurveyPoint) -> bool) -> f32 {
        self.rim.iter().filter(|point| test(point)).count() as f32 / self.rim.len().max(1) as f32
    }

    /// How much the visible part looks like a mere plate under `drawing`, from 0 to 1. A plate is convex, and the
    /// drawing leaves its rim clear.
    pub(super) fn plate_likeness(&self, drawing: &Bitmap) -> f32 {
        let convexity = 1.0 - self.inner_outline as f32 / (self.inner_outline + self.outer_outline).max(1) as f32;
        convexity * self.rim_share(|point| !drawing.get(point.x, point.y))
    }

    /// Whether most of `drawing` has colours that are plainly different from `colour`.
    pub(super) fn is_mostly_unlike(&self, drawing: &Bitmap, colour: [u8; 3]) -> bool {
        let is_drawn = |point: &SurveyPoint| drawing.get(point.x, point.y);
        let is_unlike = |point: &SurveyPoint| colour_distance(point.colour, colour) > MIN_UNLIKE_DISTANCE;
        self.area(|point| is_drawn(point) && is_unlike(point)) > self.area(|point| is_drawn(point) && !is_unlike(point))
    }
}
