//! CSS selectors on an SVG's elements, through `selectors`. Nothing is hovered or focused, so pseudo-classes for such
//! states are not supported.

use std::fmt;

use cssparser::{Parser, ToCss};
use precomputed_hash::PrecomputedHash;
use resvg::usvg::roxmltree::Node;
use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::bloom::BloomFilter;
use selectors::context::{
    MatchingContext, MatchingForInvalidation, MatchingMode, NeedsSelectorFlags, QuirksMode, SelectorCaches,
};
use selectors::matching::{ElementSelectorFlags, matches_selector};
use selectors::parser::{Component, NonTSPseudoClass, PseudoElement, SelectorParseErrorKind};
use selectors::{OpaqueElement, SelectorImpl};

pub(super) struct Selector(selectors::parser::Selector<Svg>);

impl Selector {
    /// The selectors of a comma-separated list, without those that cannot be parsed.
    pub(super) fn parse_list(text: &str) -> Vec<Self> {
        let parse_one = |input: &mut Parser<'_>| selectors::parser::Selector::parse(&Svg, input).map(Self);
        Parser::new(text).parse_comma_separated_ignoring_errors(parse_one)
    }

    pub(super) fn specificity(&self) -> u32 {
        self.0.specificity()
    }

    /// A class or an id that an element must have in order to match.
    pub(super) fn needed_name(&self) -> Option<String> {
        self.0.iter().find_map(|part| match part {
            Component::Class(name) | Component::ID(name) => Some(name.0.clone()),
            _ => None,
        })
    }

    pub(super) fn matches(&self, element: Node<'_, '_>, caches: &mut SelectorCaches) -> bool {
        let mut context = MatchingContext::new(
            MatchingMode::Normal,
            None,
            caches,
            QuirksMode::NoQuirks,
            NeedsSelectorFlags::No,
            MatchingForInvalidation::No,
        );
        matches_selector(&self.0, 0, None, Element(element), &mut context)
    }
}

/// Tells `selectors` which types and which syntax to use.
#[derive(Clone, Debug)]
struct Svg;

impl SelectorImpl for Svg {
    type ExtraMatchingData<'a> = ();
    type AttrValue = Word;
    type Identifier = Word;
    type LocalName = Word;
    type NamespaceUrl = Word;
    type NamespacePrefix = Word;
    type BorrowedNamespaceUrl = Word;
    type BorrowedLocalName = Word;
    type NonTSPseudoClass = Never;
    type PseudoElement = Never;
}

impl selectors::Parser<'_> for Svg {
    type Impl = Self;
    type Error = SelectorParseErrorKind;

    fn parse_is_and_where(&self) -> bool {
        true
    }

    fn parse_has(&self) -> bool {
        true
    }
}

/// A name or a value in a selector.
#[derive(Clone, Default, PartialEq, Eq)]
struct Word(String);

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl AsRef<str> for Word {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl ToCss for Word {
    fn to_css<W: fmt::Write>(&self, text: &mut W) -> fmt::Result {
        text.write_str(&self.0)
    }
}

/// The hash serves only a Bloom filter, which is not used.
impl PrecomputedHash for Word {
    fn precomputed_hash(&self) -> u32 {
        0
    }
}

/// The type of pseudo-elements and of pseudo-classes for state. There are none.
#[derive(Clone, PartialEq, Eq)]
enum Never {}

impl ToCss for Never {
    fn to_css<W: fmt::Write>(&self, _: &mut W) -> fmt::Result {
        match *self {}
    }
}

impl PseudoElement for Never {}

impl NonTSPseudoClass for Never {
    fn is_active_or_hover(&self) -> bool {
        match *self {}
    }

    fn is_user_action_state(&self) -> bool {
        match *self {}
    }
}

#[derive(Clone, Copy, Debug)]
struct Element<'a, 'input>(Node<'a, 'input>);

impl selectors::Element for Element<'_, '_> {
    type Impl = Svg;

    /// An element is identified by the address of its name in the text.
    fn opaque(&self) -> OpaqueElement {
        OpaqueElement::new(&self.0.tag_name().name().as_bytes()[0])
    }

    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn next_sibling_element(&self) -> Option<Self> {
        self.0.next_sibling_element().map(Self)
    }

    fn first_element_child(&self) -> Option<Self> {
        self.0.first_element_child().map(Self)
    }

    fn has_local_name(&self, name: &Word) -> bool {
        self.0.tag_name().name() == name.0
    }

    fn has_namespace(&self, namespace: &Word) -> bool {
        self.0.tag_name().namespace().unwrap_or_default() == namespace.0
    }

    fn is_same_type(&self, other: &Self) -> bool {
        self.0.tag_name() == other.0.tag_name()
    }

    fn attr_matches(&self, _: &NamespaceConstraint<&Word>, name: &Word, test: &AttrSelectorOperation<&Word>) -> bool {
        self.0.attribute(&*name.0).is_some_and(|value| test.eval_str(value))
    }

    fn has_id(&self, id: &Word, _: CaseSensitivity) -> bool {
        self.0.attribute("id") == Some(&id.0)
    }

    fn has_class(&self, name: &Word, _: CaseSensitivity) -> bool {
        self.0.attribute("class").is_some_and(|classes| classes.split_ascii_whitespace().any(|class| class == name.0))
    }

    fn is_empty(&self) -> bool {
        !self.0.children().any(|child| child.is_element() || child.is_text())
    }

    fn is_root(&self) -> bool {
        self.0.parent_element().is_none()
    }

    // The rest is about HTML, shadow trees and the state of a browser.

    fn match_non_ts_pseudo_class(&self, class: &Never, _: &mut MatchingContext<'_, Svg>) -> bool {
        match *class {}
    }

    fn match_pseudo_element(&self, element: &Never, _: &mut MatchingContext<'_, Svg>) -> bool {
        match *element {}
    }

    fn apply_selector_flags(&self, _: ElementSelectorFlags) {}

    fn add_element_unique_hashes(&self, _: &mut BloomFilter) -> bool {
        false
    }

    fn containing_shadow_host(&self) -> Option<Self> {
        None
    }

    fn imported_part(&self, _: &Word) -> Option<Word> {
        None
    }

    fn parent_node_is_shadow_root(&self) -> bool {
        false
    }

    fn is_pseudo_element(&self) -> bool {
        false
    }

    fn is_html_element_in_html_document(&self) -> bool {
        false
    }

    fn is_html_slot_element(&self) -> bool {
        false
    }

    fn is_link(&self) -> bool {
        false
    }

    fn is_part(&self, _: &Word) -> bool {
        false
    }

    fn has_custom_state(&self, _: &Word) -> bool {
        false
    }
}
