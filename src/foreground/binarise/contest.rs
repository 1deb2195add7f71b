//! A few masks compete to explain the edges of a picture, and the scores say how far to trust the winner.

use super::bitmaps::{stroke_width, without_specks};
use super::lighting;
use super::options::Foreground;
use super::outcome::Binarised;
use super::picture::Subject;
use super::survey::{EdgeFit, Probe, Survey};
use super::tuning::{ALIKE, DEFINITE, EXPLAINED, INVISIBLE, MARGIN, MUCH, STRAY_PIXELS, STROKE_PIXELS, TWO_TONES};
use super::warning::{Remedy, Warning, WarningCode};
use crate::foreground::planes::{PlaneSample, colour_distance};
use crate::samples::{Depth, Result, luma};

/// A way to part a picture in two. They are listed in order of preference.
enum Contender<'a, T> {
    /// The levels from this one on are light.
    Level(usize),
    Local(lighting::InkOnPaper<'a, T>),
    /// The colours that lie at least this far from that of the ground.
    Apart([u8; 3], u8),
}

impl<T: PlaneSample> Contender<'_, T> {
    fn holds(&self, point: &Probe) -> bool {
        match self {
            Self::Level(cut) => usize::from(point.level) >= *cut,
            Self::Apart(ground, distance) => colour_distance(point.colour, *ground) >= *distance,
            Self::Local(page) => page.is_ink(point),
        }
    }

    /// Whether the two masks are clearly different pictures, whichever tone is taken of each.
    fn differs(&self, other: &Self, survey: &Survey) -> bool {
        let all = survey.area(|_| true);
        let unlike = survey.area(|point| self.holds(point) != other.holds(point));
        let rarer = |area: f32| area.min(all - area);
        let [own, others] = [self, other].map(|mask| rarer(survey.area(|point| mask.holds(point))));
        rarer(unlike) > MUCH as f32 * own.max(others)
    }
}

/// Takes the mask that explains the picture best.
pub(super) fn hold<T: PlaneSample>(picture: &mut Subject<'_, T>, foreground: Foreground) -> Result<Binarised> {
    let (threshold, is_noise) = otsu(picture);
    if is_noise {
        // Noise is no edge, even where it is all there is.
        picture.survey.contrast = picture.survey.contrast.max(u8::MAX.into());
    }
    let survey = &picture.survey;
    let picture = &*picture;
    let scored = |candidate| {
        let fit = survey.fit(|point| Contender::holds(&candidate, point));
        (candidate, fit)
    };
    let mut entries = vec![scored(Contender::Level(picture.planes.scale.cut(threshold)))];
    if entries[0].1.score() < 1.0 - ALIKE {
        let local = (!picture.is_flat()).then(|| lighting::InkOnPaper::new(picture, Foreground::Auto)).transpose()?;
        // Grays add nothing to the threshold unless they lie on a plain ground.
        let has_ground = picture.planes.coloured || survey.ground_share > 1.0 - MUCH;
        let apart = (has_ground && picture.planes.scale.ranks.is_none()).then(|| apart(survey));
        entries.extend(local.map(Contender::Local).into_iter().chain(apart).map(scored));
    }
    let score = |index: usize| entries[index].1.score();
    // The local threshold need only mend most of what is left. A distance was picked for its score, so it must do more.
    let margin = |best, index: usize| match entries[index].0 {
        Contender::Local(_) => ((1.0 - MUCH as f32) * (1.0 - score(best))).clamp(ALIKE, MARGIN),
        _ => MARGIN,
    };
    let best =
        (1..entries.len()).fold(0, |best, own| if score(own) > score(best) + margin(best, own) { own } else { best });
    let (winner, fit) = entries.swap_remove(best);

    let by_tone = Remedy::threshold(threshold, "cut all of it at one tone instead");
    // A poor mask is warned of in any case.
    let is_close = |own: &EdgeFit| fit.score() >= DEFINITE && own.score() > fit.score() - MARGIN;
    let rival = entries.iter().find(|(other, own)| is_close(own) && winner.differs(other, survey));
    let rivalry = rival.map(|(rival, _)| {
        let cause = "another way to part dark from light explains the image about as well";
        match rival {
            Contender::Level(_) => Warning::new(WarningCode::AmbiguousThreshold, cause, by_tone),
            Contender::Apart(..) => Warning::detail_lost(),
            Contender::Local(_) => Warning::new(WarningCode::AmbiguousThreshold, cause, Remedy::local()),
        }
    });
    let has_lost_colours = picture.planes.coloured && picture.loses_detail(fit) && survey.has_classes(|_| true);
    let is_fused =
        has_lost_colours || (matches!(winner, Contender::Apart(..)) && survey.has_classes(|own| winner.holds(own)));
    let chosen = match winner {
        Contender::Level(_) => picture.take(picture.reaching(threshold), foreground).cut_at(threshold),
        Contender::Local(page) => page.read(foreground)?,
        Contender::Apart(ground, distance) => {
            let mut light = picture.differing(ground, distance)?;
            // Compression leaves specks around areas of colour. Among thin strokes, they may be part of the writing.
            if picture.encoding.lossy && stroke_width(&light) > STROKE_PIXELS {
                light = without_specks(light, STRAY_PIXELS as u32, picture.budget)?;
            }
            let order = |colour: [u8; 3]| (luma(colour), colour[1], colour);
            let area = |lighter| survey.area(|own| winner.holds(own) && (order(own.colour) > order(ground)) == lighter);
            if area(false) > area(true) {
                light.invert();
            }
            picture.take(light, foreground)
        }
    };
    let faint = faintness(picture, threshold, is_noise, fit);
    Ok(picture.judged(chosen.warned(is_fused.then(Warning::colours_fused)), fit).warned(faint).warned(rivalry))
}

/// Otsu's threshold, unless that would only cut through the noise of a blank picture. Tells whether it would.
fn otsu<T: PlaneSample>(picture: &Subject<'_, T>) -> (f64, bool) {
    let encoding = &picture.encoding;
    let [darkest, lightest] = picture.range();
    let Some(split) = picture.histogram.split(&picture.planes.scale) else {
        return (encoding.uniform_threshold(darkest, !picture.planes.coloured), false);
    };
    // Compression can turn noise into blocks of two tones, but it leaves pure black alone: that is a 0/1 mask.
    let is_one_hump = split.separation < TWO_TONES || (encoding.lossy && darkest > 0.0);
    if encoding.depth == Depth::BYTE && split.contrast < INVISIBLE.into() && is_one_hump {
        let is_light = picture.histogram.quantile(0.5) >= 128;
        (if is_light { darkest.min(128.0) } else { (lightest + 1.0).max(128.0) }, true)
    } else if picture.histogram.0.len() == 2 {
        (encoding.between(darkest, lightest), false)
    } else {
        (picture.tone(split.cut), false)
    }
}

/// The distance from the ground that scores best. Of those that score about alike, it is the middle one.
fn apart<'a, T>(survey: &Survey) -> Contender<'a, T> {
    let ground = survey.ground.colour;
    // An edge is crossed at every distance above that of one side and up to that of the other.
    let mut changes = [(0.0, 0.0); 257];
    let mut all = 0.0;
    for (a, b, strength) in survey.edges() {
        let [a, b] = [a, b].map(|point| usize::from(colour_distance(point.colour, ground)) + 1);
        for (distance, sign) in [(a.min(b), 1.0), (a.max(b), -1.0)] {
            changes[distance] = (changes[distance].0 + sign * strength, changes[distance].1 + sign);
        }
        all += strength;
    }
    let mut fit = EdgeFit { all, ..EdgeFit::default() };
    let scores = changes.map(|(followed, crossings)| {
        fit = EdgeFit { followed: fit.followed + followed, crossings: fit.crossings + crossings, ..fit };
        fit.score()
    });
    // The mask must hold most of what differs from the ground, or thin lines would outvote wide areas.
    let mut weights = [0.0; 256];
    for point in &survey.points {
        let distance = colour_distance(point.colour, ground);
        weights[usize::from(distance)] += point.length as f32 * f32::from(distance).powi(2);
    }
    let mut spare = MUCH as f32 * weights.iter().sum::<f32>();
    let farthest = (1..u8::MAX).find(|&distance| {
        spare -= weights[usize::from(distance)];
        spare < 0.0
    });
    let farthest = farthest.unwrap_or(u8::MAX);
    let best = (1..=farthest).max_by(|&a, &b| scores[usize::from(a)].total_cmp(&scores[usize::from(b)])).unwrap_or(1);
    let is_alike = |distance: &u8| scores[usize::from(*distance)] >= scores[usize::from(best)] - ALIKE;
    let low = (1..=best).rev().take_while(is_alike).last();
    let high = (best..=farthest).take_while(is_alike).last();
    Contender::Apart(ground, low.unwrap_or(best).midpoint(high.unwrap_or(best)))
}

/// Warns of a dark picture without clear shapes, which may be a map of probabilities in which nothing was found.
fn faintness<T: PlaneSample>(
    picture: &Subject<'_, T>,
    threshold: f64,
    is_noise: bool,
    fit: EdgeFit,
) -> Option<Warning> {
    let half = (picture.encoding.depth.white / 2.0).ceil();
    let [darkest, lightest] = picture.range();
    if !picture.encoding.is_share(0.5) || picture.planes.coloured || lightest >= half || darkest > INVISIBLE.into() {
        return None;
    }
    let (cause, remedy) = if is_noise && threshold > lightest {
        let remedy = Remedy::new("threshold", picture.encoding.between(darkest, lightest), "take its lighter part");
        ("the image holds only faint noise", remedy)
    } else {
        let remedy = Remedy::new("threshold", half, "read it as probabilities");
        ("the image is dark and has no clear shapes, so the foreground may be noise", remedy)
    };
    (is_noise || fit.score() < EXPLAINED).then(|| Warning::new(WarningCode::AmbiguousThreshold, cause, remedy))
}
