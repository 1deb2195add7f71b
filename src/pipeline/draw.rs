//! Painting an outcome as `render`, the colours, the padding and `zoom` say.

use super::choices::Render;
use super::color::{self, Color};
use super::context::Context;
use super::error::Error;
use super::outcome::{Geometry, Outcome};
use super::plan::Drawing;
use super::source::SourcePicture;
use crate::codec::render::{self, Artwork, Mount};
use crate::methods::{baseline, enlarge, smooth};
use crate::raster::Bitmap;

/// The binary result with its padding, before zoom.
pub(crate) fn bitmap(outcome: &Outcome, context: &Context) -> Result<Bitmap, Error> {
    let (canvas, placed) = (outcome.placement.canvas, outcome.placement.placed);
    Ok(Mount { canvas, placed, zoom: 1 }.bitmap(outcome.picture.bitmap(), context.budget)?)
}

pub(crate) fn artwork(
    outcome: &Outcome,
    source: &SourcePicture,
    drawing: Drawing,
    context: &Context,
) -> Result<Artwork, Error> {
    let (before, after, budget) = (&source.picture, &outcome.picture, context.budget);
    let (canvas, placed) = (outcome.placement.canvas, outcome.placement.placed);
    let size = drawing.image_size(before.size(), canvas, context.limits)?;
    let mount = Mount { canvas, placed, zoom: drawing.zoom };
    let colours = color::palette(source.polarity, drawing.color, drawing.background);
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
            render::components(after, &outcome.verdict, drawing.background.map(Color::rgba), mount, budget)?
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
            render::diff(&before, &after, &outcome.verdict.changes, drawing.zoom, budget)?
        }
    })
}
