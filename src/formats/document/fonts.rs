//! The fonts for an SVG's text. They are part of the program, so that every machine draws the same picture.

use std::sync::atomic::{AtomicBool, Ordering};

use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontStyle};

/// Sans-serif, serif and monospaced, each regular, bold and slanted. The first has by far the most characters.
const FACES: [fn() -> &'static [u8]; 9] = [
    dejavu::sans::regular,
    dejavu::sans::bold,
    dejavu::sans::oblique,
    dejavu::serif::regular,
    dejavu::serif::bold,
    dejavu::serif::italic,
    dejavu::sans_mono::regular,
    dejavu::sans_mono::bold,
    dejavu::sans_mono::oblique,
];
const SANS: u64 = 0;
const SERIF: u64 = 3;
const MONO: u64 = 6;
/// The weight from which text is bold.
const BOLD: u16 = 600;

#[derive(Default)]
pub(super) struct Fonts {
    /// Whether some character was in none of them.
    pub(super) fell_short: AtomicBool,
}

impl FontResolver for Fonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        const NAMES: [(&str, u64); 6] =
            [("mono", MONO), ("courier", MONO), ("sans", SANS), ("serif", SERIF), ("times", SERIF), ("georgia", SERIF)];
        let family = font.families().iter().find_map(|family| match family {
            FontFamily::Serif => Some(SERIF),
            FontFamily::Monospace => Some(MONO),
            FontFamily::Named(name) => {
                NAMES.iter().find(|known| name.to_lowercase().contains(known.0)).map(|known| known.1)
            }
            _ => Some(SANS),
        });
        let style = if font.weight() >= BOLD { 1 } else { 2 * u64::from(font.style() != FontStyle::Normal) };
        Some(FontKey(family.unwrap_or(SANS) + style))
    }

    fn select_fallback(&self, _: char, _: &Font, used: &[FontKey]) -> Option<FontKey> {
        let is_exhausted = used.contains(&FontKey(SANS));
        self.fell_short.fetch_or(is_exhausted, Ordering::Relaxed);
        (!is_exhausted).then_some(FontKey(SANS))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData::new(FACES.get(key.0 as usize)?(), 0))
    }
}
