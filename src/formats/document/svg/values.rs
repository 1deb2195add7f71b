//! Translating the values of modern CSS into forms that resvg reads.

use std::collections::HashMap;
use std::fmt::Write;

use color::Srgb;
use cssparser::{Delimiter, ParseError, Parser, Token};
use svgtypes::{Color, Length, LengthListParser, Paint, Transform};

use super::stylesheet::rest;

const COLOUR_FUNCTIONS: [&str; 10] = ["rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color"];
/// The properties whose values are colours or paints.
const COLOURED: [&str; 8] =
    ["fill", "stroke", "color", "stop-color", "flood-color", "lighting-color", "background", "background-color"];
/// The default size of text, which `rem` stands for, in pixels.
pub(super) const ROOT_FONT_SIZE: f32 = 16.0;
/// A value that needs more substitutions of variables than this is taken to have a cycle.
const MAX_SUBSTITUTIONS: usize = 256;

/// The inherited or declared state on which an element's values depend.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Environment {
    pub(super) variables: HashMap<String, String>,
    /// Whether its colour scheme is dark and nothing else.
    pub(super) is_dark: bool,
}

impl Environment {
    /// A value with its variables substituted, in a form that resvg reads. `None` if it needs a variable that is not
    /// defined.
    pub(super) fn resolve(&self, property: &str, value: &str) -> Option<String> {
        let mut resolver = Resolver { environment: self, property, substitutions: 0, text: String::new() };
        resolver.write(&mut Parser::new(value)).ok()?;
        Some(resolver.text.trim().to_owned())
    }
}

/// Rewrites one value, token by token, into `text`.
struct Resolver<'a> {
    environment: &'a Environment,
    property: &'a str,
    substitutions: usize,
    text: String,
}

impl Resolver<'_> {
    fn write(&mut self, input: &mut Parser<'_>) -> Result<(), ParseError<()>> {
        loop {
            let start = input.position();
            let Ok(token) = input.next_including_whitespace_and_comments().cloned() else { return Ok(()) };
            let _ = match token {
                Token::Function(name) => Ok(input.parse_nested_block(|inner| self.write_function(&name, inner))?),
                Token::Comment(_) => Ok(()),
                Token::Dimension { value, unit, .. } if &*unit == "rem" => {
                    write!(self.text, "{}", value * ROOT_FONT_SIZE)
                }
                Token::Ident(word) if COLOURED.contains(&self.property) => self.text.write_str(&colour_word(&word)),
                // resvg cannot read a font that has a line height, which SVG does not use.
                Token::Delim('/') if self.property == "font" => Ok(input.next().map(drop)?),
                // A transform of CSS has units, and one of SVG must have none.
                Token::Dimension { value, unit, .. }
                    if self.property == "transform" && ["px", "deg"].contains(&&*unit) =>
                {
                    write!(self.text, "{value}")
                }
                _ => self.text.write_str(input.slice_from(start)),
            };
        }
    }

    fn write_function(&mut self, name: &str, arguments: &mut Parser<'_>) -> Result<(), ParseError<()>> {
        match &*name.to_lowercase() {
            "var" => {
                let variable = arguments.parse_until_after(Delimiter::Comma, rest)?;
                let fallback = Some(rest(arguments)?).filter(|text| !text.is_empty());
                let value = self.environment.variables.get(variable).map(String::as_str).or(fallback);
                self.substitutions += 1;
                let value = value.filter(|_| self.substitutions <= MAX_SUBSTITUTIONS);
                self.write(&mut Parser::new(value.ok_or_else(|| ParseError::custom(()))?))
            }
            "light-dark" => {
                let light = arguments.parse_until_after(Delimiter::Comma, rest)?;
                let dark = rest(arguments)?;
                self.write(&mut Parser::new(if self.environment.is_dark { dark } else { light }))
            }
            // resvg takes the quotes for a part of the link.
            "url" => {
                self.text += &format!("url({})", arguments.expect_string()?);
                Ok(())
            }
            lower => {
                let start = self.text.len();
                self.text += &format!("{name}(");
                self.write(arguments)?;
                self.text.push(')');
                if let Some(colour) = COLOUR_FUNCTIONS.contains(&lower).then(|| in_hex(&self.text[start..])).flatten() {
                    self.text.replace_range(start.., &colour);
                }
                Ok(())
            }
        }
    }
}

fn in_hex(colour: &str) -> Option<String> {
    let [red, green, blue, alpha] = color::parse_color(colour).ok()?.to_alpha_color::<Srgb>().to_rgba8().to_u8_array();
    Some(format!("#{red:02x}{green:02x}{blue:02x}{alpha:02x}"))
}

/// A colour keyword as resvg reads it. CSS takes its keywords in any case, and has more names of colours than resvg.
fn colour_word(word: &str) -> String {
    match &*word.to_lowercase() {
        "currentcolor" => "currentColor".to_owned(),
        "canvas" | "field" => "white".to_owned(),
        "canvastext" | "fieldtext" | "buttontext" | "windowtext" => "black".to_owned(),
        word => in_hex(word).unwrap_or_else(|| word.to_owned()),
    }
}

/// A test of whether resvg can read a resolved value of this property. `None` for a property that needs no test.
pub(super) fn test_of(property: &str) -> Option<fn(&str) -> bool> {
    Some(match property {
        "fill" | "stroke" => |value| Paint::from_str(value).is_ok(),
        _ if COLOURED.contains(&property) => |value| value.parse::<Color>().is_ok() || value == "currentColor",
        "stroke-width" | "stroke-dashoffset" | "opacity" | "fill-opacity" | "stroke-opacity" | "stop-opacity" => {
            |value| value.parse::<Length>().is_ok()
        }
        "stroke-dasharray" => |value| value == "none" || LengthListParser::from(value).all(|length| length.is_ok()),
        "font-size" => {
            |value| value.parse::<Length>().is_ok() || !value.contains(|letter: char| letter.is_ascii_digit())
        }
        "transform" => |value| value == "none" || value.parse::<Transform>().is_ok(),
        "clip-path" | "mask" => |value| value == "none" || value.starts_with("url("),
        _ => return None,
    })
}

/// What `initial` stands for, where a property would otherwise be inherited.
pub(super) fn initial_value(property: &str) -> Option<&'static str> {
    match property {
        "fill" | "color" => Some("black"),
        "stroke" | "stroke-dasharray" => Some("none"),
        "stroke-width" | "fill-opacity" | "stroke-opacity" => Some("1"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_out_in_the_forms_of_svg() {
        let variables = [("--ink", "var(--red)"), ("--red", "255 0 0"), ("--loop", "var(--loop)")];
        let variables = variables.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        let environment = Environment { variables, is_dark: false };
        let cases = [
            ("fill", "light-dark(rgb(var(--ink) / 50%), var(--none))", Some("#ff000080")),
            ("fill", "var(--none, /* a comment */ hsl(120deg 100% 25%))", Some("#008000ff")),
            ("fill", "color(srgb 0 0 1)", Some("#0000ffff")),
            ("fill", "url('#a') oklch(1 0 0)", Some("url(#a) #ffffffff")),
            ("fill", "var(--none)", None),
            ("fill", "var(--loop)", None),
            ("stroke", "CurrentColor", Some("currentColor")),
            ("fill", "RebeccaPurple", Some("#663399ff")),
            ("font", "bold 26px/1.2 Arial", Some("bold 26px Arial")),
            ("font-size", "1.5rem", Some("24")),
            ("transform", "translate(2px, 3px) rotate(45deg)", Some("translate(2, 3) rotate(45)")),
        ];
        for (property, value, expected) in cases {
            assert_eq!(environment.resolve(property, value).as_deref(), expected, "{value}");
        }
    }
}
