//! The rules on which options go together. Each refusal blames the option that would have no effect.

use super::choices::{Format, Method, Mode, Named, Objective, Render};
use super::style::Appearance;
use super::table::{Options, refuse};
use crate::pipeline::{Error, Result};

/// Refuses the options that apply only to masks, or only to label maps, for the other of the two.
pub(super) fn check_mode(options: &Options, mode: Mode) -> Result<()> {
    if mode == Mode::Binary {
        refuse!(options, [ignore], "applies only with mode=classes; in a binary picture, label chooses the values");
        return Ok(());
    }
    let method = options.method.unwrap_or_default();
    if !matches!(method, Method::Auto | Method::Area | Method::Nearest) {
        let name = method.name();
        let detail = format!("method={name} is for binary pictures only; mode=classes takes auto, area or nearest");
        return Err(Error::parameter("method", detail));
    }
    if let Some(objective @ (Objective::Window | Objective::Strokes)) = options.objective {
        let name = objective.name();
        let detail = format!("objective={name} is for binary pictures only; mode=classes takes balanced or iou");
        return Err(Error::parameter("objective", detail));
    }
    refuse!(options, [foreground_weight, reach], "does not apply to mode=classes");
    if options.render != Some(Render::Outline) {
        refuse!(options, [color], "does not apply to mode=classes, except with render=outline");
    }
    let why = "helps to choose a foreground, and with mode=classes every value is a class of its own";
    refuse!(options, [foreground, threshold, label, prefilter, other_foreground, other_threshold, other_label], why);
    refuse!(options, [include], "adds measures of binary pictures, and does not apply to mode=classes");
    Ok(())
}

/// Refuses the options on drawing that do not suit the format, the style or each other.
pub(super) fn check_appearance(options: &Options, appearance: Appearance, mode: Mode) -> Result<()> {
    check_format(options, options.format.unwrap_or_default(), appearance.render, mode)?;
    check_render(options, appearance.render, mode)?;
    match options.color.zip(options.background) {
        Some((color, background)) if color == background || (color[3], background[3]) == (0, 0) => {
            Err(Error::refusal("background", "is the same as color, so the picture would be blank"))
        }
        _ => Ok(()),
    }
}

/// Refuses what the format cannot hold, and the options that belong to other formats.
fn check_format(options: &Options, format: Format, render: Render, mode: Mode) -> Result<()> {
    match format {
        Format::Rle => check_contents(options, format, render, "the mask", &[Render::Binary])?,
        Format::Geojson => check_contents(options, format, render, "polygons", &[Render::Binary])?,
        Format::Svg => {
            let renders = [Render::Binary, Render::Smooth, Render::Colors, Render::Outline];
            check_contents(options, format, render, "paths", &renders)?;
        }
        Format::Cog => check_contents(options, format, render, "a mask or classes", &[Render::Binary, Render::Colors])?,
        _ => {}
    }
    if !matches!(format, Format::Svg | Format::Geojson) {
        refuse!(options, [tolerance], "applies only with format=svg or format=geojson");
    }
    if format == Format::Webp && render == Render::Labels {
        let why = "cannot be webp for render=labels, which has 16 bits; use png or tiff";
        return Err(Error::refusal("format", why));
    }
    if !matches!(format, Format::Jpeg | Format::Webp | Format::Auto) {
        refuse!(options, [quality], "applies only with format=jpeg, webp or auto; the other formats lose nothing");
    }
    if render == Render::Labels || (render, mode) == (Render::Binary, Mode::Classes) {
        let what = if mode == Mode::Classes { "a label map's own values" } else { "render=labels" };
        if format == Format::Jpeg {
            let why = format_args!("cannot be jpeg for {what}, because it would change the numbers; use png or tiff");
            return Err(Error::refusal("format", why));
        }
        if format == Format::Webp {
            refuse!(options, [quality], format_args!("makes a WebP lossy, which would change {what}"));
        }
    }
    Ok(())
}

/// Checks a format that cannot hold just any picture. `holds` says in words what it can hold, and `renders` are the
/// styles that give that.
fn check_contents(options: &Options, format: Format, render: Render, holds: &str, renders: &[Render]) -> Result<()> {
    let name = format.name();
    if options.has_base {
        return Err(Error::refusal("format", format_args!("cannot be {name} with a base; it holds only {holds}")));
    }
    let why = format_args!("cannot go with format={name}, which holds only {holds}");
    if !renders.contains(&render) {
        return Err(Error::parameter("render", format!("render={} {why}", render.name())));
    }
    if matches!(format, Format::Rle | Format::Geojson) {
        refuse!(options, [color, background], why);
    }
    Ok(())
}

/// Refuses a style that would hide the base, and the options that the style does not use.
fn check_render(options: &Options, render: Render, mode: Mode) -> Result<()> {
    let name = render.name();
    if render != Render::Outline {
        refuse!(options, [stroke], "applies only with render=outline");
    }
    let is_opaque = matches!(render, Render::Components | Render::Diff | Render::Labels)
        || (render, mode) == (Render::Natural, Mode::Binary);
    if options.has_base && is_opaque {
        let others = if mode == Mode::Binary { "binary, smooth" } else { "colors, natural" };
        let detail = format!("render={name} would hide the base; use {others} or outline");
        return Err(Error::parameter("render", detail));
    }
    match render {
        Render::Binary if mode == Mode::Classes => {
            refuse!(options, [background], "would add a value to the label map; use it with render=colors");
        }
        Render::Binary | Render::Smooth | Render::Outline => {}
        Render::Components | Render::Colors | Render::Natural => {
            refuse!(options, [color], format_args!("does not apply to render={name}, which has its own colours"));
        }
        Render::Diff | Render::Labels => {
            let why = format_args!("does not apply to render={name}, whose values have a fixed meaning");
            refuse!(options, [color, background], why);
        }
    }
    Ok(())
}
