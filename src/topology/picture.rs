//! A bitmap together with its regions, labelled once and shared by every later stage.

use std::sync::Arc;

use super::{Betti, Connectivity, OUTSIDE, Regions};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// A labelled binary image.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    /// The bitmap is shared with the decoded image, where that is worked on whole.
    bitmap: Arc<Bitmap>,
    regions: Regions,
    connectivity: Connectivity,
}

impl Picture {
    pub(crate) fn new(
        bitmap: impl Into<Arc<Bitmap>>,
        connectivity: Connectivity,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let bitmap = bitmap.into();
        let regions = Regions::label(&bitmap, connectivity, budget)?;
        Ok(Self { bitmap, regions, connectivity })
    }

    pub(crate) fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    pub(crate) fn regions(&self) -> &Regions {
        &self.regions
    }

    pub(crate) fn connectivity(&self) -> Connectivity {
        self.connectivity
    }

    pub(crate) fn size(&self) -> Size {
        self.bitmap.size()
    }

    /// The bitmap with a colour chosen for each region but the outside.
    fn recoloured(&self, is_foreground: impl Fn(u32) -> bool, budget: &Budget) -> Result<Bitmap, Interrupted> {
        let mut bitmap = self.bitmap().clone();
        let regions = (0..).zip(self.regions.all());
        let changes: Vec<bool> =
            regions.map(|(id, region)| id != OUTSIDE && is_foreground(id) != region.foreground).collect();
        for y in 0..bitmap.height() {
            budget.check_every(16, y as usize)?;
            let (ends, ids) = self.regions.row(y);
            for index in (1..ids.len()).filter(|&index| changes[ids[index] as usize]) {
                bitmap.fill(y, ends[index - 1]..ends[index], index % 2 == 0);
            }
        }
        Ok(bitmap)
    }

    /// The bitmap in which each region that `keep` refuses has the colour around it.
    pub(crate) fn keeping(&self, keep: impl Fn(u32) -> bool, budget: &Budget) -> Result<Bitmap, Interrupted> {
        let mut colours = vec![false];
        for (id, region) in (0..).zip(self.regions.all()).skip(1) {
            colours.push(if keep(id) { region.foreground } else { colours[region.parent as usize] });
        }
        self.recoloured(|id| colours[id as usize], budget)
    }

    /// Removes components, then fills holes, of fewer than `min_area` pixels. Also gives how many of each were
    /// removed.
    pub(crate) fn without_specks(mut self, min_area: u32, budget: &Budget) -> Result<(Self, Betti), Interrupted> {
        let before = self.regions.betti();
        for foreground in [true, false] {
            let keep = |id: u32| self.regions.get(id).foreground != foreground || self.regions.get(id).area >= min_area;
            if (1..self.regions.all().len() as u32).all(keep) {
                continue;
            }
            self.bitmap = self.recoloured(|id| self.regions.get(id).foreground == keep(id), budget)?.into();
            self.regions = Regions::label(&self.bitmap, self.connectivity, budget)?;
        }
        let after = self.regions.betti();
        Ok((self, Betti { components: before.components - after.components, holes: before.holes - after.holes }))
    }
}

#[cfg(test)]
impl Picture {
    /// Labels without a time limit.
    pub(crate) fn of(bitmap: Bitmap, connectivity: Connectivity) -> Self {
        Self::new(bitmap, connectivity, &Budget::unlimited()).expect("no deadline")
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::art;

    use super::*;

    #[test]
    fn specks_and_pinholes_go_and_are_counted() {
        let picture = Picture::of(art("###..# #.#... ###.##"), Connectivity::Eight);
        let (cleaned, removed) = picture.without_specks(2, &Budget::unlimited()).unwrap();
        assert_eq!(cleaned.bitmap(), &art("###... ###... ###.##"));
        assert_eq!(removed, Betti { components: 1, holes: 1 });
    }
}
