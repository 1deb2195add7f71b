//! A few candidate masks compete to explain the edges of a picture, and their scores say how far to trust the winner.

use super::binarised::Binarised;
use super::bitmaps::{stroke_width, without_specks};
use super::colour_split::ColourSplit;
use super::lighting::InkOnPaper;
use super::measured_picture::MeasuredPicture;
use super::options::Foreground;
use super::survey::{EdgeFit, Survey};
use super::survey_point::SurveyPoint;
use super::warning::{Remedy, Warning, WarningCode};
use crate::foreground::planes::PlaneSample;
use crate::samples::{Depth, Result, luma};

/// The global threshold wins without a contest from this score on. A higher value tries the others more often.
const MIN_UNCONTESTED_SCORE: f32 = 0.98;
/// In a gray picture, the colour split competes only if more than this share of the rim looks like the ground. A higher
/// value tries it less often.
const MIN_PLAIN_GROUND_SHARE: f64 = 0.7;
/// A candidate replaces an earlier one if it scores more than this much higher. A higher value favours the earlier one.
const MIN_WINNING_LEAD: f32 = 0.08;
/// The local threshold also wins with a smaller lead, if that is over this share of what the earlier score lacks of 1,
/// and over [`MIN_LOCAL_LEAD`]. Higher values favour the global threshold.
const MIN_LOCAL_GAIN_SHARE: f32 = 0.7;
const MIN_LOCAL_LEAD: f32 = 0.02;

/// A loser may be a rival, and cause a warning, if it trails the winner by less than this. A higher value warns more.
const MAX_RIVAL_GAP: f32 = 0.08;
/// A winner that scores less than this has no rivals, since a poor mask is warned of in any case. A higher value warns
/// of fewer rivals.
const MIN_RIVALLED_SCORE: f32 = 0.65;
/// A rival must differ from the winner in more than this share of the larger foreground. A higher value warns less.
const MIN_RIVAL_DIFFERENCE_SHARE: f32 = 0.3;

/// The specks of a lossy file are removed only if its strokes are wider than this. A higher value keeps more specks.
const MIN_DESPECKLED_STROKE_PIXELS: f64 = 4.0;
/// Components and holes with fewer pixels than this are such specks. A higher value removes larger ones.
const MIN_KEPT_REGION_PIXELS: u32 = 16;

/// An 8-bit picture may be blank if Otsu's two classes are less than this many tones apart. A higher value takes
/// stronger marks for noise.
const MIN_SIGNAL_CONTRAST: f64 = 8.0;
/// A histogram has two peaks from this separation on. A higher value takes more faint pictures for noise.
const MIN_BIMODAL_SEPARATION: f64 = 0.8;
/// A dark picture may be a map of probabilities if its darkest tone is at most this. A higher value warns more.
const MAX_PROBABILITY_FLOOR: f64 = 8.0;
/// Such a picture has clear shapes, and needs no warning, from this score on. A higher value warns more.
const MIN_CLEAR_SHAPES_SCORE: f32 = 0.85;

/// A way to part a picture in two. The variants are listed in order of preference.
enum CandidateMask<'a, T> {
    /// One threshold for the whole picture: the levels from `cut` on are light.
    Global {
        cut: usize,
    },
    Local(InkOnPaper<'a, T>),
    Colour(ColourSplit),
}

impl<T: PlaneSample> CandidateMask<'_, T> {
    fn holds(&self, point: &SurveyPoint) -> bool {
        match self {
            Self::Global { cut } => usize::from(point.level) >= *cut,
            Self::Local(page) => page.is_ink(point),
            Self::Colour(split) => split.holds(point),
        }
    }

    /// Whether the two masks are clearly different pictures, whichever tone is taken of each.
    fn differs(&self, other: &Self, survey: &Survey) -> bool {
        let all = survey.area(|_| true);
        let rarer = |area: f32| area.min(all - area);
        let foreground = |mask: &Self| rarer(survey.area(|point| mask.holds(point)));
        let difference = rarer(survey.area(|point| self.holds(point) != other.holds(point)));
        difference > MIN_RIVAL_DIFFERENCE_SHARE * foreground(self).max(foreground(other))
    }
}

struct ScoredMask<'a, T> {
    mask: CandidateMask<'a, T>,
    fit: EdgeFit,
}

impl<'a, T: PlaneSample> ScoredMask<'a, T> {
    fn new(mask: CandidateMask<'a, T>, survey: &Survey) -> Self {
        Self { fit: survey.fit(|point| mask.holds(point)), mask }
    }

    /// Whether this candidate is so much better than an earlier one that it replaces it.
    fn beats(&self, earlier: &Self) -> bool {
        let earlier = earlier.fit.score();
        // The local threshold need only make up most of what the earlier score lacks. The distance of a colour split
        // was picked for its score, so that candidate needs the full lead.
        let lead = match self.mask {
            CandidateMask::Local(_) => (MIN_LOCAL_GAIN_SHARE * (1.0 - earlier)).clamp(MIN_LOCAL_LEAD, MIN_WINNING_LEAD),
            _ => MIN_WINNING_LEAD,
        };
        self.fit.score() > earlier + lead
    }

    /// Whether this loser explains the picture about as well as the winner, with clearly different shapes.
    fn rivals(&self, winner: &Self, survey: &Survey) -> bool {
        winner.fit.score() >= MIN_RIVALLED_SCORE
            && self.fit.score() > winner.fit.score() - MAX_RIVAL_GAP
            && winner.mask.differs(&self.mask, survey)
    }
}

/// The best single threshold for a whole picture.
#[derive(Clone, Copy)]
struct GlobalThreshold {
    tone: f64,
    /// Whether the picture is blank but for noise. `tone` then leaves all of it on one side.
    is_noise: bool,
}

/// Takes the mask that explains the picture best.
pub(super) fn best_mask<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    foreground: Foreground,
) -> Result<Binarised> {
    let global = global_threshold(picture);
    if global.is_noise {
        // Edges are weighed against the picture's contrast, so noise would count in full where there is nothing else.
        picture.survey.contrast = picture.survey.contrast.max(u8::MAX.into());
    }
    let picture = &*picture;
    let mut candidates = candidates(picture, global.tone)?;
    let better = |best: usize, next: usize| if candidates[next].beats(&candidates[best]) { next } else { best };
    let best = (1..candidates.len()).fold(0, better);
    let winner = candidates.swap_remove(best);
    let rival = candidates.iter().find(|loser| loser.rivals(&winner, &picture.survey));

    let chosen = match &winner.mask {
        CandidateMask::Global { .. } => {
            picture.take_tone(picture.pixels_at_least(global.tone), foreground).cut_at(global.tone)
        }
        CandidateMask::Local(page) => page.read(foreground)?,
        CandidateMask::Colour(split) => read_by_colour(picture, *split, foreground)?,
    };
    let chosen = chosen.warned(fuses_colours(picture, &winner).then(Warning::colours_fused));
    Ok(picture
        .scored(chosen, winner.fit)
        .warned(faintness_warning(picture, global, winner.fit))
        .warned(rival.map(|rival| rival_warning(&rival.mask, global.tone))))
}

/// Otsu's threshold, unless that would only cut through the noise of a blank picture.
fn global_threshold<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> GlobalThreshold {
    let encoding = &picture.encoding;
    let [darkest, lightest] = picture.tone_range();
    let Some(split) = picture.histogram.split(&picture.planes.scale) else {
        return GlobalThreshold {
            tone: encoding.uniform_threshold(darkest, !picture.planes.coloured),
            is_noise: false,
        };
    };
    // Compression can turn noise into blocks of two tones. A lossy file that has pure black may be a mask of 0 and 1,
    // so there the two tones are believed.
    let is_unimodal = split.separation < MIN_BIMODAL_SEPARATION || (encoding.lossy && darkest > 0.0);
    let is_noise = encoding.depth == Depth::BYTE && split.contrast < MIN_SIGNAL_CONTRAST && is_unimodal;
    let tone = if is_noise {
        let is_light = picture.histogram.quantile(0.5) >= 128;
        if is_light { darkest.min(128.0) } else { (lightest + 1.0).max(128.0) }
    } else if picture.histogram.level_count() == 2 {
        encoding.between(darkest, lightest)
    } else {
        picture.tone(split.cut)
    };
    GlobalThreshold { tone, is_noise }
}

/// The masks that are worth comparing, in order of preference.
fn candidates<'a, T: PlaneSample>(
    picture: &'a MeasuredPicture<'a, T>,
    threshold: f64,
) -> Result<Vec<ScoredMask<'a, T>>> {
    let survey = &picture.survey;
    let global = CandidateMask::Global { cut: picture.planes.scale.cut(threshold) };
    let mut candidates = vec![ScoredMask::new(global, survey)];
    if candidates[0].fit.score() < MIN_UNCONTESTED_SCORE {
        if !picture.is_flat() {
            let local = CandidateMask::Local(InkOnPaper::new(picture, Foreground::Auto)?);
            candidates.push(ScoredMask::new(local, survey));
        }
        // In a gray picture, a distance from the ground adds nothing to the threshold unless that ground is plain.
        let may_help = picture.planes.coloured || survey.ground_share > MIN_PLAIN_GROUND_SHARE;
        if may_help && picture.planes.scale.ranks.is_none() {
            candidates.push(ScoredMask::new(CandidateMask::Colour(ColourSplit::best(survey)), survey));
        }
    }
    Ok(candidates)
}

/// Applies a colour split to the whole picture. What differs from the ground is light, unless most of it is darker.
fn read_by_colour<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    split: ColourSplit,
    foreground: Foreground,
) -> Result<Binarised> {
    let mut light = picture.pixels_unlike(split.ground, split.distance)?;
    // Compression leaves specks around areas of colour. Among thin strokes, they may be part of the writing.
    if picture.encoding.lossy && stroke_width(&light) > MIN_DESPECKLED_STROKE_PIXELS {
        light = without_specks(light, MIN_KEPT_REGION_PIXELS, picture.budget)?;
    }
    // Ties in luma are broken by green, and then by the whole colour.
    let lightness = |colour: [u8; 3]| (luma(colour), colour[1], colour);
    let is_lighter = |point: &SurveyPoint| lightness(point.colour) > lightness(split.ground);
    let lighter_area = picture.survey.area(|point| split.holds(point) && is_lighter(point));
    let darker_area = picture.survey.area(|point| split.holds(point) && !is_lighter(point));
    if darker_area > lighter_area {
        light.invert();
    }
    Ok(picture.take_tone(light, foreground))
}

/// Whether the winner puts several flat colours on one side, as it would the classes of a label map.
fn fuses_colours<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, winner: &ScoredMask<'_, T>) -> bool {
    let survey = &picture.survey;
    let loses_colours = picture.planes.coloured && picture.loses_detail(winner.fit) && survey.has_classes(|_| true);
    loses_colours
        || matches!(winner.mask, CandidateMask::Colour(split) if survey.has_classes(|point| split.holds(point)))
}

/// Tells the caller how to get the rival's picture.
fn rival_warning<T>(rival: &CandidateMask<'_, T>, threshold: f64) -> Warning {
    let remedy = match rival {
        CandidateMask::Global { .. } => Remedy::threshold(threshold, "cut all of it at one tone instead"),
        CandidateMask::Local(_) => Remedy::local(),
        CandidateMask::Colour(_) => return Warning::detail_lost(),
    };
    let cause = "another way to part dark from light explains the image about as well";
    Warning::new(WarningCode::AmbiguousThreshold, cause, remedy)
}

/// Warns of a dark picture without clear shapes, which may be a map of probabilities in which nothing was found.
fn faintness_warning<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    global: GlobalThreshold,
    fit: EdgeFit,
) -> Option<Warning> {
    let half = (picture.encoding.depth.white / 2.0).ceil();
    let [darkest, lightest] = picture.tone_range();
    let is_integer_gray = picture.encoding.is_share(0.5) && !picture.planes.coloured;
    if !is_integer_gray || lightest >= half || darkest > MAX_PROBABILITY_FLOOR {
        return None;
    }
    if global.is_noise && global.tone > lightest {
        let remedy = Remedy::new("threshold", picture.encoding.between(darkest, lightest), "take its lighter part");
        return Some(Warning::new(WarningCode::AmbiguousThreshold, "the image holds only faint noise", remedy));
    }
    (global.is_noise || fit.score() < MIN_CLEAR_SHAPES_SCORE).then(|| {
        let cause = "the image is dark and has no clear shapes, so the foreground may be noise";
        Warning::new(WarningCode::AmbiguousThreshold, cause, Remedy::new("threshold", half, "read it as probabilities"))
    })
}
