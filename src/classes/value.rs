//! The values that a file stores for its classes. Each is held in a `u64`, and a [`ValueKind`] says how to read it.

/// How to read the stored values of a label map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueKind {
    /// A gray value or a palette index, as it is.
    Unsigned,
    /// An `i64`, cast to `u64`.
    Signed,
    /// A whole number or NaN, as [`ValueKind::float`] gives it.
    Float,
    /// Gray with alpha (2 channels), RGB (3) or RGBA (4), of 8 or 16 bits each. The first channel is in the highest
    /// place, as in `0xRRGGBB`.
    Colour { channels: u8, bits: u8 },
}

impl ValueKind {
    /// The stored value of a floating-point sample. All NaNs are one value, and so are both zeros.
    pub(crate) fn float(sample: f64) -> u64 {
        if sample.is_nan() { f64::NAN.to_bits() } else { (sample + 0.0).to_bits() }
    }

    /// A key that sorts stored values by the numbers that they stand for, with NaN last.
    pub(super) fn sort_key(self, value: u64) -> u64 {
        const SIGN: u64 = 1 << 63;
        match self {
            Self::Unsigned | Self::Colour { .. } => value,
            Self::Float if value & SIGN != 0 => !value,
            Self::Signed | Self::Float => value ^ SIGN,
        }
    }
}
