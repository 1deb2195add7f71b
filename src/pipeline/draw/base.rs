//! A second image, such as a photograph, on which a thumbnail is drawn.

use crate::formats::Input;
use crate::pipeline::{Context, Error, Frame, Placement, Result};
use crate::raster::{Rect, Size};
use crate::render::natural::{Resizer, View};
use crate::render::{Artwork, Mount, over};
use crate::samples::{Page, Selection};

const FIELD: &str = "base";

pub(crate) struct Base<'a> {
    page: Page<'a>,
    /// The part that the thumbnail shows, in the source's pixels.
    frame: Frame,
}

impl<'a> Base<'a> {
    /// Reads the headers of a file that must show the same scene as the source, at any resolution.
    pub(crate) fn open(input: &'a Input, frame: &Frame, context: &Context) -> Result<Self> {
        let page = context.limits.open_picture(input, Selection::default()).map_err(|error| error.in_field(FIELD))?;
        let (size, source) = (page.upright_size(), frame.original);
        let [[width, height], [source_width, source_height]] =
            [size, source].map(|size| [size.width(), size.height()].map(f64::from));
        // The sides of the smaller image may have been rounded.
        let pixel = width.max(height).max(source_width).max(source_height);
        if (width * source_height - height * source_width).abs() > pixel {
            let why = format_args!("is {size} and the image is {source}; they must have the same proportions");
            return Err(Error::refusal(FIELD, why));
        }
        Ok(Self { page, frame: *frame })
    }

    /// The artwork laid on this base. Under `zoom` the base keeps its detail.
    pub(crate) fn under(self, artwork: &Artwork, placement: Placement, context: &Context) -> Result<Artwork> {
        let size = artwork.size();
        let [left, top, width, height] = placement.placed_in(size).xywh();
        let shown = Size::new(width, height).expect("it is a part of the artwork");
        let view =
            View { window: self.frame.window, whole: self.frame.original, size: shown, strengthens_strokes: true };
        let resized = Resizer::of_page(&self.page, view, context.budget).and_then(|rows| rows.finish(context.budget));
        let photograph = resized.map_err(|error| Error::from(error).in_field(FIELD))?;
        let mount = Mount { canvas: size, placed: Rect::of(left..left + width, top..top + height), zoom: 1 };
        let mut pixels = mount.values(photograph.pixels, [0; 4], context.budget)?;
        let overlay = artwork.colours()?;
        pixels.iter_mut().zip(overlay).for_each(|(pixel, colour)| *pixel = over(colour, *pixel));
        context.lap("base");
        Ok(Artwork::Colours { size, pixels })
    }
}
