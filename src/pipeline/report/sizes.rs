//! What became of the source's regions, counted apart for specks and for those that cover at least a cell.

use serde::Serialize;

use crate::measure::worth;
use crate::pipeline::source::{PictureKind, Source};
use crate::raster::Size;
use crate::topology::{ChangeKind, Verdict};

/// The regions of the source by their size. In a label map these are the components of classes that are not ignored.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct RegionsBySize {
    /// Those that cover at least one cell.
    visible: RegionCounts,
    /// The smaller ones.
    specks: RegionCounts,
}

/// What became of some regions.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct RegionCounts {
    /// How many the source has.
    count: usize,
    /// How many of them are neither lost nor merged.
    kept: usize,
    /// The changes of this size, which include pieces that were split off or created.
    change_count: usize,
}

impl RegionsBySize {
    /// Counts the regions of a source, and the changes that the verifier `found` in a picture of the size `result`.
    pub(crate) fn new<K: PictureKind>(source: &Source<K>, result: Size, found: &Verdict) -> Self {
        let cell_area = worth::cell_area(source.frame.size(), result);
        let mut counts = Self { visible: RegionCounts::default(), specks: RegionCounts::default() };
        for area in K::region_areas(&source.picture) {
            let of_its_size = counts.of_area(area, cell_area);
            of_its_size.count += 1;
            of_its_size.kept += 1;
        }
        for change in &found.changes {
            let of_its_size = counts.of_area(change.area, cell_area);
            // A hole in one class is made of the components of others, which are counted already.
            let is_counted = change.foreground || change.class.is_none();
            let is_gone = is_counted && matches!(change.kind, ChangeKind::Lost | ChangeKind::Merged);
            of_its_size.change_count += 1;
            of_its_size.kept = of_its_size.kept.saturating_sub(is_gone.into());
        }
        counts
    }

    /// The counts to which a region of this area belongs.
    fn of_area(&mut self, area: u32, cell_area: u32) -> &mut RegionCounts {
        if area < cell_area { &mut self.specks } else { &mut self.visible }
    }
}
