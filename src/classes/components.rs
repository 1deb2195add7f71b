//! The connected components of all classes, from one pass over the runs.

use super::groups::{Groups, Span};
use super::map::LabelMap;
use crate::budget::{Budget, Interrupted};
use crate::raster::Rect;
use crate::topology::DisjointSets;

/// A connected piece of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub(crate) class: u32,
    pub(crate) area: u32,
    pub(crate) bbox: Rect,
    /// The number of holes that it encloses.
    pub(crate) holes: u32,
}

/// The components of a label map. Ids follow the raster order of first pixels.
pub(crate) struct Components {
    /// The component of each run of the map.
    pub(super) of_run: Vec<u32>,
    all: Vec<Component>,
}

/// Collects the components of a map from its pairs of neighbouring runs.
pub(super) struct ComponentFinder {
    sets: DisjointSets,
    /// One run for each link between runs that were already connected. Such a link closes a cycle, and each cycle
    /// surrounds one more hole.
    cycles: Vec<u32>,
}

impl ComponentFinder {
    pub(super) fn new(map: &LabelMap) -> Self {
        Self { sets: DisjointSets::new(map.run_count()), cycles: Vec::new() }
    }

    /// Notes that two runs of one class are neighbours.
    #[inline]
    pub(super) fn link(&mut self, a: usize, b: usize) {
        let a = self.sets.root(a as u32);
        let b = self.sets.root(b as u32);
        if a == b {
            self.cycles.push(a);
        } else {
            self.sets.join(a, b);
        }
    }

    pub(super) fn finish(self, map: &LabelMap, budget: &Budget) -> Result<Components, Interrupted> {
        let of_run = self.sets.into_ids();
        let mut all = Vec::<Component>::new();
        for y in 0..map.size().height() {
            budget.check_every(128, y as usize)?;
            for (&id, (span, class)) in of_run[map.indices(y)].iter().zip(map.spans(y)) {
                let area = span.end - span.start;
                let bbox = Rect { left: span.start, top: y, right: span.end, bottom: y + 1 };
                match all.get_mut(id as usize) {
                    Some(known) => {
                        known.area += area;
                        known.bbox = known.bbox.union(bbox);
                    }
                    None => all.push(Component { class, area, bbox, holes: 0 }),
                }
            }
        }
        self.cycles.into_iter().for_each(|run| all[of_run[run as usize] as usize].holes += 1);
        Ok(Components { of_run, all })
    }
}

impl Components {
    /// All components, indexed by id.
    pub(crate) fn all(&self) -> &[Component] {
        &self.all
    }

    /// The runs of each component of `map`, which must be the map that was labelled.
    pub(super) fn spans(&self, map: &LabelMap) -> Groups<Span> {
        Groups::of_runs(map, self.all.len(), |run| self.of_run[run])
    }
}
