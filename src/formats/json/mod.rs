//! The JSON bodies that hold an image: `{"image": ...}`, or COCO masks. Those come alone, in annotations, in a list, or
//! in the `annotations` of a file about one image.
//!
//! A body is read in one pass, which builds only the masks and polls the budget. `value` reads whatever stands where an
//! image is expected, `object` gives the members of an object their meaning, and `form` reads an object that also
//! holds the parameters of a request.

#[cfg(feature = "server")]
mod form;
mod object;
mod value;

#[cfg(feature = "server")]
pub(crate) use form::Form;
pub(super) use value::{Content, parse};
