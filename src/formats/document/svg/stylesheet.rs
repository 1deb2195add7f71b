//! The rules of an SVG's style sheets, as a browser in its light mode applies them to a screen.

use cssparser::{Delimiter, ParseError, Parser, Token};
use resvg::usvg::roxmltree::Node;
use selectors::context::SelectorCaches;

use super::selector::Selector;

/// A media query that has only these words holds.
const MET: [&str; 8] =
    ["all", "screen", "only", "and", "prefers-color-scheme", "light", "prefers-reduced-motion", "no-preference"];
/// One that has any of these does not. Of any other, such as one on the width, it is not known.
const UNMET: [&str; 6] = ["print", "speech", "dark", "reduce", "forced-colors", "hover"];

#[derive(Clone)]
pub(super) struct Declaration {
    /// In lower case, unless it is that of a custom property.
    pub(super) name: String,
    pub(super) value: String,
    pub(super) is_important: bool,
}

#[derive(Default)]
pub(super) struct Stylesheet {
    rules: Vec<(Selector, Vec<Declaration>)>,
    caches: SelectorCaches,
    /// Whether a rule was passed over that a browser might apply.
    pub(super) is_incomplete: bool,
}

impl Stylesheet {
    pub(super) fn add(&mut self, text: &str) {
        let mut input = Parser::new(text);
        while !input.is_exhausted() {
            let ends = Delimiter::CurlyBracketBlock | Delimiter::Semicolon;
            let prelude = input.parse_until_before(ends, rest).unwrap_or_default();
            let block = match input.next() {
                Ok(Token::CurlyBracketBlock) => input.parse_nested_block(rest).unwrap_or_default(),
                _ => "",
            };
            match prelude.strip_prefix('@') {
                Some(at_rule) => self.add_at_rule(&at_rule.to_lowercase(), block),
                None => {
                    let declarations = self.declarations(block);
                    self.rules.extend(Selector::parse_list(prelude).into_iter().map(|one| (one, declarations.clone())));
                }
            }
        }
    }

    /// Fonts and key frames count only where an element uses them, and are told of there.
    fn add_at_rule(&mut self, prelude: &str, block: &str) {
        let words = |text: &'_ str| {
            let parts = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
            Vec::from_iter(parts.filter(|word| !word.is_empty()).map(str::to_owned))
        };
        match &Vec::from_iter(words(prelude).iter().map(String::as_str))[..] {
            ["supports", "not", ..] => {}
            ["supports" | "layer", ..] => self.add(block),
            ["media", ..] => {
                let queries = Vec::from_iter(prelude["media".len()..].split(',').map(words));
                if queries.iter().any(|query| query.iter().all(|word| MET.contains(&&**word))) {
                    self.add(block);
                } else {
                    self.is_incomplete |=
                        !queries.iter().all(|query| query.iter().any(|word| UNMET.contains(&&**word)));
                }
            }
            ["import", ..] => self.is_incomplete |= !prelude.contains("font"),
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
            // This is a rule within a rule.
            self.is_incomplete |= input.slice_from(start).contains('{');
            declarations.extend(declaration);
        }
        declarations
    }

    /// The declarations that apply to an element, from the weakest to the strongest.
    pub(super) fn cascade(&mut self, element: Node<'_, '_>) -> Vec<Declaration> {
        let own = self.declarations(element.attribute("style").unwrap_or_default());
        let mut rules = Vec::from_iter(self.rules.iter().filter(|rule| rule.0.matches(element, &mut self.caches)));
        rules.sort_by_key(|rule| rule.0.specificity());
        let mut all = Vec::from_iter(rules.into_iter().flat_map(|rule| rule.1.iter().cloned()).chain(own));
        all.sort_by_key(|declaration| declaration.is_important);
        all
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
