//! The step before all others: each PDF or SVG among the images of a request is drawn.

use std::sync::Arc;

use super::error::{Error, ErrorCode, Result};
use super::limits::Limits;
use super::options::{Cropping, Plan, Resolved, SecondImage, Sizing};
use super::request::Request;
use crate::formats::Input;
use crate::formats::document::{Order, Reduction};
use crate::raster::Rect;

impl Request {
    /// The images, with a sheet from `draw` in place of each document.
    pub(crate) fn with_documents_drawn<'a, E: From<Error>>(
        &self,
        inputs: &[Input<'a>],
        limits: &Limits,
        mut draw: impl FnMut(&[u8], &Order) -> Result<Vec<u8>, E>,
    ) -> Result<Vec<Input<'a>>, E> {
        self.images(inputs)?;
        let as_pixels = |(input, role): (&Input<'a>, Option<SecondImage>)| {
            let Some(file) = input.document() else { return Ok(input.clone()) };
            if !limits.documents {
                let detail = "the image is a PDF or an SVG, which are turned off (limits.documents); send it as pixels";
                return Err(Error::new(ErrorCode::UnsupportedFormat, detail).into());
            }
            limits.check_upload(input.length())?;
            Ok(Input::Sheet(Arc::new(draw(file, &order(self, role, limits))?)))
        };
        inputs.iter().zip([None, self.resolved.second_image()]).map(as_pixels).collect()
    }
}

/// What to draw of the first image, or of a second one that has this role.
fn order(request: &Request, role: Option<SecondImage>, limits: &Limits) -> Order {
    let Resolved { reading, preparation, plan, .. } = &request.resolved;
    let is_base = role == Some(SecondImage::Base);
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
        Sizing::Contain(width, height) => Reduction::Within([Some(width), Some(height)]),
        Sizing::Fill(width, height) | Sizing::Cover(width, height) => Reduction::Covering([width, height]),
    };
    let of_crop = |crop: Rect| Reduction::Scale(of_window.scale([crop.width(), crop.height()].map(f64::from)));
    cropping.trim.is_none().then(|| cropping.crop.map_or(of_window, of_crop))
}
