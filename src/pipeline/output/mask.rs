//! Drawing a mask.

use serde::Serialize;

use super::delivery::Drawn;
use super::palette::palette;
use crate::budget::Budget;
use crate::methods::{baseline, enlarge, smooth};
use crate::pipeline::options::{Format, Render};
use crate::pipeline::report::{Report, json};
use crate::pipeline::shrink::{Geometry, Outcome};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Context, Error, Placement, Result};
use crate::raster::{Bitmap, Size};
use crate::render::{self, Artwork, Mount};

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
        let Placement { canvas, placed } = outcome.placement;
        Ok(Mount { canvas, placed, zoom: 1 }.bitmap(outcome.picture.bitmap(), budget)?)
    }

    fn paint(source: &Source<Self>, outcome: &Outcome<Self>, size: Size, context: &Context) -> Result<Artwork> {
        let (drawing, budget) = (context.plan.drawing, context.budget);
        let (before, after, Placement { canvas, placed }) = (&source.picture, &outcome.picture, outcome.placement);
        let mount = Mount { canvas, placed, zoom: drawing.zoom };
        let colours = palette(source.meaning.polarity, drawing.color, drawing.background);
        Ok(match drawing.render {
            Render::Binary => Artwork::Bilevel { bitmap: mount.bitmap(after.bitmap(), budget)?, colours },
            Render::Smooth => {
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

    fn report_holding(summary: Report, png: String, _: Format) -> String {
        json(&PictureReport { summary, png })
    }
}
