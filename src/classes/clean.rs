//! Removes small components from a label map, by giving their pixels to a neighbour.

use std::cmp::Reverse;

use super::components::{Component, Components};
use super::groups::Groups;
use super::map::LabelMap;
use crate::budget::{Budget, Interrupted};
use crate::topology::Connectivity;

/// A stretch of the outline of a speck.
#[derive(Clone, Copy, Default)]
struct SpeckBorder {
    /// The component on the other side.
    other: u32,
    length: u32,
}

/// Gives each speck to the class with which it shares the longest border. Specks that touch only other specks wait
/// until one of those has been given away. The largest component always stays, even if it is a speck.
pub(super) fn remove_specks(
    map: &LabelMap,
    components: &Components,
    is_speck: impl Fn(&Component) -> bool,
    budget: &Budget,
) -> Result<LabelMap, Interrupted> {
    let all = components.all();
    let of_run = &components.of_run;
    let largest = (0..all.len()).rev().max_by_key(|&id| all[id].area).unwrap_or(0);
    let stays = |id: usize| !is_speck(&all[id]) || id == largest;
    let mut classes: Vec<Option<u32>> = (0..all.len()).map(|id| stays(id).then_some(all[id].class)).collect();
    let borders = speck_borders(map, components, stays, budget)?;

    let touches_one_that_stays =
        |id: u32| borders.get(id).iter().any(|&SpeckBorder { other, .. }| stays(other as usize));
    let mut is_queued: Vec<bool> = (0..all.len() as u32).map(touches_one_that_stays).collect();
    let mut queue: Vec<u32> = (0..all.len() as u32).filter(|&id| is_queued[id as usize]).collect();
    let mut lengths = vec![0; map.values().len()];
    let mut next = 0;
    while let Some(&speck) = queue.get(next) {
        next += 1;
        budget.check_at(next)?;
        let settled = || {
            borders
                .get(speck)
                .iter()
                .filter_map(|&SpeckBorder { other, length }| Some((classes[other as usize]?, length)))
        };
        settled().for_each(|(class, length)| lengths[class as usize] += length);
        let neighbour =
            settled().map(|(class, _)| class).max_by_key(|&class| (lengths[class as usize], Reverse(class)));
        settled().for_each(|(class, _)| lengths[class as usize] = 0);
        classes[speck as usize] = neighbour;
        for &SpeckBorder { other, .. } in borders.get(speck) {
            if !stays(other as usize) && !std::mem::replace(&mut is_queued[other as usize], true) {
                queue.push(other);
            }
        }
    }
    map.derive(map.size(), budget, |y, row| {
        for run in map.indices(y) {
            row.extend_to(map.runs[run].end, classes[of_run[run] as usize].expect("every speck has been reached"));
        }
    })
}

/// The borders of each component that does not stay. Pixels that share only a corner make no border.
fn speck_borders(
    map: &LabelMap,
    components: &Components,
    stays: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Result<Groups<SpeckBorder>, Interrupted> {
    let of_run = &components.of_run;
    let mut borders = Vec::new();
    let width = map.size().width();
    let start = |run: usize| run.checked_sub(1).map_or(0, |before| map.runs[before].end % width);
    map.for_each_neighbouring_pair(Connectivity::Four, budget, |a, b| {
        let length = map.runs[a].end.min(map.runs[b].end).saturating_sub(start(a).max(start(b))).max(1);
        for (own, other) in [(of_run[a], of_run[b]), (of_run[b], of_run[a])] {
            if own != other && !stays(own as usize) {
                borders.push((own, SpeckBorder { other, length }));
            }
        }
    })?;
    Ok(Groups::new(components.all().len(), &borders))
}
