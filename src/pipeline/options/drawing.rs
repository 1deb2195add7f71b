//! The options that say how a result is drawn and written, and the rules on which of them go together.

use super::choices::{Format, Mode, Named, Render};
use super::encoding::Encoding;
use super::sizing::whole;
use super::style::Appearance;
use super::table::{Options, refuse};
use crate::formats::Lossy;
use crate::pipeline::{Error, Limits, Result};
use crate::raster::{Affine, Size};
use crate::render::{WHITE, over};

/// What holds for a drawing whatever its style.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drawing {
    pub(crate) zoom: u32,
    pub(crate) encoding: Encoding,
    /// Whether it is laid on a second image.
    pub(crate) has_base: bool,
    /// Whether it has the size of the source, and not that of the result.
    pub(crate) lies_over_source: bool,
    /// Whether it shows what the verifier found for each region.
    pub(crate) shows_changes: bool,
    /// Whether the verdict is taken from its pixels, which need not show the result exactly.
    pub(crate) decides_verdict: bool,
}

impl Drawing {
    /// The result as it is.
    pub(crate) const PLAIN: Self = Self {
        zoom: 1,
        encoding: Encoding::Png,
        has_base: false,
        lies_over_source: false,
        shows_changes: false,
        decides_verdict: false,
    };

    /// The size of the image that shows a result of this size, if the limits allow it.
    pub(crate) fn image_size(self, source: Size, result: Size, limits: &Limits) -> Result<Size> {
        let size = if self.lies_over_source { source } else { result };
        let zoom = f64::from(self.zoom);
        limits.output(f64::from(size.width()) * zoom, f64::from(size.height()) * zoom)
    }

    /// From the pixels of the image to those of the result.
    pub(crate) fn unzooming(self) -> Affine {
        Affine::scaling([f64::from(self.zoom).recip(); 2], [0.0; 2])
    }

    /// The lossy file that the verdict is taken from, if it is taken from one.
    pub(crate) fn judged_file(self) -> Option<Lossy> {
        self.encoding.lossy().filter(|_| self.decides_verdict)
    }
}

impl Options {
    pub(super) fn encoding(&self) -> Result<Encoding> {
        Encoding::of(self.format.unwrap_or_default(), self.quality.map(|quality| quality as u8), self.accepted)
    }

    pub(super) fn appearance(&self, mode: Mode) -> Appearance {
        let has_base = self.has_base;
        let is_jpeg = self.format == Some(Format::Jpeg);
        let render = match self.render.unwrap_or_default() {
            // These cannot show a label map's own values.
            Render::Binary if mode == Mode::Classes && (has_base || self.format == Some(Format::Svg)) => Render::Colors,
            render => render,
        };
        let background = match self.background {
            background if has_base => Some(background.unwrap_or_default()),
            // A JPEG has no transparency.
            Some(colour) if is_jpeg => Some(over(colour, WHITE)),
            background => background,
        };
        let stroke = whole(f64::from(self.stroke.unwrap_or(1)) * self.dpr.unwrap_or(1.0)) as u32;
        let stroke = (render == Render::Outline).then_some(stroke);
        Appearance { render, color: self.color, background, stroke, has_base, is_jpeg }
    }

    pub(super) fn drawing(&self, appearance: Appearance, encoding: Encoding) -> Drawing {
        let Appearance { render, has_base, .. } = appearance;
        // A diff, an outline and a picture on a base show the result, but cannot be read as it.
        let is_readable = !has_base && !matches!(render, Render::Diff | Render::Outline);
        Drawing {
            zoom: self.zoom.unwrap_or(1),
            encoding,
            has_base,
            lies_over_source: render == Render::Diff,
            shows_changes: matches!(render, Render::Components | Render::Diff | Render::Labels),
            decides_verdict: encoding.lossy().is_some() && is_readable,
        }
    }

    pub(super) fn check_appearance(&self, appearance: Appearance, mode: Mode) -> Result<()> {
        self.check_format(self.format.unwrap_or_default(), appearance.render, mode)?;
        self.check_render(appearance.render, mode)?;
        match self.color.zip(self.background) {
            Some((color, background)) if color == background || (color[3], background[3]) == (0, 0) => {
                Err(Error::refusal("background", "is the same as color, so the picture would be blank"))
            }
            _ => Ok(()),
        }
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
        if !matches!(format, Format::Svg | Format::Geojson) {
            refuse!(self, [tolerance], "applies only with format=svg or format=geojson");
        }
        if format == Format::Webp && render == Render::Labels {
            let why = "cannot be webp for render=labels, which has 16 bits; use png or tiff";
            return Err(Error::refusal("format", why));
        }
        if !matches!(format, Format::Jpeg | Format::Webp | Format::Auto) {
            refuse!(self, [quality], "applies only with format=jpeg, webp or auto; the other formats lose nothing");
        }
        if render == Render::Labels || (render, mode) == (Render::Binary, Mode::Classes) {
            let what = if mode == Mode::Classes { "a label map's own values" } else { "render=labels" };
            if format == Format::Jpeg {
                let why =
                    format_args!("cannot be jpeg for {what}, because it would change the numbers; use png or tiff");
                return Err(Error::refusal("format", why));
            }
            if format == Format::Webp {
                refuse!(self, [quality], format_args!("makes a WebP lossy, which would change {what}"));
            }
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
