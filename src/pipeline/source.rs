//! From a bitmap to the picture that methods work on: cropped, labelled and cleaned.

use super::advice::Advice;
use super::context::Context;
use super::error::Error;
use super::frame::Frame;
use super::plan::Plan;
use super::report::{Number, Removed, SourceReport};
use crate::codec::{Binarised, Metadata, Polarity, Warning};
use crate::raster::{Bitmap, Rect};
use crate::topology::Picture;

/// A whole image as a bitmap, with how it came to be one.
pub(crate) struct Decoded {
    pub(crate) binarised: Binarised,
    pub(crate) metadata: Metadata,
}

pub(crate) struct SourcePicture {
    /// Only what lies in the frame's window.
    pub(super) picture: Picture,
    pub(super) frame: Frame,
    pub(super) polarity: Polarity,
    /// Whether the choice between dark and light was ours and not the caller's.
    pub(super) is_guessed: bool,
    pub(super) warnings: Vec<Warning>,
    pub(super) report: SourceReport,
}

impl SourcePicture {
    pub(super) fn advice(&self) -> Vec<Advice> {
        self.warnings.iter().map(Advice::from).collect()
    }
}

pub(crate) fn prepare(decoded: Decoded, plan: &Plan, context: &Context) -> Result<SourcePicture, Error> {
    let Decoded { binarised, metadata } = decoded;
    let Binarised { bitmap, polarity, threshold, local_threshold, mut labels, guessed, warnings } = binarised;
    context.limits.check_pixels(bitmap.size())?;
    let frame = plan.framing.frame(bitmap.size(), metadata.pixel_aspect, |window| {
        let part = bitmap.cropped(window);
        // Specks that are about to go must not hold the frame open.
        let content = match plan.min_area {
            0 => foreground_box(&part),
            _ => foreground_box(cleaned(part, plan, context)?.0.bitmap()),
        };
        Ok(content.map(|content| Frame { window, ..Frame::whole(bitmap.size(), 1.0) }.to_original(content)))
    })?;
    let (picture, removed) =
        cleaned(if frame.is_whole() { bitmap } else { bitmap.cropped(frame.window) }, plan, context)?;
    context.lap("label");

    labels.truncate(context.limits.max_list_length);
    let report = SourceReport {
        width: frame.original.width(),
        height: frame.original.height(),
        foreground: match polarity {
            Polarity::Dark => "dark",
            Polarity::Light => "light",
            Polarity::Alpha { .. } => "alpha",
        },
        threshold: threshold.map(Number),
        local_threshold,
        labels: (!labels.is_empty()).then_some(labels),
        topology: picture.regions().betti().into(),
        removed,
        format: metadata.format,
        pages: metadata.pages,
        pixel_aspect: (metadata.pixel_aspect != 1.0).then_some(metadata.pixel_aspect),
    };
    Ok(SourcePicture { picture, frame, polarity, is_guessed: guessed, warnings, report })
}

/// Labels a bitmap and applies `min_area`.
fn cleaned(bitmap: Bitmap, plan: &Plan, context: &Context) -> Result<(Picture, Option<Removed>), Error> {
    let picture = Picture::new(bitmap, plan.connectivity, context.budget)?;
    if plan.min_area == 0 {
        return Ok((picture, None));
    }
    let (picture, gone) = picture.without_specks(plan.min_area, context.budget)?;
    Ok((picture, Some(Removed { components: gone.components, holes: gone.holes })))
}

fn foreground_box(bitmap: &Bitmap) -> Option<Rect> {
    let of_row = |y: u32| {
        let row = bitmap.row(y);
        let (first, last) = (row.iter().position(|&word| word != 0)?, row.iter().rposition(|&word| word != 0)?);
        let left = first as u32 * u64::BITS + row[first].trailing_zeros();
        let right = (last as u32 + 1) * u64::BITS - row[last].leading_zeros();
        Some(Rect { left, top: y, right, bottom: y + 1 })
    };
    (0..bitmap.height()).filter_map(of_row).reduce(Rect::union)
}
