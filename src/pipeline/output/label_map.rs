//! Drawing a label map.

use serde::Serialize;

use super::base::TINT;
use super::delivery::{Drawn, draw};
use super::read_back::{classes_in_jpeg, jpeg_quality, judge, placed_in};
use crate::budget::Budget;
use crate::classes::LabelMap;
use crate::pipeline::options::{Format, Render};
use crate::pipeline::report::{ClassReport, json};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{ClassTable, Classes, Source};
use crate::pipeline::{Context, Placement, Result};
use crate::raster::Size;
use crate::render::{self, Artwork, BLACK, Mount, pixel_values};
use crate::samples::Storage;

/// A report on a label map with its picture, which is in `png`, or in `tiff` if PNG cannot hold its values.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassPictureReport {
    #[serde(flatten)]
    summary: ClassReport,
    /// The PNG, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    png: Option<String>,
    /// The TIFF, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    tiff: Option<String>,
}

impl Drawn for Classes {
    fn padded(source: &Source<Self>, outcome: &Outcome<Self>, budget: &Budget) -> Result<LabelMap> {
        let (map, placement @ Placement { canvas, placed }) = (outcome.picture.map(), outcome.placement);
        Ok(if placement.is_padded() { map.padded(canvas, placed, source.padding(), budget)? } else { map.clone() })
    }

    fn paint(source: &Source<Self>, outcome: &Outcome<Self>, size: Size, context: &Context) -> Result<Artwork> {
        let (drawing, budget) = (context.plan.drawing, context.budget);
        let (ClassTable { names, storage, .. }, placement) = (&source.meaning, outcome.placement);
        let mount = Mount { canvas: placement.canvas, placed: placement.placed, zoom: drawing.zoom };
        let map = match drawing.render {
            Render::Diff => {
                let stretched = outcome.picture.map().resized(source.frame.size(), budget)?;
                let (before, after) = (source.picture.map().resized(size, budget)?, stretched.resized(size, budget)?);
                render::diff_of_maps(
                    [&before, &after],
                    &render::distinct_colours(names, storage.palette()),
                    &outcome.verdict.changes,
                    drawing.zoom,
                    budget,
                )?
            }
            Render::Colors if !drawing.has_base => {
                let (palette, _) = class_colours(source, placement, context);
                render::painted(&Self::padded(source, outcome, budget)?, &palette, budget)?.resized(size, budget)?
            }
            Render::Colors | Render::Natural | Render::Outline => {
                let (palette, padding) = class_colours(source, placement, context);
                let map = outcome.picture.map();
                let pixels = match drawing.stroke {
                    Some(stroke) => {
                        let is_border = pixel_values::<bool>(&render::borders_of_classes(map, stroke, budget)?);
                        let colours = map.painted(|class| palette[class as usize]).into_iter().zip(is_border);
                        colours.map(|(colour, is_border)| if is_border { colour } else { padding }).collect()
                    }
                    None if drawing.render == Render::Natural => {
                        render::softened(source.picture.map(), map, &palette, budget)?
                    }
                    None => map.painted(|class| palette[class as usize]),
                };
                return Ok(Artwork::Colours { size, pixels: mount.values(pixels, padding, budget)? });
            }
            _ => {
                let map = Self::padded(source, outcome, budget)?;
                let map = if map.size() == size { map } else { map.resized(size, budget)? };
                return Ok(Artwork::Labels { map, storage: storage.clone() });
            }
        };
        Ok(Artwork::Labels { storage: Storage::for_kind(map.kind()), map })
    }

    fn read_back(source: &Source<Self>, outcome: &mut Outcome<Self>, context: &Context) -> Result<()> {
        let (Some(quality), budget) = (jpeg_quality(context), context.budget) else { return Ok(()) };
        let artwork = draw(source, outcome, context)?;
        let size = artwork.size();
        let drawn = Self::padded(source, outcome, budget)?.resized(size, budget)?;
        let read = classes_in_jpeg(&artwork, &drawn.painted(|class| class), quality, budget)?;
        let read = drawn.with_classes(size, &read, budget)?;
        if read != drawn {
            outcome.picture = source.picture.sibling(read.cropped(placed_in(outcome, size), budget)?, budget)?;
            outcome.set_verdict(judge(source, &outcome.picture, outcome.picture.size(), context)?);
        }
        outcome.artwork = Some(artwork);
        context.lap("verify");
        Ok(())
    }

    fn report_holding(summary: ClassReport, file: String, format: Format) -> String {
        let (png, tiff) = if format == Format::Png { (Some(file), None) } else { (None, Some(file)) };
        json(&ClassPictureReport { summary, png, tiff })
    }
}

/// The colour of each class, and that of the ground around them.
pub(super) fn class_colours(
    source: &Source<Classes>,
    placement: Placement,
    context: &Context,
) -> (Vec<[u8; 4]>, [u8; 4]) {
    let (drawing, map) = (context.plan.drawing, source.picture.map());
    let ClassTable { names, storage, .. } = &source.meaning;
    let mut palette = render::distinct_colours(names, storage.palette());
    if drawing.has_base || drawing.stroke.is_some() {
        // These mark things, so class 0 and the ignored classes stay unmarked.
        let ground = drawing.background.unwrap_or(BLACK);
        let alpha = if drawing.stroke.is_some() { u8::MAX } else { TINT };
        for (class, colour) in (0..).zip(&mut palette) {
            let is_ground = *colour == BLACK || map.values()[class as usize] == 0 || source.picture.is_ignored(class);
            let [red, green, blue, _] = *colour;
            *colour = if is_ground { ground } else { drawing.color.unwrap_or([red, green, blue, alpha]) };
        }
        return (palette, ground);
    }
    if let Some(class) = storage.no_data().and_then(|value| map.class_of(value)) {
        palette[class as usize] = [0; 4];
    }
    let padding = source.padding() as usize;
    if let Some(background) = drawing.background {
        palette[map.commonest_on_edge() as usize] = background;
        if placement.is_padded() {
            palette[padding] = background;
        }
    }
    let ground = palette[padding];
    (palette, ground)
}
