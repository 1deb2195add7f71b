//! Which classes touch each other.

use super::groups::Groups;

/// Slots in the filter that drops most repeated pairs before they are stored. A power of two.
const RECENT_SLOTS: usize = 1024;

/// Collects the contacts of a map from its pairs of neighbouring runs.
pub(super) struct ContactFinder {
    /// Each pair of classes, keyed by its lower class.
    pairs: Vec<(u32, [u32; 2])>,
    recent: [[u32; 2]; RECENT_SLOTS],
}

impl ContactFinder {
    pub(super) fn new() -> Self {
        Self { pairs: Vec::new(), recent: [[0; 2]; RECENT_SLOTS] }
    }

    /// Notes that two different classes touch.
    #[inline]
    pub(super) fn note(&mut self, a: u32, b: u32) {
        let pair = [a.min(b), a.max(b)];
        // Any odd multiplier would do. This one keeps all pairs of up to 31 classes in slots of their own.
        let slot = &mut self.recent[(pair[0] as usize * 31 + pair[1] as usize) % RECENT_SLOTS];
        if *slot != pair {
            *slot = pair;
            self.pairs.push((pair[0], pair));
        }
    }

    pub(super) fn finish(mut self, classes: usize) -> Contacts {
        self.pairs.sort_unstable();
        self.pairs.dedup();
        Contacts { pairs: Groups::new(classes, &self.pairs) }
    }
}

/// The pairs of classes that have neighbouring pixels. Corners count when the classes are 8-connected.
pub(crate) struct Contacts {
    /// For each class, its pairs with higher classes in ascending order.
    pairs: Groups<[u32; 2]>,
}

impl Contacts {
    /// Whether two different classes touch.
    #[inline]
    pub(super) fn contains(&self, a: u32, b: u32) -> bool {
        self.pairs.get(a.min(b)).binary_search_by_key(&a.max(b), |pair| pair[1]).is_ok()
    }

    /// All pairs in ascending order, each with its lower class first.
    pub(crate) fn pairs(&self) -> &[[u32; 2]] {
        self.pairs.all()
    }

    /// The pairs that touch here but not in `other`, which must be of a map with the same values.
    pub(crate) fn missing_from<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = [u32; 2]> + 'a {
        self.pairs().iter().copied().filter(|&[a, b]| !other.contains(a, b))
    }
}
