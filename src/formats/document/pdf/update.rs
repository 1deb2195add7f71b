//! Changing a page of a PDF by appending objects to its file. That is an incremental update, of ISO 32000, 7.5.6.

use hayro::hayro_syntax::object::{Dict, FromBytes, ObjectIdentifier};

/// No file that follows the standard has an object with a number this high.
const FIRST_NEW_NUMBER: u32 = 1 << 24;

/// The objects that are added to a file, or that replace some of its own.
#[derive(Default)]
pub(super) struct Update {
    objects: Vec<(ObjectIdentifier, Vec<u8>)>,
}

impl Update {
    /// Adds a stream with these entries in its dictionary, and gives a reference to it.
    pub(super) fn add_stream(&mut self, entries: &str, content: &str) -> String {
        let id = ObjectIdentifier::new(FIRST_NEW_NUMBER + self.objects.len() as u32, 0);
        // The filter says that this stream is in clear text, also where the rest of the file is encrypted.
        let dict = format!("<<{entries}/Filter/Crypt/DecodeParms<</Name/Identity>>/Length {}>>", content.len());
        self.objects.push((id, format!("{dict}stream\n{content}\nendstream").into()));
        reference(id)
    }

    /// Sets an entry of a dictionary of the file. `None` if the dictionary is not an indirect object, and so cannot be
    /// replaced.
    pub(super) fn set(&mut self, dict: &Dict<'_>, key: &str, value: &str) -> Option<()> {
        self.objects.push((dict.obj_id()?, with_entry(dict, key, value)));
        Some(())
    }

    /// The file with this update at its end.
    pub(super) fn applied_to(self, file: &[u8]) -> Vec<u8> {
        let mut updated = [file, b"\n"].concat();
        let mut table = String::from("xref\n");
        for (ObjectIdentifier { obj_number, gen_number }, object) in self.objects {
            table += &format!("{obj_number} 1\n{:010} {gen_number:05} n \n", updated.len());
            updated.extend([format!("{obj_number} {gen_number} obj\n").as_bytes(), &object, b"\nendobj\n"].concat());
        }
        // If the file has no trailer to be found, neither has the update. hayro then searches both for their objects.
        let trailer = last_trailer(file).map(|(offset, trailer)| with_entry(&trailer, "/Prev", &offset.to_string()));
        let end = format!("\nstartxref\n{}\n%%EOF\n", updated.len());
        updated.extend([table.as_bytes(), b"trailer\n", &trailer.unwrap_or_default(), end.as_bytes()].concat());
        updated
    }
}

pub(super) fn reference(id: ObjectIdentifier) -> String {
    format!("{} {} R", id.obj_number, id.gen_number)
}

/// The text of a dictionary with one entry set. It is not defined which of two entries with one key counts, so any
/// earlier one gets a key that nothing reads.
fn with_entry(dict: &Dict<'_>, key: &str, value: &str) -> Vec<u8> {
    let mut text = dict.data().strip_suffix(b">>").unwrap_or(b"<<").to_vec();
    for start in memchr::memmem::find_iter(dict.data(), key) {
        if !dict.data().get(start + key.len()).is_some_and(u8::is_ascii_alphanumeric) {
            text[start + 1] = b'_';
        }
    }
    [text, format!("\n{key} {value}>>").into()].concat()
}

/// Where the newest cross-reference section begins, and its trailer, which is the first dictionary from there on.
fn last_trailer(file: &[u8]) -> Option<(usize, Dict<'_>)> {
    const MARK: &[u8] = b"startxref";
    let after_mark = &file[file.windows(MARK.len()).rposition(|bytes| bytes == MARK)? + MARK.len()..];
    let digits = after_mark.trim_ascii_start().split(|byte| !byte.is_ascii_digit()).next()?;
    let offset = str::from_utf8(digits).ok()?.parse().ok()?;
    let section = file.get(offset..)?;
    let start = section.windows(2).position(|bytes| bytes == b"<<")?;
    Some((offset, Dict::from_bytes(&section[start..])?))
}
