//! The hierarchical queue of appendix B: pixels leave by rising level, and within a level in the order they came.

const NONE: u32 = u32::MAX;

pub(super) struct HierarchicalQueue {
    /// The first and last pixel of each level.
    ends: Vec<(u32, u32)>,
    /// The pixel behind each one.
    behind: Vec<u32>,
    /// Set for pixels that are waiting, or that may never enter.
    barred: Vec<bool>,
    /// One bit for each level that has pixels, and one for each word of those that is not zero.
    occupied: Vec<u64>,
    occupied_words: [u64; 16],
    /// No lower level has pixels.
    level: usize,
}

impl HierarchicalQueue {
    /// An empty queue for the levels up to `max`, which ignores the pixels that are `barred`.
    pub(super) fn new(max: u16, barred: Vec<bool>) -> Self {
        let levels = usize::from(max) + 1;
        Self {
            ends: vec![(NONE, NONE); levels],
            behind: vec![0; barred.len()],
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
        let (first, last) = &mut self.ends[level];
        if *first == NONE {
            *first = pixel as u32;
            self.occupied[level / 64] |= 1 << (level % 64);
            self.occupied_words[level / 4096] |= 1 << (level / 64 % 64);
            self.level = self.level.min(level);
        } else {
            self.behind[*last as usize] = pixel as u32;
        }
        *last = pixel as u32;
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<usize> {
        if self.ends[self.level].0 == NONE {
            let block = self.occupied_words.iter().position(|&words| words != 0)?;
            let word = block * 64 + self.occupied_words[block].trailing_zeros() as usize;
            self.level = word * 64 + self.occupied[word].trailing_zeros() as usize;
        }
        let level = self.level;
        let (first, last) = &mut self.ends[level];
        let pixel = *first as usize;
        if first == last {
            *first = NONE;
            self.occupied[level / 64] &= !(1 << (level % 64));
            if self.occupied[level / 64] == 0 {
                self.occupied_words[level / 4096] &= !(1 << (level / 64 % 64));
            }
        } else {
            *first = self.behind[pixel];
        }
        self.barred[pixel] = false;
        Some(pixel)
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
