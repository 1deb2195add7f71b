//! A label map as a source.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use serde::Serialize;

use super::image::{Image, PictureKind, Source};
use crate::budget::Budget;
use crate::classes::{Class, ClassPicture, LabelMap, ValueKind, plausibility};
use crate::formats::{CoveredMask, Input};
use crate::pipeline::options::{Ignored, Mode, Preparation, Reading};
use crate::pipeline::{Advice, Context, Error, ImageKind, Result, Topology, quoted};
use crate::raster::Rect;
use crate::samples::{self, ImageError, Metadata, Storage};
use crate::topology::{ChangeKind, RegionChange};

/// The `min_area` that is suggested against blurred edges.
const BLUR_AREA: u32 = 16;

/// The [`PictureKind`] of label maps, in which each pixel has a class.
pub(crate) struct Classes;

/// The classes of a map, by index.
#[derive(Clone)]
pub(crate) struct ClassTable {
    /// The value of each class, as reports name it.
    pub(crate) names: Vec<Class>,
    /// The classes that are ignored whatever the options say, such as the file's mark for no data.
    pub(crate) always_ignored: HashSet<Class>,
    pub(crate) storage: Storage,
    /// Where the map was merged from a list of masks, these are the masks that smaller ones cover entirely, each with
    /// the index of its class. Such a class has no pixel.
    pub(crate) covered: Vec<(u32, CoveredMask)>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct RemovedSpecks {
    components: u32,
    holes: u32,
    /// The classes that had nothing larger.
    classes: Vec<Class>,
}

impl ClassTable {
    /// For each class, whether it is always ignored or `ignore` names it.
    pub(crate) fn ignored(&self, ignore: &[Ignored]) -> Result<Vec<bool>> {
        let named: HashSet<Class> = ignore.iter().map(|given| self.class_named(given)).collect::<Result<_, _>>()?;
        let is_named = |&class: &Class| {
            self.always_ignored.contains(&class)
                || named.contains(&class)
                || self.palette_colour(class).is_some_and(|colour| named.contains(&colour))
        };
        Ok(self.names.iter().map(is_named).collect())
    }

    /// The colour that the file's palette gives to a class.
    pub(crate) fn palette_colour(&self, class: Class) -> Option<Class> {
        self.storage.palette()?.get(usize::try_from(class.integer()?).ok()?).copied().map(Class::from_rgba)
    }

    pub(crate) fn has_colours(&self) -> bool {
        matches!(self.storage.kind(), ValueKind::Colour { .. })
    }

    /// The class that an entry of `ignore` stands for. How it is read depends on whether this map has colours or numbers.
    fn class_named(&self, given: &Ignored) -> Result<Class> {
        let gray = |level: Option<u8>| level.map(|level| Class::from_rgba([level, level, level, u8::MAX]));
        let class = match given {
            &Ignored::Number(number) if self.has_colours() => {
                let present_gray = gray(number.try_into().ok()).filter(|gray| self.names.contains(gray));
                let digits = if number > 0xff_ffff { 8 } else { 6 };
                present_gray.or_else(|| Class::parse_colour(&format!("{number:0digits$x}")).filter(|_| number >= 0))
            }
            &Ignored::Number(number) => Some(Class::from_integer(number.into())),
            Ignored::Word(word) if self.has_colours() => Class::parse_colour(word).or_else(|| gray(word.parse().ok())),
            // No index has six digits, so a word of that length is a colour even if it could be read as a number.
            Ignored::Word(word) => {
                self.storage.palette().and(Class::parse_colour(word)).or_else(|| Class::parse_number(word))
            }
        };
        class.ok_or_else(|| self.unreadable(given))
    }

    /// The error for an entry of `ignore` that cannot stand for a class of this map.
    fn unreadable(&self, given: &Ignored) -> Error {
        let word = match given {
            Ignored::Number(number) => number.to_string(),
            Ignored::Word(word) => word.clone(),
        };
        let expected = match self.storage.palette() {
            _ if self.has_colours() => "colours such as e0e0c0, since this map's classes are colours",
            Some(_) => "palette indices, or colours such as e0e0c0",
            None => "whole numbers or nan, since this map's classes are numbers",
        };
        Error::refusal("ignore", format_args!("cannot be {}; it takes {expected}", quoted(&word)))
    }
}

impl Image<Classes> {
    pub(crate) fn of(map: LabelMap, storage: Storage, file: Option<Metadata>) -> Self {
        let name = |value| map.kind().meaning(value);
        let names = map.values().iter().copied().map(name).collect();
        let always_ignored = HashSet::from_iter(storage.no_data().map(name));
        Self::new(map.size(), map, ClassTable { names, always_ignored, storage, covered: Vec::new() }, file)
    }

    /// Refuses a file that is plainly a photograph, before any work is spent on it.
    pub(crate) fn unless_photograph(self) -> Result<Self> {
        if plausibility::is_noisy(&self.pixels) { Err(photograph(&self.pixels)) } else { Ok(self) }
    }
}

impl PictureKind for Classes {
    const MODE: Mode = Mode::Classes;
    const KIND: ImageKind = ImageKind::Classes;
    type Pixels = LabelMap;
    type Picture = ClassPicture;
    type Meaning = ClassTable;
    type Removed = RemovedSpecks;

    fn read(input: &Input, reading: &Reading, context: &Context) -> Result<Image<Self>> {
        let Context { limits, budget, .. } = *context;
        let page = limits.open(input, reading.page)?;
        let (map, storage) = samples::read_labels(&page, limits.max_runs, budget)?;
        let covered = input.covered_masks(&limits.decoding(reading.page), map.values(), budget)?;
        let map = map.with_further_values(covered.iter().map(|mask| mask.id), budget)?;
        let covered = covered.into_iter().filter_map(|mask| Some((map.class_of(mask.id)?, mask))).collect();
        let mut image = Image::<Self>::of(map, storage, Some(page.metadata())).within(page.part);
        image.meaning.covered = covered;
        context.lap("decode");
        Ok(image)
    }

    fn open(
        input: &Input,
        reading: &Reading,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Arc<Source<Self>>> {
        let source = Self::read(input, reading, context)?.unless_photograph()?.prepare(preparation, context)?;
        if plausibility::is_grainy(&source.picture) { Err(photograph(source.picture.map())) } else { Ok(source) }
    }

    fn cropped(pixels: &LabelMap, window: Rect, budget: &Budget) -> Result<LabelMap> {
        Ok(pixels.cropped(window, budget)?)
    }

    fn label(
        pixels: Arc<LabelMap>,
        table: &ClassTable,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<(ClassPicture, Option<RemovedSpecks>)> {
        let picture =
            ClassPicture::new(pixels, preparation.connectivity, table.ignored(&preparation.ignore)?, context.budget)?;
        if preparation.min_area == 0 {
            return Ok((picture, None));
        }
        let before = picture.betti();
        let census = picture.census();
        let picture = picture.without_specks(preparation.min_area, context.budget)?;
        let gone = census
            .iter()
            .zip(picture.census())
            .zip(&table.names)
            .filter(|((old, new), _)| old.pixels > 0 && new.pixels == 0);
        let removed = RemovedSpecks {
            components: before.components - picture.betti().components,
            holes: before.holes.saturating_sub(picture.betti().holes),
            classes: gone.map(|(_, &name)| name).take(context.limits.max_list_length).collect(),
        };
        Ok((picture, Some(removed)))
    }

    fn content(
        pixels: LabelMap,
        table: &ClassTable,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Option<Rect>> {
        let (part, _) = Self::label(pixels.into(), table, preparation, context)?;
        let background = part.map().commonest_on_edge();
        Ok(part.map().bounds(|class| class != background && !part.is_ignored(class)))
    }

    fn topology(picture: &ClassPicture) -> Topology {
        picture.betti().into()
    }

    fn region_areas(picture: &ClassPicture) -> impl Iterator<Item = u32> {
        let components = picture.components().all().iter();
        components.filter(|component| !picture.is_ignored(component.class)).map(|component| component.area)
    }

    fn reading_warnings(source: &Source<Self>) -> Vec<Advice> {
        let blurred = plausibility::blurred_values(&source.picture).map(|count| {
            let detail = format!(
                "{count} values occur only as specks or along edges, as when a label map has been resized smoothly or \
                 saved as JPEG, and each counts as a class; min_area={BLUR_AREA} would remove them first"
            );
            Advice::new("blurred_edges", detail, vec![format!("min_area={BLUR_AREA}")])
        });
        let covered = Some(source.covered_masks().count()).filter(|&count| count > 0).map(|count| {
            let detail = format!(
                "smaller masks cover all of {count} of the list's masks, which the map therefore lacks; page reads any \
                 mask by itself"
            );
            Advice::new("masks_covered", detail, Vec::new())
        });
        blurred.into_iter().chain(covered).collect()
    }

    fn class(table: &ClassTable, index: u32) -> Option<Class> {
        Some(table.names[index as usize])
    }
}

impl Source<Classes> {
    /// The class that is taken to lie around the map: an ignored one if the map has any, and otherwise the commonest
    /// along the frame.
    pub(crate) fn surrounding(&self) -> u32 {
        let ignored = (0..self.meaning.names.len() as u32).find(|&class| self.picture.is_ignored(class));
        ignored.unwrap_or_else(|| self.picture.map().commonest_on_edge())
    }

    /// The masks of a list that no picture of this source can show, each as a lost region of its class. Those that lie
    /// outside the frame, are ignored or are smaller than `min_area` do not count.
    pub(crate) fn covered_masks(&self) -> impl Iterator<Item = RegionChange> {
        self.meaning.covered.iter().filter_map(|&(class, mask)| {
            let matters = !self.picture.is_ignored(class) && mask.area >= self.preparation.min_area;
            let bbox = self.frame.to_window(mask.bbox).filter(|_| matters)?;
            Some(RegionChange { kind: ChangeKind::Lost, foreground: true, bbox, area: mask.area, class: Some(class) })
        })
    }

    /// The classes that a result lacks, in ascending order, unless they are ignored.
    pub(crate) fn lost_classes(&self, result: &ClassPicture) -> Vec<Class> {
        let covered = self.covered_masks().filter_map(|change| change.class);
        let lost = BTreeSet::from_iter(self.picture.lost_in(result).chain(covered));
        lost.into_iter().map(|class| self.meaning.names[class as usize]).collect()
    }
}

/// The error for an image that was to be read as a label map, and looks like a photograph.
fn photograph(map: &LabelMap) -> Error {
    let detail = format!(
        "mode=classes needs a label map, but the image looks like a photograph: its {} values change from pixel to \
         pixel; send the class of each pixel, or use mode=binary",
        map.values().len()
    );
    ImageError::NoLabelMap(detail).into()
}
