//! Painting a thumbnail of a label map as `render` and `zoom` say, and turning it into the bytes of an answer.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::report::ClassReport;
use super::source::SourceMap;
use super::thumbnail::ClassOutcome;
use crate::budget::Budget;
use crate::classes::{Class, LabelMap, colours};
use crate::codec::{self, CocoRle, FileFormat, Storage};
use crate::pipeline::choices::{Format, Render};
use crate::pipeline::context::Context;
use crate::pipeline::error::Error;
use crate::pipeline::limits::Limits;
use crate::pipeline::output::Output;
use crate::pipeline::plan::Drawing;
use crate::pipeline::report::json;

/// A report on a label map with its picture, which is in `png`, or in `tiff` if PNG cannot hold its values.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassPictureReport {
    #[serde(flatten)]
    summary: ClassReport,
    /// The PNG, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    png: Option<String>,
    /// The TIFF, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    tiff: Option<String>,
}

/// The mask of one class, as an entry of the list that `format=rle` gives.
#[derive(Serialize)]
struct ClassRle {
    class: Class,
    #[serde(flatten)]
    mask: CocoRle,
}

/// A picture that is ready to be encoded.
#[derive(Clone)]
pub(crate) struct Drawn {
    pub(crate) map: LabelMap,
    /// Whether the values of the map are RGBA colours that were painted, as opposed to those of the source.
    pub(crate) is_painted: bool,
    storage: Storage,
}

pub(crate) fn draw(
    outcome: &ClassOutcome,
    source: &SourceMap,
    drawing: Drawing,
    context: &Context,
) -> Result<Drawn, Error> {
    let (budget, placement) = (context.budget, outcome.placement);
    let size = drawing.image_size(source.frame.size(), placement.canvas, context.limits)?;
    let class_colours = || colours::distinct_colours(&source.names, source.storage.palette());
    let map = match drawing.render {
        Render::Diff => {
            let stretched = outcome.picture.map().resized(source.frame.size(), budget)?;
            let (before, after) = (source.picture.map().resized(size, budget)?, stretched.resized(size, budget)?);
            let changes: Vec<_> = outcome.changes.iter().map(|found| found.change).collect();
            colours::diff([&before, &after], &class_colours(), &changes, drawing.zoom, budget)?
        }
        Render::Colors => {
            let mut palette = class_colours();
            if let Some(class) = source.storage.no_data().and_then(|value| source.picture.map().class_of(value)) {
                palette[class as usize] = [0; 4];
            }
            if let Some(background) = drawing.background {
                palette[source.background() as usize] = background.rgba();
                if placement.is_padded() {
                    palette[source.padding() as usize] = background.rgba();
                }
            }
            outcome.padded(source, budget)?.painted(&palette, budget)?.resized(size, budget)?
        }
        _ => {
            let map = outcome.padded(source, budget)?;
            let map = if map.size() == size { map } else { map.resized(size, budget)? };
            return Ok(Drawn { map, is_painted: false, storage: source.storage.clone() });
        }
    };
    Ok(Drawn { storage: Storage::for_kind(map.kind()), is_painted: true, map })
}

impl Drawn {
    /// The bytes of an answer, and the format that they are in: TIFF takes the place of a PNG that cannot hold the
    /// values. [`Format::Json`] needs the report.
    pub(crate) fn encode(
        &self,
        format: Format,
        report: Option<&ClassReport>,
        limits: &Limits,
        budget: &Budget,
    ) -> Result<(Vec<u8>, Format), Error> {
        let of_codec = |error| Error::of_codec(error, limits.max_pixels);
        let file = |format| codec::encode_labels(&self.map, &self.storage, format, budget).map_err(of_codec);
        Ok(match format {
            Format::Png if self.storage.fits_png() => (file(FileFormat::Png)?, format),
            Format::Png | Format::Tiff => (file(FileFormat::Tiff)?, Format::Tiff),
            Format::Webp => (file(FileFormat::WebP)?, format),
            Format::Rle => {
                let masks = codec::encode_class_rles(&self.map, limits.max_runs, budget).map_err(of_codec)?;
                let classes = self.map.values().iter().map(|&value| self.map.kind().meaning(value));
                let present = classes.zip(masks).zip(self.map.areas()).filter(|&(_, area)| area > 0);
                let list: Vec<_> = present.map(|((class, mask), _)| ClassRle { class, mask }).collect();
                (json(&list).into_bytes(), format)
            }
            Format::Json => {
                let (file, inner) = self.encode(Format::Png, None, limits, budget)?;
                let (summary, text) = (report.expect("format=json keeps the report").clone(), STANDARD.encode(file));
                let (png, tiff) = if inner == Format::Png { (Some(text), None) } else { (None, Some(text)) };
                (json(&ClassPictureReport { summary, png, tiff }).into_bytes(), format)
            }
        })
    }
}

pub(super) fn picture(
    outcome: &ClassOutcome,
    source: &SourceMap,
    drawing: Drawing,
    context: &Context,
) -> Result<Output, Error> {
    let drawn = draw(outcome, source, drawing, context)?;
    context.lap("render");
    let (body, format) = drawn.encode(drawing.format, outcome.report.as_ref(), context.limits, context.budget)?;
    let beside = outcome.report.as_ref().filter(|_| format != Format::Json);
    let output = Output::of_file(body, format, drawn.map.size(), beside);
    context.lap("encode");
    Ok(outcome.mark(output, source))
}
