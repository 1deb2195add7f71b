//! Pairing the regions of two pictures: as many as possible by place, or all of them with the same nesting.

use super::meetings::{Meeting, Meetings};
use crate::budget::{Budget, Interrupted};
use crate::topology::{OUTSIDE, Regions};

/// This stands for the partner of a region that has none.
const FREE: u32 = u32::MAX;
/// A hole with islands is not paired with one that is more than this many times smaller, counting what both enclose.
const MAX_LAKE_RATIO: f64 = 8.0;
/// In that comparison, a source hole counts as this many cells larger when it is the smaller of the two.
const HOLE_GROWTH_CELLS: f64 = 2.0;
/// A source region of up to this many cells may take the partner of a smaller one.
const MAX_SPECK_CELLS: f64 = 4.0;

/// Pairs of a source region and a result region. The two outsides are always a pair.
pub(super) struct Matching {
    /// The partner of each source region.
    results: Vec<u32>,
    /// The partner of each result region.
    sources: Vec<u32>,
    /// The sweep in which each result region was last searched.
    seen: Vec<u32>,
    sweep: u32,
}

impl Matching {
    fn new(source_regions: &Regions, result_regions: &Regions) -> Self {
        let sources = source_regions.all().len();
        let results = result_regions.all().len();
        let mut matching =
            Self { results: vec![FREE; sources], sources: vec![FREE; results], seen: vec![0; results], sweep: 0 };
        matching.pair(OUTSIDE, OUTSIDE);
        matching
    }

    /// Finds an isomorphism of allowed pairs if there is one, and otherwise gives [`Matching::by_place`].
    pub(super) fn best(
        source_regions: &Regions,
        result_regions: &Regions,
        meetings: &Meetings,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let matching = Self::by_place(source_regions, result_regions, meetings, budget)?;
        // Crowded regions can be paired off in several ways, and only some of those may respect the nesting.
        if source_regions.betti() == result_regions.betti() && !matching.is_isomorphism(source_regions, result_regions)
        {
            return Ok(Self::by_nesting(source_regions, result_regions, meetings, budget)?.unwrap_or(matching));
        }
        Ok(matching)
    }

    /// The pairing that best explains a changed picture: regions choose from the largest down, each the one that
    /// covers it most, and then as many of the rest are paired as the nesting allows.
    pub(super) fn by_place(
        source_regions: &Regions,
        result_regions: &Regions,
        meetings: &Meetings,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let trees = TreeSizes::new(source_regions, result_regions);
        // With what it encloses, a region is larger than its children and so chooses before them.
        let mut order: Vec<u32> =
            (1..source_regions.all().len() as u32).filter(|&id| !meetings.of(id).is_empty()).collect();
        order.sort_by_cached_key(|&id| std::cmp::Reverse(trees.source_areas[id as usize]));

        let mut matching = Self::new(source_regions, result_regions);
        matching.pair_strongest(&order, meetings, &trees, budget)?;
        let usable = matching.usable_meetings(&order, meetings, &trees, budget)?;
        matching.grow(&order, meetings, |index| usable[index], budget)?;
        matching.give_dots_to_largest(&order, meetings, &usable, &trees);
        Ok(matching)
    }

    /// Pairs each source region in turn with the allowed result region that covers it most, if that is still free.
    fn pair_strongest(
        &mut self,
        order: &[u32],
        meetings: &Meetings,
        trees: &TreeSizes,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        for (step, &source) in order.iter().enumerate() {
            budget.check_at(step)?;
            let Some(strongest) = meetings.of(source).iter().find(|meeting| meeting.allowed) else { continue };
            if strongest.overlap > 0
                && self.source_of(strongest.result).is_none()
                && self.fits(source, strongest, trees)
            {
                self.pair(source, strongest.result);
            }
        }
        Ok(())
    }

    /// For each meeting, whether it may still become a pair. Only childless regions may change partners, so that no
    /// pair made so far loses its place in the tree.
    fn usable_meetings(
        &self,
        order: &[u32],
        meetings: &Meetings,
        trees: &TreeSizes,
        budget: &Budget,
    ) -> Result<Vec<bool>, Interrupted> {
        let mut usable = vec![false; meetings.all().len()];
        for (step, &source) in order.iter().enumerate() {
            budget.check_at(step)?;
            let movable = trees.source_children[source as usize] == 0 || self.result_of(source).is_none();
            for index in meetings.indices(source) {
                let meeting = &meetings.all()[index];
                let available =
                    trees.result_children[meeting.result as usize] == 0 || self.source_of(meeting.result).is_none();
                usable[index] = movable && available && self.fits(source, meeting, trees);
            }
        }
        Ok(usable)
    }

    /// Lets each unpaired speck take the partner of a smaller one. A dot among specks could be any of them, and is
    /// taken for the largest.
    fn give_dots_to_largest(&mut self, order: &[u32], meetings: &Meetings, usable: &[bool], trees: &TreeSizes) {
        let area = |source: u32| trees.source_areas[source as usize];
        for &source in order.iter().filter(|&&source| f64::from(area(source)) <= MAX_SPECK_CELLS * trees.cell_area) {
            let results =
                meetings.indices(source).filter(|&index| usable[index]).map(|index| meetings.all()[index].result);
            let holders = results.filter_map(|result| Some((self.source_of(result)?, result)));
            let smaller = holders
                .filter(|&(holder, _)| trees.source_children[holder as usize] == 0 && area(holder) < area(source));
            if self.result_of(source).is_none()
                && let Some((holder, result)) = smaller.min_by_key(|&(holder, _)| area(holder))
            {
                self.release(holder);
                self.pair(source, result);
            }
        }
    }

    /// Whether a meeting is allowed, and suits both the sizes of its regions and the pairs made so far.
    #[inline]
    fn fits(&self, source: u32, meeting: &Meeting, trees: &TreeSizes) -> bool {
        meeting.allowed
            && trees.are_alike(source, meeting.result)
            && self.nests_alike(source, meeting.result, trees.source, trees.result)
    }

    /// An isomorphism of the two trees that is made of allowed pairs, if there is one.
    fn by_nesting(
        source_regions: &Regions,
        result_regions: &Regions,
        meetings: &Meetings,
        budget: &Budget,
    ) -> Result<Option<Self>, Interrupted> {
        let mut children = vec![Vec::new(); source_regions.all().len()];
        for id in 1..source_regions.all().len() as u32 {
            children[source_regions.get(id).parent as usize].push(id);
        }
        // Larger regions choose first, each among its meetings in the order of their overlap.
        children.iter_mut().for_each(|ids| ids.sort_by_key(|&id| std::cmp::Reverse(source_regions.get(id).area)));
        let child_counts = child_counts(result_regions);

        let mut matching = Self::new(source_regions, result_regions);
        let pair_children = |matching: &mut Self, viable: &[bool], source: u32, result: u32| {
            let children = &children[source as usize];
            let allowed =
                |index: usize| viable[index] && result_regions.get(meetings.all()[index].result).parent == result;
            Ok(children.len() == child_counts[result as usize] as usize
                && matching.grow(children, meetings, allowed, budget)?)
        };
        // A pair is viable when the children of both can be paired off by viable pairs, so the leaves come first.
        let mut viable = vec![false; meetings.all().len()];
        for source in (1..source_regions.all().len() as u32).rev() {
            budget.check_at(source as usize)?;
            for index in meetings.indices(source) {
                let meeting = meetings.all()[index];
                viable[index] = meeting.allowed && pair_children(&mut matching, &viable, source, meeting.result)?;
                children[source as usize].iter().for_each(|&child| matching.release(child));
            }
        }
        for source in OUTSIDE..source_regions.all().len() as u32 {
            let result = matching.results[source as usize];
            if !pair_children(&mut matching, &viable, source, result)? {
                return Ok(None);
            }
        }
        Ok(Some(matching))
    }

    pub(super) fn result_of(&self, source: u32) -> Option<u32> {
        Some(self.results[source as usize]).filter(|&id| id != FREE)
    }

    pub(super) fn source_of(&self, result: u32) -> Option<u32> {
        Some(self.sources[result as usize]).filter(|&id| id != FREE)
    }

    /// Whether this is a one-to-one pairing of all regions with the same nesting.
    pub(super) fn is_isomorphism(&self, source_regions: &Regions, result_regions: &Regions) -> bool {
        let nested = |(source, &result): (u32, &u32)| {
            result != FREE && self.nests_alike(source, result, source_regions, result_regions)
        };
        !self.sources.contains(&FREE) && (0..).zip(&self.results).all(nested)
    }

    /// Whether two regions may be paired as far as their parents go. They may not if both parents have partners, but
    /// not each other. Where a parent has no partner, that change already explains the move.
    pub(super) fn nests_alike(
        &self,
        source: u32,
        result: u32,
        source_regions: &Regions,
        result_regions: &Regions,
    ) -> bool {
        let parent = result_regions.get(result).parent;
        self.source_of(parent).is_none()
            || self.result_of(source_regions.get(source).parent).is_none_or(|id| id == parent)
    }

    fn pair(&mut self, source: u32, result: u32) {
        self.results[source as usize] = result;
        self.sources[result as usize] = source;
    }

    fn release(&mut self, source: u32) {
        if let Some(result) = self.result_of(source) {
            self.results[source as usize] = FREE;
            self.sources[result as usize] = FREE;
        }
    }

    /// Pairs as many of `sources` as the allowed meetings permit, and says whether that is all of them.
    fn grow(
        &mut self,
        sources: &[u32],
        meetings: &Meetings,
        allowed: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<bool, Interrupted> {
        let mut waiting: Vec<u32> = sources.iter().copied().filter(|&id| self.result_of(id).is_none()).collect();
        let mut path = Vec::new();
        let mut steps = 0;
        while !waiting.is_empty() {
            self.sweep += 1;
            for &root in &waiting {
                // This is a depth-first search for a chain of re-pairings that ends at a free result region.
                path.push((root, meetings.indices(root)));
                while let Some((source, untried)) = path.last_mut() {
                    steps += 1;
                    budget.check_at(steps)?;
                    let result_at = |index: usize| meetings.all()[index].result;
                    let is_first_visit = untried.start == meetings.indices(*source).start;
                    let mut free = untried.clone().filter(|&i| allowed(i) && self.source_of(result_at(i)).is_none());
                    if let Some(index) = if is_first_visit { free.next() } else { None } {
                        let mut result = result_at(index);
                        for (source, _) in path.drain(..).rev() {
                            let vacated = self.results[source as usize];
                            self.pair(source, result);
                            result = vacated;
                        }
                    } else if let Some(index) =
                        untried.find(|&i| allowed(i) && self.seen[result_at(i) as usize] != self.sweep)
                    {
                        self.seen[result_at(index) as usize] = self.sweep;
                        let holder = self.sources[result_at(index) as usize];
                        path.push((holder, meetings.indices(holder)));
                    } else {
                        path.pop();
                    }
                }
            }
            let count = waiting.len();
            waiting.retain(|&id| self.result_of(id).is_none());
            if waiting.len() == count {
                break;
            }
        }
        Ok(waiting.is_empty())
    }
}

/// The two trees of regions, with how much each region encloses.
struct TreeSizes<'a> {
    source: &'a Regions,
    result: &'a Regions,
    source_children: Vec<u32>,
    result_children: Vec<u32>,
    /// The area of each source region with all that it encloses, in pixels.
    source_areas: Vec<u32>,
    /// The area of each result region with all that it encloses, in cells.
    result_areas: Vec<u32>,
    /// The mean number of pixels in a cell.
    cell_area: f64,
}

impl<'a> TreeSizes<'a> {
    fn new(source: &'a Regions, result: &'a Regions) -> Self {
        Self {
            source,
            result,
            source_children: child_counts(source),
            result_children: child_counts(result),
            source_areas: source.filled_areas(),
            result_areas: result.filled_areas(),
            cell_area: source.size().pixels() as f64 / result.size().pixels() as f64,
        }
    }

    /// Whether two regions are alike enough in size. Only a hole with islands can fail this: pairing such a lake with a
    /// pinhole would make every island look as if it had moved.
    #[inline]
    fn are_alike(&self, source: u32, result: u32) -> bool {
        let was = f64::from(self.source_areas[source as usize]);
        let is = f64::from(self.result_areas[result as usize]) * self.cell_area;
        let lake_shrank = self.source_children[source as usize] > 0 && was > MAX_LAKE_RATIO * is;
        let lake_grew = self.result_children[result as usize] > 0
            && is > MAX_LAKE_RATIO * (was + HOLE_GROWTH_CELLS * self.cell_area);
        self.source.get(source).foreground || !(lake_shrank || lake_grew)
    }
}

fn child_counts(regions: &Regions) -> Vec<u32> {
    let mut counts = vec![0; regions.all().len()];
    regions.all()[1..].iter().for_each(|region| counts[region.parent as usize] += 1);
    counts
}
