//! Colours in which classes can be told apart.

use std::collections::HashSet;

use super::artwork::RGBA;
use super::blend::BLACK;
use crate::budget::{Budget, Interrupted};
use crate::classes::{Class, LabelMap, Meaning};
use crate::raster::Grid;
use crate::samples::{premultiplied, straight};

/// In a picture with soft edges, a pixel has at least this share of the colour of its own class. A higher value makes
/// the edges harder.
const MIN_OWN_COLOUR_SHARE: f32 = 0.55;
/// Each channel of a chosen colour is at least this, so that none looks black. A higher value gives paler colours.
const MIN_CHANNEL: u64 = 40;
/// The number of levels that a channel of a chosen colour can have.
const LEVELS: u64 = 256 - MIN_CHANNEL;
/// Consecutive ids are this far apart in the cube of all levels. It shares no factor with the size of the cube, so no
/// two ids below ten million share a colour. Of the steps tried, it keeps the first few dozen ids furthest apart.
const STEP: u64 = 2_364_205;
/// A class tries this many colours that depend on its value alone. Many values can share all of them, so after that it
/// takes the next free one.
const OWN_ATTEMPTS: u64 = 16;
/// Chosen colours are kept apart in maps of up to this many classes. A higher value changes the colours of larger maps
/// too.
const MAX_SPACED_CLASSES: usize = 32;
/// A chosen colour is replaced if it is nearer than this to another in RGB. A higher value replaces more.
const MIN_COLOUR_DISTANCE: u32 = 64;
/// Its replacement is the best of the colours of this many ids. A higher value gives more choice, and costs more.
const REPLACEMENT_IDS: u64 = 128;
/// The colours of the ids under this lie far enough apart as they are, and are never replaced.
const WELL_SPACED_IDS: u64 = 32;
/// A class keeps its given colour only if some channel reaches this, since it would otherwise look black. A higher
/// value replaces more dark colours.
const MIN_VISIBLE_CHANNEL: u8 = 64;

/// A distinct colour for each class. One that has a visible colour, of its own or from `palette`, keeps it. Class 0 is
/// black, and any other gets a colour that depends only on its value, unless that is too like another among few
/// classes.
pub(crate) fn distinct_colours(classes: &[Class], palette: Option<&[[u8; 4]]>) -> Vec<[u8; 4]> {
    let mut taken = HashSet::new();
    let mut spare = (0..).map(|id| colour_of_id(id, 0));
    let mut colours = Vec::with_capacity(classes.len());
    let mut is_fixed = Vec::with_capacity(classes.len());
    for class in classes {
        let id = id_of(class);
        let preferred = given_colour(class, palette).or((id == 0).then_some(BLACK));
        let own = (0..OWN_ATTEMPTS).map(|attempt| colour_of_id(id, attempt));
        let mut choices = preferred.into_iter().chain(own).chain(&mut spare);
        let colour = choices.find(|&colour| taken.insert(colour)).expect("there are more colours than classes");
        colours.push(colour);
        is_fixed.push(preferred == Some(colour) || id < WELL_SPACED_IDS);
    }
    if classes.len() <= MAX_SPACED_CLASSES {
        set_apart(&mut colours, is_fixed);
    }
    colours
}

/// The number from which a colour is chosen for a class. Opaque black counts as 0.
fn id_of(class: &Class) -> u64 {
    match class.0 {
        Meaning::Integer(number) => number as u64,
        Meaning::Float(bits) => bits,
        Meaning::Colour(BLACK) | Meaning::DeepColour([0, 0, 0, u16::MAX]) => 0,
        Meaning::Colour(rgba) => u32::from_le_bytes(rgba).into(),
        Meaning::DeepColour(rgba) => rgba.iter().fold(0, |id, &sample| id << 16 | u64::from(sample)),
    }
}

/// The colour that the source gives a class, if that is opaque and does not look black.
fn given_colour(class: &Class, palette: Option<&[[u8; 4]]>) -> Option<[u8; 4]> {
    let colour = match class.0 {
        Meaning::Integer(number) => {
            let entry = palette?.get(usize::try_from(number).ok()?).copied();
            // A palette that shows each index as that level of gray tells no classes apart.
            entry.filter(|entry| entry[..3] != [number as u8; 3])?
        }
        Meaning::Float(_) => return None,
        Meaning::Colour(rgba) => rgba,
        Meaning::DeepColour(rgba) => rgba.map(|sample| (sample >> 8) as u8),
    };
    (colour[3] == u8::MAX && colour[..3].iter().any(|&channel| channel >= MIN_VISIBLE_CHANNEL)).then_some(colour)
}

/// Replaces each colour that is too like an earlier one, or one that `is_fixed`, with the candidate farthest from
/// those.
fn set_apart(colours: &mut [[u8; 4]], mut is_fixed: Vec<bool>) {
    for index in 0..colours.len() {
        let clearance = |colour: &[u8; 4]| {
            let squared =
                |other: &[u8; 4]| colour.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum();
            colours
                .iter()
                .zip(&is_fixed)
                .filter(|(_, is_fixed)| **is_fixed)
                .map(|(other, _)| squared(other))
                .min()
                .unwrap_or(u32::MAX)
        };
        if !is_fixed[index] && clearance(&colours[index]) < MIN_COLOUR_DISTANCE.pow(2) {
            let others = (1..=REPLACEMENT_IDS).map(|id| colour_of_id(id, 0));
            colours[index] = others.max_by_key(clearance).expect("there are others");
        }
        is_fixed[index] = true;
    }
}

/// The colour of an id, or another one for each further `attempt`.
fn colour_of_id(id: u64, attempt: u64) -> [u8; 4] {
    const COLOURS: u64 = LEVELS.pow(3);
    let index = (id % COLOURS * STEP + attempt * (1 + id / COLOURS % (COLOURS - 1)) + attempt / 2) % COLOURS;
    let level = |place: u32| (MIN_CHANNEL + index / LEVELS.pow(place) % LEVELS) as u8;
    [level(2), level(1), level(0), u8::MAX]
}

/// A map with the given colour for each class.
pub(crate) fn painted(map: &LabelMap, colours: &[[u8; 4]], budget: &Budget) -> Result<LabelMap, Interrupted> {
    let packed = || colours.iter().map(|&colour| u64::from(u32::from_be_bytes(colour)));
    let mut values: Vec<u64> = packed().collect();
    values.sort_unstable();
    values.dedup();
    let classes: Vec<u32> = packed().map(|value| values.partition_point(|&lower| lower < value) as u32).collect();
    map.relabelled(&classes, values.into(), RGBA, budget)
}

/// What a cell covers of other classes than its own.
#[derive(Clone, Copy, Default)]
struct OtherClasses {
    area: f32,
    /// The sum of their premultiplied colours over that area.
    sums: [f32; 4],
}

/// The colour of each pixel of `result`, mixed with the colours of the other classes that its cell covers in `source`.
pub(crate) fn softened(
    source: &LabelMap,
    result: &LabelMap,
    colours: &[[u8; 4]],
    budget: &Budget,
) -> Result<Vec<[u8; 4]>, Interrupted> {
    let mut pixels = result.painted(|class| colours[class as usize]);
    let Some(grid) = Grid::new(source.size(), result.size()) else { return Ok(pixels) };
    let width = result.size().width() as usize;
    let colour = |class: u32| premultiplied(colours[class as usize]);
    // These hold one entry for each cell of the current row.
    let mut own = vec![0; width];
    let mut others = vec![OtherClasses::default(); width];
    for (y, row) in (0..).zip(pixels.chunks_exact_mut(width)) {
        budget.check_every(16, y as usize)?;
        result.paint_row(y, &mut own, |class| class);
        for (span, class) in grid.rows.span(y).flat_map(|y| source.spans(y)) {
            let cells = grid.columns.cell_of(span.start)..=grid.columns.cell_of(span.end - 1);
            for x in cells.filter(|&x| own[x as usize] != class) {
                let cell = grid.columns.span(x);
                let OtherClasses { area, sums } = &mut others[x as usize];
                let length = (span.end.min(cell.end) - span.start.max(cell.start)) as f32;
                *area += length;
                sums.iter_mut().zip(colour(class)).for_each(|(sum, value)| *sum += length * f32::from(value));
            }
        }
        let mixed_cells = others.iter_mut().map(std::mem::take).enumerate().filter(|(_, others)| others.area > 0.0);
        for (x, OtherClasses { area, sums }) in mixed_cells {
            let share = (area / grid.area(x as u32, y) as f32).min(1.0 - MIN_OWN_COLOUR_SHARE);
            let own = colour(own[x]);
            let mixed = |channel: usize| f32::from(own[channel]) * (1.0 - share) + sums[channel] / area * share;
            row[x] = straight(std::array::from_fn(|channel| (mixed(channel) + 0.5) as u8));
        }
    }
    Ok(pixels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_id_has_a_visible_colour_of_its_own_that_it_keeps_unless_another_is_too_like_it() {
        let ids: Vec<Class> = (0..=65_535).map(Class::from_integer).collect();
        let colours = distinct_colours(&ids, None);
        assert_eq!(colours.iter().collect::<HashSet<_>>().len(), ids.len());
        assert_eq!(colours[0], [0, 0, 0, 255]);
        assert!(colours[1..].iter().all(|colour| colour.iter().all(|&channel| channel >= 40)));
        assert_eq!(distinct_colours(&[ids[7], ids[50_000]], None), [colours[7], colours[50_000]]);
        assert_eq!(distinct_colours(&ids[..32], None), colours[..32]);
    }

    #[test]
    fn a_few_ids_get_colours_far_apart_however_they_are_spaced() {
        for spacing in 1..=300 {
            let ids: Vec<Class> = (1..=8).map(|index| Class::from_integer(index * spacing - 1)).collect();
            let colours = distinct_colours(&ids, None);
            for (a, b) in (0..8).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let squared: u32 =
                    (0..3).map(|channel| u32::from(colours[a][channel].abs_diff(colours[b][channel])).pow(2)).sum();
                assert!(squared >= 57 * 57, "{spacing}: {colours:?}");
            }
        }
    }

    #[test]
    fn a_palette_keeps_its_colours_unless_they_are_dark_or_repeated() {
        let red = [200, 0, 0, 255];
        let ids = [1, 2, 3].map(Class::from_integer);
        let colours = distinct_colours(&ids, Some(&[[0; 4], red, red, [3, 0, 0, 255]]));
        assert_eq!(colours, [&[red], &distinct_colours(&ids[1..], None)[..]].concat());
    }

    #[test]
    fn ids_that_all_want_one_colour_are_told_apart() {
        // These ids agree in their first choice and in their step, so each would try the colours of all before it.
        let period = LEVELS.pow(3) * (LEVELS.pow(3) - 1);
        let ids: Vec<Class> = (1..=100_000).map(|index| Class::from_integer((index * period).into())).collect();
        assert_eq!(distinct_colours(&ids, None).iter().collect::<HashSet<_>>().len(), ids.len());
    }
}
