//! Which layers of a PDF are shown when it is opened. ISO 32000 calls them optional content, in its section 8.11.

use std::collections::HashSet;

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, Name, ObjRef, Object};
use hayro::hayro_syntax::page::Page;

use super::objects::{catalog, leads_to};

/// An expression may refer to itself, so it is followed only this deep.
const MAX_DEPTH: u32 = 16;

/// The layers of a document that are off when it is opened.
pub(super) struct Layers<'a> {
    pdf: &'a Pdf,
    off: HashSet<ObjRef>,
}

impl<'a> Layers<'a> {
    pub(super) fn of(pdf: &'a Pdf) -> Self {
        let properties = catalog(pdf).get::<Dict<'_>>("OCProperties").unwrap_or_default();
        let defaults = properties.get::<Dict<'_>>("D").unwrap_or_default();
        let begins_off = defaults.get::<Name<'_>>("BaseState").is_some_and(|state| state.as_str() == "OFF");
        let [on, off] = ["ON", "OFF"].map(|key| HashSet::<ObjRef>::from_iter(references(&defaults, key)));
        let is_off = |layer: &ObjRef| off.contains(layer) || (begins_off && !on.contains(layer));
        let off = references(&properties, "OCGs").into_iter().filter(is_off).collect();
        Self { pdf, off }
    }

    /// Whether the layers that an annotation or a stream belongs to let it show.
    pub(super) fn shows(&self, owner: &Dict<'_>) -> bool {
        match owner.get::<Dict<'_>>("OC").filter(is_membership) {
            Some(membership) => self.allows(&membership),
            None => owner.get_ref("OC").is_none_or(|layer| !self.off.contains(&layer)),
        }
    }

    /// Whether hayro would be wrong about a layer of anything that the page's resources or annotations lead to.
    pub(super) fn mislead_the_renderer(&self, page: &Page<'a>) -> bool {
        self.pdf.xref().has_optional_content_groups() && leads_to(self.pdf, page, |dict| self.misleads(dict))
    }

    /// Whether hayro would be wrong about a rule in this dictionary. It ignores visibility expressions, and any rule
    /// that is written in place among the `Properties`.
    fn misleads(&self, dict: &Dict<'_>) -> bool {
        let properties = dict.get::<Dict<'_>>("Properties").unwrap_or_default();
        let in_place = properties.entries().filter_map(|(_, value)| match value {
            MaybeRef::NotRef(object) => object.into_dict(),
            MaybeRef::Ref(_) => None,
        });
        let has_ignored_rule = in_place.filter(is_membership).any(|membership| !self.allows(&membership));
        has_ignored_rule || (is_membership(dict) && self.allows(dict) != self.by_policy(dict))
    }

    /// Whether a rule shows its content: by its visibility expression if it has a valid one, and otherwise by its
    /// policy.
    fn allows(&self, membership: &Dict<'_>) -> bool {
        let by_expression = membership.get("VE").and_then(|expression| self.evaluate(&expression, MAX_DEPTH));
        by_expression.unwrap_or_else(|| self.by_policy(membership))
    }

    fn by_policy(&self, membership: &Dict<'_>) -> bool {
        let layers = references(membership, "OCGs");
        let off = layers.iter().filter(|layer| self.off.contains(layer)).count();
        match membership.get::<Name<'_>>("P").as_ref().map(Name::as_str) {
            _ if layers.is_empty() => true,
            Some("AllOn") => off == 0,
            Some("AnyOff") => off > 0,
            Some("AllOff") => off == layers.len(),
            _ => off < layers.len(),
        }
    }

    /// The value of a visibility expression, which is an operator and its operands. Each operand is a layer or another
    /// expression.
    fn evaluate(&self, expression: &Array<'_>, depth: u32) -> Option<bool> {
        let depth = depth.checked_sub(1)?;
        let operand = |item: MaybeRef<Object<'_>>| match item {
            MaybeRef::NotRef(inner) => self.evaluate(&inner.into_array()?, depth),
            MaybeRef::Ref(target) => match self.pdf.xref().get::<Array<'_>>(target.into()) {
                Some(inner) => self.evaluate(&inner, depth),
                None => Some(!self.off.contains(&target)),
            },
        };
        let operands: Vec<bool> = expression.raw_iter().skip(1).map(operand).collect::<Option<_>>()?;
        match expression.iter::<Name<'_>>().next()?.as_str() {
            "And" => Some(!operands.contains(&false)),
            "Or" => Some(operands.contains(&true)),
            "Not" => operands.first().map(|is_on| !is_on),
            _ => None,
        }
    }
}

/// Whether this is a rule on several layers, which ISO 32000 calls a membership dictionary.
fn is_membership(dict: &Dict<'_>) -> bool {
    dict.get::<Name<'_>>("Type").is_some_and(|kind| kind.as_str() == "OCMD")
}

/// The objects that an entry names, alone or in an array.
fn references(dict: &Dict<'_>, key: &str) -> Vec<ObjRef> {
    match dict.get::<Array<'_>>(key) {
        Some(array) => array.raw_iter().filter_map(|item| item.as_obj_ref()).collect(),
        None => Vec::from_iter(dict.get_ref(key)),
    }
}
