//! The rules of an SVG's style sheets, as a browser in its light mode applies them to a screen.

use std::collections::HashMap;

use cssparser::{Delimiter, ParseError, Parser, Token};
use resvg::usvg::roxmltree::Node;
use selectors::context::SelectorCaches;

use super::selector::Selector;

/// A media query that has only these words holds.
const MET: [&str; 8] =
    ["all", "screen", "only", "and", "prefers-color-scheme", "light", "prefers-reduced-motion", "no-preference"];
/// A media query that has any of these words does not hold. Whether any other holds, such as one on the width, is not
/// known.
const UNMET: [&str; 6] = ["print", "speech", "dark", "reduce", "forced-colors", "hover"];

#[derive(Clone)]
pub(super) struct Declaration {
    /// The name of the property, in lower case unless it is a custom property.
    pub(super) name: String,
    pub(super) value: String,
    pub(super) is_important: bool,
}

/// A rule within a `@layer` yields to any outside of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Inside,
    Outside,
}

struct Rule {
    selector: Selector,
    layer: Layer,
    declarations: Vec<Declaration>,
}

#[derive(Default)]
pub(super) struct Stylesheet {
    rules: Vec<Rule>,
    /// The indices of the rules, keyed by a class or an id that an element needs to match them. Most rules need one,
    /// and a drawing can have thousands of rules.
    by_name: HashMap<Option<String>, Vec<usize>>,
    caches: SelectorCaches,
    /// Whether a rule was passed over that a browser might apply.
    pub(super) is_incomplete: bool,
}

impl Stylesheet {
    /// Adds rules if one of the media queries holds, or if there is none.
    pub(super) fn add_for_media(&mut self, queries: &str, text: &str, layer: Layer) {
        let verdicts = Vec::from_iter(queries.split(',').map(|query| holds(&words(query))));
        if verdicts.contains(&Some(true)) {
            self.add(text, layer);
        } else {
            self.is_incomplete |= verdicts.contains(&None);
        }
    }

    fn add(&mut self, text: &str, layer: Layer) {
        let mut input = Parser::new(text);
        while !input.is_exhausted() {
            // Old files hide their rules in a comment of HTML.
            if input
                .try_parse(|input| matches!(input.next(), Ok(Token::CDO | Token::CDC)).then_some(()).ok_or(()))
                .is_ok()
            {
                continue;
            }
            let ends = Delimiter::CurlyBracketBlock | Delimiter::Semicolon;
            let prelude = input.parse_until_before(ends, rest).unwrap_or_default();
            let block = match input.next() {
                Ok(Token::CurlyBracketBlock) => input.parse_nested_block(rest).unwrap_or_default(),
                _ => "",
            };
            match prelude.strip_prefix('@') {
                Some(at_rule) => self.add_at_rule(at_rule, block, layer),
                None => self.add_rule(prelude, block, layer),
            }
        }
    }

    fn add_rule(&mut self, selectors: &str, block: &str, layer: Layer) {
        let declarations = self.declarations(block);
        for selector in Selector::parse_list(selectors) {
            self.by_name.entry(selector.needed_name()).or_default().push(self.rules.len());
            self.rules.push(Rule { selector, layer, declarations: declarations.clone() });
        }
    }

    /// Adds the rules within an at-rule, or notes that they are passed over. `@keyframes` and `@font-face` need no
    /// note: an animation is noted where an element uses it, and text is set in a stand-in font.
    fn add_at_rule(&mut self, prelude: &str, block: &str, layer: Layer) {
        match &Vec::from_iter(words(prelude).iter().map(String::as_str))[..] {
            ["supports", "not", ..] => {}
            ["supports", ..] => self.add(block, layer),
            ["layer", ..] => self.add(block, Layer::Inside),
            ["media", ..] => self.add_for_media(prelude.get("media".len()..).unwrap_or_default(), block, layer),
            ["import", rest @ ..] => self.is_incomplete |= !rest.iter().any(|word| word.contains("font")),
            ["container" | "scope", ..] => self.is_incomplete = true,
            _ => {}
        }
    }

    /// The declarations of a block or of an attribute `style`.
    fn declarations(&mut self, text: &str) -> Vec<Declaration> {
        let mut input = Parser::new(text);
        let mut declarations = Vec::new();
        while !input.is_exhausted() {
            let start = input.position();
            let declaration = input.parse_until_after(Delimiter::Semicolon, declaration);
            // A brace marks a nested rule, which is not supported.
            self.is_incomplete |= input.slice_from(start).contains('{');
            declarations.extend(declaration);
        }
        declarations
    }

    /// The declarations that apply to an element, from the weakest to the strongest.
    pub(super) fn cascade(&mut self, element: Node<'_, '_>) -> Vec<Declaration> {
        let own = self.declarations(element.attribute("style").unwrap_or_default());
        let classes = element.attribute("class").unwrap_or_default().split_ascii_whitespace();
        let names = classes.chain(element.attribute("id")).map(|name| Some(name.to_owned())).chain([None]);
        let mut indices = Vec::from_iter(names.filter_map(|name| self.by_name.get(&name)).flatten().copied());
        indices.retain(|&index| self.rules[index].selector.matches(element, &mut self.caches));
        indices.sort_by_key(|&index| (self.rules[index].layer, self.rules[index].selector.specificity(), index));
        let declared = indices.into_iter().flat_map(|index| self.rules[index].declarations.iter().cloned());
        let mut all = Vec::from_iter(declared.chain(own));
        all.sort_by_key(|declaration| declaration.is_important);
        all
    }
}

fn words(text: &str) -> Vec<String> {
    let parts = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
    parts.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether a media query holds, or `None` if that is not known.
fn holds(query: &[String]) -> Option<bool> {
    match query {
        [first, rest @ ..] if first == "not" => holds(rest).map(|holds| !holds),
        _ if query.iter().all(|word| MET.contains(&&**word)) => Some(true),
        _ => query.iter().any(|word| UNMET.contains(&&**word)).then_some(false),
    }
}

fn declaration(input: &mut Parser<'_>) -> Result<Declaration, ParseError<()>> {
    let name = input.expect_ident()?.to_string();
    input.expect_colon()?;
    let value = input.parse_until_before(Delimiter::Bang, rest)?.to_owned();
    let is_important = input.try_parse(cssparser::parse_important).is_ok();
    Ok(Declaration { name: if name.starts_with("--") { name } else { name.to_lowercase() }, value, is_important })
}

/// All the text that is left, without the space and the comments before it.
pub(super) fn rest<'i>(input: &mut Parser<'i>) -> Result<&'i str, ParseError<()>> {
    input.skip_whitespace();
    let start = input.position();
    while input.next().is_ok() {}
    Ok(input.slice_from(start).trim_end())
}
