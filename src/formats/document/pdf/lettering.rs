//! Setting the text of an annotation as outlines, so that the file needs no font for it.

use kurbo::{Affine, BezPath, Rect};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};

use crate::formats::document::fonts::Face;

/// How far below the top of a line its baseline lies, as a share of the font's size.
const ASCENT: f64 = 0.85;
/// The sizes that are tried for text that is to fit its box, in points.
const FITTED_SIZES: std::ops::RangeInclusive<u8> = 4..=72;
/// The largest of those sizes that text in paragraphs may have.
const MAX_FITTED_PARAGRAPH_SIZE: f64 = 12.0;

/// How text is laid out in its box.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    /// One line, in the middle of the box's height.
    Line,
    /// Lines from the top, broken at the box's width.
    Paragraphs,
    /// One character in each of this many cells.
    Comb(u32),
}

/// The style in which a text is set.
pub(super) struct Lettering {
    pub(super) face: Face,
    /// The size of the font in points. With zero, the text is made to fit.
    pub(super) size: f64,
    /// The share of a line's spare room that lies before it.
    pub(super) alignment: f64,
    pub(super) flow: Flow,
}

/// The outline of a character at size 1, and its advance.
#[derive(Default)]
struct Glyph {
    outline: BezPath,
    advance: f64,
}

impl Lettering {
    /// The outlines of a text in a box. `None` if no font has one of its characters.
    pub(super) fn set(&self, text: &str, within: Rect) -> Option<BezPath> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let separator = if self.flow == Flow::Paragraphs { "\n" } else { " " };
        let text = text.replace('\n', separator).replace(|letter: char| letter.is_control() && letter != '\n', " ");
        let glyph = |letter| Some((letter, if letter == '\n' { Glyph::default() } else { self.glyph(letter)? }));
        let glyphs: Vec<_> = text.chars().map(glyph).collect::<Option<_>>()?;

        let lines_at =
            |size: f64| lines(&glyphs, if self.flow == Flow::Paragraphs { within.width() / size } else { f64::MAX });
        let fits = |&size: &f64| {
            let lines = lines_at(size);
            (self.flow != Flow::Paragraphs || size <= MAX_FITTED_PARAGRAPH_SIZE)
                && lines.len() as f64 * size <= within.height()
                && lines.iter().all(|line| width(line) * size <= within.width())
        };
        let fitted = || FITTED_SIZES.rev().map(f64::from).find(fits).unwrap_or(f64::from(*FITTED_SIZES.start()));
        let size = if self.size > 0.0 { self.size } else { fitted() };

        let top = if self.flow == Flow::Paragraphs { within.y1 } else { within.center().y + size / 2.0 };
        let mut outlines = BezPath::new();
        for (number, line) in lines_at(size).into_iter().enumerate() {
            let y = top - (number as f64 + ASCENT) * size;
            let mut x = within.x0 + (within.width() - width(line) * size) * self.alignment;
            for (cell, (_, glyph)) in line.iter().enumerate() {
                if let Flow::Comb(cells) = self.flow {
                    x = within.x0 + (cell as f64 + 0.5) * within.width() / f64::from(cells)
                        - glyph.advance * size / 2.0;
                }
                outlines.extend(Affine::scale(size).then_translate((x, y).into()) * &glyph.outline);
                x += glyph.advance * size;
            }
        }
        Some(outlines)
    }

    fn glyph(&self, letter: char) -> Option<Glyph> {
        [self.face, Face::FALLBACK].into_iter().find_map(|face| {
            let font = FontRef::new(face.file()).ok()?;
            let id = font.charmap().map(letter)?;
            let advance = font.glyph_metrics(Size::unscaled(), LocationRef::default()).advance_width(id)?;
            let mut pen = GlyphPen::default();
            font.outline_glyphs().get(id)?.draw(Size::unscaled(), &mut pen).ok()?;
            let unit = f64::from(font.metrics(Size::unscaled(), LocationRef::default()).units_per_em).recip();
            Some(Glyph { outline: Affine::scale(unit) * pen.0, advance: f64::from(advance) * unit })
        })
    }
}

fn width(line: &[(char, Glyph)]) -> f64 {
    line.iter().map(|(_, glyph)| glyph.advance).sum()
}

/// Breaks the text after each line break, and after the last word that fits the room.
fn lines(text: &[(char, Glyph)], room: f64) -> Vec<&[(char, Glyph)]> {
    let mut lines = Vec::new();
    for paragraph in text.split(|(letter, _)| *letter == '\n') {
        let mut line = 0..0;
        for word in paragraph.split_inclusive(|(letter, _)| *letter == ' ') {
            let space = word.last().filter(|(letter, _)| *letter == ' ').map_or(0.0, |(_, glyph)| glyph.advance);
            if !line.is_empty() && width(&paragraph[line.start..line.end + word.len()]) - space > room {
                lines.push(&paragraph[line.start..line.end - 1]);
                line.start = line.end;
            }
            line.end += word.len();
            // A word that is wider than the room is broken between its letters.
            while line.len() > 1 && width(&paragraph[line.clone()]) - space > room {
                let fitting = (1..line.len()).take_while(|&count| width(&paragraph[line.start..][..count]) <= room);
                let end = line.start + fitting.last().unwrap_or(1);
                lines.push(&paragraph[line.start..end]);
                line.start = end;
            }
        }
        lines.push(&paragraph[line]);
    }
    lines
}

#[derive(Default)]
struct GlyphPen(BezPath);

impl OutlinePen for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    /// PDF has only cubic curves.
    fn quad_to(&mut self, control_x: f32, control_y: f32, x: f32, y: f32) {
        let from = self.0.current_position().unwrap_or_default();
        let cubic = kurbo::QuadBez::new(from, (control_x, control_y).into(), (x, y).into()).raise();
        self.0.curve_to(cubic.p1, cubic.p2, cubic.p3);
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.curve_to((x0, y0), (x1, y1), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
