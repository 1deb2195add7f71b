//! The pipeline's messages name parameters as a URL does. Here they are respelled as flags.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::pipeline::Operation;

/// The parameter of `gray` that is given by its place, and so has no flag.
pub(super) const POSITIONAL: &str = "operator";

/// The names of all parameters that have a flag.
static NAMES: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let parameters = Operation::ALL.into_iter().flat_map(Operation::parameters);
    parameters.map(|parameter| parameter.name).filter(|&name| name != POSITIONAL).chain(["preset"]).collect()
});

pub(super) fn long_name(name: &str) -> String {
    name.replace('_', "-")
}

/// Turns `on_loss=grow` into `--on-loss grow`, and a bare `min_area` into `--min-area`.
///
/// A bare name of one word, such as `width`, may be plain English and stays. So does a user's text, which is in quotes.
pub(super) fn with_flags(text: &str) -> String {
    let mut is_quoted = false;
    let respell = |word: &str| {
        let respelled = if is_quoted { None } else { as_flag(word) };
        // An odd number of unescaped quotes in a word opens or closes a quotation.
        is_quoted ^= word.replace(r"\\", "").replace(r#"\""#, "").matches('"').count() % 2 == 1;
        respelled.unwrap_or_else(|| word.to_owned())
    };
    text.split(' ').map(respell).collect::<Vec<_>>().join(" ")
}

/// Like [`with_flags`], for the refusal of a parameter, which begins with the parameter's bare name.
pub(super) fn refusal_with_flags(text: &str) -> String {
    match text.split_once(' ') {
        Some((name, rest)) if NAMES.contains(name) => format!("--{} {}", long_name(name), with_flags(rest)),
        _ => with_flags(text),
    }
}

/// The word respelled as a flag, if it names a parameter.
fn as_flag(word: &str) -> Option<String> {
    let (opening, word) = word.split_at(usize::from(word.starts_with('(')));
    let (name, rest) = word.split_at(word.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(word.len()));
    let rest = match rest.strip_prefix('=') {
        _ if !NAMES.contains(name) => return None,
        // A value of its own word that began with a hyphen would be taken for a flag.
        Some(value) if value.starts_with('-') => rest.to_owned(),
        Some(value) => format!(" {value}"),
        None if name.contains('_') => rest.to_owned(),
        None => return None,
    };
    Some(format!("{opening}--{}{rest}", long_name(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_become_flags_and_all_else_stays() {
        let cases = [
            ("try on_loss=grow, or min_area=32", "try --on-loss grow, or --min-area 32"),
            ("raise time_limit_ms, or (method=auto)", "raise --time-limit-ms, or (--method auto)"),
            ("set label=-1,2", "set --label=-1,2"),
            ("width cannot be \"a \\\" fit=b\"; add fit=fill", "--width cannot be \"a \\\" fit=b\"; add --fit fill"),
            ("the width at x=3 is over (limits.max_pixels)", "the width at x=3 is over (limits.max_pixels)"),
            ("as in denoise:steps=2,direction=upper", "as in denoise:steps=2,direction=upper"),
        ];
        for (text, expected) in cases {
            assert_eq!(refusal_with_flags(text), expected);
        }
    }
}
