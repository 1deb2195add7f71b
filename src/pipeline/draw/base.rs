//! A second image, such as a photograph, on which a thumbnail is drawn.

use crate::formats::Input;
use crate::pipeline::{Advice, Context, Error, Frame, Placement, Result};
use crate::raster::{Rect, Size};
use crate::render::natural::{Resizer, View};
use crate::render::{Artwork, Mount, over};
use crate::samples::{Page, Selection};

/// The name under which a request sends its base, and by which errors refer to it.
const FIELD: &str = "base";
/// A source has the proportions of its base if the two aspect ratios differ by no more than this factor.
const SAME_PROPORTIONS: f64 = 1.02;
/// A base whose sides differ by no more than this factor is too nearly square to show that the source was turned.
const NEARLY_SQUARE: f64 = 1.1;

/// A page that shows the same scene as the source, at any resolution.
pub(crate) struct Base<'a> {
    pub(crate) page: Page<'a>,
}

impl<'a> Base<'a> {
    pub(crate) fn open(input: &'a Input, page: Selection, context: &Context) -> Result<Self> {
        Ok(Self { page: context.limits.open_picture(input, page).map_err(|error| error.in_field(FIELD))? })
    }

    /// Warns if the source's proportions differ from the base's. Fails if they would agree after a quarter turn, since
    /// the mask was then probably made from a photograph that was not upright.
    pub(crate) fn check(&self, source: Size) -> Result<Option<Advice>> {
        let size = self.page.upright_size();
        let proportions = |size: Size| f64::from(size.width()) / f64::from(size.height());
        let fits =
            |source| (SAME_PROPORTIONS.recip()..=SAME_PROPORTIONS).contains(&(proportions(source) / proportions(size)));
        if fits(source) {
            return Ok(None);
        }
        if fits(source.transposed()) && !(NEARLY_SQUARE.recip()..=NEARLY_SQUARE).contains(&proportions(size)) {
            let why = format_args!(
                "is {size} when upright and the image is {source}, so the image looks turned by a quarter and cannot have \
                 the same proportions; give the model the upright photograph"
            );
            return Err(Error::refusal(FIELD, why));
        }
        let detail = format!(
            "the image is {source} and its base is {size}, so the image was stretched over it; that is right unless the \
             model was given a padded or cropped copy of the base"
        );
        Ok(Some(Advice::new("proportions_differ", detail, Vec::new())))
    }

    /// Resizes this base to lie under the artwork of a source with this frame, and lays the artwork over it. The base
    /// is resized straight to the zoomed size, so it keeps its detail under `zoom`.
    pub(crate) fn under(
        &self,
        artwork: &Artwork,
        frame: &Frame,
        placement: Placement,
        context: &Context,
    ) -> Result<Artwork> {
        let size = artwork.size();
        let [left, top, width, height] = placement.placed_in(size).xywh();
        let shown = Size::new(width, height).expect("it is a part of the artwork");
        let view = View { window: frame.window, whole: frame.original, size: shown, strengthens_strokes: true };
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
