//! Finding objects in a PDF.

use std::collections::HashSet;

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Dict, MaybeRef, Object, ObjectIdentifier};
use hayro::hayro_syntax::page::Page;

/// The tree of pages may have a loop, so it is climbed only this far.
const MAX_ANCESTORS: usize = 64;

pub(super) fn catalog(pdf: &Pdf) -> Dict<'_> {
    pdf.xref().get(pdf.xref().root_id()).unwrap_or_default()
}

/// The object that an item is or refers to. `None` for a reference to an object that the file lacks.
pub(super) fn resolved<'a>(pdf: &'a Pdf, item: MaybeRef<Object<'a>>) -> Option<Object<'a>> {
    match item {
        MaybeRef::Ref(target) => pdf.xref().get(target.into()),
        MaybeRef::NotRef(object) => Some(object),
    }
}

/// Whether the page's resources or annotations lead to a dictionary that passes the test.
pub(super) fn leads_to<'a>(pdf: &'a Pdf, page: &Page<'a>, test: impl Fn(&Dict<'a>) -> bool) -> bool {
    let ancestors = std::iter::successors(Some(page.raw().clone()), |node| node.get("Parent"));
    let resources = ancestors.take(MAX_ANCESTORS).filter_map(|node| node.get_raw("Resources"));
    let starts = resources.chain(page.raw().get_raw("Annots")).collect();
    reachable(pdf, starts, &mut HashSet::new()).flatten().any(|object| match object {
        Object::Dict(dict) => test(&dict),
        Object::Stream(stream) => test(stream.dict()),
        _ => false,
    })
}

/// Whether an object leads to one that the file lacks. Those that have been `seen` are passed over.
pub(super) fn has_dead_link<'a>(pdf: &'a Pdf, object: Object<'a>, seen: &mut HashSet<ObjectIdentifier>) -> bool {
    reachable(pdf, vec![MaybeRef::NotRef(object)], seen).any(|object| object.is_none())
}

/// Some objects and all that they lead to, with `None` for each that the file lacks.
fn reachable<'a>(
    pdf: &'a Pdf,
    mut pending: Vec<MaybeRef<Object<'a>>>,
    seen: &mut HashSet<ObjectIdentifier>,
) -> impl Iterator<Item = Option<Object<'a>>> {
    std::iter::from_fn(move || {
        let is_new = |item: &MaybeRef<Object<'a>>| item.as_obj_ref().is_none_or(|target| seen.insert(target.into()));
        let object = resolved(pdf, std::iter::from_fn(|| pending.pop()).find(is_new)?);
        match &object {
            Some(Object::Dict(dict)) => pending.extend(dict.entries().map(|(_, value)| value)),
            Some(Object::Stream(stream)) => pending.extend(stream.dict().entries().map(|(_, value)| value)),
            Some(Object::Array(array)) => pending.extend(array.raw_iter()),
            _ => {}
        }
        Some(object)
    })
}
