//! Drawing a label map.

use std::ops::Range;

use super::read_back::{classes_by_nearest_colour, round_trip};
use super::renderer::{DrawJob, Drawable, FillColours, Renderer};
use super::visible;
use crate::budget::Budget;
use crate::classes::{ClassPicture, LabelMap, verify};
use crate::pipeline::options::{ClassColours, ClassStyle};
use crate::pipeline::shrink::{Engine, Judged, Outcome, scaled};
use crate::pipeline::source::{ClassTable, Classes, Source};
use crate::pipeline::{Placement, Result};
use crate::raster::{Rect, Size};
use crate::render::{self, Artwork, BLACK, Mount, pixel_values};
use crate::samples::Storage;
use crate::topology::RegionChange;

impl Drawable for Classes {
    type Style = ClassStyle;

    fn colours(source: &Source<Self>, outcome: &Outcome<Self>, chosen: ClassColours) -> FillColours {
        let ClassTable { names, storage, .. } = &source.meaning;
        apply_chosen_colours(render::distinct_colours(names, storage.palette()), source, outcome, chosen)
    }
}

/// Changes the default colour of each class in `palette` as the caller has `chosen`, and picks the colour of the
/// canvas.
pub(super) fn apply_chosen_colours(
    mut palette: Vec<[u8; 4]>,
    source: &Source<Classes>,
    outcome: &Outcome<Classes>,
    chosen: ClassColours,
) -> FillColours {
    let map = source.picture.map();
    let storage = &source.meaning.storage;
    let canvas_colour = match chosen {
        ClassColours::Marks { color, opacity, canvas_colour } => {
            for (class, colour) in (0..).zip(&mut palette) {
                // Class 0, the ignored classes and those drawn in black count as background, and get no mark.
                let is_unmarked =
                    *colour == BLACK || map.values()[class as usize] == 0 || source.picture.is_ignored(class);
                let [red, green, blue, _] = *colour;
                *colour = if is_unmarked { canvas_colour } else { color.unwrap_or([red, green, blue, opacity]) };
            }
            canvas_colour
        }
        ClassColours::Areas { background } => {
            // Pixels without data are transparent.
            if let Some(class) = storage.no_data().and_then(|value| map.class_of(value)) {
                palette[class as usize] = [0; 4];
            }
            if let Some(background) = background {
                palette[map.commonest_on_edge() as usize] = background;
                if outcome.placement.is_padded() {
                    palette[outcome.margin_class as usize] = background;
                }
            }
            palette[outcome.margin_class as usize]
        }
    };
    FillColours { classes: palette, canvas_colour }
}

impl Renderer<Classes> for ClassStyle {
    type Unjudged = Artwork;
    type Delivered = Artwork;

    fn draw(&self, outcome: &Outcome<Classes>, job: &DrawJob<Classes>) -> Result<Artwork> {
        let DrawJob { source, drawing, context, .. } = *job;
        let budget = context.budget;
        let size = job.image_size(outcome)?;
        let ClassTable { names, storage, .. } = &source.meaning;
        let map = outcome.picture.map();
        let Placement { canvas, placed } = outcome.placement;
        let mounted = |pixels, canvas_colour| -> Result<Artwork> {
            let mount = Mount { canvas, placed, zoom: drawing.zoom };
            Ok(Artwork::Colours { size, pixels: mount.values(pixels, canvas_colour, budget)? })
        };
        let of_colours = |map: LabelMap| Ok(Artwork::Labels { storage: Storage::for_kind(map.kind()), map });
        match *self {
            Self::Values => {
                let map = Classes::padded(outcome, budget)?;
                let map = if map.size() == size { map } else { map.resized(size, budget)? };
                Ok(Artwork::Labels { map, storage: storage.clone() })
            }
            Self::Visible { colours, looks_black } => visible::draw(outcome, colours, looks_black, job),
            Self::Colors(colours @ ClassColours::Areas { .. }) => {
                let palette = Classes::colours(source, outcome, colours).classes;
                let painted = render::painted(&Classes::padded(outcome, budget)?, &palette, budget)?;
                of_colours(painted.resized(size, budget)?)
            }
            Self::Colors(colours @ ClassColours::Marks { .. }) => {
                let FillColours { classes: palette, canvas_colour } = Classes::colours(source, outcome, colours);
                mounted(map.painted(|class| palette[class as usize]), canvas_colour)
            }
            Self::Softened(colours) => {
                let FillColours { classes: palette, canvas_colour } = Classes::colours(source, outcome, colours);
                mounted(render::softened(source.picture.map(), map, &palette, budget)?, canvas_colour)
            }
            Self::Outline { colours, stroke } => {
                let FillColours { classes: palette, canvas_colour } = Classes::colours(source, outcome, colours);
                let is_border = pixel_values::<bool>(&render::borders_of_classes(map, stroke, budget)?);
                let pixels = map.painted(|class| palette[class as usize]).into_iter().zip(is_border);
                mounted(
                    pixels.map(|(colour, is_border)| if is_border { colour } else { canvas_colour }).collect(),
                    canvas_colour,
                )
            }
            Self::Diff => {
                // The result is first enlarged to the size of the source, so that both maps are zoomed alike.
                let before = source.picture.map().resized(size, budget)?;
                let after = map.resized(source.frame.size(), budget)?.resized(size, budget)?;
                let palette = render::distinct_colours(names, storage.palette());
                let changes = &outcome.verdict.changes;
                of_colours(render::diff_of_maps([&before, &after], &palette, changes, drawing.zoom, budget)?)
            }
        }
    }

    /// Only a lossy file can differ from the outcome. Its pixels are read back as the classes of the nearest colours.
    fn judge(
        &self,
        outcome: Outcome<Classes>,
        artwork: Artwork,
        job: &DrawJob<Classes>,
    ) -> Result<(Outcome<Classes>, Artwork)> {
        let Some(lossy) = job.drawing.judged_file() else { return Ok((outcome, artwork)) };
        let budget = job.context.budget;
        let size = artwork.size();
        let drawn = Classes::padded(&outcome, budget)?.resized(size, budget)?;
        let received = round_trip(size, &artwork.colours()?, lossy, budget)?;
        let read = classes_by_nearest_colour(&artwork, &drawn.painted(|class| class), &received, lossy, budget)?;
        let read = drawn.with_classes(size, &read, budget)?;
        if read == drawn {
            return Ok((outcome, artwork));
        }
        let placed = outcome.placement.placed_in(size);
        let without_margins = read.cropped(placed, budget)?;
        let picture = job.source.picture.sibling(without_margins, budget)?;
        let mut verdict = job.verify(&picture, picture.size(), &outcome)?;
        if verdict.preserved && outcome.placement.is_padded() {
            verdict.changes = changes_by_misread_margins(&job.source.picture, &drawn, read, placed, budget)?;
            verdict.preserved = verdict.changes.is_empty();
        }
        Ok((outcome.read_as(Judged { picture, verdict }), artwork))
    }
}

/// The changes that come of margins which were `read` otherwise than they were `drawn`. The map lies at `placed` in
/// both. A change in a margin has no place in the source, so it gets the nearest source pixels.
fn changes_by_misread_margins(
    source: &ClassPicture,
    drawn: &LabelMap,
    read: LabelMap,
    placed: Rect,
    budget: &Budget,
) -> Result<Vec<RegionChange>> {
    // The reference differs from what was read only in the margins, so every change is due to them.
    let width = drawn.size().width() as usize;
    let read_classes = read.painted(|class| class);
    let mut classes = drawn.painted(|class| class);
    for y in placed.rows() {
        let row = y as usize * width + placed.left as usize..y as usize * width + placed.right as usize;
        classes[row.clone()].copy_from_slice(&read_classes[row]);
    }
    if classes == read_classes {
        return Ok(Vec::new());
    }
    let reference = source.sibling(drawn.with_classes(drawn.size(), &classes, budget)?, budget)?;
    let changes = verify::changes(&reference, &source.sibling(read, budget)?, budget)?;

    let map_size = Size::new(placed.width(), placed.height()).expect("a map has pixels");
    let nearest = |span: Range<u32>, map: Range<u32>| {
        span.start.clamp(map.start, map.end - 1) - map.start..span.end.clamp(map.start + 1, map.end) - map.start
    };
    let in_source = |change: RegionChange| {
        let bbox =
            Rect::of(nearest(change.bbox.columns(), placed.columns()), nearest(change.bbox.rows(), placed.rows()));
        scaled(RegionChange { bbox, ..change }, map_size, source.size())
    };
    Ok(changes.into_iter().map(in_source).collect())
}
