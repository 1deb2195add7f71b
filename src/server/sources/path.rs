//! The path of an image within its source.

use percent_encoding::percent_decode_str;

/// A name that still changes after this many rounds of percent-decoding is refused.
const MAX_DECODINGS: usize = 4;

/// The decoded parts of a path, unless one of them could lead out of the source. Some origins decode a path again or
/// drop what follows a semicolon, so a part must be harmless after that too.
pub(super) fn segments(path: &str) -> Option<Vec<String>> {
    let is_plain = |segment: &str| {
        let mut text = segment.to_owned();
        for _ in 0..MAX_DECODINGS {
            let stem = text.split(';').next().unwrap_or_default();
            if stem.chars().all(|c| c == '.' || c == ' ')
                || text.contains(['/', '\\'])
                || text.contains(char::is_control)
            {
                return false;
            }
            let decoded = percent_decode_str(&text).decode_utf8_lossy().into_owned();
            if decoded == text {
                return true;
            }
            text = decoded;
        }
        false
    };
    percent_decode_str(path)
        .decode_utf8()
        .ok()?
        .split('/')
        .map(|segment| is_plain(segment).then(|| segment.to_owned()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::segments;

    #[test]
    fn ordinary_names_pass() {
        assert_eq!(segments("scans%2F2024/a%20b..c%3F%23100%25.png").unwrap(), ["scans", "2024", "a b..c?#100%.png"]);
    }

    #[test]
    fn no_spelling_of_a_way_out_passes() {
        for path in [
            "../a",
            "a/%2e%2e/b",
            "..%2fa",
            "%252e%252e/a",
            "a%252fb",
            "..;/a",
            "..%5ca",
            "/etc/a",
            "a//b",
            "a/./b",
            "a%00",
            "a%ff",
            "",
        ] {
            assert_eq!(segments(path), None, "{path}");
        }
    }
}
