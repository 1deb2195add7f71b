//! COCO run-lengths, as pycocotools reads and writes them.
//!
//! A mask is walked down each column in turn. Its counts are the lengths of alternating runs, starting with the
//! background, so the first is 0 when the first pixel is set.

use std::ops::Range;

use serde::Serialize;

use crate::budget::{Budget, Interrupted};
use crate::classes::{Class, LabelMap};
use crate::raster::{Bitmap, Size};
use crate::render::Artwork;
use crate::samples::{ImageError, Result};

pub(super) const COCO: &str = "COCO run-length";

// In the string form each character, less `FIRST_CHARACTER`, holds five bits of a signed number, the lowest first.
const FIRST_CHARACTER: u8 = b'0';
const DIGIT_BITS: u32 = 5;
const DIGIT_MASK: i64 = (1 << DIGIT_BITS) - 1;
const SIGN_BIT: i64 = 1 << (DIGIT_BITS - 1);
const MORE_FOLLOWS: i64 = 1 << DIGIT_BITS;
/// This many counts are written as they are. Each later one is written as its difference from the count two before.
const PLAIN_COUNTS: usize = 3;

/// One mask, in the form in which it goes into JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(super) struct CocoRle {
    /// The class whose mask this is, when it is one of the list for a label map.
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<Class>,
    /// The height, then the width.
    size: [u32; 2],
    pub(super) counts: String,
}

/// The JSON of a mask, or a list with the mask of each class that occurs in a label map.
pub(crate) fn encode_rle(artwork: &Artwork, max_runs: u64, budget: &Budget) -> Result<Vec<u8>> {
    let json = match artwork {
        Artwork::Bilevel { bitmap, .. } => serde_json::to_vec(&of_mask(bitmap, budget)?),
        Artwork::Labels { map, .. } => {
            let masks = of_classes(map, max_runs, budget)?.into_iter().zip(map.values()).zip(map.areas());
            let named =
                |((mask, &value), area)| (area > 0).then(|| CocoRle { class: Some(map.kind().meaning(value)), ..mask });
            serde_json::to_vec(&masks.filter_map(named).collect::<Vec<_>>())
        }
        _ => return Err(ImageError::parameter("format", "rle holds only the mask, so it needs render=binary")),
    };
    Ok(json.expect("a mask is only strings and numbers"))
}

/// The run-lengths of a binary picture.
pub(super) fn of_mask(bitmap: &Bitmap, budget: &Budget) -> Result<CocoRle> {
    let columns = bitmap.transposed();
    let height = bitmap.height();
    let mut writer = RleWriter::default();
    for x in 0..bitmap.width() {
        budget.check()?;
        let top = u64::from(x) * u64::from(height);
        let mut start = None;
        columns.for_each_edge(x, |y| match start.take() {
            None => start = Some(y),
            Some(from) => writer.add(top + u64::from(from), top + u64::from(y)),
        });
    }
    Ok(writer.finish(bitmap.size()))
}

/// One mask for each of the map's values, made in one pass over its columns, which may have up to `max_runs` runs.
pub(super) fn of_classes(map: &LabelMap, max_runs: u64, budget: &Budget) -> Result<Vec<CocoRle>> {
    let too_many = Interrupted::TooManyRuns { runs: max_runs.saturating_add(1), limit: max_runs };
    let columns = map.transposed(max_runs, budget)?.ok_or(too_many)?;
    let size = map.size();
    let mut writers = vec![RleWriter::default(); map.values().len()];
    for x in 0..size.width() {
        budget.check()?;
        let top = u64::from(x) * u64::from(size.height());
        for (span, class) in columns.spans(x) {
            writers[class as usize].add(top + u64::from(span.start), top + u64::from(span.end));
        }
    }
    Ok(writers.into_iter().map(|writer| writer.finish(size)).collect())
}

/// Collects the foreground runs of one mask, in ascending order of their column-major positions.
#[derive(Clone, Default)]
struct RleWriter {
    text: String,
    /// How many counts `text` holds.
    written: usize,
    /// The last two counts, the older first.
    recent: [i64; 2],
    /// The position up to which the counts in `text` reach.
    position: u64,
    /// The end of the foreground run from `position`, which is held back because the next may continue it.
    open_until: Option<u64>,
}

impl RleWriter {
    fn add(&mut self, start: u64, end: u64) {
        if self.open_until != Some(start) {
            self.close_run();
            self.write_count_until(start);
        }
        self.open_until = Some(end);
    }

    fn finish(mut self, size: Size) -> CocoRle {
        self.close_run();
        if self.position < size.pixels() as u64 {
            self.write_count_until(size.pixels() as u64);
        }
        CocoRle { class: None, size: [size.height(), size.width()], counts: self.text }
    }

    fn close_run(&mut self) {
        if let Some(end) = self.open_until.take() {
            self.write_count_until(end);
        }
    }

    fn write_count_until(&mut self, end: u64) {
        let count = (end - self.position) as i64;
        let mut rest = if self.written < PLAIN_COUNTS { count } else { count - self.recent[0] };
        self.position = end;
        self.written += 1;
        self.recent = [self.recent[1], count];
        loop {
            let digit = rest & DIGIT_MASK;
            rest >>= DIGIT_BITS;
            let is_last = rest == if digit & SIGN_BIT == 0 { 0 } else { -1 };
            self.text.push(char::from(FIRST_CHARACTER + (if is_last { digit } else { digit | MORE_FOLLOWS }) as u8));
            if is_last {
                return;
            }
        }
    }
}

/// The counts that the string form stands for.
pub(super) fn parse_counts(text: &str) -> Result<Vec<u32>> {
    if text.starts_with("b'") {
        let cause = "its counts are the printed form of Python bytes (b'...'); use counts.decode() in place of str()";
        return Err(ImageError::Bad(format!("the {COCO} mask is invalid: {cause}")));
    }
    let invalid =
        || ImageError::Bad(format!("the {COCO} mask is invalid: its counts are not as pycocotools writes them"));
    let mut counts: Vec<u32> = Vec::new();
    let mut number = 0;
    let mut shift = 0;
    for character in text.bytes() {
        let digit = i64::from(character.wrapping_sub(FIRST_CHARACTER));
        if digit >= 2 * MORE_FOLLOWS || shift > u32::BITS + DIGIT_BITS {
            return Err(invalid());
        }
        number |= (digit & DIGIT_MASK) << shift;
        shift += DIGIT_BITS;
        if digit & MORE_FOLLOWS == 0 {
            if digit & SIGN_BIT != 0 {
                number -= 1 << shift;
            }
            if counts.len() >= PLAIN_COUNTS {
                number += i64::from(counts[counts.len() - 2]);
            }
            counts.push(u32::try_from(number).map_err(|_| invalid())?);
            number = 0;
            shift = 0;
        }
    }
    if shift == 0 { Ok(counts) } else { Err(invalid()) }
}

/// The runs of foreground that these counts give, by positions down each column in turn.
pub(super) fn runs(counts: &[u32], size: Size) -> Result<Vec<Range<u32>>> {
    let total: u64 = counts.iter().copied().map(u64::from).sum();
    if total != size.pixels() as u64 {
        let height = size.height();
        let width = size.width();
        let pixels = size.pixels();
        return Err(ImageError::Bad(format!(
            "the {COCO} mask is invalid: its counts add up to {total}, but its size [{height}, {width}] is {pixels} pixels"
        )));
    }
    let mut end = 0;
    let run = |&[gap, length]: &[u32; 2]| {
        end += gap + length;
        end - length..end
    };
    Ok(counts.as_chunks().0.iter().map(run).collect())
}

/// The mask whose foreground is these runs of positions down each column in turn.
pub(super) fn draw(size: Size, runs: &[Range<u32>], budget: &Budget) -> Result<Bitmap> {
    let mut columns = Bitmap::new(size.transposed());
    let height = size.height();
    for (index, mut run) in runs.iter().cloned().enumerate() {
        budget.check_every(4096, index)?;
        while !run.is_empty() {
            let x = run.start / height;
            let top = run.start % height;
            let bottom = height.min(top + run.end - run.start);
            columns.fill(x, top..bottom, true);
            run.start += bottom - top;
        }
    }
    Ok(columns.transposed())
}
