//! The hierarchical queue of appendix B: pixels leave by rising level, and within a level in the order they came.

use std::collections::VecDeque;

/// The capacity that an emptied level keeps. Without a limit, every level would hold on to the most memory it ever
/// used.
const SPARE_CAPACITY: usize = 16;

pub(super) struct HierarchicalQueue {
    /// The waiting pixels of each level.
    waiting: Vec<VecDeque<u32>>,
    /// For each pixel, whether it is waiting or may never enter.
    barred: Vec<bool>,
    /// One bit for each level that has pixels.
    occupied: Vec<u64>,
    /// One bit for each word of `occupied` that is not zero.
    occupied_words: [u64; 16],
    /// No level below this one has pixels.
    level: usize,
}

impl HierarchicalQueue {
    /// An empty queue for the levels up to `max`, which ignores the pixels that are `barred`.
    pub(super) fn new(max: u16, barred: Vec<bool>) -> Self {
        let levels = usize::from(max) + 1;
        Self {
            waiting: vec![VecDeque::new(); levels],
            barred,
            occupied: vec![0; levels.div_ceil(64)],
            occupied_words: [0; 16],
            level: 0,
        }
    }

    /// Adds a pixel unless it is waiting already.
    #[inline]
    pub(super) fn push(&mut self, pixel: usize, level: u16) {
        if std::mem::replace(&mut self.barred[pixel], true) {
            return;
        }
        let level = usize::from(level);
        let pixels = &mut self.waiting[level];
        if pixels.is_empty() {
            self.occupied[level / 64] |= 1 << (level % 64);
            self.occupied_words[level / 4096] |= 1 << (level / 64 % 64);
            self.level = self.level.min(level);
        }
        pixels.push_back(pixel as u32);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<usize> {
        if self.waiting[self.level].is_empty() {
            let block = self.occupied_words.iter().position(|&words| words != 0)?;
            let word = block * 64 + self.occupied_words[block].trailing_zeros() as usize;
            self.level = word * 64 + self.occupied[word].trailing_zeros() as usize;
        }
        let level = self.level;
        let pixels = &mut self.waiting[level];
        let pixel = pixels.pop_front()? as usize;
        if pixels.is_empty() {
            pixels.shrink_to(SPARE_CAPACITY);
            self.occupied[level / 64] &= !(1 << (level % 64));
            if self.occupied[level / 64] == 0 {
                self.occupied_words[level / 4096] &= !(1 << (level / 64 % 64));
            }
        }
        self.barred[pixel] = false;
        Some(pixel)
    }

    /// The pixels that leave next, unless lower ones arrive.
    pub(super) fn upcoming(&self) -> impl Iterator<Item = usize> {
        self.waiting[self.level].iter().map(|&pixel| pixel as usize)
    }

    pub(super) fn barred(&self) -> &[bool] {
        &self.barred
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_leave_by_level_and_then_by_arrival() {
        let mut queue = HierarchicalQueue::new(u16::MAX, vec![false, false, false, false, true]);
        for (pixel, level) in [(2, 5000), (0, u16::MAX), (1, 5000), (2, 5000), (4, 0)] {
            queue.push(pixel, level);
        }
        assert_eq!(queue.pop(), Some(2));
        queue.push(3, 70);
        assert_eq!([(); 4].map(|()| queue.pop()), [Some(3), Some(1), Some(0), None]);
    }
}
