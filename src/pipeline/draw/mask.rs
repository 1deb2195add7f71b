//! Drawing a mask.

use super::nudge::{JudgedPixels, Thresholding, nudge_and_judge};
use super::palette::palette;
use super::read_back::{judge_read_mask, mask_by_nearest_colour, round_trip};
use super::renderer::{DrawJob, Drawable, FillColours, Renderer};
use crate::budget::Budget;
use crate::foreground::Polarity;
use crate::formats::Lossy;
use crate::methods::{baseline, enlarge, smooth};
use crate::pipeline::options::{MaskColours, MaskStyle};
use crate::pipeline::shrink::{Geometry, Outcome};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Error, Placement, Result};
use crate::render::{self, Artwork, Cut, Mount, WHITE};
use crate::topology::Picture;

impl Drawable for Binary {
    type Style = MaskStyle;

    fn colours(source: &Source<Self>, _: &Outcome<Self>, chosen: MaskColours) -> FillColours {
        let colours = two_colours(source, chosen);
        FillColours { classes: colours.to_vec(), canvas_colour: colours[0] }
    }
}

impl Renderer<Binary> for MaskStyle {
    type Unjudged = Artwork;
    type Delivered = Artwork;

    fn draw(&self, outcome: &Outcome<Binary>, job: &DrawJob<Binary>) -> Result<Artwork> {
        let DrawJob { source, drawing, context, .. } = *job;
        let budget = context.budget;
        let size = job.image_size(outcome)?;
        let before = &source.picture;
        let after = &outcome.picture;
        let Placement { canvas, placed } = outcome.placement;
        let mount = Mount { canvas, placed, zoom: drawing.zoom };
        // A mask on a base is only looked at and never read back, so an enlarged one is drawn with smooth edges.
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

    /// Only a lossy file can differ from the outcome. One of two colours is read back by the threshold midway between
    /// them.
    fn judge(
        &self,
        outcome: Outcome<Binary>,
        artwork: Artwork,
        job: &DrawJob<Binary>,
    ) -> Result<(Outcome<Binary>, Artwork)> {
        let Some(lossy) = job.drawing.judged_file() else { return Ok((outcome, artwork)) };
        let cut = match *self {
            Self::Binary(colours) | Self::Smooth(colours) => Cut::between(two_colours(job.source, colours)),
            _ => None,
        };
        judge_lossy(outcome, artwork, cut.map(|cut| Thresholding { cut, may_nudge: true }), lossy, job)
    }
}

/// Takes the verdict from the lossy file of a drawing. With a `thresholding`, the file is read by that threshold, and
/// pixels may be nudged. Without one, each pixel is read as the nearest colour that was drawn.
pub(super) fn judge_lossy(
    outcome: Outcome<Binary>,
    artwork: Artwork,
    thresholding: Option<Thresholding>,
    lossy: Lossy,
    job: &DrawJob<Binary>,
) -> Result<(Outcome<Binary>, Artwork)> {
    let size = artwork.size();
    let budget = job.context.budget;
    if let Some(thresholding) = thresholding {
        let JudgedPixels { pixels, judged } =
            nudge_and_judge(&outcome, size, artwork.colours()?, thresholding, Some(lossy), job)?;
        return Ok((outcome.read_as(judged), Artwork::Colours { size, pixels }));
    }
    let received = round_trip(size, &artwork.colours()?, lossy, budget)?;
    let read = mask_by_nearest_colour(&outcome, &artwork, &received, lossy, budget)?;
    let judged = judge_read_mask(&outcome, read, job)?;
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
