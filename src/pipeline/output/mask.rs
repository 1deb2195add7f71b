//! Drawing a mask.

use serde::Serialize;

use super::base::{RED, TINT};
use super::delivery::{Drawn, draw};
use super::natural;
use super::palette::palette;
use super::read_back::{classes_in_jpeg, jpeg_quality};
use super::settle::{Drawing, adopt, drawn_mask, settle};
use crate::budget::Budget;
use crate::foreground::Polarity;
use crate::methods::{baseline, enlarge, smooth};
use crate::pipeline::options::{Format, Render};
use crate::pipeline::report::{Report, json};
use crate::pipeline::shrink::{Geometry, Outcome};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Context, Error, Placement, Result};
use crate::raster::{Bitmap, Size};
use crate::render::{self, Artwork, Cut, Mount, WHITE, pixel_values};
use crate::samples::select;

/// A report with its picture.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PictureReport {
    #[serde(flatten)]
    summary: Report,
    /// The PNG, in base64.
    png: String,
}

impl Drawn for Binary {
    fn padded(_: &Source<Self>, outcome: &Outcome<Self>, budget: &Budget) -> Result<Bitmap> {
        let (bitmap, Placement { canvas, placed }) = (outcome.picture.bitmap(), outcome.placement);
        // A picture that was read back may have its padding already.
        Ok(if bitmap.size() == canvas {
            bitmap.clone()
        } else {
            Mount { canvas, placed, zoom: 1 }.bitmap(bitmap, budget)?
        })
    }

    fn paint(source: &Source<Self>, outcome: &Outcome<Self>, size: Size, context: &Context) -> Result<Artwork> {
        let (drawing, budget) = (context.plan.drawing, context.budget);
        let (before, after, Placement { canvas, placed }) = (&source.picture, &outcome.picture, outcome.placement);
        let mount = Mount { canvas, placed, zoom: drawing.zoom };
        let colours = two_colours(source, context);
        Ok(match drawing.render {
            Render::Binary => Artwork::Bilevel { bitmap: mount.bitmap(after.bitmap(), budget)?, colours },
            Render::Outline => {
                let borders = render::borders_of_mask(after.bitmap(), drawing.stroke.unwrap_or(1), budget)?;
                Artwork::Bilevel { bitmap: mount.bitmap(&borders, budget)?, colours }
            }
            // `read_back` has drawn `natural` already, unless the values would look black.
            Render::Smooth | Render::Natural => {
                let shades = match outcome.geometry {
                    Geometry::Turned(rotation) => {
                        smooth::shades_mapped(before, after.bitmap(), |x, y| rotation.source_point(x, y), budget)?
                    }
                    Geometry::Scaled => smooth::shades(before, after.bitmap(), budget)?,
                    Geometry::Straightened => enlarge::shades(before, after.bitmap(), budget)?,
                };
                render::blend(size, mount.values(shades, 0, budget)?, colours)
            }
            // A binary picture is refused `colors` before any work, so only `components` comes here.
            Render::Components | Render::Colors => {
                render::components(after, &outcome.verdict, drawing.background, mount, budget)?
            }
            Render::Labels => {
                let regions = before.regions().all().len();
                if regions > usize::from(render::UNMATCHED) {
                    let detail = format!(
                        "render=labels has 16 bits for a region id, and the source has {regions} regions; use min_area, or render=components"
                    );
                    return Err(Error::parameter("render", detail));
                }
                render::labels(after, &outcome.verdict, mount, budget)?
            }
            Render::Diff => {
                // A turned picture does not lie over the source, so only the boxes of its changes are shown.
                let over_source = if matches!(outcome.geometry, Geometry::Turned(_)) { before } else { after };
                let over_source = baseline::nearest(over_source.bitmap(), before.size(), budget)?;
                let (before, after) =
                    (baseline::nearest(before.bitmap(), size, budget)?, baseline::nearest(&over_source, size, budget)?);
                render::diff_of_masks([&before, &after], &outcome.verdict.changes, drawing.zoom, budget)?
            }
        })
    }

    fn read_back(source: &Source<Self>, outcome: &mut Outcome<Self>, context: &Context) -> Result<()> {
        let quality = jpeg_quality(context);
        let (mut drawing, flat) = if source.is_natural(context) {
            (natural::draw(source, outcome, context)?, None)
        } else if quality.is_some() {
            let artwork = draw(source, outcome, context)?;
            let pixels = artwork.colours().expect("a JPEG of numbers is refused before any work");
            let cut = Cut::between(two_colours(source, context))
                .filter(|_| context.plan.drawing.render != Render::Components);
            (Drawing { size: artwork.size(), pixels, cut, may_move: true }, Some(artwork))
        } else {
            return Ok(());
        };
        if quality.is_some() {
            settle(source, outcome, &mut drawing, quality, context)?;
        }
        let Drawing { size, pixels, cut, .. } = drawing;
        let artwork = flat.filter(|_| cut.is_none()).unwrap_or(Artwork::Colours { size, pixels });
        if let Some(quality) = quality.filter(|_| cut.is_none()) {
            let drawn = pixel_values(&drawn_mask(source, outcome, size, context)?);
            let read = classes_in_jpeg(&artwork, &drawn, quality, context.budget)?;
            adopt(source, outcome, select(size, &read, |class| class == 1), context)?;
        }
        outcome.artwork = Some(artwork);
        context.lap("verify");
        Ok(())
    }

    fn report_holding(summary: Report, png: String, _: Format) -> String {
        json(&PictureReport { summary, png })
    }
}

/// The colours of the background and of the foreground. In a JPEG, a shape on transparency must show on white.
pub(super) fn two_colours(source: &Source<Binary>, context: &Context) -> [[u8; 4]; 2] {
    let (polarity, drawing) = (source.meaning.polarity, context.plan.drawing);
    let is_on_white = drawing.format == Format::Jpeg && matches!(polarity, Polarity::Alpha { .. });
    let ([red, green, blue], alpha) = (RED, if drawing.stroke.is_some() { u8::MAX } else { TINT });
    let color = drawing.color.or(drawing.has_base.then_some([red, green, blue, alpha]));
    palette(polarity, color, drawing.background.or(is_on_white.then_some(WHITE)))
}
