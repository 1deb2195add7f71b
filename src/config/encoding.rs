//! The text of a configuration file, however an editor or a shell saved it.

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Any other encoding could only be guessed, and a wrong
/// guess would change a key or a path, so it is an error.
pub(super) fn decode(bytes: Vec<u8>) -> Result<String, String> {
    // TOML starts with an ASCII character and holds no NUL, so a zero byte at the start gives UTF-16 away.
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => return Err("it is UTF-32 or not text; save it as UTF-8".into()),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            format!("line {} is not UTF-8; save the file as UTF-8", valid.split(|&byte| byte == b'\n').count())
        })?,
    };
    // Files that were joined keep a mark at the start of each part.
    Ok(text.lines().map(|line| line.trim_start_matches('\u{feff}')).collect::<Vec<_>>().join("\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| "it starts as UTF-16 but is not; save it as UTF-8".into())
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        for text in ["key = 'é'\r\n[log]", "\u{feff}key = 'é'\n[log]"] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for file in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(decode(file).unwrap(), "key = 'é'\n[log]");
            }
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line() {
        assert!(decode(b"[auth]\nkey = '\xe9'".to_vec()).unwrap_err().starts_with("line 2 is not UTF-8"));
    }
}
