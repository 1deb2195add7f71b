//! A label map together with what every later stage asks of it, so that each is worked out once.

use std::sync::Arc;

use super::clean::remove_specks;
use super::components::{Component, ComponentFinder, Components};
use super::contacts::{ContactFinder, Contacts};
use super::map::LabelMap;
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;
use crate::topology::{Betti, Connectivity};

/// A label map with its components, its contacts, and the classes whose topology does not matter.
pub(crate) struct ClassPicture {
    /// Shared with the decoded image when all of that image is used.
    map: Arc<LabelMap>,
    connectivity: Connectivity,
    is_ignored: Vec<bool>,
    components: Components,
    contacts: Contacts,
}

/// How much there is of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Census {
    pub(crate) pixels: u32,
    pub(crate) betti: Betti,
}

impl ClassPicture {
    /// Finds the components and contacts of a map. `is_ignored` has an entry for each class.
    pub(crate) fn new(
        map: impl Into<Arc<LabelMap>>,
        connectivity: Connectivity,
        is_ignored: Vec<bool>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let map = map.into();
        budget.check_runs(map.run_count() as u64)?;
        let mut components = ComponentFinder::new(&map);
        let mut contacts = ContactFinder::new();
        map.for_each_neighbouring_pair(connectivity, budget, |earlier, later| {
            let a = map.runs[earlier].class;
            let b = map.runs[later].class;
            if a == b { components.link(earlier, later) } else { contacts.note(a, b) }
        })?;
        let components = components.finish(&map, budget)?;
        let contacts = contacts.finish(map.values().len());
        Ok(Self { map, connectivity, is_ignored, components, contacts })
    }

    /// The picture of another map that has the same values, with this one's connectivity and ignored classes.
    pub(crate) fn sibling(&self, map: LabelMap, budget: &Budget) -> Result<Self, Interrupted> {
        Self::new(map, self.connectivity, self.is_ignored.clone(), budget)
    }

    /// Gives each component of fewer than `min_area` pixels to a neighbouring class.
    pub(crate) fn without_specks(self, min_area: u32, budget: &Budget) -> Result<Self, Interrupted> {
        let is_speck = |component: &Component| component.area < min_area;
        if self.components().all().iter().any(is_speck) { self.without(is_speck, budget) } else { Ok(self) }
    }

    /// Gives each component that `is_speck` picks to a neighbouring class.
    pub(super) fn without(&self, is_speck: impl Fn(&Component) -> bool, budget: &Budget) -> Result<Self, Interrupted> {
        self.sibling(remove_specks(&self.map, &self.components, is_speck, budget)?, budget)
    }

    pub(crate) fn map(&self) -> &LabelMap {
        &self.map
    }

    pub(crate) fn size(&self) -> Size {
        self.map.size()
    }

    pub(crate) fn connectivity(&self) -> Connectivity {
        self.connectivity
    }

    pub(crate) fn is_ignored(&self, class: u32) -> bool {
        self.is_ignored[class as usize]
    }

    pub(crate) fn components(&self) -> &Components {
        &self.components
    }

    /// The class and the component of a pixel.
    pub(crate) fn owner(&self, x: u32, y: u32) -> (u32, u32) {
        let run = self.map.indices(y).start + self.map.row(y).partition_point(|run| run.end <= x);
        (self.map.runs[run].class, self.components.of_run[run])
    }

    /// The end and the component of each run of a row.
    pub(crate) fn component_runs(&self, y: u32) -> impl Iterator<Item = (u32, u32)> {
        self.map.indices(y).map(|run| (self.map.runs[run].end, self.components.of_run[run]))
    }

    pub(crate) fn contacts(&self) -> &Contacts {
        &self.contacts
    }

    /// The pixels, components and holes of each class.
    pub(crate) fn census(&self) -> Vec<Census> {
        let mut all = vec![Census { pixels: 0, betti: Betti { components: 0, holes: 0 } }; self.is_ignored.len()];
        for component in self.components.all() {
            let Census { pixels, betti } = &mut all[component.class as usize];
            *pixels += component.area;
            *betti = Betti { components: betti.components + 1, holes: betti.holes + component.holes };
        }
        all
    }

    /// The classes that this picture has and another lacks, unless they are ignored.
    pub(crate) fn lost_in(&self, other: &Self) -> impl Iterator<Item = u32> {
        let counts = (0..).zip(self.census().into_iter().zip(other.census()));
        let lost = counts.filter(|(_, (before, after))| before.pixels > 0 && after.pixels == 0);
        lost.map(|(class, _)| class).filter(|&class| !self.is_ignored(class))
    }

    /// The components and holes of all classes that are not ignored, added up.
    pub(crate) fn betti(&self) -> Betti {
        let counted = self.components.all().iter().filter(|component| !self.is_ignored(component.class));
        counted.fold(Betti { components: 0, holes: 0 }, |sum, component| Betti {
            components: sum.components + 1,
            holes: sum.holes + component.holes,
        })
    }
}
