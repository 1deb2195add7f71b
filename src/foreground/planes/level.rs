//! The small integers in which planes hold tones.

use crate::samples::Depth;

/// The integer in which a plane holds a tone or an opacity.
pub(in crate::foreground) trait PlaneSample:
    Copy + Ord + Default + Into<usize> + From<u8> + 'static
{
    const MAX: usize;

    /// `value` is at most [`PlaneSample::MAX`].
    fn new(value: usize) -> Self;

    #[inline]
    fn get(self) -> usize {
        self.into()
    }
}

impl PlaneSample for u8 {
    const MAX: usize = 255;

    #[inline]
    fn new(value: usize) -> Self {
        value as u8
    }
}

impl PlaneSample for u16 {
    const MAX: usize = 65535;

    #[inline]
    fn new(value: usize) -> Self {
        value as u16
    }
}

/// How the levels of a plane stand for tones.
#[derive(Clone)]
pub(in crate::foreground) struct Scale {
    pub(in crate::foreground) depth: Depth,
    /// The lowest tone of each level; `None` where a level is its tone.
    pub(in crate::foreground) ranks: Option<Vec<f64>>,
}

impl Scale {
    pub(in crate::foreground) fn linear(depth: Depth) -> Self {
        Self { depth, ranks: None }
    }

    /// The highest level.
    pub(in crate::foreground) fn top(&self) -> usize {
        self.ranks.as_ref().map_or(self.depth.white as usize, |ranks| ranks.len() - 1)
    }

    pub(in crate::foreground) fn tone(&self, level: usize) -> f64 {
        self.ranks.as_ref().map_or(level as f64, |ranks| ranks[level])
    }

    /// The lowest level whose tone reaches `threshold`, which may be one past the top.
    pub(in crate::foreground) fn cut(&self, threshold: f64) -> usize {
        self.ranks.as_ref().map_or(threshold.ceil() as usize, |ranks| ranks.partition_point(|&tone| tone < threshold))
    }
}
