//! A page of a PDF as pixels.
//!
//! hayro draws the page. `annotations` first gives it the annotations that a viewer shows, `survey` finds the
//! resolution that it needs, and `scan` reads a page that is only one image without drawing it.

mod annotations;
mod appearance;
mod draw;
mod layers;
mod objects;
mod scan;
mod survey;
mod update;

pub(super) use draw::draw;
