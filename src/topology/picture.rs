//! A bitmap together with its regions, labelled once and shared by every later stage.

use super::{Betti, Connectivity, OUTSIDE, Regions};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// A labelled binary image.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    bitmap: Bitmap,
    regions: Regions,
    connectivity: Connectivity,
}

impl Picture {
    pub(crate) fn new(bitmap: Bitmap, connectivity: Connectivity, budget: &Budget) -> Result<Self, Interrupted> {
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

    /// Removes components, then fills holes, of fewer than `min_area` pixels. Also gives how many of each went.
    pub(crate) fn without_specks(mut self, min_area: u32, budget: &Budget) -> Result<(Self, Betti), Interrupted> {
        let before = self.regions.betti();
        for foreground in [true, false] {
            let small = |id: u32| {
                let region = self.regions.get(id);
                id != OUTSIDE && region.foreground == foreground && region.area < min_area
            };
            if !(0..self.regions.all().len() as u32).any(small) {
                continue;
            }
            for y in 0..self.bitmap.height() {
                budget.check_at(y as usize * 64)?;
                for run in self.regions.runs(y).filter(|run| small(run.region)) {
                    self.bitmap.fill(y, run.start..run.end, !foreground);
                }
            }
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
