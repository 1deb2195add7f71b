//! Tells numbered objects from gray pictures and from noise, where they are too small or crowded to look flat.

use super::histogram::Histogram;
use super::texture::{SLOPE, Tally};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::Level;
use crate::raster::Size;

/// The least share of touching pixels that are equal within objects.
const COHESIVE: f64 = 0.55;
/// An instance is in about one piece, though each top of a ragged outline counts as one.
const PIECES_PER_INSTANCE: f64 = 8.0;
/// Once there are too many pieces for instances, this many are sample enough for the other questions.
const ENOUGH_PIECES: f64 = 4000.0;
/// Instances reach the background at their own value, so that the mean rank along it is at least this share of the
/// mean rank of all. A soft edge reaches it with its lowest values.
const ABRUPT: f64 = 0.6;
/// In smooth noise, this share of the borders steps to the next value.
const SMOOTH: f64 = 0.97;

/// Describes the objects of a plane, which are all pixels but its background, however small or crowded they are.
pub(super) struct Objects {
    /// Pixels that touch mostly have one value, and few stand alone.
    pub(super) cohesive: bool,
    /// Each value is one object of its own, as in an instance map or an atlas.
    pub(super) instances: bool,
    /// They are cohesive, and not the bands of a slope.
    pub(super) distinct: bool,
    /// Values only ever touch the next one up or down.
    pub(super) smooth: bool,
}

impl Objects {
    pub(super) fn measure<C: Level>(
        size: Size,
        plane: &[C],
        counts: &Histogram,
        is_object: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        // The rank of each object's value counts from 1, and is 0 for the background.
        let (mut ranks, mut values) = (vec![0_u32; C::MAX + 1], 0);
        for class in counts.levels().filter(|&class| is_object(class)) {
            values += 1;
            ranks[class] = values;
        }
        let (width, height) = (size.width() as usize, size.height() as usize);
        let (mut equal, mut joined, mut steps) = (Tally::default(), Tally::default(), Tally::default());
        let (mut pieces, mut outline, mut outline_ranks, mut all_ranks) = (0_u64, 0_u64, 0_u64, 0_u64);
        let most_pieces = PIECES_PER_INSTANCE * f64::from(values);
        for y in 0..height {
            if pieces as f64 > most_pieces.max(ENOUGH_PIECES) {
                break;
            }
            budget.check()?;
            let here = &plane[y * width..][..width];
            let above = if y == 0 { &[] } else { &plane[(y - 1) * width..][..width] };
            let mut end = 0;
            for run in here.chunk_by(C::eq) {
                let (class, start, rank) = (run[0], end, ranks[run[0].get()]);
                end += run.len();
                if rank == 0 {
                    continue;
                }
                let continues =
                    above.get(start.saturating_sub(1)..(end + 1).min(width)).is_some_and(|near| near.contains(&class));
                pieces += u64::from(!continues);
                joined.seen += run.len() as u64;
                joined.hits += run.len() as u64 - u64::from(!continues);
                all_ranks += u64::from(rank) * run.len() as u64;
                equal.seen += run.len() as u64 - 1;
                equal.hits += run.len() as u64 - 1;
                let below = plane.get((y + 1) * width + start..(y + 1) * width + end).unwrap_or_default();
                let open_below = below.iter().filter(|other| ranks[other.get()] == 0).count() as u64;
                outline += open_below;
                outline_ranks += open_below * u64::from(rank);
                let sides = [start.checked_sub(1), Some(end)].into_iter().filter_map(|x| here.get(x?));
                for &other in sides.chain(above.get(start..end).unwrap_or_default()) {
                    let other_rank = ranks[other.get()];
                    if other_rank == 0 {
                        outline += 1;
                        outline_ranks += u64::from(rank);
                    } else {
                        equal.add(other == class);
                    }
                    if other != class {
                        steps.add(other_rank.abs_diff(rank) == 1);
                    }
                }
            }
        }
        let cohesive = joined.exceeds(0.5) && (equal.seen == 0 || equal.exceeds(COHESIVE));
        let mean = |sum: u64, count: u64| sum as f64 / count.max(1) as f64;
        let is_abrupt = outline == 0 || mean(outline_ranks, outline) >= ABRUPT * mean(all_ranks, joined.seen);
        let in_one_piece = pieces as f64 <= most_pieces;
        let distinct = cohesive && !steps.exceeds(SLOPE);
        let instances = distinct && is_abrupt && in_one_piece;
        Ok(Self { cohesive, instances, distinct, smooth: steps.exceeds(SMOOTH) })
    }
}
