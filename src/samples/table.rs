//! Pixels of 1, 2, 4 or 8 bits that index a list of colours: a palette, or the levels of a gray scale.

use super::error::{ImageError, Result};

const BLACK: [u8; 4] = [0, 0, 0, 255];

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) bits: usize,
    /// The red, green, blue and alpha of each index.
    pub(crate) entries: Vec<[u8; 4]>,
    /// The gray value of white; `None` for a palette.
    pub(crate) white: Option<u8>,
    pub(crate) kind: TableKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Gray,
    /// Gray in a TIFF that shows 0 as white. Its values are the stored ones, as tifffile gives them.
    WhiteIsZero,
    /// PBM stores 1 for black, but the programs that read it give 1 for white, and so its values are reversed here too.
    Pbm,
    /// A palette, with the colours that the file gives. They may be fewer than `entries`, and may all be black.
    Palette(Vec<[u8; 4]>),
}

impl Table {
    /// The levels from black at 0 to `white`.
    pub(crate) fn gray(bits: usize, white: u8) -> Self {
        let tone = |level: u8| (f64::from(level) * 255.0 / f64::from(white)).round_ties_even() as u8;
        let entries = (0..=white).map(tone).map(opaque_gray).collect();
        Self { bits, entries, white: Some(white), kind: TableKind::Gray }
    }

    /// The levels from white at 0 to black at `black`.
    pub(crate) fn white_is_zero(bits: usize, black: u8) -> Self {
        let mut table = Self::gray(bits, black);
        table.entries.reverse();
        Self { kind: TableKind::WhiteIsZero, ..table }
    }

    pub(crate) fn pbm(bits: usize) -> Self {
        Self { kind: TableKind::Pbm, ..Self::white_is_zero(bits, 1) }
    }

    /// A mask that was saved without choosing colours has a palette that is all black or too short, and only its
    /// indices tell its pixels apart. So an index without a colour of its own is shown as the gray of that number or,
    /// if that is taken, as another gray that is free.
    pub(crate) fn palette(bits: usize, mut colours: Vec<[u8; 4]>) -> Self {
        colours.truncate(1 << bits);
        let mut entries = if colours.iter().all(|&colour| colour == BLACK) { Vec::new() } else { colours.clone() };
        let mut taken = [false; 256];
        for &[red, ..] in entries.iter().filter(|&&entry| entry == opaque_gray(entry[0])) {
            taken[usize::from(red)] = true;
        }
        for index in entries.len()..1 << bits {
            let free = (index..256).chain((0..index).rev()).find(|&tone| !taken[tone]).unwrap_or(index);
            taken[free] = true;
            entries.push(opaque_gray(free as u8));
        }
        Self { bits, entries, white: None, kind: TableKind::Palette(colours) }
    }

    /// Whether each index is the gray of that number.
    pub(crate) fn is_plain_gray(&self) -> bool {
        self.white == Some(255) && self.entries[0][0] == 0
    }

    pub(crate) fn entry(&self, index: u8) -> Result<[u8; 4]> {
        self.entries.get(usize::from(index)).copied().ok_or_else(|| {
            let count = self.entries.len();
            ImageError::corrupt("image", format_args!("a pixel has the value {index}, but only {count} are defined"))
        })
    }

    /// The number by which users know the pixels that have this index.
    #[inline]
    pub(crate) fn value(&self, index: u8) -> u8 {
        if matches!(self.kind, TableKind::Pbm) { index ^ 1 } else { index }
    }
}

fn opaque_gray(tone: u8) -> [u8; 4] {
    [tone, tone, tone, 255]
}
