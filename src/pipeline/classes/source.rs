//! From a label map as it was stored to the part that is worked on: framed, cleaned and labelled.

use std::collections::HashSet;

use super::report::{ClassSourceReport, RemovedSpecks};
use crate::classes::{Class, ClassPicture, LabelMap, ValueKind, plausibility};
use crate::codec::{Metadata, Storage};
use crate::pipeline::advice::Advice;
use crate::pipeline::context::Context;
use crate::pipeline::error::{Error, quoted};
use crate::pipeline::frame::Frame;
use crate::pipeline::plan::Plan;
use crate::raster::Rect;

/// The `min_area` that is suggested against blurred edges.
const BLUR_AREA: u32 = 16;

/// A whole label map, from a file or from memory.
pub(crate) struct DecodedMap {
    pub(crate) map: LabelMap,
    pub(crate) storage: Storage,
    pub(crate) metadata: Metadata,
}

/// The part of a label map that a request works on.
pub(crate) struct SourceMap {
    pub(super) picture: ClassPicture,
    /// What each class is called.
    pub(super) names: Vec<Class>,
    pub(super) storage: Storage,
    pub(super) frame: Frame,
    pub(super) report: ClassSourceReport,
}

impl DecodedMap {
    pub(super) fn names(&self) -> Vec<Class> {
        self.map.values().iter().map(|&value| self.map.kind().meaning(value)).collect()
    }

    /// For each class, whether `ignore` names it or the file marks it as no data.
    pub(super) fn ignored(&self, ignore: &[String]) -> Result<Vec<bool>, Error> {
        let mut named: HashSet<Class> = ignore.iter().map(|word| self.parse(word)).collect::<Result<_, _>>()?;
        named.extend(self.storage.no_data().map(|value| self.map.kind().meaning(value)));
        let is_named = |class: Class| {
            named.contains(&class) || self.palette_colour(class).is_some_and(|colour| named.contains(&colour))
        };
        Ok(self.names().into_iter().map(is_named).collect())
    }

    /// The colour that the file's palette gives to a class.
    pub(super) fn palette_colour(&self, class: Class) -> Option<Class> {
        self.storage.palette()?.get(usize::try_from(class.integer()?).ok()?).copied().map(Class::from_rgba)
    }

    fn parse(&self, word: &str) -> Result<Class, Error> {
        let (class, expected) = match (self.map.kind(), self.storage.palette()) {
            (ValueKind::Colour { .. }, _) => {
                let gray = || word.parse().ok().map(|level| Class::from_rgba([level, level, level, u8::MAX]));
                (
                    Class::parse_colour(word).or_else(gray),
                    "colours such as e0e0c0, since this map's classes are colours",
                )
            }
            (_, Some(_)) => {
                // No index has six digits, so a word of that length is a colour even if it could be read as a number.
                (
                    Class::parse_colour(word).or_else(|| Class::parse_number(word)),
                    "palette indices, or colours such as e0e0c0",
                )
            }
            (_, None) => (Class::parse_number(word), "whole numbers or nan, since this map's classes are numbers"),
        };
        class.ok_or_else(|| {
            Error::parameter("ignore", format!("ignore cannot be {}; it takes {expected}", quoted(word)))
        })
    }
}

pub(crate) fn prepare(decoded: DecodedMap, plan: &Plan, context: &Context) -> Result<SourceMap, Error> {
    let (names, is_ignored) = (decoded.names(), decoded.ignored(&plan.ignore)?);
    prepare_named(decoded, names, is_ignored, plan, context)
}

/// As [`prepare`], for a map whose classes have been named already.
pub(super) fn prepare_named(
    DecodedMap { map, storage, metadata }: DecodedMap,
    names: Vec<Class>,
    is_ignored: Vec<bool>,
    plan: &Plan,
    context: &Context,
) -> Result<SourceMap, Error> {
    context.limits.check_pixels(map.size())?;
    let budget = context.budget;
    let label = |map| ClassPicture::new(map, plan.connectivity, is_ignored.clone(), budget);
    let frame = plan.framing.frame(map.size(), metadata.pixel_aspect, |window| {
        // Specks that are about to go must not hold the frame open.
        let part = label(map.cropped(window, budget)?)?.without_specks(plan.min_area, budget)?;
        let whole = Rect::of(0..window.width(), 0..window.height());
        let background = part.map().commonest_on_edge(whole);
        let content = part.map().bounds(whole, |class| class != background && !is_ignored[class as usize]);
        Ok(content.map(|content| Frame { window, ..Frame::whole(map.size(), 1.0) }.to_original(content)))
    })?;
    let mut picture = label(if frame.is_whole() { map } else { map.cropped(frame.window, budget)? })?;
    let mut removed = None;
    if plan.min_area > 0 {
        let (before, census) = (picture.betti(), picture.census());
        picture = picture.without_specks(plan.min_area, budget)?;
        let gone =
            census.iter().zip(picture.census()).zip(&names).filter(|((old, new), _)| old.pixels > 0 && new.pixels == 0);
        removed = Some(RemovedSpecks {
            components: before.components - picture.betti().components,
            holes: before.holes.saturating_sub(picture.betti().holes),
            classes: gone.map(|(_, &name)| name).take(context.limits.max_list_length).collect(),
        });
    }
    context.lap("label");

    let report = ClassSourceReport {
        width: frame.original.width(),
        height: frame.original.height(),
        topology: picture.betti().into(),
        removed,
        no_data: storage.no_data().map(|value| storage.kind().meaning(value)),
        format: metadata.format,
        pages: metadata.pages,
        pixel_aspect: (metadata.pixel_aspect != 1.0).then_some(metadata.pixel_aspect),
    };
    Ok(SourceMap { picture, names, storage, frame, report })
}

impl SourceMap {
    /// The class that is commonest along the frame.
    pub(super) fn background(&self) -> u32 {
        let size = self.picture.size();
        self.picture.map().commonest_on_edge(Rect::of(0..size.width(), 0..size.height()))
    }

    /// The class that fills the margins of `fit=contain`: an ignored one if the map has any, else the background.
    pub(super) fn padding(&self) -> u32 {
        (0..self.names.len() as u32).find(|&class| self.picture.is_ignored(class)).unwrap_or_else(|| self.background())
    }

    /// Doubts about whether this is a label map as its owner meant it.
    pub(super) fn warnings(&self) -> Vec<Advice> {
        let blurred = plausibility::blurred_values(&self.picture).map(|count| {
            let detail = format!(
                "{count} values occur only as specks, as when a label map has been resized smoothly or saved as JPEG, and \
                 each is kept as a class; min_area={BLUR_AREA} would remove them first"
            );
            Advice::new("blurred_edges", detail, vec![format!("min_area={BLUR_AREA}")])
        });
        blurred.into_iter().collect()
    }
}
