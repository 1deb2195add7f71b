//! Pairing the regions of two pictures: as many as possible by place, or all of them with the same nesting.

use super::contacts::{Meeting, Meetings};
use crate::budget::{Budget, Interrupted};
use crate::topology::{OUTSIDE, Regions};

const FREE: u32 = u32::MAX;

/// Pairs of a source region and a result region. The two outsides are always a pair.
pub(super) struct Matching {
    results: Vec<u32>,
    sources: Vec<u32>,
    /// The sweep in which each result region was last searched.
    seen: Vec<u32>,
    sweep: u32,
}

impl Matching {
    fn new(before: &Regions, after: &Regions) -> Self {
        let sources = before.all().len();
        let results = after.all().len();
        let mut matching =
            Self { results: vec![FREE; sources], sources: vec![FREE; results], seen: vec![0; results], sweep: 0 };
        matching.pair(OUTSIDE, OUTSIDE);
        matching
    }

    /// An isomorphism of allowed pairs if there is one, and otherwise [`Matching::by_place`].
    pub(super) fn best(
        before: &Regions,
        after: &Regions,
        contacts: &Meetings,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let matching = Self::by_place(before, after, contacts, budget)?;
        // Crowded regions can be paired off in several ways, and only some of those may respect the nesting.
        if before.betti() == after.betti() && !matching.is_isomorphism(before, after) {
            return Ok(Self::by_nesting(before, after, contacts, budget)?.unwrap_or(matching));
        }
        Ok(matching)
    }

    /// The pairing that best explains a changed picture: regions choose from the largest down, each the one that
    /// covers it most, and then as many of the rest are paired as the nesting allows.
    pub(super) fn by_place(
        before: &Regions,
        after: &Regions,
        contacts: &Meetings,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut matching = Self::new(before, after);
        let source_children = child_counts(before);
        let result_children = child_counts(after);
        // Pairing a lake with a pinhole would make every island look as if it had moved.
        let cell = before.size().pixels() as f64 / after.size().pixels() as f64;
        let filled = before.filled_areas();
        let result_filled = after.filled_areas();
        let alike = |source: u32, result: u32| {
            let was = f64::from(filled[source as usize]);
            let is = f64::from(result_filled[result as usize]) * cell;
            before.get(source).foreground
                || ((source_children[source as usize] == 0 || was <= 8.0 * is)
                    && (result_children[result as usize] == 0 || is <= 8.0 * (was + 2.0 * cell)))
        };
        // With what it encloses, a region is larger than its children and so chooses before them.
        let mut order: Vec<u32> = (1..before.all().len() as u32).filter(|&id| !contacts.of(id).is_empty()).collect();
        order.sort_by_cached_key(|&id| std::cmp::Reverse(filled[id as usize]));

        let fits = |matching: &Self, source: u32, contact: &Meeting| {
            contact.allowed
                && alike(source, contact.result)
                && matching.nests_alike(source, contact.result, before, after)
        };
        for (step, &source) in order.iter().enumerate() {
            budget.check_at(step)?;
            let Some(&strongest) = contacts.of(source).iter().find(|contact| contact.allowed) else { continue };
            if strongest.overlap > 0
                && matching.source_of(strongest.result).is_none()
                && fits(&matching, source, &strongest)
            {
                matching.pair(source, strongest.result);
            }
        }
        // Only childless regions may change partners, so that no pair made so far loses its place in the tree.
        let mut allowed = vec![false; contacts.all().len()];
        for (step, &source) in order.iter().enumerate() {
            budget.check_at(step)?;
            let movable = source_children[source as usize] == 0 || matching.result_of(source).is_none();
            for index in contacts.indices(source) {
                let contact = &contacts.all()[index];
                let available =
                    result_children[contact.result as usize] == 0 || matching.source_of(contact.result).is_none();
                allowed[index] = movable && available && fits(&matching, source, contact);
            }
        }
        matching.grow(&order, contacts, |index| allowed[index], budget)?;
        // A dot among specks could be any of them. It is taken for the largest.
        for &source in order.iter().filter(|&&source| f64::from(filled[source as usize]) <= 4.0 * cell) {
            let results =
                contacts.indices(source).filter(|&index| allowed[index]).map(|index| contacts.all()[index].result);
            let holders = results.filter_map(|result| Some((matching.source_of(result)?, result)));
            let smaller = holders.filter(|&(holder, _)| {
                source_children[holder as usize] == 0 && filled[holder as usize] < filled[source as usize]
            });
            if matching.result_of(source).is_none()
                && let Some((holder, result)) = smaller.min_by_key(|&(holder, _)| filled[holder as usize])
            {
                matching.release(holder);
                matching.pair(source, result);
            }
        }
        Ok(matching)
    }

    /// An isomorphism of the two trees that is made of allowed pairs, if there is one.
    fn by_nesting(
        before: &Regions,
        after: &Regions,
        contacts: &Meetings,
        budget: &Budget,
    ) -> Result<Option<Self>, Interrupted> {
        let mut children = vec![Vec::new(); before.all().len()];
        for id in 1..before.all().len() as u32 {
            children[before.get(id).parent as usize].push(id);
        }
        // Larger regions choose first, each among its contacts in the order of their overlap.
        children.iter_mut().for_each(|ids| ids.sort_by_key(|&id| std::cmp::Reverse(before.get(id).area)));
        let child_counts = child_counts(after);

        let mut matching = Self::new(before, after);
        let pair_children = |matching: &mut Self, viable: &[bool], source: u32, result: u32| {
            let children = &children[source as usize];
            let allowed = |index: usize| viable[index] && after.get(contacts.all()[index].result).parent == result;
            Ok(children.len() == child_counts[result as usize] as usize
                && matching.grow(children, contacts, allowed, budget)?)
        };
        // From the leaves up: a pair is viable when the children of both can be paired off by viable pairs.
        let mut viable = vec![false; contacts.all().len()];
        for source in (1..before.all().len() as u32).rev() {
            budget.check_at(source as usize)?;
            for index in contacts.indices(source) {
                let contact = contacts.all()[index];
                viable[index] = contact.allowed && pair_children(&mut matching, &viable, source, contact.result)?;
                children[source as usize].iter().for_each(|&child| matching.release(child));
            }
        }
        for source in OUTSIDE..before.all().len() as u32 {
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
    pub(super) fn is_isomorphism(&self, before: &Regions, after: &Regions) -> bool {
        let nested = |(source, &result): (u32, &u32)| result != FREE && self.nests_alike(source, result, before, after);
        !self.sources.contains(&FREE) && (0..).zip(&self.results).all(nested)
    }

    /// False when two regions sit in surviving regions that are not each other's counterparts.
    /// Where a surrounding region has no counterpart, that change already explains the move.
    pub(super) fn nests_alike(&self, source: u32, result: u32, before: &Regions, after: &Regions) -> bool {
        let parent = after.get(result).parent;
        self.source_of(parent).is_none() || self.result_of(before.get(source).parent).is_none_or(|id| id == parent)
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

    /// Pairs as many of `sources` as the allowed contacts permit, and says whether that is all of them.
    fn grow(
        &mut self,
        sources: &[u32],
        contacts: &Meetings,
        allowed: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<bool, Interrupted> {
        let mut waiting: Vec<u32> = sources.iter().copied().filter(|&id| self.result_of(id).is_none()).collect();
        let mut path = Vec::new();
        let mut steps = 0;
        while !waiting.is_empty() {
            self.sweep += 1;
            for &root in &waiting {
                // A depth-first search for a chain of re-pairings that ends at a free result region.
                path.push((root, contacts.indices(root)));
                while let Some((source, untried)) = path.last_mut() {
                    steps += 1;
                    budget.check_at(steps)?;
                    let result_at = |index: usize| contacts.all()[index].result;
                    let fresh = untried.start == contacts.indices(*source).start;
                    let mut free = untried.clone().filter(|&i| allowed(i) && self.source_of(result_at(i)).is_none());
                    if let Some(index) = if fresh { free.next() } else { None } {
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
                        path.push((holder, contacts.indices(holder)));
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

fn child_counts(regions: &Regions) -> Vec<u32> {
    let mut counts = vec![0; regions.all().len()];
    regions.all()[1..].iter().for_each(|region| counts[region.parent as usize] += 1);
    counts
}
