//! Pairing the regions of two pictures: as many as possible by place, or all of them with the same nesting.

use super::contacts::Contacts;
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
        let (sources, results) = (before.all().len(), after.all().len());
        let mut matching =
            Self { results: vec![FREE; sources], sources: vec![FREE; results], seen: vec![0; results], sweep: 0 };
        matching.pair(OUTSIDE, OUTSIDE);
        matching
    }

    /// A largest matching of close regions, in which large regions and direct overlaps choose first.
    pub(super) fn by_place(
        before: &Regions,
        after: &Regions,
        contacts: &Contacts,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut matching = Self::new(before, after);
        let mut order: Vec<u32> = (1..before.all().len() as u32).filter(|&id| !contacts.of(id).is_empty()).collect();
        order.sort_by_cached_key(|&id| std::cmp::Reverse(before.get(id).area));
        for (step, &source) in order.iter().enumerate() {
            budget.check_at(step)?;
            let mut direct = contacts.of(source).iter().filter(|contact| contact.close && contact.over > 0);
            if let Some(contact) = direct.find(|contact| matching.source_of(contact.result).is_none()) {
                matching.pair(source, contact.result);
            }
        }
        matching.grow(&order, contacts, |index| contacts.all()[index].close, budget)?;
        Ok(matching)
    }

    /// An isomorphism of the two trees that pairs only close regions, if there is one.
    pub(super) fn by_nesting(
        before: &Regions,
        after: &Regions,
        contacts: &Contacts,
        budget: &Budget,
    ) -> Result<Option<Self>, Interrupted> {
        let mut children = vec![Vec::new(); before.all().len()];
        for id in 1..before.all().len() as u32 {
            children[before.get(id).parent as usize].push(id);
        }
        let mut child_counts = vec![0; after.all().len()];
        after.all()[1..].iter().for_each(|region| child_counts[region.parent as usize] += 1);

        let mut matching = Self::new(before, after);
        let pair_children = |matching: &mut Self, viable: &[bool], source: u32, result: u32| {
            let children = &children[source as usize];
            let allowed = |index: usize| viable[index] && after.get(contacts.all()[index].result).parent == result;
            Ok(children.len() == child_counts[result as usize] && matching.grow(children, contacts, allowed, budget)?)
        };
        // From the leaves up: a pair is viable when the children of both can be paired off by viable pairs.
        let mut viable = vec![false; contacts.all().len()];
        for source in (1..before.all().len() as u32).rev() {
            budget.check_at(source as usize)?;
            for index in contacts.indices(source) {
                let contact = contacts.all()[index];
                viable[index] = contact.close && pair_children(&mut matching, &viable, source, contact.result)?;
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

    pub(super) fn is_perfect(&self) -> bool {
        !self.results.contains(&FREE) && !self.sources.contains(&FREE)
    }

    /// False when a region and its counterpart sit in surviving regions that are not each other's counterparts.
    /// Where a surrounding region has no counterpart, that change already explains the move.
    pub(super) fn keeps_parent(&self, source: u32, before: &Regions, after: &Regions) -> bool {
        let Some(result) = self.result_of(source) else { return true };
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
        contacts: &Contacts,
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
