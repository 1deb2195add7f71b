//! Writing an SVG anew, with its CSS applied to each element, and noting what will not be drawn.

use std::borrow::Cow;
use std::collections::HashSet;

use resvg::usvg::roxmltree::Node;
use svgtypes::{Color, Length};

use super::images;
use super::strokes::NON_SCALING;
use super::stylesheet::{Declaration, Layer, Stylesheet};
use super::values::{Environment, initial_value, test_of};
use super::xml::{self, Attributes, is_svg_element, write_element};
use crate::samples::{Omissions, Result};

/// The properties that resvg reads only as attributes.
const GEOMETRY: [&str; 9] = ["x", "y", "width", "height", "r", "rx", "ry", "cx", "cy"];
/// The properties that move what is drawn, and that resvg does not support.
const MOVING: [&str; 6] = ["animation", "animation-name", "translate", "rotate", "scale", "offset-path"];
/// The elements whose [`GEOMETRY`] may be given in CSS, besides the root.
const SHAPES: [&str; 4] = ["rect", "circle", "ellipse", "image"];
/// The attributes that hold the name of an element or of a filter's result, or that refer to one.
const NAMING: [&str; 4] = ["id", "result", "in", "in2"];

/// An SVG in the form in which resvg is given it.
pub(super) struct Markup {
    pub(super) text: String,
    /// The colour behind the whole picture.
    pub(super) background: Option<Color>,
    pub(super) omissions: Omissions,
}

impl Markup {
    pub(super) fn of(file: &[u8]) -> Result<Self> {
        let source = xml::text_of(file)?;
        let document = xml::parse(&source)?;
        let mut stylesheet = Stylesheet::default();
        for style in document.descendants().filter(|node| node.has_tag_name("style")) {
            if style.attribute("type").is_none_or(|kind| kind.is_empty() || kind.eq_ignore_ascii_case("text/css")) {
                let text = String::from_iter(style.children().filter(Node::is_text).filter_map(|part| part.text()));
                stylesheet.add_for_media(style.attribute("media").unwrap_or_default(), &text, Layer::Outside);
            }
        }
        for image in document.descendants().filter(|node| node.has_tag_name("image")) {
            Attributes::of(image).get("href").map_or(Ok(()), images::check_link)?;
        }
        let is_linked =
            |node: Node<'_, '_>| node.pi().is_some_and(|instruction| instruction.target == "xml-stylesheet");
        let mut writer = Writer {
            stylesheet,
            ids: document.descendants().filter_map(|node| node.attribute("id")).collect(),
            root_environment: Environment::default(),
            background: None,
            omissions: Omissions { style: document.root().children().any(is_linked), ..Omissions::default() },
        };
        let mut text = String::with_capacity(source.len());
        if is_svg_element(document.root_element()) {
            writer.write(document.root_element(), &Environment::default(), &mut text);
        }
        writer.omissions.style |= writer.stylesheet.is_incomplete;
        Ok(Self { text, background: writer.background, omissions: writer.omissions })
    }
}

/// Writes the elements of an SVG with their styles resolved.
struct Writer<'a> {
    stylesheet: Stylesheet,
    ids: HashSet<&'a str>,
    root_environment: Environment,
    background: Option<Color>,
    omissions: Omissions,
}

impl Writer<'_> {
    fn write(&mut self, element: Node<'_, '_>, inherited: &Environment, text: &mut String) {
        let name = element.tag_name().name();
        if name == "style" {
            return;
        }
        let declarations = self.stylesheet.cascade(element);
        let environment = declared_in(inherited, &declarations);
        if element.parent_element().is_none() {
            self.root_environment = environment.clone().into_owned();
        }
        // What a `use` shows is resolved where it is defined, so the variables of the `use` do not reach it.
        self.omissions.style |= name == "use" && *environment != self.root_environment;
        let mut attributes = self.styled(element, declarations, &environment);
        self.note_omissions(element, &attributes);
        // Browsers ignore `requiredFeatures`. If it stayed, a `switch` of draw.io would show its notice for other
        // viewers.
        if name != "foreignObject" {
            attributes.take("requiredFeatures");
        }
        for (name, value) in &mut attributes.pairs {
            // resvg writes names and references unescaped when `strokes` asks for its tree, so `&` and `<` in them are
            // replaced by their full-width forms.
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
            name != "transform" && name != "href" && (test_of(name).is_some() || value.contains("var("))
        };
        let presented = Vec::from_iter(attributes.pairs.extract_if(.., is_property));
        let declared = declarations.into_iter().map(|declaration| (declaration.name, declaration.value));
        let mut style = self.winning_values(presented.into_iter().chain(declared), environment);

        let background = style.take("background-color");
        if element.parent_element().is_none() {
            self.background = background.and_then(|colour| colour.parse().ok());
        }
        move_geometry(element, &mut style, &mut attributes);
        if style.get("vector-effect").or(attributes.get("vector-effect")) == Some("non-scaling-stroke") {
            style.set("stroke-miterlimit", NON_SCALING);
        }
        // Browsers ignore a filter that does not exist, whereas resvg would not draw the element at all.
        for list in [&mut style, &mut attributes] {
            list.pairs.retain(|(name, value)| name != "filter" || !self.names_absent_id(value));
        }
        if !style.pairs.is_empty() {
            attributes
                .set("style", String::from_iter(style.pairs.iter().map(|(name, value)| format!("{name}:{value};"))));
        }
        let is_moved = MOVING.iter().any(|name| style.get(name).is_some_and(|value| value != "none"));
        self.omissions.style |= is_moved || style.get("transform-box").is_some_and(|value| value != "view-box");
        self.omissions.object |=
            style.pairs.iter().chain(&attributes.pairs).any(|(name, value)| self.leads_nowhere(name, value));
        attributes
    }

    /// The value of each property: the last that is understood, among declarations from the weakest to the strongest.
    fn winning_values(
        &mut self,
        declared: impl Iterator<Item = (String, String)>,
        environment: &Environment,
    ) -> Attributes {
        let mut style = Attributes::default();
        for (name, value) in declared.filter(|(name, _)| !name.starts_with("--")) {
            let resolved = environment.resolve(&name, &value);
            let (name, value) = match (&*name, resolved.as_deref()) {
                (name, Some("initial")) => (name, initial_value(name)),
                ("background", Some(layers)) if !layers.contains('(') => {
                    ("background-color", layers.split_whitespace().find(|word| word.parse::<Color>().is_ok()))
                }
                (name, value) => (name, value.filter(|value| !["unset", "revert"].contains(value))),
            };
            match value {
                // A declaration that unsets the property, or needs a missing variable, still overrides earlier ones.
                None => drop(style.take(name)),
                Some(value) if value == "inherit" || test_of(name).is_none_or(|is_read| is_read(value)) => {
                    style.set(name, value);
                }
                // Browsers drop an invalid value too. But they know more functions, so one with a function may be valid
                // there.
                Some(value) => self.omissions.style |= value.contains('('),
            }
        }
        style
    }

    /// Whether a value is only a link to an element that this file lacks.
    fn names_absent_id(&self, value: &str) -> bool {
        let link = value.strip_prefix("url(").and_then(|rest| rest.strip_suffix(')'));
        link.and_then(|link| link.trim_matches(['"', '\'', ' ']).strip_prefix('#'))
            .is_some_and(|id| !self.ids.contains(id))
    }

    /// Whether a paint, a filter, a clip, a mask or a marker is in another file, or is a paint that does not exist.
    fn leads_nowhere(&self, property: &str, value: &str) -> bool {
        let Some(link) = value.strip_prefix("url(") else { return false };
        if link.trim_start_matches(['"', '\'', ' ']).starts_with('#') {
            matches!(property, "fill" | "stroke") && self.names_absent_id(value)
        } else {
            property != "cursor"
        }
    }

    /// Notes if this element cannot be drawn, is an animation, or refers to an element that the file lacks.
    fn note_omissions(&mut self, element: Node<'_, '_>, attributes: &Attributes) {
        let is_held = |link: &str| link.trim().strip_prefix('#').is_some_and(|id| self.ids.contains(id));
        match element.tag_name().name() {
            "foreignObject" | "flowRoot" => self.omissions.markup |= loses_content(element),
            "meshgradient" | "hatch" => self.omissions.markup = true,
            "animate" | "animateTransform" | "animateMotion" | "set" => self.omissions.style = true,
            "use" | "textPath" | "tref" | "pattern" | "linearGradient" | "radialGradient" => {
                self.omissions.object |= attributes.get("href").is_some_and(|link| !is_held(link));
            }
            _ => {}
        }
    }
}

/// Moves the geometry that CSS gives an element into its attributes, which is where resvg looks for it.
fn move_geometry(element: Node<'_, '_>, style: &mut Attributes, attributes: &mut Attributes) {
    let is_root = element.parent_element().is_none();
    for name in GEOMETRY.into_iter().filter(|_| is_root || SHAPES.contains(&element.tag_name().name())) {
        // A percentage on the root is relative to a web page, and says nothing about the picture's size.
        let value =
            style.take(name).filter(|value| value.parse::<Length>().is_ok() && !(is_root && value.ends_with('%')));
        value.into_iter().for_each(|value| attributes.set(name, value));
    }
    if let Some(outline) = style.take("d").as_deref().and_then(|value| value.strip_prefix("path(")) {
        attributes.set("d", outline.trim_matches(['"', '\'', ' ', ')']));
    }
}

/// Whether an element that is not drawn has content that nothing shows in its place. The fallback in a `switch` may be
/// a picture of its text, or the text again, but is often only the beginning.
fn loses_content(element: Node<'_, '_>) -> bool {
    let letters = |node: Node<'_, '_>| {
        let parts = node.descendants().filter(Node::is_text).filter_map(|part| part.text());
        String::from_iter(parts.flat_map(str::split_whitespace))
    };
    let fallback =
        element.next_sibling_element().filter(|_| element.parent().is_some_and(|parent| parent.has_tag_name("switch")));
    let own = letters(element);
    match fallback {
        Some(other) => !own.is_empty() && !other.has_tag_name("image") && letters(other) != own,
        None => !own.is_empty() || (element.first_element_child().is_some() && element.attribute("width") != Some("0")),
    }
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
    // A variable that is made of others takes the values that they have here.
    for Declaration { name, .. } in declarations {
        if let Some(value) = environment.variables.get(name).filter(|value| value.contains("var(")) {
            match environment.resolve(name, value) {
                Some(value) => environment.to_mut().variables.insert(name.clone(), value),
                None => environment.to_mut().variables.remove(name),
            };
        }
    }
    environment
}
