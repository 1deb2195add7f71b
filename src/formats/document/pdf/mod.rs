//! A page of a PDF as pixels.
//!
//! hayro draws the page. `annotations` first gives it the annotations that a viewer shows, `contents` finds the
//! resolution that it needs, and `scan` reads a page that is only one image without drawing it. hayro draws what it can
//! of a damaged page and says nothing, so `damage` looks for that.

mod annotations;
mod appearance;
mod contents;
mod damage;
mod draw;
mod field;
mod layers;
mod lettering;
mod objects;
mod scan;
mod update;

pub(super) use draw::draw;
