//! Writing an SVG anew, with its CSS applied to each element, and noting what will not be drawn.

use std::borrow::Cow;
use std::collections::HashSet;

use resvg::usvg::roxmltree::Node;

use super::strokes::NON_SCALING;
use super::stylesheet::{Declaration, Stylesheet};
use super::values::{Environment, is_understood};
use super::xml::{self, Attributes, is_svg_element, write_element};
use crate::samples::{Drawn, Result};

/// The properties that resvg reads only as attributes.
const GEOMETRY: [&str; 9] = ["x", "y", "width", "height", "r", "rx", "ry", "cx", "cy"];
const SHAPES: [&str; 4] = ["rect", "circle", "ellipse", "image"];
/// The attributes that hold the name of an element or of a filter's result, or that refer to one.
const NAMING: [&str; 4] = ["id", "result", "in", "in2"];

pub(super) struct Markup {
    pub(super) text: String,
    /// The colour behind the whole picture.
    pub(super) background: Option<svgtypes::Color>,
    pub(super) lacks: Drawn,
}

impl Markup {
    pub(super) fn of(file: &[u8]) -> Result<Self> {
        let source = xml::text_of(file)?;
        let document = xml::parse(&source)?;
        let mut stylesheet = Stylesheet::default();
        for style in document.descendants().filter(|node| node.has_tag_name("style")) {
            if style.attribute("type").is_none_or(|kind| kind.is_empty() || kind.eq_ignore_ascii_case("text/css")) {
                stylesheet
                    .add(&String::from_iter(style.children().filter(Node::is_text).filter_map(|part| part.text())));
            }
        }
        let is_linked =
            |node: Node<'_, '_>| node.pi().is_some_and(|instruction| instruction.target == "xml-stylesheet");
        let mut writer = Writer {
            stylesheet,
            ids: document.descendants().filter_map(|node| node.attribute("id")).collect(),
            background: None,
            lacks: Drawn { lacks_style: document.root().children().any(is_linked), ..Drawn::default() },
        };
        let mut text = String::with_capacity(source.len());
        if is_svg_element(document.root_element()) {
            writer.write(document.root_element(), &Environment::default(), &mut text);
        }
        writer.lacks.lacks_style |= writer.stylesheet.is_incomplete;
        Ok(Self { text, background: writer.background, lacks: writer.lacks })
    }
}

struct Writer<'a> {
    stylesheet: Stylesheet,
    ids: HashSet<&'a str>,
    background: Option<svgtypes::Color>,
    lacks: Drawn,
}

impl Writer<'_> {
    fn write(&mut self, element: Node<'_, '_>, inherited: &Environment, text: &mut String) {
        let name = element.tag_name().name();
        if name == "style" {
            return;
        }
        let declarations = self.stylesheet.cascade(element);
        let environment = declared_in(inherited, &declarations);
        // What a `use` shows is resolved where it is defined, so the variables of the `use` do not reach it.
        self.lacks.lacks_style |= name == "use" && matches!(environment, Cow::Owned(_));
        let mut attributes = self.styled(element, declarations, &environment);
        self.note_lacks(element, &attributes);
        // Browsers have every feature. Without this, a `switch` of draw.io would show its notice to other viewers.
        if name != "foreignObject" {
            attributes.take("requiredFeatures");
        }
        for (name, value) in &mut attributes.0 {
            // resvg writes these out unescaped when `strokes` asks for its tree, so they get twins that need no escaping.
            let is_reference = value.starts_with('#') || value.contains("url(#");
            if (NAMING.contains(&&**name) || is_reference) && value.contains(['&', '<']) {
                *value = value.replace('&', "\u{ff06}").replace('<', "\u{ff1c}");
            }
        }
        write_element(element, &attributes, text, |child, text| self.write(child, &environment, text));
    }

    /// The attributes of an element, with a `style` that has one value for each property that is declared for it.
    fn styled(
        &mut self,
        element: Node<'_, '_>,
        declarations: Vec<Declaration>,
        environment: &Environment,
    ) -> Attributes {
        let mut attributes = Attributes::of(element);
        attributes.take("style");
        let is_property = |(name, value): &mut (String, String)| {
            name != "transform" && name != "href" && (is_understood(name, "").is_some() || value.contains("var("))
        };
        let presented = Vec::from_iter(attributes.0.extract_if(.., is_property));

        let mut style = Attributes::default();
        let declared = declarations.into_iter().map(|declaration| (declaration.name, declaration.value));
        for (name, value) in presented.into_iter().chain(declared).filter(|(name, _)| !name.starts_with("--")) {
            let name = if name == "background" { "background-color" } else { &name };
            match environment.resolve(name, &value).filter(|resolved| !["unset", "revert"].contains(&&**resolved)) {
                // Such a declaration still wins, and leaves the property as if it had none.
                None => drop(style.take(name)),
                Some(resolved) if is_understood(name, &resolved) != Some(false) => style.set(name, resolved),
                // Browsers drop a value that is nonsense too, but they know more functions.
                Some(resolved) => self.lacks.lacks_style |= resolved.contains('('),
            }
        }

        let background = style.take("background-color");
        if element.parent_element().is_none() {
            self.background = background.and_then(|colour| colour.parse().ok());
        }
        for name in GEOMETRY.into_iter().filter(|_| SHAPES.contains(&element.tag_name().name())) {
            style.take(name).into_iter().for_each(|value| attributes.set(name, value));
        }
        if style.get("vector-effect").or(attributes.get("vector-effect")) == Some("non-scaling-stroke") {
            style.set("stroke-miterlimit", NON_SCALING);
        }
        if !style.0.is_empty() {
            attributes.set("style", String::from_iter(style.0.iter().map(|(name, value)| format!("{name}:{value};"))));
        }
        let is_animated =
            ["animation", "animation-name"].iter().any(|name| style.get(name).is_some_and(|value| value != "none"));
        self.lacks.lacks_style |= is_animated || style.get("transform-box").is_some_and(|value| value != "view-box");
        self.lacks.lacks_object |=
            style.0.iter().chain(&attributes.0).any(|(name, value)| self.leads_nowhere(name, value));
        attributes
    }

    /// Whether a paint, a filter, a clip, a mask or a marker is in another file, or is a paint that is nowhere.
    fn leads_nowhere(&self, property: &str, value: &str) -> bool {
        let Some((link, fallback)) = value.strip_prefix("url(").and_then(|rest| rest.split_once(')')) else {
            return false;
        };
        match link.trim_matches(['"', '\'', ' ']).strip_prefix('#') {
            Some(id) => matches!(property, "fill" | "stroke") && fallback.is_empty() && !self.ids.contains(id),
            None => property != "cursor",
        }
    }

    fn note_lacks(&mut self, element: Node<'_, '_>, attributes: &Attributes) {
        let is_held = |link: &str| link.trim().strip_prefix('#').is_some_and(|id| self.ids.contains(id));
        match element.tag_name().name() {
            "foreignObject" | "flowRoot" => self.lacks.lacks_markup |= loses_text(element),
            "meshgradient" | "hatch" => self.lacks.lacks_markup = true,
            "animate" | "animateTransform" | "animateMotion" | "set" => self.lacks.lacks_style = true,
            "use" | "textPath" | "tref" | "pattern" | "linearGradient" | "radialGradient" => {
                self.lacks.lacks_object |= attributes.get("href").is_some_and(|link| !is_held(link));
            }
            _ => {}
        }
    }
}

/// Whether an element that is not drawn has text that nothing shows in its place. The fallback in a `switch` may be a picture
/// of the text, or the text again, but is often only its beginning.
fn loses_text(element: Node<'_, '_>) -> bool {
    let letters = |node: Node<'_, '_>| {
        let parts = node.descendants().filter(Node::is_text).filter_map(|part| part.text());
        String::from_iter(parts.flat_map(str::split_whitespace))
    };
    let fallback =
        element.next_sibling_element().filter(|_| element.parent().is_some_and(|parent| parent.has_tag_name("switch")));
    let own = letters(element);
    !own.is_empty() && !fallback.is_some_and(|other| other.has_tag_name("image") || letters(other) == own)
}

/// The environment of an element that has these declarations.
fn declared_in<'a>(inherited: &'a Environment, declarations: &[Declaration]) -> Cow<'a, Environment> {
    let mut environment = Cow::Borrowed(inherited);
    for Declaration { name, value, .. } in declarations {
        if name.starts_with("--") {
            environment.to_mut().variables.insert(name.clone(), value.clone());
        } else if name == "color-scheme" {
            environment.to_mut().is_dark = value.contains("dark") && !value.contains("light");
        }
    }
    environment
}
