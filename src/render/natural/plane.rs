//! One value for each pixel of a thumbnail, and the filters on such values. Their loops run on whole vectors.

use crate::raster::Size;

#[derive(Clone)]
pub(super) struct Plane<T> {
    pub(super) width: usize,
    pub(super) values: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub(super) fn with_room_for(size: Size) -> Self {
        Self { width: size.width() as usize, values: Vec::with_capacity(size.pixels()) }
    }

    pub(super) fn map<U>(&self, map: impl Fn(T) -> U) -> Plane<U> {
        Plane { width: self.width, values: self.values.iter().map(|&value| map(value)).collect() }
    }

    pub(super) fn zip<U: Copy, V>(&self, other: &Plane<U>, map: impl Fn(T, U) -> V) -> Plane<V> {
        let pairs = self.values.iter().zip(&other.values);
        Plane { width: self.width, values: pairs.map(|(&own, &other)| map(own, other)).collect() }
    }

    /// [`Plane::zip`] in place.
    pub(super) fn update<U: Copy>(&mut self, other: &Plane<U>, map: impl Fn(T, U) -> T) {
        self.values.iter_mut().zip(&other.values).for_each(|(own, &other)| *own = map(*own, other));
    }

    /// Combines each value with those up to `radius` to its left and right. The edge repeats beyond the frame.
    pub(super) fn fold_across(&self, radius: usize, fold: impl Fn(T, T) -> T) -> Self {
        let mut folded = self.clone();
        let mut padded = Vec::new();
        for row in folded.values.chunks_exact_mut(self.width) {
            padded.clear();
            padded.resize(radius, row[0]);
            padded.extend_from_slice(row);
            padded.resize(self.width + 2 * radius, row[self.width - 1]);
            for shift in (0..=2 * radius).filter(|&shift| shift != radius) {
                row.iter_mut().zip(&padded[shift..]).for_each(|(value, &other)| *value = fold(*value, other));
            }
        }
        folded
    }

    /// Combines each value with those up to `radius` above and below it.
    pub(super) fn fold_down(&self, radius: usize, fold: impl Fn(T, T) -> T) -> Self {
        let mut folded = self.clone();
        let last = self.values.len() / self.width - 1;
        for (y, row) in folded.values.chunks_exact_mut(self.width).enumerate() {
            for shift in (0..=2 * radius).filter(|&shift| shift != radius) {
                let others = &self.values[(y + shift).saturating_sub(radius).min(last) * self.width..];
                row.iter_mut().zip(others).for_each(|(value, &other)| *value = fold(*value, other));
            }
        }
        folded
    }

    /// Combines each value with those in the square that extends `radius` from it.
    pub(super) fn fold_square(&self, radius: usize, fold: impl Fn(T, T) -> T + Copy) -> Self {
        self.fold_across(radius, fold).fold_down(radius, fold)
    }
}

/// The sum of a picture's channels, each weighted by how much it shows. A gray counts [`WHOLE_WEIGHT`] times.
pub(super) struct ChannelSum {
    pub(super) sum: Plane<u16>,
    /// The weights of the channels that are still to be added.
    weights: std::slice::Iter<'static, u16>,
}

/// The sum of the weights of red, green and blue.
pub(super) const WHOLE_WEIGHT: u16 = 7;
/// The weights of red, green, blue and transparency. The last is what shows a white line on transparency.
const WEIGHTS: [u16; 4] = [2, 4, 1, 1];

impl ChannelSum {
    /// An empty sum for planes of the same number and size as these.
    pub(super) fn new(channels: &[Plane<u8>]) -> Self {
        let weights = if channels.len() == 1 { [WHOLE_WEIGHT].iter() } else { WEIGHTS.iter() };
        Self { sum: channels[0].map(|_| 0), weights }
    }

    /// Takes each channel in turn.
    pub(super) fn add(&mut self, channel: &Plane<u8>) {
        let weight = *self.weights.next().expect("there is a weight for each channel");
        self.sum.update(channel, |sum, value| sum + weight * u16::from(value));
    }
}

/// Gives 0 for a value up to `from`, 1 from `to` on, and a straight line between them.
#[inline]
pub(super) fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) * (to - from).recip()).clamp(0.0, 1.0)
}
