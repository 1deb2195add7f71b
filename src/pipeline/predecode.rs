//! The step before all others, for the files whose headers the pipeline cannot read itself.
//!
//! The decoders of PDF, SVG, HEIC and AVIF cannot be held to a budget, so the command and the service run them in a
//! child process. Here each PDF or SVG is rasterised, and each HEIC or AVIF is described, so that later steps can open
//! them like any other image.

use std::sync::Arc;

use super::error::{Error, ErrorCode, Result};
use super::geometry::Placement;
use super::limits::Limits;
use super::options::{Cropping, Plan, Resolved, SecondImage, Sizing};
use super::request::Request;
use crate::formats::document::{Order, Reduction};
use crate::formats::{ChildTask, Heif, Input, RiskyFormat, Runner};
use crate::raster::Rect;

/// Gives the images of a request in a form that can be opened. Those of other formats come back as they are.
///
/// `run_task` runs a task on a file now, and gives its output. `runner` is kept, to decode the pixels of a HEIC or an
/// AVIF when they are needed.
pub(crate) fn predecode<'a>(
    request: &Request,
    inputs: &[Input<'a>],
    limits: &Limits,
    runner: Runner,
    mut run_task: impl FnMut(&ChildTask, &[u8]) -> Result<Vec<u8>>,
) -> Result<Vec<Input<'a>>> {
    // A wrong number of images is refused before any of them is drawn.
    request.images(inputs)?;
    let read = |(input, role): (&Input<'a>, Option<SecondImage>)| {
        let Some((format, file)) = input.risky_format() else { return Ok(input.clone()) };
        if format == RiskyFormat::Document && !limits.documents {
            return Err(turned_off("a PDF or an SVG"));
        }
        limits.check_upload(input.length())?;
        let order = order(request, role, limits);
        let page = order.page.index;
        Ok(match format {
            RiskyFormat::Document => Input::Drawn(Arc::new(run_task(&ChildTask::Draw(order), (**file).as_ref())?)),
            RiskyFormat::Heif => {
                let description = run_task(&ChildTask::Describe { page }, (**file).as_ref())?;
                Input::Heif(Arc::new(Heif { file: file.clone(), page, description, runner }))
            }
        })
    };
    inputs.iter().zip([None, request.resolved.second_image()]).map(read).collect()
}

/// The error for a format that `limits.documents` forbids. `what` names the format.
pub(super) fn turned_off(what: &str) -> Error {
    let detail = format!("the image is {what}, which are turned off (limits.documents); send it as PNG");
    Error::new(ErrorCode::UnsupportedFormat, detail)
}

/// Says which page of a document to rasterise, and how. `role` is `None` for the first image of the request.
fn order(request: &Request, role: Option<SecondImage>, limits: &Limits) -> Order {
    let Resolved { reading, preparation, plan, .. } = &request.resolved;
    let is_base = matches!(role, Some(SecondImage::Base(_)));
    // A picture that needs no verdict is drawn only as large as its thumbnail needs, unless `dpi` fixes the size.
    let reduced = plan.picture().filter(|_| request.is_unchecked_picture() && reading.dpi.is_none());
    let thumbnail = reduced.and_then(|picture| reduction(picture.raster.shrinking.sizing, preparation.cropping));
    Order {
        page: role.map_or(reading.page, SecondImage::page),
        dpi: reading.dpi.filter(|_| !is_base),
        is_soft: is_base || plan.picture().is_some() || matches!(plan, Plan::Gray { .. }),
        max_pixels: limits.max_pixels,
        thumbnail,
    }
}

/// How large the thumbnail is beside its page. It is `None` if the page is trimmed, since what trimming leaves may be
/// of any size.
fn reduction(sizing: Sizing, cropping: Cropping) -> Option<Reduction> {
    let of_window = match sizing {
        Sizing::Factor(across, down) => Reduction::Scale(across.min(down).recip()),
        Sizing::Inside(width, height) => Reduction::Within([width, height]),
        Sizing::Contain(width, height, _) => Reduction::Within([Some(width), Some(height)]),
        Sizing::Fill(width, height) | Sizing::Cover(width, height) => Reduction::Covering([width, height]),
        Sizing::Placed(Placement { placed, .. }) => Reduction::Covering([placed.width(), placed.height()]),
    };
    let of_crop = |crop: Rect| Reduction::Scale(of_window.scale([crop.width(), crop.height()].map(f64::from)));
    cropping.trim.is_none().then(|| cropping.crop.map_or(of_window, of_crop))
}
