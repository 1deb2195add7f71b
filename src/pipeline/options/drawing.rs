//! The options that say how a result is drawn and written, and the rules on which of them go together.

use super::choices::{Format, Mode, Named, Render};
use super::sizing::whole;
use super::table::{Options, refuse};
use crate::pipeline::{Error, Limits, Result};
use crate::raster::Size;
use crate::render::{WHITE, over};

pub(crate) const DEFAULT_QUALITY: u8 = 80;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Drawing {
    pub(crate) render: Render,
    pub(crate) color: Option<[u8; 4]>,
    pub(crate) background: Option<[u8; 4]>,
    /// The width of the lines in pixels of the result, under `render=outline`.
    pub(crate) stroke: Option<u32>,
    pub(crate) zoom: u32,
    /// Whether the picture is laid on a second image.
    pub(crate) has_base: bool,
    pub(crate) format: Format,
    /// Of a JPEG.
    pub(crate) quality: u8,
    /// Of a vector format, in source pixels.
    pub(crate) tolerance: Option<f64>,
}

impl Drawing {
    /// The size of the image that shows a result of this size, if the limits allow it.
    pub(crate) fn image_size(self, source: Size, result: Size, limits: &Limits) -> Result<Size> {
        let (size, zoom) = (if self.render == Render::Diff { source } else { result }, f64::from(self.zoom));
        limits.output(f64::from(size.width()) * zoom, f64::from(size.height()) * zoom)
    }
}

impl Options {
    pub(super) fn drawing(&self, mode: Mode, format: Format) -> Result<Drawing> {
        let (color, background, has_base) = (self.color, self.background, self.has_base);
        let render = match self.render.unwrap_or_default() {
            // These cannot show a label map's own values.
            Render::Binary if mode == Mode::Classes && (has_base || format == Format::Svg) => Render::Colors,
            render => render,
        };
        self.check_format(format, render, mode)?;
        self.check_render(render, mode)?;
        if color
            .zip(background)
            .is_some_and(|(color, background)| color == background || (color[3], background[3]) == (0, 0))
        {
            return Err(Error::refusal("background", "is the same as color, so the picture would be blank"));
        }
        let stroke = whole(f64::from(self.stroke.unwrap_or(1)) * self.dpr.unwrap_or(1.0)) as u32;
        Ok(Drawing {
            render,
            color,
            background: match background {
                _ if has_base => Some(background.unwrap_or_default()),
                // A JPEG has no transparency.
                Some(colour) if format == Format::Jpeg => Some(over(colour, WHITE)),
                _ => background,
            },
            stroke: (render == Render::Outline).then_some(stroke),
            zoom: self.zoom.unwrap_or(1),
            has_base,
            format,
            quality: self.quality.map_or(DEFAULT_QUALITY, |quality| quality as u8),
            tolerance: self.tolerance,
        })
    }

    fn check_format(&self, format: Format, render: Render, mode: Mode) -> Result<()> {
        let name = format.name();
        let (holds, renders): (_, &[_]) = match format {
            Format::Rle => ("the mask", &[Render::Binary]),
            Format::Geojson => ("polygons", &[Render::Binary]),
            Format::Svg => ("paths", &[Render::Binary, Render::Smooth, Render::Colors, Render::Outline]),
            Format::Cog => ("a mask or classes", &[Render::Binary, Render::Colors]),
            _ => ("", &[]),
        };
        if !holds.is_empty() {
            if self.has_base {
                return Err(Error::refusal(
                    "format",
                    format_args!("cannot be {name} with a base; it holds only {holds}"),
                ));
            }
            let why = format_args!("cannot go with format={name}, which holds only {holds}");
            if !renders.contains(&render) {
                return Err(Error::parameter("render", format!("render={} {why}", render.name())));
            }
            if matches!(format, Format::Rle | Format::Geojson) {
                refuse!(self, [color, background], why);
            }
        }
        if !format.is_vector() {
            refuse!(self, [tolerance], "applies only with format=svg or format=geojson");
        }
        if format == Format::Webp && render == Render::Labels {
            let why = "cannot be webp for render=labels, which has 16 bits; use png or tiff";
            return Err(Error::refusal("format", why));
        }
        if format != Format::Jpeg {
            refuse!(self, [quality], "applies only with format=jpeg; the other formats lose nothing");
        } else if render == Render::Labels || (render, mode) == (Render::Binary, Mode::Classes) {
            let what = if mode == Mode::Classes { "a label map's own values" } else { "render=labels" };
            let why = format_args!("cannot be jpeg for {what}, because it would change the numbers; use png or tiff");
            return Err(Error::refusal("format", why));
        }
        Ok(())
    }

    fn check_render(&self, render: Render, mode: Mode) -> Result<()> {
        let name = render.name();
        if render != Render::Outline {
            refuse!(self, [stroke], "applies only with render=outline");
        }
        let is_opaque = matches!(render, Render::Components | Render::Diff | Render::Labels)
            || (render, mode) == (Render::Natural, Mode::Binary);
        if self.has_base && is_opaque {
            let others = if mode == Mode::Binary { "binary, smooth" } else { "colors, natural" };
            let detail = format!("render={name} would hide the base; use {others} or outline");
            return Err(Error::parameter("render", detail));
        }
        match render {
            Render::Binary if mode == Mode::Classes => {
                refuse!(self, [background], "would add a value to the label map; use it with render=colors");
            }
            Render::Binary | Render::Smooth | Render::Outline => {}
            Render::Components | Render::Colors | Render::Natural => {
                refuse!(self, [color], format_args!("does not apply to render={name}, which has its own colours"));
            }
            Render::Diff | Render::Labels => {
                let why = format_args!("does not apply to render={name}, whose values have a fixed meaning");
                refuse!(self, [color, background], why);
            }
        }
        Ok(())
    }
}
