//! A *meeting* is a region of the result that lies on or near a source region of its colour. Only regions that meet
//! can be paired.

use std::cmp::Reverse;
use std::ops::Range;

use crate::budget::{Budget, Interrupted};

/// How a result region meets a source region of its colour.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meeting {
    pub(super) result: u32,
    /// The area that the two share, in the square units of the alignment.
    pub(super) overlap: u64,
    /// The number of the result region's cells that are near the source region.
    pub(super) near: u32,
    /// The number of its cells that lie in the source region's core.
    pub(super) core: u32,
    /// The number of its cells that the source region fills entirely.
    pub(super) filled: u32,
    /// Whether the two regions may be paired.
    pub(super) allowed: bool,
}

/// The meetings of every source region, those with the largest overlap first.
pub(super) struct Meetings {
    /// Where each source region's meetings begin, and then their number.
    starts: Vec<u32>,
    meetings: Vec<Meeting>,
}

impl Meetings {
    pub(super) fn of(&self, source: u32) -> &[Meeting] {
        &self.meetings[self.indices(source)]
    }

    /// Where a region's meetings stand among all of them.
    pub(super) fn indices(&self, source: u32) -> Range<usize> {
        self.starts[source as usize] as usize..self.starts[source as usize + 1] as usize
    }

    pub(super) fn all(&self) -> &[Meeting] {
        &self.meetings
    }

    /// Each meeting with its source region.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, &Meeting)> {
        (0..self.starts.len() as u32 - 1)
            .flat_map(|source| self.of(source).iter().map(move |meeting| (source, meeting)))
    }

    /// Decides for every meeting whether it is allowed.
    pub(super) fn allow(&mut self, rule: impl Fn(u32, &Meeting) -> bool) {
        for source in 0..self.starts.len() as u32 - 1 {
            let indices = self.indices(source);
            self.meetings[indices].iter_mut().for_each(|meeting| meeting.allowed = rule(source, meeting));
        }
    }
}

/// The meetings that a scan has found so far, each with its source region. One pair may have several entries.
pub(super) struct MeetingList {
    entries: Vec<(u32, Meeting)>,
    /// The latest entry of each source region.
    latest: Vec<LatestEntry>,
}

#[derive(Clone, Copy)]
struct LatestEntry {
    result: u32,
    /// Where the entry stands in the list.
    index: u32,
}

impl LatestEntry {
    const NONE: Self = Self { result: u32::MAX, index: 0 };
}

impl MeetingList {
    pub(super) fn new(source_count: usize) -> Self {
        Self { entries: Vec::with_capacity(source_count), latest: vec![LatestEntry::NONE; source_count] }
    }

    /// Starts a list that already holds these meetings.
    pub(super) fn resume(meetings: &Meetings) -> Self {
        let entries = meetings.pairs().map(|(source, meeting)| (source, *meeting)).collect();
        Self { entries, latest: vec![LatestEntry::NONE; meetings.starts.len() - 1] }
    }

    /// The entry to which the counts of two regions are added. It is a new one unless it is the source region's latest.
    #[inline]
    pub(super) fn entry(&mut self, source: u32, result: u32) -> &mut Meeting {
        let latest = &mut self.latest[source as usize];
        if latest.result != result {
            *latest = LatestEntry { result, index: self.entries.len() as u32 };
            self.entries.push((source, Meeting { result, ..Meeting::default() }));
        }
        &mut self.entries[latest.index as usize].1
    }

    /// Groups the entries by source region, and gives them with the end of each group. It is a counting sort, so that
    /// the clock can stop it.
    fn grouped(self, budget: &Budget) -> Result<(Vec<Meeting>, Vec<u32>), Interrupted> {
        let mut ends = vec![0u32; self.latest.len()];
        self.entries.iter().for_each(|(source, _)| ends[*source as usize] += 1);
        let mut total = 0;
        for count in &mut ends {
            total += std::mem::replace(count, total);
        }
        let mut meetings = vec![Meeting::default(); self.entries.len()];
        for (step, (source, meeting)) in self.entries.into_iter().enumerate() {
            budget.check_at(step)?;
            meetings[ends[source as usize] as usize] = meeting;
            ends[source as usize] += 1;
        }
        Ok((meetings, ends))
    }

    /// Sums the entries of each pair into one meeting, and sorts each source region's meetings by their overlap.
    pub(super) fn finish(self, result_count: usize, budget: &Budget) -> Result<Meetings, Interrupted> {
        let (mut meetings, ends) = self.grouped(budget)?;
        let mut starts = Vec::with_capacity(ends.len() + 1);
        // Where the latest meeting of each result region was written. A place in the current group marks a repeat.
        let mut slot = vec![usize::MAX; result_count];
        let mut read = 0;
        let mut written = 0;
        for (source, &end) in ends.iter().enumerate() {
            budget.check_at(source)?;
            let first = written;
            starts.push(first as u32);
            for index in read..end as usize {
                let meeting = meetings[index];
                let slot = &mut slot[meeting.result as usize];
                if (first..written).contains(slot) {
                    let sum = &mut meetings[*slot];
                    sum.overlap += meeting.overlap;
                    sum.near += meeting.near;
                    sum.core += meeting.core;
                    sum.filled += meeting.filled;
                } else {
                    *slot = written;
                    meetings[written] = meeting;
                    written += 1;
                }
            }
            read = end as usize;
            meetings[first..written].sort_by_key(|meeting| Reverse((meeting.overlap, meeting.near)));
        }
        starts.push(written as u32);
        meetings.truncate(written);
        Ok(Meetings { starts, meetings })
    }
}
