//! The step before all others: each PDF or SVG among the images of a request is drawn.

use std::borrow::Cow;

use super::error::{Error, ErrorCode, Result};
use super::limits::Limits;
use super::options::{Mode, Render, Task};
use super::request::Request;
use crate::formats::decoded_length;
use crate::formats::document::{self, Order};
use crate::samples::Selection;

impl Request {
    /// The images, with a sheet from `draw` in place of each document.
    pub(crate) fn with_documents_drawn<'a, E: From<Error>>(
        &self,
        images: &[&'a [u8]],
        limits: &Limits,
        mut draw: impl FnMut(&[u8], &Order) -> Result<Vec<u8>, E>,
    ) -> Result<Vec<Cow<'a, [u8]>>, E> {
        self.images(images)?;
        let as_pixels = |(index, &image): (usize, &&'a [u8])| {
            if !document::holds_document(image) {
                return Ok(image.into());
            }
            if !limits.documents {
                let detail = "the image is a PDF or an SVG, which are turned off (limits.documents); send it as pixels";
                return Err(Error::new(ErrorCode::UnsupportedFormat, detail).into());
            }
            limits.check_upload(decoded_length(image))?;
            draw(&document::document_in(image).map_err(Error::from)?, &self.order(index > 0, limits)).map(Cow::Owned)
        };
        images.iter().enumerate().map(as_pixels).collect()
    }

    fn order(&self, is_second: bool, limits: &Limits) -> Order {
        let (drawing, max_pixels) = (self.plan.drawing, limits.max_pixels);
        let is_base = is_second && drawing.has_base;
        let page = match &self.task {
            Task::Compare(other) if is_second => other.page,
            _ if is_second => Selection::default(),
            _ => self.reading.page,
        };
        let is_soft = is_base
            || (self.plan.mode, drawing.render) == (Mode::Binary, Render::Natural)
            || matches!(self.task, Task::Gray(_));
        Order { page, dpi: self.reading.dpi.filter(|_| !is_base), is_soft, max_pixels }
    }
}
