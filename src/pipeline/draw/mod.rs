//! Drawing an outcome, and judging the drawing.
//!
//! Most drawings show the verified result exactly, so the verdict on the result holds for them too. A natural picture
//! and a lossy file need not. Their pixels are therefore read back as a mask or as classes, and that is verified.
//!
//! | Module | Job |
//! |---|---|
//! | `renderer` | The trait for a way to draw an outcome |
//! | `mask`, `label_map` | The renderers for the styles that `render` chooses |
//! | `visible` | The style of a label map for which none was chosen |
//! | `exact_natural` | The renderer for a natural picture that must keep the topology |
//! | `natural` | An ordinary natural picture, which is resized from the page and needs no outcome |
//! | `read_back` | Reading a drawing as its receiver would |
//! | `nudge` | Changing the few pixels that would be read back wrongly |
//! | `base` | Laying a drawing on a second image |
//! | `palette` | The two colours of a mask |

mod base;
mod exact_natural;
mod label_map;
mod mask;
mod natural;
mod nudge;
mod palette;
mod read_back;
mod renderer;
mod visible;

pub(crate) use base::Base;
pub(crate) use exact_natural::ExactNaturalRenderer;
pub(crate) use natural::{NaturalLayout, NaturalPicture};
pub(crate) use palette::palette;
pub(crate) use read_back::{LossyFile, decode_colours};
pub(crate) use renderer::{DrawJob, Drawable, FillColours, NoRenderer, Renderer};
