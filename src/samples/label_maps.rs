//! Reads a page as a label map. Its rows are turned into runs as they are decoded, so its pixels are never all held.

use super::error::{ImageError, Result};
use super::layout::{Layout, Samples};
use super::page::Page;
use super::storage::{Storage, not_a_label_map};
use crate::budget::{Budget, Interrupted};
use crate::classes::{BuildError, LabelMap, LabelMapBuilder, MAX_CLASSES, ValueKind};

/// Decodes a page to an upright label map of at most `max_runs` runs.
pub(crate) fn read_labels(page: &Page<'_>, max_runs: u64, budget: &Budget) -> Result<(LabelMap, Storage)> {
    let storage = Storage::of(page)?;
    let mut builder = LabelMapBuilder::new(page.size, storage.kind, max_runs);
    // Padding is given the no-data class, so that class must exist even if no pixel has it.
    if let Some(value) = storage.no_data() {
        builder.class_of(value)?;
    }
    page.rows(budget, &mut |row| {
        if row.repeats { Ok(builder.repeat_row()?) } else { push_row(&mut builder, row.bytes, page, storage.kind) }
    })?;
    let map = page.orientation.turn_labels(builder.finish(), max_runs, budget)?;
    Ok((map.ok_or(BuildError::TooManyRuns { limit: max_runs })?, storage))
}

fn push_row(builder: &mut LabelMapBuilder, row: &[u8], page: &Page<'_>, kind: ValueKind) -> Result<()> {
    let samples = match &page.layout {
        Layout::Table(table) => {
            return builder.push_pixels(row, 1, |pixel| table.entry(pixel[0]).map(|_| table.value(pixel[0]).into()));
        }
        Layout::Samples(samples) => samples,
    };
    let stride = samples.bytes * samples.count;
    match kind {
        ValueKind::Colour { channels: 3, bits: 8 } => {
            builder.push_pixels(row, 3, |pixel| Ok(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]).into()))
        }
        ValueKind::Colour { bits, .. } => builder.push_pixels(row, stride, |pixel| {
            Ok((0..samples.count).fold(0, |colour, channel| colour << bits | samples.raw(pixel, channel)))
        }),
        ValueKind::Unsigned => builder.push_pixels(row, stride, |pixel| Ok(samples.raw(pixel, 0))),
        ValueKind::Signed => builder.push_pixels(row, stride, |pixel| Ok(samples.signed(samples.raw(pixel, 0)) as u64)),
        ValueKind::Float => builder.push_pixels(row, stride, |pixel| whole_float(samples, pixel, page.no_data)),
    }
}

/// The class value of a floating-point pixel. A fraction is refused, unless it is the no-data value.
fn whole_float(samples: &Samples, pixel: &[u8], no_data: Option<f64>) -> Result<u64> {
    let value = samples.stored(pixel, 0);
    if value.is_finite() && value.fract() != 0.0 && Some(value) != no_data {
        let value = value as f32;
        return Err(not_a_label_map(format_args!(
            "the image has fractions such as {value}, as scores and measurements do; send the class number of each pixel"
        )));
    }
    Ok(ValueKind::float(value))
}

impl From<BuildError> for ImageError {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::TooManyClasses => not_a_label_map(format_args!(
                "the image has more than {MAX_CLASSES} different values, as a photograph does; send one with no more \
                 classes than that"
            )),
            // Reading stops at the first run beyond the limit.
            BuildError::TooManyRuns { limit } => Interrupted::TooManyRuns { runs: limit + 1, limit }.into(),
        }
    }
}
