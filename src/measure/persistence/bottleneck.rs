//! The exact bottleneck distance between two diagrams.
//!
//! At a given tolerance, a bar must be matched unless it lies that near the diagonal. If one matching serves all such
//! bars of the first diagram and another all of the second, a single one serves both (Mendelsohn and Dulmage). So each
//! diagram is matched by itself, along augmenting paths: its bars are the *seekers*, and those of the other diagram the
//! *partners*. The tolerance rises only when a search proves that it must.
//!
//! Distances on a grid repeat a great deal, so equal bars are handled together.

use super::Bar;
use crate::budget::{Budget, Interrupted};

/// The least, over all matchings, of the longest move of a birth or death. A bar may also shrink to nothing, which
/// costs half its length. Infinite when the diagrams differ in their number of endless bars.
pub(crate) fn bottleneck(a: &[Bar], b: &[Bar], budget: &Budget) -> Result<f64, Interrupted> {
    let endless_a = endless_births(a);
    let endless_b = endless_births(b);
    if endless_a.len() != endless_b.len() {
        return Ok(f64::INFINITY);
    }
    let mut tolerance = endless_a.iter().zip(&endless_b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let a = distinct(a, budget)?;
    let b = distinct(b, budget)?;
    for (seekers, partners) in [(&a, &b), (&b, &a)] {
        tolerance = Assignment::new(seekers, partners, tolerance).complete(budget)?;
    }
    Ok(tolerance)
}

fn endless_births(bars: &[Bar]) -> Vec<f64> {
    let mut births: Vec<_> = bars.iter().filter(|bar| bar.death.is_infinite()).map(|bar| bar.birth).collect();
    births.sort_by(f64::total_cmp);
    births
}

/// A bar and how often it occurs in its diagram.
#[derive(Clone, Copy)]
struct EqualBars {
    bar: Bar,
    count: usize,
}

impl EqualBars {
    fn to_diagonal(self) -> f64 {
        (self.bar.death - self.bar.birth) / 2.0
    }

    fn distance(self, other: Self) -> f64 {
        (self.bar.birth - other.bar.birth).abs().max((self.bar.death - other.bar.death).abs())
    }
}

/// The finite bars, grouped, by rising death.
fn distinct(bars: &[Bar], budget: &Budget) -> Result<Vec<EqualBars>, Interrupted> {
    let mut counts = std::collections::HashMap::new();
    for (step, equal) in bars.chunk_by(|a, b| a == b).filter(|equal| equal[0].death.is_finite()).enumerate() {
        budget.check_at(step)?;
        let bar = equal[0];
        counts.entry((bar.birth.to_bits(), bar.death.to_bits())).or_insert(EqualBars { bar, count: 0 }).count +=
            equal.len();
    }
    let mut groups: Vec<EqualBars> = counts.into_values().collect();
    groups.sort_unstable_by(|a, b| a.bar.death.total_cmp(&b.bar.death).then(a.bar.birth.total_cmp(&b.bar.birth)));
    Ok(groups)
}

/// A seeker that a search reached, because it holds a partner that an earlier one wants.
#[derive(Clone, Copy)]
struct Visit {
    seeker: usize,
    /// `None` for the seeker that the search is for.
    through: Option<WantedPartner>,
}

/// How a search came to a seeker: an earlier visit could use a partner that this seeker holds.
#[derive(Clone, Copy)]
struct WantedPartner {
    earlier_visit: usize,
    partner: usize,
}

/// The end of an augmenting path.
struct PathEnd {
    visit: usize,
    /// The free partner that the visit's seeker takes. `None` if it goes to the diagonal.
    partner: Option<usize>,
}

/// Some bars of one group of partners that are matched to one group of seekers.
#[derive(Clone, Copy)]
struct Holding {
    seeker: usize,
    count: usize,
}

/// Matches every seeker to a partner or to the diagonal.
struct Assignment<'a> {
    seekers: &'a [EqualBars],
    partners: &'a [EqualBars],
    tolerance: f64,
    /// For each group of partners, how many of its bars are free.
    spare: Vec<usize>,
    /// For each group of partners, the seekers that hold its other bars.
    holders: Vec<Vec<Holding>>,
    /// The queue of the current search.
    visits: Vec<Visit>,
    /// For each group of seekers, whether it is in `visits`.
    visited: Vec<bool>,
    /// One bit for each partner that the current search has not reached.
    unreached: Vec<u64>,
}

impl<'a> Assignment<'a> {
    fn new(seekers: &'a [EqualBars], partners: &'a [EqualBars], tolerance: f64) -> Self {
        Self {
            seekers,
            partners,
            tolerance,
            spare: partners.iter().map(|group| group.count).collect(),
            holders: vec![Vec::new(); partners.len()],
            visits: Vec::new(),
            visited: vec![false; seekers.len()],
            unreached: vec![0; partners.len().div_ceil(64)],
        }
    }

    /// The least tolerance, from the given one up, at which all seekers are served.
    fn complete(mut self, budget: &Budget) -> Result<f64, Interrupted> {
        // Long bars go first: they raise the tolerance early, and then most short ones need no partner.
        let mut order: Vec<_> = (0..self.seekers.len()).collect();
        order.sort_by(|&a, &b| self.seekers[b].to_diagonal().total_cmp(&self.seekers[a].to_diagonal()));
        for seeker in order {
            let mut waiting = self.seekers[seeker].count;
            while waiting > 0 && self.seekers[seeker].to_diagonal() > self.tolerance {
                match self.search(seeker, budget)? {
                    Some(end) => waiting -= self.augment(end, waiting),
                    None => self.tolerance = self.next_tolerance(budget)?,
                }
            }
        }
        Ok(self.tolerance)
    }

    /// The unreached partners whose deaths are within `range` of this seeker's.
    fn nearby(&self, seeker: EqualBars, range: f64) -> impl Iterator<Item = usize> {
        let first = self.partners.partition_point(|partner| seeker.bar.death - partner.bar.death > range);
        let end = self.partners.partition_point(|partner| partner.bar.death - seeker.bar.death <= range);
        let words = (first / 64..end.div_ceil(64)).flat_map(|index| {
            let rest = |word: &u64| Some(word & (word - 1)).filter(|&word| word != 0);
            let words = std::iter::successors(Some(self.unreached[index]).filter(|&word| word != 0), rest);
            words.map(move |word| index * 64 + word.trailing_zeros() as usize)
        });
        words.filter(move |partner| (first..end).contains(partner))
    }

    /// Looks breadth first for an augmenting path from the seeker `root` to a free partner or to the diagonal.
    fn search(&mut self, root: usize, budget: &Budget) -> Result<Option<PathEnd>, Interrupted> {
        self.visits.drain(..).for_each(|visit| self.visited[visit.seeker] = false);
        self.unreached.fill(u64::MAX);
        self.visits.push(Visit { seeker: root, through: None });
        self.visited[root] = true;
        let mut current = 0;
        let mut reached = Vec::new();
        while let Some(visit) = self.visits.get(current) {
            budget.check_every(16, current)?;
            let seeker = self.seekers[visit.seeker];
            let distance = |partner: &usize| seeker.distance(self.partners[*partner]);
            reached.clear();
            reached.extend(self.nearby(seeker, self.tolerance).filter(|partner| distance(partner) <= self.tolerance));
            let free = reached.iter().copied().filter(|&partner| self.spare[partner] > 0);
            if let Some(partner) = free.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                return Ok(Some(PathEnd { visit: current, partner: Some(partner) }));
            }
            for &partner in &reached {
                self.unreached[partner / 64] &= !(1 << (partner % 64));
                for &Holding { seeker: holder, .. } in &self.holders[partner] {
                    if !std::mem::replace(&mut self.visited[holder], true) {
                        self.visits.push(Visit {
                            seeker: holder,
                            through: Some(WantedPartner { earlier_visit: current, partner }),
                        });
                        if self.seekers[holder].to_diagonal() <= self.tolerance {
                            return Ok(Some(PathEnd { visit: self.visits.len() - 1, partner: None }));
                        }
                    }
                }
            }
            current += 1;
        }
        Ok(None)
    }

    /// The least tolerance at which the search that just failed would reach another partner or the diagonal.
    fn next_tolerance(&self, budget: &Budget) -> Result<f64, Interrupted> {
        let mut next = f64::INFINITY;
        for (step, visit) in self.visits.iter().enumerate() {
            budget.check_every(16, step)?;
            let seeker = self.seekers[visit.seeker];
            next = next.min(seeker.to_diagonal());
            next =
                self.nearby(seeker, next).map(|partner| seeker.distance(self.partners[partner])).fold(next, f64::min);
        }
        Ok(next)
    }

    /// Rematches as many bars as it can, up to `limit`, along an augmenting path, and returns how many.
    fn augment(&mut self, end: PathEnd, limit: usize) -> usize {
        let back = |visit: &Visit| visit.through.map(|through| self.visits[through.earlier_visit]);
        let path: Vec<_> = std::iter::successors(Some(self.visits[end.visit]), back).collect();
        let mut amount = end.partner.map_or(limit, |partner| limit.min(self.spare[partner]));
        for visit in &path {
            if let Some(WantedPartner { partner, .. }) = visit.through {
                amount = amount.min(*self.held(partner, visit.seeker));
            }
        }
        if let Some(partner) = end.partner {
            self.spare[partner] -= amount;
            *self.held(partner, path[0].seeker) += amount;
        }
        for visit in path {
            if let Some(WantedPartner { earlier_visit, partner }) = visit.through {
                *self.held(partner, self.visits[earlier_visit].seeker) += amount;
                *self.held(partner, visit.seeker) -= amount;
                self.holders[partner].retain(|holding| holding.count > 0);
            }
        }
        amount
    }

    /// How many of a partner's bars a seeker holds.
    fn held(&mut self, partner: usize, seeker: usize) -> &mut usize {
        let holders = &mut self.holders[partner];
        let index = holders.iter().position(|holding| holding.seeker == seeker).unwrap_or_else(|| {
            holders.push(Holding { seeker, count: 0 });
            holders.len() - 1
        });
        &mut holders[index].count
    }
}
