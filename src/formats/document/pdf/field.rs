//! The text that a form field or a free text annotation shows, from ISO 32000, 12.7.4.3.

use encoding_rs::Encoding;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object};
use kurbo::{Affine, BezPath, Rect};

use super::lettering::{Flow, Lettering};
use crate::formats::document::fonts::{Face, Family};

// The flags of a field.
const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const RADIO: u32 = 1 << 15;
const PUSH_BUTTON: u32 = 1 << 16;
const COMBO: u32 = 1 << 17;
const COMB: u32 = 1 << 24;
/// The tree of fields may have a loop, so it is climbed only this far.
const MAX_ANCESTORS: usize = 32;
/// The room between a border and the text, in points.
const PADDING: f64 = 2.0;
/// The characters of PDFDocEncoding from 0x80 to 0xA0. All later ones are those of Latin-1.
const HIGH_CHARACTERS: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž €";

/// An annotation, with the form whose defaults it inherits.
#[derive(Clone, Copy)]
pub(super) struct Field<'a, 'pdf> {
    pub(super) annotation: &'a Dict<'pdf>,
    pub(super) form: &'a Dict<'pdf>,
}

impl<'pdf> Field<'_, 'pdf> {
    /// An entry of the annotation, or else of its nearest ancestor that has it, or else of the form.
    fn entry(self, key: &str) -> Option<Object<'pdf>> {
        let ancestors = std::iter::successors(Some(self.annotation.clone()), |field| field.get("Parent"));
        ancestors.take(MAX_ANCESTORS).chain([self.form.clone()]).find_map(|field| field.get(key))
    }

    fn number(self, key: &str) -> u32 {
        self.entry(key).and_then(Object::into_i32).unwrap_or(0) as u32
    }

    /// The type of the field: `Tx` for text, `Ch` for a choice, `Btn` for a button or `Sig` for a signature.
    fn kind(self) -> String {
        self.entry("FT").and_then(Object::into_name).map(|kind| kind.as_str().to_owned()).unwrap_or_default()
    }

    /// Whether it shows a value that a program may have changed without drawing it anew.
    pub(super) fn shows_typed_text(self) -> bool {
        self.kind() == "Tx" || (self.kind() == "Ch" && self.number("Ff") & COMBO != 0)
    }

    /// The operands of the last of these operators in the default appearance, which sets the style of the text. Each
    /// operator comes with its number of operands.
    pub(super) fn operands(self, operators: &[(&str, usize)]) -> Option<Vec<String>> {
        let style = text(self.entry("DA")?)?.replace('/', " /");
        let words = Vec::from_iter(style.split_ascii_whitespace());
        (0..words.len()).rev().find_map(|at| {
            let (_, count) = operators.iter().find(|(operator, _)| *operator == words[at])?;
            Some(words[at.checked_sub(*count)?..at].iter().map(|&word| word.to_owned()).collect())
        })
    }

    /// The outlines of the text within a border. `None` if it cannot be drawn.
    pub(super) fn lettering(self, is_widget: bool, inside: Rect) -> Option<BezPath> {
        let looks = self.annotation.get::<Dict<'_>>("MK").unwrap_or_default();
        let flags = self.number("Ff");
        let value = || self.entry("V").and_then(text).unwrap_or_default();
        let own = self.style();
        let centred = |size| Lettering { alignment: 0.5, size, ..own };
        let (words, lettering) = match &*self.kind() {
            _ if !is_widget => (
                self.annotation.get("Contents").and_then(text).unwrap_or_default(),
                Lettering { flow: Flow::Paragraphs, ..own },
            ),
            "Tx" if flags & PASSWORD != 0 => ("*".repeat(value().chars().count()), own),
            "Tx" if flags & MULTILINE != 0 => (value(), Lettering { flow: Flow::Paragraphs, ..own }),
            "Tx" if flags & COMB != 0 && self.number("MaxLen") > 0 => {
                (value(), Lettering { flow: Flow::Comb(self.number("MaxLen")), ..own })
            }
            "Tx" => (value(), own),
            "Ch" if flags & COMBO != 0 => (self.shown_choice(value()), own),
            "Btn" if flags & PUSH_BUTTON != 0 => {
                (looks.get("CA").and_then(text).unwrap_or_default(), centred(own.size))
            }
            "Btn" if self.is_on() => (mark(looks.get("CA").and_then(text), flags & RADIO != 0).into(), centred(0.0)),
            // A list box shows its choices and a signature shows a picture, and neither is drawn here.
            "Ch" => return None,
            "Sig" if self.entry("V").is_some() && inside.area() > 0.0 => return None,
            _ => return Some(BezPath::new()),
        };
        let degrees = looks.get("R").or_else(|| self.annotation.get("Rotate")).unwrap_or(0_i32);
        let turn = Affine::rotate_about(f64::from(degrees).to_radians(), inside.center());
        let padding = if matches!(lettering.flow, Flow::Comb(_)) { 0.0 } else { PADDING };
        Some(turn * lettering.set(&words, turn.transform_rect_bbox(inside).inflate(-padding, 0.0))?)
    }

    /// The font, size and alignment that the field asks for.
    fn style(self) -> Lettering {
        let operands = self.operands(&[("Tf", 2)]).unwrap_or_default();
        let fonts =
            self.entry("DR").and_then(Object::into_dict).and_then(|resources| resources.get::<Dict<'_>>("Font"));
        let font = operands.first().and_then(|name| fonts?.get::<Dict<'_>>(name.trim_start_matches('/')));
        let face = font.and_then(|font| Face::named(font.get::<Name<'_>>("BaseFont")?.as_str()));
        Lettering {
            face: face.unwrap_or(Face { family: Family::Sans, is_bold: false, is_italic: false }),
            size: operands
                .get(1)
                .and_then(|size| size.parse().ok())
                .filter(|size: &f64| size.is_finite())
                .unwrap_or(0.0),
            alignment: f64::from(self.number("Q").min(2)) / 2.0,
            flow: Flow::Line,
        }
    }

    /// Whether a button is on. The buttons of a radio group share one value, so for them only their own state counts.
    fn is_on(self) -> bool {
        let shared = || self.entry("V").and_then(Object::into_name).filter(|_| self.number("Ff") & RADIO == 0);
        self.annotation.get::<Name<'_>>("AS").or_else(shared).is_some_and(|state| state.as_str() != "Off")
    }

    /// The label that a choice shows for its value. An option may be a pair of a value and a label.
    fn shown_choice(self, value: String) -> String {
        let options = self.entry("Opt").and_then(Object::into_array).unwrap_or_default();
        let mut pairs = options.filter_iter::<Array<'_>>().map(|pair| Vec::from_iter(pair.iter().filter_map(text)));
        pairs.find(|pair| pair.first() == Some(&value)).and_then(|mut pair| pair.pop()).unwrap_or(value)
    }
}

/// What a button shows when it is on. Its caption is a code of the font Zapf Dingbats.
fn mark(caption: Option<String>, is_radio: bool) -> char {
    match caption.as_deref() {
        Some("4") => '✔',
        Some("8") => '✘',
        Some("H") => '★',
        Some("l") => '●',
        Some("n") => '■',
        Some("u") => '◆',
        _ if is_radio => '●',
        _ => '✔',
    }
}

/// A text string, of ISO 32000, 7.9.2.2.
fn text(object: Object<'_>) -> Option<String> {
    let bytes = match object {
        // The value of a choice may be a list of those chosen.
        Object::Array(list) => list.iter::<Object<'_>>().next()?.into_string()?.as_bytes().to_vec(),
        Object::Stream(stream) => stream.decoded_data().ok()?.into_owned(),
        other => other.into_string()?.as_bytes().to_vec(),
    };
    let character = |&byte: &u8| {
        byte.checked_sub(0x80).and_then(|at| HIGH_CHARACTERS.chars().nth(at.into())).unwrap_or(byte.into())
    };
    Some(match Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned(),
        None => bytes.iter().map(character).collect(),
    })
}
