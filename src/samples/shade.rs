//! The colour of one pixel, the scale on which it is given, and its luma.

use half::f16;

/// ITU-R BT.601 luma: the weights of red, green and blue out of `LUMA_TOTAL`, as Pillow has them.
const LUMA_WEIGHTS: [u32; 3] = [19595, 38470, 7471];
const LUMA_TOTAL: u32 = 1 << 16;

/// The tone of a colour. A gray keeps its value.
#[inline]
pub(crate) fn luma([red, green, blue]: [u8; 3]) -> u8 {
    // The weights add up to the total, which saves one multiplication.
    let part = |value: u8, weight: u32| (i32::from(value) - i32::from(green)) * weight as i32;
    let sum = part(red, LUMA_WEIGHTS[0]) + part(blue, LUMA_WEIGHTS[2]) + LUMA_TOTAL as i32 / 2;
    green.wrapping_add((sum >> LUMA_TOTAL.ilog2()) as u8)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

/// The scale on which tones and thresholds are given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Depth {
    pub(crate) number: NumberKind,
    pub(crate) white: f64,
}

/// One pixel, on the scale of its image's [`Depth`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shade {
    pub(crate) channels: [f64; 3],
    /// From 0, transparent, to 1.
    pub(crate) alpha: f64,
}

impl NumberKind {
    /// The bits of a sample of so many bytes that holds `value`. An integer sample drops the fraction.
    pub(crate) fn bits_of(self, value: f64, bytes: usize) -> u64 {
        match (self, bytes) {
            (Self::Unsigned, _) => value as u64,
            (Self::Signed, _) => value as i64 as u64,
            (Self::Float, 2) => f16::from_f64(value).to_bits().into(),
            (Self::Float, 4) => (value as f32).to_bits().into(),
            (Self::Float, _) => value.to_bits(),
        }
    }
}

impl Depth {
    pub(crate) const BYTE: Self = Self { number: NumberKind::Unsigned, white: 255.0 };

    /// The nearest value that a sample can hold.
    pub(crate) fn round(self, value: f64) -> f64 {
        if self.number == NumberKind::Float { value } else { value.round() }
    }
}

impl Shade {
    pub(crate) fn is_gray(&self) -> bool {
        self.channels[0] == self.channels[1] && self.channels[1] == self.channels[2]
    }

    pub(crate) fn luma(&self, depth: Depth) -> f64 {
        if self.is_gray() {
            return self.channels[0];
        }
        let sum: f64 = self.channels.iter().zip(LUMA_WEIGHTS).map(|(value, weight)| value * f64::from(weight)).sum();
        depth.round(sum / f64::from(LUMA_TOTAL))
    }

    pub(crate) fn colour(&self, depth: Depth) -> [u8; 3] {
        self.channels.map(|value| (value * 255.0 / depth.white).round() as u8)
    }
}

/// The colour of ideal inks of one byte each, which is near enough to choose a foreground by.
#[inline]
pub(crate) fn rgb_of_inks([cyan, magenta, yellow, black]: [u8; 4]) -> [u8; 3] {
    let left = |ink: u8| ((u32::from(!ink) * u32::from(!black) + 127) / 255) as u8;
    [left(cyan), left(magenta), left(yellow)]
}
