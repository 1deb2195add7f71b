//! Union-find, which tells what is connected while joins are still being found.

/// Disjoint sets of the numbers from 0. The root of a set is its smallest member, unless [`DisjointSets::link`] chose
/// another.
#[derive(Clone, Debug, Default)]
pub(crate) struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// Makes `count` sets of one member each.
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The number of members.
    pub(crate) fn len(&self) -> usize {
        self.parents.len()
    }

    /// Makes a set of one new member.
    #[inline]
    pub(crate) fn add(&mut self) -> u32 {
        let member = self.parents.len() as u32;
        self.parents.push(member);
        member
    }

    /// Finds the root of a member's set, and halves the path to it on the way.
    #[inline]
    pub(crate) fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Unites the sets of two members, and gives the root of the union.
    #[inline]
    pub(crate) fn join(&mut self, a: u32, b: u32) -> u32 {
        let a = self.root(a);
        let b = self.root(b);
        self.parents[a.max(b) as usize] = a.min(b);
        a.min(b)
    }

    /// Puts the set whose root is `root` into another set, whose root stays as it is.
    #[inline]
    pub(crate) fn link(&mut self, root: u32, member_of_other: u32) {
        self.parents[root as usize] = member_of_other;
    }

    /// Numbers the sets in the order of their roots, and gives each member the number of its set. The sets must have
    /// been made by [`DisjointSets::join`] alone.
    pub(crate) fn into_ids(self) -> Vec<u32> {
        let mut ids = self.parents;
        let mut count = 0;
        for member in 0..ids.len() {
            let parent = ids[member] as usize;
            ids[member] = if parent == member { count } else { ids[parent] };
            count += u32::from(parent == member);
        }
        ids
    }
}
