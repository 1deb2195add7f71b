//! The values that a file stores for its classes. Each is held in a `u64`, and a [`ValueKind`] says how to read it.

use std::fmt;

use serde::{Serialize, Serializer};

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

    /// What a stored value means.
    pub(crate) fn meaning(self, value: u64) -> Class {
        match self {
            Self::Unsigned => Class::from_integer(value.into()),
            Self::Signed => Class::from_integer((value as i64).into()),
            Self::Float => Class::from_float(f64::from_bits(value)),
            Self::Colour { channels, bits } => {
                let full = u16::MAX >> (16 - bits);
                let sample = |channel: u8| (value >> ((channels - 1 - channel) * bits)) as u16 & full;
                let [red, green, blue] = if channels < 3 { [0; 3] } else { [0, 1, 2] }.map(sample);
                let rgba = [red, green, blue, if channels % 2 == 0 { sample(channels - 1) } else { full }];
                Class(if bits == 8 {
                    Meaning::Colour(rgba.map(|sample| sample as u8))
                } else {
                    Meaning::DeepColour(rgba)
                })
            }
        }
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

/// A class of a label map, named by its value: a number, NaN, or a colour.
///
/// In JSON a number is a number, NaN is `"nan"`, and a colour is `"#rrggbb"`, followed by its alpha unless it is
/// opaque. It displays in the same way, without the quotes.
///
/// ```
/// use topothumb::{LabelMap, Method, Options};
///
/// let map = LabelMap::from_fn(16, 16, |x, y| if (x, y) == (3, 3) { 700u16 } else { 0 })?;
/// let pooled = topothumb::shrink_classes(&map, &Options::new().factor(4.0).method(Method::Area))?;
/// assert_eq!(pooled.report().findings.lost_classes[0].to_string(), "700");
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class(pub(crate) Meaning);

/// The number or colour that names a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Meaning {
    Integer(i128),
    /// The bits of any other floating-point value: NaN, an infinity, or a mark for no data such as -3.4e38.
    Float(u64),
    /// RGBA of 8 bits a channel.
    Colour([u8; 4]),
    /// RGBA of 16 bits a channel.
    DeepColour([u16; 4]),
}

impl Class {
    /// The number of the class, unless it is a colour or no whole number.
    pub fn integer(self) -> Option<i128> {
        if let Meaning::Integer(number) = self.0 { Some(number) } else { None }
    }

    /// The red, green, blue and alpha of the class, if it is a colour of 8 bits a channel.
    pub fn rgba(self) -> Option<[u8; 4]> {
        if let Meaning::Colour(rgba) = self.0 { Some(rgba) } else { None }
    }

    pub(crate) fn from_integer(number: i128) -> Self {
        Self(Meaning::Integer(number))
    }

    pub(crate) fn from_rgba(rgba: [u8; 4]) -> Self {
        Self(Meaning::Colour(rgba))
    }

    fn from_float(number: f64) -> Self {
        let is_integer = number.fract() == 0.0 && number.abs() < 2f64.powi(63);
        Self(if is_integer { Meaning::Integer(number as i128) } else { Meaning::Float(ValueKind::float(number)) })
    }

    /// Reads a number, which may be `nan`.
    pub(crate) fn parse_number(text: &str) -> Option<Self> {
        let float = || text.parse().ok().filter(|number: &f64| !number.is_finite() || number.fract() == 0.0);
        text.parse().ok().map(Self::from_integer).or_else(|| float().map(Self::from_float))
    }

    /// Reads a colour as it is displayed, with or without the `#`.
    pub(crate) fn parse_colour(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        let (channels, bits) = match digits.len() {
            6 => (3, 8),
            8 => (4, 8),
            12 => (3, 16),
            16 => (4, 16),
            _ => return None,
        };
        let value = u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        Some(ValueKind::Colour { channels, bits }.meaning(value))
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rgba, digits, opaque) = match self.0 {
            Meaning::Integer(number) => return write!(f, "{number}"),
            Meaning::Float(bits) if f64::from_bits(bits).is_nan() => return f.write_str("nan"),
            Meaning::Float(bits) => return write!(f, "{:e}", f64::from_bits(bits)),
            Meaning::Colour(rgba) => (rgba.map(u16::from), 2, u8::MAX.into()),
            Meaning::DeepColour(rgba) => (rgba, 4, u16::MAX),
        };
        f.write_str("#")?;
        rgba[..if rgba[3] == opaque { 3 } else { 4 }].iter().try_for_each(|sample| write!(f, "{sample:0digits$x}"))
    }
}

impl Serialize for Class {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Meaning::Integer(number) => match i64::try_from(number) {
                Ok(signed) => serializer.serialize_i64(signed),
                Err(_) => serializer.serialize_u64(number as u64),
            },
            Meaning::Float(bits) if f64::from_bits(bits).is_finite() => serializer.serialize_f64(f64::from_bits(bits)),
            _ => serializer.collect_str(self),
        }
    }
}
