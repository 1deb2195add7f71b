//! Every number that was chosen by trying it on pictures. Tones are those of eight bits.

// Edges and the score.

/// An edge counts for nothing up to this share of the picture's contrast, and in full from `CLEAR_EDGE` on.
pub(super) const FAINT_EDGE: f32 = 0.15;
pub(super) const CLEAR_EDGE: f32 = 0.45;
/// An edge is as high as it would rise in so many pixels at its steepest, at most. A gradient is then no edge.
pub(super) const EDGE_WIDTH: f32 = 8.0;
/// A later mask must score this much more than an earlier one. A mask that is nearer than this is a rival.
pub(super) const MARGIN: f32 = 0.08;
/// Scores that are nearer than this are alike.
pub(super) const ALIKE: f32 = 0.02;
/// Detail is lost if a mask follows less than this share of the edges, or misses those of this share of the area.
pub(super) const EXPLAINED: f32 = 0.85;
pub(super) const LOST_AREA: f32 = 0.01;
/// Continuous tones whose best mask scores less than this are a photograph.
pub(super) const DEFINITE: f32 = 0.65;
/// A drawing on a plate is taken from this score on. It need not beat the plate's outline, which says little.
pub(super) const PLATE: f32 = 0.8;

// What the survey tells of a picture.

/// A picture is crisp if this share of its edges is one step between two areas or lines.
pub(super) const CRISP: f32 = 0.55;
/// It is flat, though its edges may be soft, if a few tones hold this share of it.
pub(super) const FLAT: f64 = 0.84;
/// A picture has grain if this share of its pixels begins a faint edge.
pub(super) const GRAIN: f32 = 0.1;
/// Where there is grain, a drawing keeps this share of its score against the outline of a cut-out.
pub(super) const GRAINY_DRAWING: f32 = 0.3;
/// A border or a fringe is at most this share of what it surrounds.
pub(super) const BORDER: f64 = 0.04;
/// Fewer pixels than this draw no shape.
pub(super) const STRAY_PIXELS: u64 = 16;
/// Pixels within this share of the fullest opacity are solid. The colour of fainter ones is often rubbish.
pub(super) const SOLID: f64 = 0.875;

// Values.

/// A difference up to this shows nothing to the eye.
pub(super) const INVISIBLE: u8 = 8;
/// Tones under this look black at any depth.
pub(super) const NEAR_BLACK: f64 = 32.0;
/// Flat grays that are at most this far apart were meant for a program, unless they are shades of `PAPER`.
pub(super) const CLASS_STEP: f64 = 20.0;
pub(super) const PAPER: f64 = 200.0;
/// From this separation on, a histogram has two tones and is no single hump.
pub(super) const TWO_TONES: f64 = 0.8;
/// How far resampling may have pushed probabilities beyond 0 and 1.
pub(super) const OVERSHOOT: f64 = 0.25;
/// Larger values are measurements, such as heights.
pub(super) const HIGHEST_LOGIT: f64 = 100.0;

// Dark or light.

/// What covers this share of something is a large part of it, and what covers less than `LITTLE` is nearly absent.
pub(super) const MUCH: f64 = 0.3;
pub(super) const LITTLE: f64 = 0.08;
/// A stroke is at most so many pixels wide, or this share of the picture's side.
pub(super) const STROKE_PIXELS: f64 = 4.0;
pub(super) const STROKE: f64 = 0.02;
/// A panel covers this share of the picture, and fills `PANEL_OUTLINE` of its outline. A disc fills about half.
pub(super) const PANEL: f64 = 0.2;
pub(super) const PANEL_OUTLINE: f64 = 0.85;
/// The most of a panel that its drawing covers.
pub(super) const DRAWING: f64 = 0.4;
/// So many shapes make a drawing, where fewer may be holes.
pub(super) const SEVERAL: usize = 3;

// The local threshold.

/// The paper is estimated in so many cells along the longer side.
pub(super) const PAPER_CELLS: u32 = 192;
/// Ink up to twice this share of the picture's side, or twice so many pixels, is told from a shadow by its width.
pub(super) const INK_REACH: f64 = 0.05;
pub(super) const INK_REACH_PIXELS: f64 = 8.0;
/// Paper in the deepest shadow is this bright beside the brightest. What is darker is ink, however wide.
pub(super) const DEEPEST_SHADOW: f32 = 0.25;
/// An area with paper on all four sides is ink, however wide, if it has less than this share of their brightness.
pub(super) const ENCLOSED_INK: f32 = 0.6;
/// Ink is darker than its paper by so many standard deviations of the noise.
pub(super) const NOISE_DEVIATIONS: f64 = 4.5;
/// Under this skewness, the picture does not tell whether its ink is dark or light.
pub(super) const CLEAR_SKEW: f64 = 0.3;
