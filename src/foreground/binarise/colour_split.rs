//! Parts a picture by how far each colour lies from that of the ground, which finds shapes that luma does not show.

use super::survey::{EdgeFit, Survey};
use super::survey_point::SurveyPoint;
use crate::foreground::planes::colour_distance;

/// A split may leave at most this share of all that differs from the ground on the ground's side. Each pixel counts
/// by the square of its distance. A higher value allows greater distances, which drop more of the paler areas.
const MAX_DROPPED_SHARE: f32 = 0.3;
/// Distances that score within this of the best are tied with it. A higher value takes the middle of a wider range.
const MAX_TIE_GAP: f32 = 0.02;

/// The mask of the colours that lie at least `distance` from `ground`.
#[derive(Clone, Copy)]
pub(super) struct ColourSplit {
    pub(super) ground: [u8; 3],
    pub(super) distance: u8,
}

impl ColourSplit {
    /// The split that scores best. Of neighbouring distances that score about alike, it takes the middle one.
    pub(super) fn best(survey: &Survey) -> Self {
        let scores = scores_by_distance(survey);
        let score = |distance: u8| scores[usize::from(distance)];
        let farthest = max_distance(survey);
        let best = (1..=farthest).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(1);
        let is_tied = |&distance: &u8| score(distance) >= score(best) - MAX_TIE_GAP;
        let low = (1..=best).rev().take_while(is_tied).last().unwrap_or(best);
        let high = (best..=farthest).take_while(is_tied).last().unwrap_or(best);
        Self { ground: survey.ground.colour, distance: low.midpoint(high) }
    }

    pub(super) fn holds(&self, point: &SurveyPoint) -> bool {
        colour_distance(point.colour, self.ground) >= self.distance
    }
}

/// The score of the split at each distance, from one pass over the edges.
fn scores_by_distance(survey: &Survey) -> [f32; 257] {
    // A split follows an edge at every distance above that of its nearer side, up to that of its farther side. Each
    // edge is added where that range begins and subtracted after its end, so running sums give the fit at each
    // distance.
    let first_beyond = |point: &SurveyPoint| usize::from(colour_distance(point.colour, survey.ground.colour)) + 1;
    let mut changes = [EdgeFit::default(); 257];
    let mut fit = EdgeFit::default();
    for edge in survey.edges() {
        let [a, b] = [edge.from, edge.to].map(first_beyond);
        for (distance, sign) in [(a.min(b), 1.0), (a.max(b), -1.0)] {
            changes[distance].followed += sign * edge.strength;
            changes[distance].crossings += sign;
        }
        fit.all += edge.strength;
    }
    changes.map(|change| {
        fit.followed += change.followed;
        fit.crossings += change.crossings;
        fit.score()
    })
}

/// The greatest distance at which the mask still holds most of what differs from the ground. Scores count only edges,
/// so without this bound thin lines would outvote wide areas.
fn max_distance(survey: &Survey) -> u8 {
    let mut weights = [0.0; 256];
    for point in &survey.points {
        let distance = colour_distance(point.colour, survey.ground.colour);
        weights[usize::from(distance)] += point.length as f32 * f32::from(distance).powi(2);
    }
    let mut spare = MAX_DROPPED_SHARE * weights.iter().sum::<f32>();
    let farthest = (1..u8::MAX).find(|&distance| {
        spare -= weights[usize::from(distance)];
        spare < 0.0
    });
    farthest.unwrap_or(u8::MAX)
}
