//! A second image, such as a photograph, on which a thumbnail is drawn.

use crate::formats::Input;
use crate::pipeline::{Context, Error, ErrorCode, Frame, Placement, Result};
use crate::raster::{Rect, Size};
use crate::render::natural::resize_photograph;
use crate::render::{Artwork, Mount, over};
use crate::samples::{Page, Selection};

const FIELD: &str = "base";

pub(crate) struct Base<'a> {
    page: Page<'a>,
    /// The left, top, right and bottom of the part that the thumbnail shows. They may lie within pixels.
    window: [f64; 4],
}

impl<'a> Base<'a> {
    /// Reads the headers of a file that must show the same scene as the source, at any resolution.
    pub(crate) fn open(input: &'a Input, frame: &Frame, context: &Context) -> Result<Self> {
        let page = context.limits.open(input, Selection::default()).map_err(|error| error.in_field(FIELD))?;
        let (size, source) = (page.upright_size(), frame.original);
        let [[width, height], [source_width, source_height]] =
            [size, source].map(|size| [size.width(), size.height()].map(f64::from));
        // The sides of the smaller image may have been rounded.
        let pixel = width.max(height).max(source_width).max(source_height);
        if (width * source_height - height * source_width).abs() > pixel {
            let why = format_args!("is {size} and the image is {source}; they must have the same proportions");
            return Err(Error::refusal(FIELD, why));
        }
        if page.layout.holds_numbers() {
            let detail = "the base holds measurements, which have no colours; send one of 8 or 16 bits a sample";
            return Err(Error::new(ErrorCode::UnsupportedFormat, detail));
        }
        let Rect { left, top, right, bottom } = frame.window;
        let (across, down) = (|x| f64::from(x) * width / source_width, |y| f64::from(y) * height / source_height);
        Ok(Self { page, window: [across(left), down(top), across(right), down(bottom)] })
    }

    /// The artwork laid on this base. Under `zoom` the base keeps its detail.
    pub(crate) fn under(self, artwork: &Artwork, placement: Placement, context: &Context) -> Result<Artwork> {
        let size = artwork.size();
        let [left, top, width, height] = placement.placed_in(size).xywh();
        let shown = Size::new(width, height).expect("it is a part of the artwork");
        let photograph = resize_photograph(&self.page, self.window, shown, context.budget)
            .map_err(|error| Error::from(error).in_field(FIELD))?;
        let mount = Mount { canvas: size, placed: Rect::of(left..left + width, top..top + height), zoom: 1 };
        let mut pixels = mount.values(photograph, [0; 4], context.budget)?;
        let overlay = artwork.colours()?;
        pixels.iter_mut().zip(overlay).for_each(|(pixel, colour)| *pixel = over(colour, *pixel));
        context.lap("base");
        Ok(Artwork::Colours { size, pixels })
    }
}
