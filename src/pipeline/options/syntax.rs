//! The values that options take: how each is read from text, and which of them are allowed.

use std::time::Duration;

use super::choices::Named;
use super::parameter::{ValueType, position};
use crate::foreground::Threshold;
use crate::gray::Operator;

/// The type of an option.
pub(super) trait OptionValue: Sized {
    /// Reads text that is trimmed and in lower case.
    fn parse(text: &str) -> Option<Self>;

    /// Gives the value as text if its declaration does not allow it, and `None` if it does.
    fn out_of_range(&self, _kind: ValueType) -> Option<String> {
        None
    }

    /// Whether giving this value is the same as giving none.
    fn means_unset(&self) -> bool {
        false
    }
}

impl<T: Named> OptionValue for T {
    fn parse(text: &str) -> Option<Self> {
        position(T::NAMES, text).map(|index| T::VALUES[index])
    }
}

impl OptionValue for bool {
    fn parse(text: &str) -> Option<Self> {
        match text {
            "" | "true" | "1" | "yes" => Some(true),
            "false" | "0" | "no" => Some(false),
            _ => None,
        }
    }

    fn means_unset(&self) -> bool {
        !self
    }
}

impl OptionValue for u32 {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn out_of_range(&self, kind: ValueType) -> Option<String> {
        f64::from(*self).out_of_range(kind)
    }
}

impl OptionValue for f64 {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn out_of_range(&self, kind: ValueType) -> Option<String> {
        (!kind.admits(*self)).then(|| self.to_string())
    }
}

/// A duration is written in whole milliseconds, from 1.
impl OptionValue for Duration {
    fn parse(text: &str) -> Option<Self> {
        u32::parse(text).filter(|&millis| millis > 0).map(|millis| Self::from_millis(millis.into()))
    }
}

impl OptionValue for String {
    fn parse(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }
}

/// A ratio across and down, as `4` or `4x2`.
impl OptionValue for (f64, f64) {
    fn parse(text: &str) -> Option<Self> {
        let (across, down) = text.split_once(['x', '×']).unwrap_or((text, text));
        f64::parse(across.trim()).zip(f64::parse(down.trim()))
    }

    fn out_of_range(&self, _: ValueType) -> Option<String> {
        let (across, down) = *self;
        [across, down].into_iter().find(|side| !side.is_finite() || *side < 1.0).map(|side| side.to_string())
    }
}

/// A rectangle as x, y, width and height.
impl OptionValue for [u32; 4] {
    fn parse(text: &str) -> Option<Self> {
        list(text, u32::parse)?.try_into().ok()
    }

    fn out_of_range(&self, _: ValueType) -> Option<String> {
        let [x, y, width, height] = *self;
        let fits = width > 0 && height > 0 && x.checked_add(width).and(y.checked_add(height)).is_some();
        (!fits).then(|| format!("{x},{y},{width},{height}"))
    }
}

/// Red, green, blue and straight alpha: `transparent`, or 3, 4, 6 or 8 hexadecimal digits after an optional `#`.
impl OptionValue for [u8; 4] {
    fn parse(text: &str) -> Option<Self> {
        if text == "transparent" {
            return Some([0; 4]);
        }
        let digits = text.strip_prefix('#').unwrap_or(text).chars().map(|digit| Some(digit.to_digit(16)? as u8));
        let digits: Vec<u8> = digits.collect::<Option<_>>()?;
        let per_channel = match digits.len() {
            3 | 4 => 1,
            6 | 8 => 2,
            _ => return None,
        };
        let mut rgba = [255; 4];
        for (channel, digits) in rgba.iter_mut().zip(digits.chunks(per_channel)) {
            *channel = digits[0] << 4 | digits[per_channel - 1];
        }
        Some(rgba)
    }
}

impl OptionValue for Threshold {
    fn parse(text: &str) -> Option<Self> {
        match text {
            "auto" => Some(Self::Auto),
            "local" => Some(Self::Local),
            _ => f64::parse(text).filter(|level| level.is_finite()).map(Self::At),
        }
    }
}

impl OptionValue for Vec<i64> {
    fn parse(text: &str) -> Option<Self> {
        list(text, |number| number.parse().ok())
    }
}

/// A class whose topology does not matter. Only the label map can tell whether it stands for a number or a colour.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ignored {
    Word(String),
    Number(i64),
}

impl OptionValue for Vec<Ignored> {
    fn parse(text: &str) -> Option<Self> {
        list(text, |word| (!word.is_empty()).then(|| Ignored::Word(word.to_owned())))
    }

    fn means_unset(&self) -> bool {
        self.is_empty()
    }
}

/// The slower measures that were asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Measures {
    pub(crate) persistence: bool,
    pub(crate) thinness: bool,
    pub(crate) placeholder: bool,
}

impl OptionValue for Measures {
    fn parse(text: &str) -> Option<Self> {
        text.split(',').map(str::trim).try_fold(Self::default(), |measures, word| match word {
            "persistence" => Some(Self { persistence: true, ..measures }),
            "thinness" => Some(Self { thinness: true, ..measures }),
            "placeholder" => Some(Self { placeholder: true, ..measures }),
            _ => None,
        })
    }
}

/// The two ends of a route.
pub(crate) type Pair = [(u32, u32); 2];

/// Pairs are written as numbers in groups of four. Brackets and spaces do not matter, but `;` and `|` must not fall
/// within a pair.
impl OptionValue for Vec<Pair> {
    fn parse(text: &str) -> Option<Self> {
        let mut numbers: Vec<u32> = Vec::new();
        let is_json = text.starts_with('[');
        for group in text.split(|c| c == ';' || c == '|' || (c == '\n' && !is_json)) {
            for word in group.split(|c: char| c.is_whitespace() || ",:[]()".contains(c)).filter(|word| !word.is_empty())
            {
                numbers.push(word.parse().ok()?);
            }
            if !numbers.len().is_multiple_of(4) {
                return None;
            }
        }
        let (fours, _) = numbers.as_chunks();
        (!fours.is_empty()).then(|| fours.iter().map(|&[x1, y1, x2, y2]| [(x1, y1), (x2, y2)]).collect())
    }
}

/// A gray operator with options of its own: `denoise`, `denoise:steps=2,direction=upper` or `denoise(steps=2)`.
#[derive(Clone, Debug)]
pub(super) struct Prefilter {
    pub(super) operator: Operator,
    pub(super) options: Vec<(String, String)>,
}

impl OptionValue for Prefilter {
    fn parse(text: &str) -> Option<Self> {
        let (name, options) = text.split_once([':', '(', ',', ';']).unwrap_or((text, ""));
        let operator =
            Operator::parse(name).filter(|found| !matches!(found, Operator::Reconstruct | Operator::Classify))?;
        let options = options.trim_end_matches(')').split([',', ':', ';']).filter(|option| !option.trim().is_empty());
        let options = options.map(|option| option.split_once('=').map(|(name, value)| (name.into(), value.into())));
        Some(Self { operator, options: options.collect::<Option<_>>()? })
    }
}

/// Reads items that are separated by commas. Gives `None` if any of them cannot be read.
fn list<T>(text: &str, item: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
    text.split(',').map(|word| item(word.trim())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_and_long_spellings_agree() {
        for text in ["f80", "#f80f", "ff8800", "#ff8800ff"] {
            assert_eq!(<[u8; 4]>::parse(text), Some([255, 136, 0, 255]), "{text}");
        }
        for text in ["", "#", "ff", "ff880", "red", "+f8800", "ff8800ff0", "éé0"] {
            assert_eq!(<[u8; 4]>::parse(text), None, "{text}");
        }
    }
}
