//! Drawing a label map.

use super::lossy::{classes_seen, received};
use super::medium::{Drawn, Medium, Setting};
use super::visible;
use crate::classes::LabelMap;
use crate::pipeline::options::{ClassColours, ClassStyle};
use crate::pipeline::shrink::{Engine, Judged, Outcome};
use crate::pipeline::source::{ClassTable, Classes, Source};
use crate::pipeline::{Placement, Result};
use crate::render::{self, Artwork, BLACK, Mount, pixel_values};
use crate::samples::Storage;

impl Drawn for Classes {
    type Style = ClassStyle;

    fn colours(source: &Source<Self>, outcome: &Outcome<Self>, chosen: ClassColours) -> (Vec<[u8; 4]>, [u8; 4]) {
        let ClassTable { names, storage, .. } = &source.meaning;
        arranged(render::distinct_colours(names, storage.palette()), source, outcome, chosen)
    }
}

/// A colour for each class, changed as the caller has chosen, and the colour of the ground around them.
pub(super) fn arranged(
    mut palette: Vec<[u8; 4]>,
    source: &Source<Classes>,
    outcome: &Outcome<Classes>,
    chosen: ClassColours,
) -> (Vec<[u8; 4]>, [u8; 4]) {
    let map = source.picture.map();
    let storage = &source.meaning.storage;
    let ground = match chosen {
        ClassColours::Marks { color, opacity, ground } => {
            for (class, colour) in (0..).zip(&mut palette) {
                let is_ground =
                    *colour == BLACK || map.values()[class as usize] == 0 || source.picture.is_ignored(class);
                let [red, green, blue, _] = *colour;
                *colour = if is_ground { ground } else { color.unwrap_or([red, green, blue, opacity]) };
            }
            ground
        }
        ClassColours::Areas { background } => {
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
    (palette, ground)
}

impl Medium<Classes> for ClassStyle {
    type Draft = Artwork;
    type Finished = Artwork;

    fn draw(&self, outcome: &Outcome<Classes>, setting: &Setting<Classes>) -> Result<Artwork> {
        let Setting { source, drawing, context, .. } = *setting;
        let budget = context.budget;
        let size = setting.image_size(outcome)?;
        let ClassTable { names, storage, .. } = &source.meaning;
        let map = outcome.picture.map();
        let Placement { canvas, placed } = outcome.placement;
        let mounted = |pixels, ground| -> Result<Artwork> {
            let mount = Mount { canvas, placed, zoom: drawing.zoom };
            Ok(Artwork::Colours { size, pixels: mount.values(pixels, ground, budget)? })
        };
        let of_colours = |map: LabelMap| Ok(Artwork::Labels { storage: Storage::for_kind(map.kind()), map });
        match *self {
            Self::Values => {
                let map = Classes::padded(outcome, budget)?;
                let map = if map.size() == size { map } else { map.resized(size, budget)? };
                Ok(Artwork::Labels { map, storage: storage.clone() })
            }
            Self::Visible { colours, are_hidden } => visible::draw(outcome, colours, are_hidden, setting),
            Self::Colors(colours @ ClassColours::Areas { .. }) => {
                let (palette, _) = Classes::colours(source, outcome, colours);
                of_colours(
                    render::painted(&Classes::padded(outcome, budget)?, &palette, budget)?.resized(size, budget)?,
                )
            }
            Self::Colors(colours @ ClassColours::Marks { .. }) => {
                let (palette, ground) = Classes::colours(source, outcome, colours);
                mounted(map.painted(|class| palette[class as usize]), ground)
            }
            Self::Softened(colours) => {
                let (palette, ground) = Classes::colours(source, outcome, colours);
                mounted(render::softened(source.picture.map(), map, &palette, budget)?, ground)
            }
            Self::Outline { colours, stroke } => {
                let (palette, ground) = Classes::colours(source, outcome, colours);
                let is_border = pixel_values::<bool>(&render::borders_of_classes(map, stroke, budget)?);
                let pixels = map.painted(|class| palette[class as usize]).into_iter().zip(is_border);
                mounted(pixels.map(|(colour, is_border)| if is_border { colour } else { ground }).collect(), ground)
            }
            Self::Diff => {
                let before = source.picture.map().resized(size, budget)?;
                let after = map.resized(source.frame.size(), budget)?.resized(size, budget)?;
                let palette = render::distinct_colours(names, storage.palette());
                let changes = &outcome.verdict.changes;
                of_colours(render::diff_of_maps([&before, &after], &palette, changes, drawing.zoom, budget)?)
            }
        }
    }

    fn judge(
        &self,
        outcome: Outcome<Classes>,
        artwork: Artwork,
        setting: &Setting<Classes>,
    ) -> Result<(Outcome<Classes>, Artwork)> {
        let Some(lossy) = setting.drawing.judged_file() else { return Ok((outcome, artwork)) };
        let budget = setting.context.budget;
        let size = artwork.size();
        let drawn = Classes::padded(&outcome, budget)?.resized(size, budget)?;
        let seen = received(size, &artwork.colours()?, lossy, budget)?;
        let read = classes_seen(&artwork, &drawn.painted(|class| class), &seen, lossy, budget)?;
        let read = drawn.with_classes(size, &read, budget)?;
        if read == drawn {
            return Ok((outcome, artwork));
        }
        let picture =
            setting.source.picture.sibling(read.cropped(outcome.placement.placed_in(size), budget)?, budget)?;
        let verdict = setting.verify(&picture, picture.size(), &outcome)?;
        Ok((outcome.read_as(Judged { picture, verdict }), artwork))
    }
}
