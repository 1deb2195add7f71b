//! Contacts: which regions of the result lie on or near which regions of the source.

use std::cmp::Reverse;
use std::ops::Range;

use crate::budget::{Budget, Interrupted};

/// How a result region meets a source region of its colour.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meeting {
    pub(super) result: u32,
    /// The area that the two share, in the square units of the alignment.
    pub(super) overlap: u64,
    /// Cells of the result region that are near the source region.
    pub(super) near: u32,
    /// Cells of the result region that lie in the source region's core.
    pub(super) core: u32,
    /// Cells of the result region that the source region fills entirely.
    pub(super) filled: u32,
    /// Whether one may stand for the other.
    pub(super) allowed: bool,
}

/// The contacts of every source region, those with the largest overlap first.
pub(super) struct Meetings {
    starts: Vec<u32>,
    contacts: Vec<Meeting>,
}

impl Meetings {
    pub(super) fn of(&self, source: u32) -> &[Meeting] {
        &self.contacts[self.indices(source)]
    }

    /// Where a region's contacts stand among all of them.
    pub(super) fn indices(&self, source: u32) -> Range<usize> {
        self.starts[source as usize] as usize..self.starts[source as usize + 1] as usize
    }

    pub(super) fn all(&self) -> &[Meeting] {
        &self.contacts
    }

    /// Each contact with its source region.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, &Meeting)> {
        (0..self.starts.len() as u32 - 1)
            .flat_map(|source| self.of(source).iter().map(move |contact| (source, contact)))
    }

    /// Decides for every contact whether it is allowed.
    pub(super) fn allow(&mut self, rule: impl Fn(u32, &Meeting) -> bool) {
        for source in 0..self.starts.len() as u32 - 1 {
            let indices = self.indices(source);
            self.contacts[indices].iter_mut().for_each(|contact| contact.allowed = rule(source, contact));
        }
    }
}

/// Contacts as they are met, with repeats.
pub(super) struct MeetingList {
    entries: Vec<(u32, Meeting)>,
    /// For each source region, the result region of its last entry, and where that entry is.
    latest: Vec<(u32, u32)>,
}

impl MeetingList {
    pub(super) fn new(source_count: usize) -> Self {
        Self { entries: Vec::with_capacity(source_count), latest: vec![(u32::MAX, 0); source_count] }
    }

    /// Goes on from contacts that were finished before.
    pub(super) fn resume(contacts: &Meetings) -> Self {
        let entries = contacts.pairs().map(|(source, contact)| (source, *contact)).collect();
        Self { entries, latest: vec![(u32::MAX, 0); contacts.starts.len() - 1] }
    }

    /// The running contact of two regions.
    #[inline]
    pub(super) fn entry(&mut self, source: u32, result: u32) -> &mut Meeting {
        let latest = &mut self.latest[source as usize];
        if latest.0 != result {
            *latest = (result, self.entries.len() as u32);
            self.entries.push((source, Meeting { result, ..Meeting::default() }));
        }
        &mut self.entries[latest.1 as usize].1
    }

    /// Groups the entries by source region, with a counting sort so that the clock can stop it, and sums repeats.
    pub(super) fn finish(self, result_count: usize, budget: &Budget) -> Result<Meetings, Interrupted> {
        let mut ends = vec![0u32; self.latest.len()];
        self.entries.iter().for_each(|(source, _)| ends[*source as usize] += 1);
        let mut total = 0;
        for count in &mut ends {
            total += std::mem::replace(count, total);
        }
        let mut contacts = vec![Meeting::default(); self.entries.len()];
        for (step, (source, contact)) in self.entries.into_iter().enumerate() {
            budget.check_at(step)?;
            contacts[ends[source as usize] as usize] = contact;
            ends[source as usize] += 1;
        }

        let mut starts = Vec::with_capacity(ends.len() + 1);
        let mut slot = vec![usize::MAX; result_count];
        let mut read = 0;
        let mut written = 0;
        for (source, &end) in ends.iter().enumerate() {
            budget.check_at(source)?;
            let first = written;
            starts.push(first as u32);
            for index in read..end as usize {
                let contact = contacts[index];
                let slot = &mut slot[contact.result as usize];
                if (first..written).contains(slot) {
                    let sum = &mut contacts[*slot];
                    sum.overlap += contact.overlap;
                    sum.near += contact.near;
                    sum.core += contact.core;
                    sum.filled += contact.filled;
                } else {
                    *slot = written;
                    contacts[written] = contact;
                    written += 1;
                }
            }
            read = end as usize;
            contacts[first..written].sort_by_key(|contact| Reverse((contact.overlap, contact.near)));
        }
        starts.push(written as u32);
        contacts.truncate(written);
        Ok(Meetings { starts, contacts })
    }
}
