//! An SVG as pixels, with its transparency. Nothing that it links to is ever read.
//!
//! resvg draws it, but knows only an old subset of CSS. So `markup` first writes the file anew, with the `stylesheet`
//! applied to each element and its `values` in forms that resvg reads. `images` and `text` supply what resvg asks for,
//! and `strokes` widens what would be too thin to show.

mod draw;
mod images;
mod markup;
mod selector;
mod strokes;
mod stylesheet;
mod text;
mod values;
mod xml;

pub(super) use draw::draw;
