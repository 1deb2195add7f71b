//! Colours in which classes can be told apart, and a picture of where two label maps differ.

use std::collections::HashSet;

use super::builder::{BuildError, LabelMapBuilder};
use super::map::{LabelMap, overlay};
use super::value::{Class, Meaning, ValueKind};
use crate::budget::{Budget, Interrupted};
use crate::raster::Rect;
use crate::topology::{Change, ChangeKind};

/// RGBA of 8 bits each.
pub(crate) const RGBA: ValueKind = ValueKind::Colour { channels: 4, bits: 8 };

const BLACK: [u8; 4] = [0, 0, 0, u8::MAX];
/// Each channel of a chosen colour is at least this, so that none looks black.
const DARKEST: u64 = 40;
const LEVELS: u64 = 256 - DARKEST;
/// Consecutive ids are this far apart in the cube of all levels. It shares no factor with the size of the cube, so no
/// two ids below ten million share a colour. Of the steps tried, it keeps the first few dozen ids furthest apart.
const STEP: u64 = 2_364_205;
/// A colour none of whose channels reaches this looks black.
const VISIBLE: u8 = 64;

/// A distinct colour for each class. One that has a visible colour, of its own or from `palette`, keeps it. Class 0 is
/// black, and any other gets a colour that depends only on its value.
pub(crate) fn distinct_colours(classes: &[Class], palette: Option<&[[u8; 4]]>) -> Vec<[u8; 4]> {
    let mut taken = HashSet::new();
    let colour_of = |class: &Class| {
        let (id, own) = match class.0 {
            Meaning::Integer(number) => {
                let entry = usize::try_from(number).ok().and_then(|index| palette?.get(index)).copied();
                // A palette that shows each index as that level of gray tells no classes apart.
                (number as u64, entry.filter(|entry| entry[..3] != [number as u8; 3]))
            }
            Meaning::Float(bits) => (bits, None),
            Meaning::Colour(BLACK) | Meaning::DeepColour([0, 0, 0, u16::MAX]) => (0, None),
            Meaning::Colour(rgba) => (u32::from_le_bytes(rgba).into(), Some(rgba)),
            Meaning::DeepColour(rgba) => (
                rgba.iter().fold(0, |id, &sample| id << 16 | u64::from(sample)),
                Some(rgba.map(|sample| (sample >> 8) as u8)),
            ),
        };
        let own = own.filter(|own| own[3] == u8::MAX && own[..3].iter().any(|&channel| channel >= VISIBLE));
        let preferred = own.or((id == 0).then_some(BLACK));
        let mut choices = preferred.into_iter().chain((0..).map(|attempt| colour_of_id(id, attempt)));
        choices.find(|&colour| taken.insert(colour)).expect("there are more colours than classes")
    };
    classes.iter().map(colour_of).collect()
}

/// The colour of an id, or another one for each further `attempt`.
fn colour_of_id(id: u64, attempt: u64) -> [u8; 4] {
    const COLOURS: u64 = LEVELS.pow(3);
    let index = (id % COLOURS * STEP + attempt * (1 + id / COLOURS % (COLOURS - 1)) + attempt / 2) % COLOURS;
    let level = |place: u32| (DARKEST + index / LEVELS.pow(place) % LEVELS) as u8;
    [level(2), level(1), level(0), u8::MAX]
}

impl LabelMap {
    /// This map with the given colour for each class.
    pub(crate) fn painted(&self, colours: &[[u8; 4]], budget: &Budget) -> Result<Self, Interrupted> {
        let packed = || colours.iter().map(|&colour| u64::from(u32::from_be_bytes(colour)));
        let mut values: Vec<u64> = packed().collect();
        values.sort_unstable();
        values.dedup();
        let classes: Vec<u32> = packed().map(|value| values.partition_point(|&lower| lower < value) as u32).collect();
        self.relabelled(&classes, values.into(), RGBA, budget)
    }
}

/// Two maps of one size over each other: pale where they agree, dark gray where they differ, and with a box around
/// each change, `zoom` times its place. The boxes have the colours that they have for binary pictures.
pub(crate) fn diff(
    [source, result]: [&LabelMap; 2],
    colours: &[[u8; 4]],
    changes: &[Change],
    zoom: u32,
    budget: &Budget,
) -> Result<LabelMap, Interrupted> {
    const DIFFERENT: u32 = 0x5a5a_5aff;
    /// The pixels between a region and its box.
    const MARGIN: u32 = 2;
    let size = source.size();
    // Six levels in each channel are enough for a backdrop, and leave the picture few enough colours for a palette.
    let pale = |[red, green, blue, _]: [u8; 4]| [red, green, blue, u8::MAX].map(|channel| 170 + channel / 43 * 17);
    let backdrop: Vec<u32> = colours.iter().map(|&colour| u32::from_be_bytes(pale(colour))).collect();
    let boxed = |change: &Change| {
        let Rect { left, top, right, bottom } = change.bbox;
        let colour: u32 = match change.kind {
            ChangeKind::Lost => 0xdc00_00ff,
            ChangeKind::Merged => 0xf08c_00ff,
            ChangeKind::Split => 0x9600_c8ff,
            ChangeKind::Created => 0x0096_3cff,
        };
        (Rect::of(left * zoom..right * zoom, top * zoom..bottom * zoom).grown(MARGIN, size), colour)
    };
    let mut waiting: Vec<_> = changes.iter().map(boxed).collect();
    waiting.sort_by_key(|(rect, _)| std::cmp::Reverse(rect.top));

    let (mut builder, mut open) = (LabelMapBuilder::new(size, RGBA, u32::MAX.into()), Vec::new());
    let mut row = vec![0; size.width() as usize];
    for y in 0..size.height() {
        budget.check_every(16, y as usize)?;
        overlay(source.row(y), result.row(y), |span, before, after| {
            let colour = if before == after { backdrop[before as usize] } else { DIFFERENT };
            row[span.start as usize..span.end as usize].fill(colour);
        });
        open.retain(|(rect, _): &(Rect, u32)| rect.bottom > y);
        open.extend(std::iter::from_fn(|| waiting.pop_if(|(rect, _)| rect.top <= y)));
        for &(rect, colour) in &open {
            let (left, right) = (rect.left as usize, rect.right as usize - 1);
            if y == rect.top || y + 1 == rect.bottom {
                row[left..right].fill(colour);
            }
            (row[left], row[right]) = (colour, colour);
        }
        builder
            .push_pixels(&row, 1, |pixel| Ok::<_, BuildError>(pixel[0].into()))
            .expect("few colours, and no limit on runs");
    }
    Ok(builder.finish())
}
