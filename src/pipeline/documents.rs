//! The step before all others: each PDF or SVG among the images of a request is drawn.

use std::sync::Arc;

use super::error::{Error, ErrorCode, Result};
use super::limits::Limits;
use super::options::{Plan, Resolved, SecondImage};
use super::request::Request;
use crate::formats::Input;
use crate::formats::document::Order;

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
            Ok(Input::Sheet(Arc::new(draw(file, &order(&self.resolved, role, limits))?)))
        };
        inputs.iter().zip([None, self.resolved.second_image()]).map(as_pixels).collect()
    }
}

/// What to draw of the first image, or of a second one that has this role.
fn order(request: &Resolved, role: Option<SecondImage>, limits: &Limits) -> Order {
    let is_base = role == Some(SecondImage::Base);
    Order {
        page: role.map_or(request.reading.page, SecondImage::page),
        dpi: request.reading.dpi.filter(|_| !is_base),
        is_soft: is_base || matches!(request.plan, Plan::Natural(_) | Plan::Gray { .. }),
        max_pixels: limits.max_pixels,
    }
}
