//! Finding objects in a PDF.

use std::collections::HashSet;

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Dict, MaybeRef, Object};
use hayro::hayro_syntax::page::Page;

/// The tree of pages may have a loop, so it is climbed only this far.
const MAX_ANCESTORS: usize = 64;

pub(super) fn catalog(pdf: &Pdf) -> Dict<'_> {
    pdf.xref().get(pdf.xref().root_id()).unwrap_or_default()
}

/// `None` for a reference to an object that the file lacks.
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
    let mut pending: Vec<MaybeRef<Object<'a>>> = resources.chain(page.raw().get_raw("Annots")).collect();
    let mut seen = HashSet::new();
    while let Some(item) = pending.pop() {
        if item.as_obj_ref().is_some_and(|target| !seen.insert(target)) {
            continue;
        }
        let dict = match resolved(pdf, item) {
            Some(Object::Dict(dict)) => dict,
            Some(Object::Stream(stream)) => stream.dict().clone(),
            Some(Object::Array(array)) => {
                pending.extend(array.raw_iter());
                continue;
            }
            _ => continue,
        };
        if test(&dict) {
            return true;
        }
        pending.extend(dict.entries().map(|(_, value)| value));
    }
    false
}
