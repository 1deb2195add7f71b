//! Which regions of the result lie on or near which regions of the source.

use std::ops::Range;

use super::Nearness;
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Bitmap, Size};
use crate::topology::{OUTSIDE, Picture, Run};

/// How a result region meets a source region of its colour, in cells.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contact {
    pub(super) result: u32,
    /// Cells of the result region that hold pixels of the source region.
    pub(super) over: u32,
    /// Cells of the result region that are near such pixels.
    pub(super) near: u32,
    /// Whether one may stand for the other: at least half of the smaller is near.
    pub(super) close: bool,
}

/// The contacts of every source region but the outside, strongest first.
pub(super) struct Contacts {
    starts: Vec<u32>,
    contacts: Vec<Contact>,
}

/// The cells `start..end` of one row, under one source region.
#[derive(Clone, Copy)]
struct Footprint {
    region: u32,
    start: u32,
    end: u32,
}

impl Contacts {
    pub(super) fn of(&self, source: u32) -> &[Contact] {
        &self.contacts[self.indices(source)]
    }

    /// Where a region's contacts stand among all of them.
    pub(super) fn indices(&self, source: u32) -> Range<usize> {
        self.starts[source as usize] as usize..self.starts[source as usize + 1] as usize
    }

    pub(super) fn all(&self) -> &[Contact] {
        &self.contacts
    }

    pub(super) fn by_mapping(
        source: &Picture,
        result: &Picture,
        source_of: impl Fn(u32, u32) -> Option<(u32, u32)>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut tally = Tally::new(source, result);
        tally.sizes = source.regions().all().iter().map(|region| region.area).collect();
        for y in 0..result.size().height() {
            budget.check()?;
            for run in result.regions().runs(y).filter(|run| run.region != OUTSIDE) {
                for (x, y) in (run.start..run.end).filter_map(|x| source_of(x, y)) {
                    if let Some(contact) = tally.entry(source.regions().at(x, y), run.region) {
                        contact.over += 1;
                    }
                }
            }
        }
        tally.finish(budget)
    }
}

/// The source's regions laid on the cells of the result.
pub(super) struct Overlay<'a> {
    rows: Vec<Vec<Footprint>>,
    /// Only the direct overlaps.
    direct: Tally<'a>,
}

impl<'a> Overlay<'a> {
    pub(super) fn new(
        source: &'a Picture,
        result: &'a Picture,
        Footprints(rows): Footprints,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let tally_rows = |part: Range<u32>| {
            let mut direct = Tally::new(source, result);
            let (mut runs, mut run_at) = (Vec::new(), vec![0u32; result.size().width() as usize]);
            for y in part {
                budget.check_every(16, y as usize)?;
                runs.clear();
                runs.extend(result.regions().runs(y));
                (0..).zip(&runs).for_each(|(index, run)| run_at[run.start as usize..run.end as usize].fill(index));
                for print in &rows[y as usize] {
                    direct.sizes[print.region as usize] += print.end - print.start;
                    direct.add(runs[run_at[print.start as usize] as usize..].iter().copied(), print, |contact| {
                        &mut contact.over
                    });
                }
            }
            Ok(direct)
        };
        let direct = cores::in_halves(budget, source.size().is_large(), rows.len() as u32, tally_rows, Tally::append)?;
        Ok(Self { rows, direct })
    }

    /// Only the direct overlaps.
    pub(super) fn direct_contacts(&self, budget: &Budget) -> Result<Contacts, Interrupted> {
        self.direct.clone().finish(budget)
    }

    /// The contacts. Only source regions that are `wanted` get those that are near without being direct.
    pub(super) fn contacts(
        &self,
        nearness: Nearness,
        wanted: impl Fn(u32) -> bool + Sync,
        budget: &Budget,
    ) -> Result<Contacts, Interrupted> {
        let Tally { source, result, .. } = self.direct;
        let (width, height) = (result.size().width(), result.size().height());
        let widened = |print: &Footprint| Footprint {
            region: print.region,
            start: print.start.saturating_sub(nearness.columns),
            end: (print.end + nearness.columns).min(width),
        };
        let tally_rows = |part: Range<u32>| {
            let (mut tally, mut near) = (Tally::new(source, result), Vec::new());
            for y in part {
                budget.check_every(8, y as usize)?;
                near.clear();
                for row in
                    &self.rows[y.saturating_sub(nearness.rows) as usize..(y + nearness.rows + 1).min(height) as usize]
                {
                    near.extend(row.iter().filter(|print| wanted(print.region)).map(widened));
                }
                unite(&mut near);
                for (step, print) in near.iter().enumerate() {
                    budget.check_at(step + 1)?;
                    tally.add(result.regions().runs_from(print.start, y), print, |contact| &mut contact.near);
                }
            }
            Ok(tally)
        };
        let mut tally = self.direct.clone();
        tally.append(cores::in_halves(budget, source.size().is_large(), height, tally_rows, Tally::append)?);
        tally.finish(budget)
    }

    /// Which source regions have a cell in `zone`.
    pub(super) fn regions_in(&self, zone: &Bitmap) -> Vec<bool> {
        let mut inside = vec![false; self.direct.sizes.len()];
        for (y, row) in (0..).zip(&self.rows).filter(|&(y, _)| zone.row(y).iter().any(|&word| word != 0)) {
            row.iter().for_each(|print| inside[print.region as usize] |= zone.any_in(y, print.start..print.end, true));
        }
        inside
    }

    /// The cells of the regions, on either side, that have no partner.
    pub(super) fn cells_of(
        &self,
        source_is_single: impl Fn(u32) -> bool,
        result_is_single: impl Fn(u32) -> bool,
    ) -> Bitmap {
        let mut cells = Bitmap::new(self.direct.result.size());
        for (y, row) in (0..).zip(&self.rows) {
            row.iter()
                .filter(|print| source_is_single(print.region))
                .for_each(|print| cells.fill(y, print.start..print.end, true));
            self.direct
                .result
                .regions()
                .runs(y)
                .filter(|run| result_is_single(run.region))
                .for_each(|run| cells.fill(y, run.start..run.end, true));
        }
        cells
    }
}

/// For each row of the result, the cells that each source region covers.
pub(crate) struct Footprints(Vec<Vec<Footprint>>);

/// These depend only on the result's size, so they can be found while it is still being made.
pub(crate) fn footprints(source: &Picture, result: Size, budget: &Budget) -> Result<Footprints, Interrupted> {
    let columns = cover(source.size().width(), result.width());
    let source_rows = cover(source.size().height(), result.height());
    let mut rows: Vec<Vec<Footprint>> = Vec::with_capacity(result.height() as usize);
    let mut row: Vec<Footprint> = Vec::new();
    // The rows of a cell mostly repeat one another, so a run tends to touch the last footprint of its region, or the last
    // that began at its cell. Growing those leaves little to sort.
    let (mut of_region, mut at_cell) = (vec![0u32; source.regions().all().len()], vec![0u32; result.width() as usize]);
    for (y, cells) in source_rows.iter().enumerate() {
        budget.check_every(16, y)?;
        for run in source.regions().runs(y as u32).filter(|run| run.region != OUTSIDE) {
            let (start, end) = (columns[run.start as usize].start, columns[run.end as usize - 1].end);
            let touches = |index: u32| {
                row.get(index as usize)
                    .is_some_and(|print| (print.region == run.region) & (print.start <= end) & (start <= print.end))
            };
            let (own, here) = (&mut of_region[run.region as usize], &mut at_cell[start as usize]);
            let index = std::hint::select_unpredictable(touches(*own), *own, *here);
            if touches(index) {
                let print = &mut row[index as usize];
                (print.start, print.end, *own, *here) = (print.start.min(start), print.end.max(end), index, index);
            } else {
                (*own, *here) = (row.len() as u32, row.len() as u32);
                row.push(Footprint { region: run.region, start, end });
            }
        }
        if source_rows.get(y + 1).is_none_or(|next| next != cells) {
            unite(&mut row);
            rows.resize(cells.end as usize, Vec::new());
            for target in &mut rows[cells.start as usize..] {
                let shared = !target.is_empty();
                target.extend_from_slice(&row);
                if shared {
                    unite(target);
                }
            }
            row.clear();
        }
    }
    Ok(Footprints(rows))
}

/// For each pixel of a side, the cells that it falls in: one when shrinking, several when enlarging.
fn cover(pixels: u32, cells: u32) -> Vec<Range<u32>> {
    let (pixels, cells) = (u64::from(pixels), u64::from(cells));
    let cells_of = |x: u64| {
        if cells <= pixels {
            let cell = (((2 * x + 1) * cells - 1) / (2 * pixels)) as u32;
            cell..cell + 1
        } else {
            (x * cells / pixels) as u32..((x + 1) * cells).div_ceil(pixels) as u32
        }
    };
    (0..pixels).map(cells_of).collect()
}

/// Joins the overlapping footprints of each region.
fn unite(prints: &mut Vec<Footprint>) {
    prints.sort_unstable_by_key(|print| u64::from(print.region) << 32 | u64::from(print.start));
    prints.dedup_by(|next, kept| {
        let joins = next.region == kept.region && next.start <= kept.end;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
}

/// Contacts as they are met, with repeats.
#[derive(Clone)]
struct Tally<'a> {
    source: &'a Picture,
    result: &'a Picture,
    entries: Vec<(u32, Contact)>,
    latest: Vec<u32>,
    /// Cells under each source region.
    sizes: Vec<u32>,
}

impl<'a> Tally<'a> {
    fn new(source: &'a Picture, result: &'a Picture) -> Self {
        let count = source.regions().all().len();
        Self { source, result, entries: Vec::new(), latest: vec![u32::MAX; count], sizes: vec![0; count] }
    }

    fn append(&mut self, other: Self) {
        self.entries.extend(other.entries);
        self.sizes.iter_mut().zip(other.sizes).for_each(|(size, more)| *size += more);
    }

    /// The running contact of two regions, if they have one colour and neither is the outside.
    #[inline]
    fn entry(&mut self, source: u32, result: u32) -> Option<&mut Contact> {
        let same_colour = self.source.regions().get(source).foreground == self.result.regions().get(result).foreground;
        if source == OUTSIDE || result == OUTSIDE || !same_colour {
            return None;
        }
        let latest = &mut self.latest[source as usize];
        if self.entries.get(*latest as usize).is_none_or(|(_, contact)| contact.result != result) {
            *latest = self.entries.len() as u32;
            self.entries.push((source, Contact { result, ..Contact::default() }));
        }
        Some(&mut self.entries[*latest as usize].1)
    }

    #[inline]
    fn add(&mut self, runs: impl Iterator<Item = Run>, print: &Footprint, count: impl Fn(&mut Contact) -> &mut u32) {
        for run in runs.take_while(|run| run.start < print.end) {
            if let Some(contact) = self.entry(print.region, run.region) {
                *count(contact) += run.end.min(print.end) - run.start.max(print.start);
            }
        }
    }

    /// Groups the entries by source region, with a counting sort so that the clock can stop it, and sums repeats.
    fn finish(self, budget: &Budget) -> Result<Contacts, Interrupted> {
        let mut ends = self.latest;
        ends.fill(0);
        self.entries.iter().for_each(|(source, _)| ends[*source as usize] += 1);
        let mut total = 0;
        for count in &mut ends {
            (*count, total) = (total, total + *count);
        }
        let mut contacts = vec![Contact::default(); self.entries.len()];
        for (step, (source, contact)) in self.entries.into_iter().enumerate() {
            budget.check_at(step)?;
            contacts[ends[source as usize] as usize] = contact;
            ends[source as usize] += 1;
        }

        let mut starts = Vec::with_capacity(ends.len() + 1);
        let mut slot = vec![usize::MAX; self.result.regions().all().len()];
        let (mut read, mut written) = (0, 0);
        for (source, &end) in ends.iter().enumerate() {
            budget.check_at(source)?;
            let first = written;
            starts.push(first as u32);
            for index in read..end as usize {
                let contact = contacts[index];
                let slot = &mut slot[contact.result as usize];
                if (first..written).contains(slot) {
                    contacts[*slot].over += contact.over;
                    contacts[*slot].near += contact.near;
                } else {
                    (*slot, contacts[written]) = (written, contact);
                    written += 1;
                }
            }
            read = end as usize;
            for contact in &mut contacts[first..written] {
                let smaller = self.sizes[source].min(self.result.regions().get(contact.result).area);
                contact.near = contact.near.max(contact.over);
                contact.close = contact.near >= smaller.div_ceil(2);
            }
            contacts[first..written].sort_by_key(|contact| std::cmp::Reverse((contact.over, contact.near)));
        }
        starts.push(written as u32);
        contacts.truncate(written);
        Ok(Contacts { starts, contacts })
    }
}
