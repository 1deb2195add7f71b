//! The step before all others: among the images of a request, each PDF or SVG is drawn, and each HEIF file described.

use std::sync::Arc;

use super::error::{Error, ErrorCode, Result};
use super::geometry::Placement;
use super::limits::Limits;
use super::options::{Cropping, Plan, Resolved, SecondImage, Sizing};
use super::request::Request;
use crate::formats::document::{Order, Reduction};
use crate::formats::{ChildTask, Hazard, Heif, Input, Runner};
use crate::raster::Rect;

impl Request {
    /// The images, of which each can be opened. `read` runs a task that gives one raw image, and `runner` will decode.
    pub(crate) fn with_hazards_read<'a>(
        &self,
        inputs: &[Input<'a>],
        limits: &Limits,
        runner: Runner,
        mut read: impl FnMut(&ChildTask, &[u8]) -> Result<Vec<u8>>,
    ) -> Result<Vec<Input<'a>>> {
        self.images(inputs)?;
        let read = |(input, role): (&Input<'a>, Option<SecondImage>)| {
            let Some((hazard, file)) = input.hazard() else { return Ok(input.clone()) };
            if hazard == Hazard::Document && !limits.documents {
                return Err(turned_off("a PDF or an SVG"));
            }
            limits.check_upload(input.length())?;
            let order = order(self, role, limits);
            let page = order.page.index;
            Ok(match hazard {
                Hazard::Document => Input::Drawn(Arc::new(read(&ChildTask::Draw(order), (**file).as_ref())?)),
                Hazard::Heif => {
                    let description = read(&ChildTask::Describe { page }, (**file).as_ref())?;
                    Input::Heif(Arc::new(Heif { file: file.clone(), page, description, runner }))
                }
            })
        };
        inputs.iter().zip([None, self.resolved.second_image()]).map(read).collect()
    }
}

pub(super) fn turned_off(what: &str) -> Error {
    let detail = format!("the image is {what}, which are turned off (limits.documents); send it as PNG");
    Error::new(ErrorCode::UnsupportedFormat, detail)
}

/// What to draw of the first image, or of a second one that has this role.
fn order(request: &Request, role: Option<SecondImage>, limits: &Limits) -> Order {
    let Resolved { reading, preparation, plan, .. } = &request.resolved;
    let is_base = matches!(role, Some(SecondImage::Base(_)));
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

/// `None` if the page is trimmed, since what that leaves of it may be of any size.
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
