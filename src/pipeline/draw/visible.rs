//! Drawing a label map whose request names no style. It keeps its own values where it can, and gets colours where its
//! classes could not be seen otherwise.

use super::label_map::apply_chosen_colours;
use super::renderer::{DrawJob, Renderer};
use crate::budget::Budget;
use crate::classes::{Class, LabelMap, Meaning, ValueKind};
use crate::pipeline::Result;
use crate::pipeline::options::{ClassColours, ClassStyle, Encoding};
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::{ClassTable, Classes};
use crate::render::{self, Artwork};
use crate::samples::{INVISIBLE, Storage, ViewerMapping};

/// A class looks black if its gray is under this level. A higher value gives colours to more maps with two close grays.
const BLACK_CLASS_LIMIT: u8 = 40;

/// Draws the map in the first of three ways that suits it and the format: its values as they are, its values as indices
/// of a palette, or plain colours. `looks_black` says that the whole map would look black.
pub(super) fn draw(
    outcome: &Outcome<Classes>,
    chosen: ClassColours,
    looks_black: bool,
    job: &DrawJob<Classes>,
) -> Result<Artwork> {
    let source = job.source;
    let budget = job.context.budget;
    let ClassTable { names, storage, .. } = &source.meaning;
    let own = Vec::from_iter(names.iter().map(|&class| own_colour(class, storage)));
    let needs_colours = looks_black || (!source.meaning.has_colours() && look_alike(&own, storage));
    let has_background = matches!(chosen, ClassColours::Areas { background: Some(_) });
    let encoding = job.drawing.encoding;
    if !needs_colours && !has_background && holds_values(encoding, storage) {
        return ClassStyle::Values.draw(outcome, job);
    }

    let colours = if needs_colours { render::distinct_colours(names, storage.palette()) } else { own };
    let colours = apply_chosen_colours(colours, source, outcome, chosen).classes;
    let map = Classes::padded(outcome, budget)?.resized(job.image_size(outcome)?, budget)?;
    let holds_palette = match encoding {
        Encoding::Png | Encoding::Json | Encoding::Auto { .. } => true,
        // A TIFF's palette has no alpha, which a background may have.
        Encoding::Tiff => !has_background,
        _ => false,
    };
    let ids: Option<Vec<u8>> = names.iter().map(|class| class.integer()?.try_into().ok()).collect();
    let Some(ids) = ids.filter(|_| holds_palette) else {
        let map = render::painted(&map, &colours, budget)?;
        return Ok(Artwork::Labels { storage: Storage::for_kind(map.kind()), map });
    };

    with_palette(&map, ids, colours, storage, budget)
}

/// Stores each class of a map as its id, with a palette that gives the ids these colours.
fn with_palette(
    map: &LabelMap,
    ids: Vec<u8>,
    colours: Vec<[u8; 4]>,
    storage: &Storage,
    budget: &Budget,
) -> Result<Artwork> {
    let mut palette = vec![render::BLACK; ids.iter().max().map_or(0, |&highest| usize::from(highest)) + 1];
    ids.iter().zip(colours).for_each(|(&id, colour)| palette[usize::from(id)] = colour);
    let classes = Vec::from_iter(0..ids.len() as u32);
    let map = map.relabelled(&classes, ids.into_iter().map(u64::from).collect(), ValueKind::Unsigned, budget)?;
    let storage = Storage {
        kind: ValueKind::Unsigned,
        bits: 8,
        appearance: ViewerMapping::Palette(palette),
        colour_key: None,
        no_data: storage.no_data,
    };
    Ok(Artwork::Labels { map, storage })
}

/// Whether a file in this encoding can store the map's values unchanged.
fn holds_values(encoding: Encoding, storage: &Storage) -> bool {
    match encoding {
        Encoding::Png | Encoding::Json | Encoding::Auto { .. } => storage.fits_png(),
        Encoding::Tiff => true,
        _ => false,
    }
}

/// The colour in which a viewer shows a class.
fn own_colour(class: Class, storage: &Storage) -> [u8; 4] {
    let gray = |share: f64| {
        let tone = (255.0 * share).round() as u8;
        let tone = if storage.appearance == ViewerMapping::WhiteIsZero { !tone } else { tone };
        [tone, tone, tone, u8::MAX]
    };
    let [red, green, blue, alpha] = match class.0 {
        Meaning::Integer(number) => {
            let entry = storage.palette().and_then(|palette| palette.get(usize::try_from(number).ok()?));
            entry.copied().unwrap_or_else(|| gray(number as f64 / (2_f64.powi(storage.bits as i32) - 1.0)))
        }
        Meaning::Float(bits) => gray(f64::from_bits(bits)),
        Meaning::Colour(rgba) => rgba,
        Meaning::DeepColour(rgba) => rgba.map(|sample| (sample >> 8) as u8),
    };
    [red, green, blue, if storage.has_plain_bands() { u8::MAX } else { alpha }]
}

/// Whether the classes show as grays that the eye cannot tell apart. That is so if many of the grays are close to the
/// next one, or if two close ones both look black.
fn look_alike(own: &[[u8; 4]], storage: &Storage) -> bool {
    let is_gray = |&[red, green, blue, alpha]: &[u8; 4]| [green, blue, alpha] == [red, red, u8::MAX];
    if !own.iter().all(is_gray) {
        return false;
    }
    let mut tones = Vec::from_iter(own.iter().map(|colour| colour[0]));
    tones.sort_unstable();
    // A palette may give one colour to several classes on purpose.
    if storage.palette().is_some() {
        tones.dedup();
    }
    let close_pairs = || tones.windows(2).filter(|pair| pair[1] - pair[0] < INVISIBLE);
    2 * close_pairs().count() >= tones.len() || close_pairs().any(|pair| pair[1] < BLACK_CLASS_LIMIT)
}
