//! Drawing a mask.

use super::lossy::{classes_seen, received};
use super::medium::{Drawn, Medium, Setting};
use super::palette::palette;
use super::settle::{Legibility, drawn_mask, judge_reading, settle};
use crate::budget::Budget;
use crate::foreground::Polarity;
use crate::formats::Lossy;
use crate::methods::{baseline, enlarge, smooth};
use crate::pipeline::options::{MaskColours, MaskStyle};
use crate::pipeline::shrink::{Geometry, Outcome};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Error, Placement, Result};
use crate::render::{self, Artwork, Cut, Mount, WHITE, pixel_values};
use crate::samples::select;
use crate::topology::Picture;

impl Drawn for Binary {
    type Style = MaskStyle;

    fn colours(source: &Source<Self>, _: &Outcome<Self>, chosen: MaskColours) -> (Vec<[u8; 4]>, [u8; 4]) {
        let colours = two_colours(source, chosen);
        (colours.to_vec(), colours[0])
    }
}

impl Medium<Binary> for MaskStyle {
    type Draft = Artwork;
    type Finished = Artwork;

    fn draw(&self, outcome: &Outcome<Binary>, setting: &Setting<Binary>) -> Result<Artwork> {
        let Setting { source, drawing, context, .. } = *setting;
        let budget = context.budget;
        let size = setting.image_size(outcome)?;
        let before = &source.picture;
        let after = &outcome.picture;
        let Placement { canvas, placed } = outcome.placement;
        let mount = Mount { canvas, placed, zoom: drawing.zoom };
        // On a base, the pixels of an enlarged mask are for the eye alone.
        let style = match (*self, outcome.geometry) {
            (Self::Binary(colours), Geometry::Straightened) if drawing.has_base => Self::Smooth(colours),
            (style, _) => style,
        };
        Ok(match style {
            Self::Binary(colours) => Artwork::Bilevel {
                bitmap: mount.bitmap(after.bitmap(), budget)?,
                colours: two_colours(source, colours),
            },
            Self::Outline { colours, stroke } => {
                let borders = render::borders_of_mask(after.bitmap(), stroke, budget)?;
                Artwork::Bilevel { bitmap: mount.bitmap(&borders, budget)?, colours: two_colours(source, colours) }
            }
            Self::Smooth(colours) => {
                let shades = mount.values(shades(before, outcome, budget)?, 0, budget)?;
                render::blend(size, shades, two_colours(source, colours))
            }
            Self::Components { background } => render::components(after, &outcome.verdict, background, mount, budget)?,
            Self::Labels => {
                let regions = before.regions().all().len();
                if regions > usize::from(render::UNMATCHED) {
                    let detail = format!(
                        "render=labels has 16 bits for a region id, and the source has {regions} regions; use min_area, or render=components"
                    );
                    return Err(Error::parameter("render", detail));
                }
                render::labels(after, &outcome.verdict, mount, budget)?
            }
            Self::Diff => {
                // A turned picture does not lie over the source, so only the boxes of its changes are shown.
                let over_source = if matches!(outcome.geometry, Geometry::Turned(_)) { before } else { after };
                let over_source = baseline::nearest(over_source.bitmap(), before.size(), budget)?;
                let before = baseline::nearest(before.bitmap(), size, budget)?;
                let after = baseline::nearest(&over_source, size, budget)?;
                render::diff_of_masks([&before, &after], &outcome.verdict.changes, drawing.zoom, budget)?
            }
        })
    }

    fn judge(
        &self,
        outcome: Outcome<Binary>,
        artwork: Artwork,
        setting: &Setting<Binary>,
    ) -> Result<(Outcome<Binary>, Artwork)> {
        let Some(lossy) = setting.drawing.judged_file() else { return Ok((outcome, artwork)) };
        let cut = match *self {
            Self::Binary(colours) | Self::Smooth(colours) => Cut::between(two_colours(setting.source, colours)),
            _ => None,
        };
        judge_lossy(outcome, artwork, cut.map(|cut| Legibility { cut, may_move: true }), lossy, setting)
    }
}

/// Takes the verdict from the lossy file of a drawing. If no cut gives its two tones, each pixel is read as the nearest colour
/// that was drawn.
pub(super) fn judge_lossy(
    outcome: Outcome<Binary>,
    artwork: Artwork,
    legibility: Option<Legibility>,
    lossy: Lossy,
    setting: &Setting<Binary>,
) -> Result<(Outcome<Binary>, Artwork)> {
    let size = artwork.size();
    let budget = setting.context.budget;
    if let Some(legibility) = legibility {
        let (pixels, judged) = settle(&outcome, size, artwork.colours()?, legibility, Some(lossy), setting)?;
        return Ok((outcome.read_as(judged), Artwork::Colours { size, pixels }));
    }
    let drawn = pixel_values(&drawn_mask(&outcome, size, budget)?);
    let seen = received(size, &artwork.colours()?, lossy, budget)?;
    let read = classes_seen(&artwork, &drawn, &seen, lossy, budget)?;
    let judged = judge_reading(&outcome, select(size, &read, |class| class == 1), setting)?;
    Ok((outcome.read_as(judged), artwork))
}

/// For each pixel of an outcome, how much of it is foreground, out of 255.
fn shades(source: &Picture, outcome: &Outcome<Binary>, budget: &Budget) -> Result<Vec<u8>> {
    let result = outcome.picture.bitmap();
    Ok(match outcome.geometry {
        Geometry::Turned(rotation) => {
            smooth::shades_mapped(source, result, |x, y| rotation.source_point(x, y), budget)?
        }
        Geometry::Scaled => smooth::shades(source, result, budget)?,
        Geometry::Straightened => enlarge::shades(source, result, budget)?,
    })
}

/// The colours of the background and of the foreground.
fn two_colours(source: &Source<Binary>, chosen: MaskColours) -> [[u8; 4]; 2] {
    let polarity = source.meaning.polarity;
    let is_on_white = chosen.is_opaque && matches!(polarity, Polarity::Alpha { .. });
    palette(polarity, chosen.color, chosen.background.or(is_on_white.then_some(WHITE)))
}
