//! The fonts for text whose own font is not in the file. They are part of the program, so that every machine draws the
//! same picture.
//!
//! Liberation has the widths of Arial, Times and Courier, so text that was laid out in those still fits. Its files are
//! kept here because the crates that have them each bring a layout engine along. DejaVu has the widths of Verdana, and
//! by far the most characters.

macro_rules! liberation {
    ($family:literal) => {
        [
            include_bytes!(concat!("liberation/Liberation", $family, "-Regular.ttf")),
            include_bytes!(concat!("liberation/Liberation", $family, "-Bold.ttf")),
            include_bytes!(concat!("liberation/Liberation", $family, "-Italic.ttf")),
            include_bytes!(concat!("liberation/Liberation", $family, "-BoldItalic.ttf")),
        ]
    };
}

static SANS: [&[u8]; 4] = liberation!("Sans");
static SERIF: [&[u8]; 4] = liberation!("Serif");
static MONO: [&[u8]; 4] = liberation!("Mono");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    Sans,
    Serif,
    Mono,
    /// DejaVu Sans, which is wider than the other sans-serif font.
    Wide,
}

/// Parts of the names of fonts, each with the family that stands in. The first that a name has decides.
const NAME_PARTS: [(&str, Family); 13] = [
    ("mono", Family::Mono),
    ("courier", Family::Mono),
    ("consolas", Family::Mono),
    ("dejavu sans", Family::Wide),
    ("vera sans", Family::Wide),
    ("verdana", Family::Wide),
    ("arial", Family::Sans),
    ("helvetica", Family::Sans),
    ("sans", Family::Sans),
    ("serif", Family::Serif),
    ("times", Family::Serif),
    ("georgia", Family::Serif),
    ("cambria", Family::Serif),
];

impl Family {
    /// The family that stands in for the font of this name, if the name has a part that is known.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        NAME_PARTS.into_iter().find(|(part, _)| name.contains(part)).map(|(_, family)| family)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Face {
    pub(super) family: Family,
    pub(super) is_bold: bool,
    pub(super) is_italic: bool,
}

impl Face {
    /// The face for characters that the others lack.
    pub(super) const FALLBACK: Self = Self { family: Family::Wide, is_bold: false, is_italic: false };

    pub(super) fn all() -> impl Iterator<Item = Self> {
        let styles = [[false, false], [true, false], [false, true], [true, true]];
        let families = [Family::Sans, Family::Serif, Family::Mono, Family::Wide].into_iter();
        families.flat_map(move |family| styles.map(|[is_bold, is_italic]| Self { family, is_bold, is_italic }))
    }

    /// The face that stands in for a PostScript name such as `Helvetica-BoldOblique`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let has = |part| name.to_lowercase().contains(part);
        Some(Self { family: Family::named(name)?, is_bold: has("bold"), is_italic: has("italic") || has("oblique") })
    }

    pub(super) fn file(self) -> &'static [u8] {
        let style = usize::from(self.is_bold) + 2 * usize::from(self.is_italic);
        match self.family {
            Family::Sans => SANS[style],
            Family::Serif => SERIF[style],
            Family::Mono => MONO[style],
            Family::Wide if self.is_bold => dejavu::sans::bold(),
            Family::Wide if self.is_italic => dejavu::sans::oblique(),
            Family::Wide => dejavu::sans::regular(),
        }
    }
}
