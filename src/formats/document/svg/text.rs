//! The fonts for an SVG's text.

use std::sync::atomic::{AtomicBool, Ordering};

use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontStyle};

use crate::formats::document::fonts::{Face, Family};

/// The weight from which text is bold.
const BOLD: u16 = 600;

#[derive(Default)]
pub(super) struct Fonts {
    /// Whether some character was in none of the fonts.
    pub(super) lacks_character: AtomicBool,
}

fn key(face: Face) -> Option<FontKey> {
    Face::all().position(|known| known == face).map(|index| FontKey(index as u64))
}

impl FontResolver for Fonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let family = font.families().iter().find_map(|family| match family {
            FontFamily::Serif => Some(Family::Serif),
            FontFamily::Monospace => Some(Family::Mono),
            FontFamily::Named(name) => Family::named(name),
            _ => Some(Family::Sans),
        });
        let family = family.unwrap_or(Family::Sans);
        key(Face { family, is_bold: font.weight() >= BOLD, is_italic: font.style() != FontStyle::Normal })
    }

    fn select_fallback(&self, _: char, _: &Font, used: &[FontKey]) -> Option<FontKey> {
        let fallback = key(Face::FALLBACK).filter(|fallback| !used.contains(fallback));
        self.lacks_character.fetch_or(fallback.is_none(), Ordering::Relaxed);
        fallback
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData::new(Face::all().nth(key.0 as usize)?.file(), 0))
    }
}
