//! The exact bottleneck distance between two diagrams.
//!
//! At a tolerance, a bar must have a partner unless the diagonal is that near. If one matching serves all such bars of
//! the first diagram and another all of the second, a single one serves both (Mendelsohn and Dulmage). So each side is
//! assigned by itself, along augmenting paths, and the tolerance rises only when a search proves that it must.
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

/// Equal bars.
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
    /// The earlier visit and the partner. `None` for the seeker that the search is for.
    through: Option<(usize, usize)>,
}

/// Gives every seeker a partner or the diagonal.
struct Assignment<'a> {
    seekers: &'a [EqualBars],
    partners: &'a [EqualBars],
    tolerance: f64,
    /// For each partner group, how many of its bars are free, and which seekers hold how many of the others.
    spare: Vec<usize>,
    holders: Vec<Vec<(usize, usize)>>,
    visits: Vec<Visit>,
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
                    Some((visit, partner)) => waiting -= self.augment(visit, partner, waiting),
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

    /// Looks breadth first for a visit that can take a free partner, or the diagonal (`None`).
    fn search(&mut self, root: usize, budget: &Budget) -> Result<Option<(usize, Option<usize>)>, Interrupted> {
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
                return Ok(Some((current, Some(partner))));
            }
            for &partner in &reached {
                self.unreached[partner / 64] &= !(1 << (partner % 64));
                for &(holder, _) in &self.holders[partner] {
                    if !std::mem::replace(&mut self.visited[holder], true) {
                        self.visits.push(Visit { seeker: holder, through: Some((current, partner)) });
                        if self.seekers[holder].to_diagonal() <= self.tolerance {
                            return Ok(Some((self.visits.len() - 1, None)));
                        }
                    }
                }
            }
            current += 1;
        }
        Ok(None)
    }

    /// After a search that failed: the least tolerance at which it would reach anything more.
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

    /// Moves as many bars as it can, up to `limit`, along the path that ends at `last`, and says how many.
    fn augment(&mut self, last: usize, free: Option<usize>, limit: usize) -> usize {
        let back = |visit: &Visit| visit.through.map(|(earlier, _)| self.visits[earlier]);
        let path: Vec<_> = std::iter::successors(Some(self.visits[last]), back).collect();
        let mut amount = free.map_or(limit, |partner| limit.min(self.spare[partner]));
        for visit in &path {
            if let Some((_, partner)) = visit.through {
                amount = amount.min(*self.held(partner, visit.seeker));
            }
        }
        if let Some(partner) = free {
            self.spare[partner] -= amount;
            *self.held(partner, path[0].seeker) += amount;
        }
        for visit in path {
            if let Some((earlier, partner)) = visit.through {
                *self.held(partner, self.visits[earlier].seeker) += amount;
                *self.held(partner, visit.seeker) -= amount;
                self.holders[partner].retain(|&(_, count)| count > 0);
            }
        }
        amount
    }

    /// How many of a partner's bars a seeker holds.
    fn held(&mut self, partner: usize, seeker: usize) -> &mut usize {
        let holders = &mut self.holders[partner];
        let index = holders.iter().position(|&(holder, _)| holder == seeker).unwrap_or_else(|| {
            holders.push((seeker, 0));
            holders.len() - 1
        });
        &mut holders[index].1
    }
}
