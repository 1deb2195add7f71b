//! Giving a page the annotations that a viewer shows, in a form that hayro draws.
//!
//! hayro draws every annotation that has an appearance stream, whatever its layer, and no other. So a black box that
//! hides a number could be left out. Here the page's list is written anew, and a page is refused if something that
//! covers its content cannot be drawn.

use hayro::hayro_interpret::util::RectExt;
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::{Page, Rotation};
use kurbo::{Affine, Rect};

use super::appearance::{AnnotationLook, appearance};
use super::field::Field;
use super::layers::Layers;
use super::objects::{catalog, resolved};
use super::update::{Update, reference};
use crate::samples::{ImageError, Result};

// The flags of an annotation, from ISO 32000, 12.5.3.
const HIDDEN: u32 = 1 << 1;
const NO_ROTATE: u32 = 1 << 4;
const NO_VIEW: u32 = 1 << 5;

/// A document whose page has its new list of annotations.
pub(super) struct Annotated {
    pub(super) pdf: Pdf,
    /// Whether some text or icon of an annotation is left out.
    pub(super) is_incomplete: bool,
}

/// The document in which the page with this index, if there is one, has just the annotations that a viewer shows.
pub(super) fn as_shown(pdf: Pdf, index: usize) -> Result<Annotated> {
    let annotated = with_new_list(pdf, index)?;
    if annotated.pdf.pages().get(index).is_some_and(|page| Layers::of(&annotated.pdf).mislead_the_renderer(page)) {
        return Err(refusal("content that a rule on layers turns on or off"));
    }
    Ok(annotated)
}

/// Replaces the page's list of annotations by one in which each has an appearance stream.
fn with_new_list(pdf: Pdf, index: usize) -> Result<Annotated> {
    let annotated = pdf.pages().get(index).and_then(|page| Some((page, page.raw().get::<Array<'_>>("Annots")?)));
    let Some((page, annotations)) = annotated else { return Ok(Annotated { pdf, is_incomplete: false }) };

    let form = catalog(&pdf).get::<Dict<'_>>("AcroForm").unwrap_or_default();
    let mut list = AnnotationList {
        page,
        layers: Layers::of(&pdf),
        form,
        update: Update::default(),
        entries: String::new(),
        is_incomplete: false,
    };
    // hayro's own iterator would end at a reference to an annotation that has been deleted.
    for annotation in annotations.raw_iter().filter_map(|item| resolved(&pdf, item)?.into_dict()) {
        let flags = annotation.get::<u32>("F").unwrap_or(0);
        if flags & (HIDDEN | NO_VIEW) == 0 && list.layers.shows(&annotation) {
            list.add(&annotation, flags)?;
        }
    }
    let AnnotationList { mut update, entries, is_incomplete, .. } = list;
    let updated = update
        .set(page.raw(), "/Annots", &format!("[{entries}]"))
        .and_then(|()| Pdf::new(update.applied_to(pdf.data().as_ref())).ok());
    // The update of a damaged file may not take effect, so the page is read again.
    let has_list = |updated: &Pdf| {
        let list = updated.pages().get(index).and_then(|page| page.raw().get::<Array<'_>>("Annots"));
        list.is_some_and(|list| list.data() == entries.as_bytes())
    };
    let pdf = updated.filter(has_list).ok_or_else(|| refusal("annotations in a damaged structure"))?;
    Ok(Annotated { pdf, is_incomplete })
}

fn refusal(what: &str) -> ImageError {
    ImageError::Unsupported(format!(
        "the PDF has {what}, which cannot be drawn here and may hide part of the page; flatten it, or send it as pixels"
    ))
}

/// The new annotations of a page.
struct AnnotationList<'a> {
    page: &'a Page<'a>,
    layers: Layers<'a>,
    form: Dict<'a>,
    update: Update,
    /// The dictionaries of the annotations, one after the other.
    entries: String,
    is_incomplete: bool,
}

impl<'a> AnnotationList<'a> {
    /// Adds an annotation by its own stream, by a look made from its entries, or by both. Fails if it covers part of
    /// the page and cannot be drawn.
    fn add(&mut self, annotation: &Dict<'a>, flags: u32) -> Result<()> {
        let Some(rect) = annotation.get::<object::Rect>("Rect").map(|rect| rect.to_kurbo().abs()) else {
            return Ok(());
        };
        // With this flag the annotation stays upright on a turned page, and turns about its top left corner.
        let turn = (flags & NO_ROTATE != 0).then(|| self.page_rotation()).flatten();
        let turn = turn.map(|degrees| Affine::rotate_about(degrees.to_radians(), (rect.x0, rect.y1)));
        let subtype = annotation.get::<Name<'_>>("Subtype");
        let subtype = subtype.as_ref().map_or("", Name::as_str);
        let form = self.form.clone();
        let field = Field { annotation, form: &form };
        // A document can say that the streams of its fields are out of date, and they may then show an earlier value.
        let is_stale = subtype == "Widget" && form.get("NeedAppearances").unwrap_or(false);
        let stream = appearance_stream(annotation);
        let needs_text = stream.is_none() || (is_stale && field.shows_typed_text());
        let needs_look = is_stale || stream.is_none();

        let mut obstacle = None;
        let mut is_replaced = false;
        if needs_look {
            match appearance(field, subtype, rect, needs_text) {
                Some(look) => {
                    is_replaced = needs_text && !look.is_incomplete;
                    self.is_incomplete |= look.is_incomplete;
                    self.add_from_entries(&look, turn);
                }
                None => obstacle = Some(format!("a {} without an appearance", subtype.to_lowercase())),
            }
        }
        let stream = stream.filter(|_| !is_replaced);
        if stream.is_some_and(|stream| self.add_from_stream(&stream, rect, turn).is_none()) {
            obstacle = Some("an annotation whose appearance is damaged".into());
        }
        let covered = turn.unwrap_or_default().transform_rect_bbox(rect).intersect(self.page.media_box().to_kurbo());
        obstacle.filter(|_| covered.area() > 0.0).map_or(Ok(()), |what| Err(refusal(&what)))
    }

    /// The angle by which the page is turned clockwise, unless it is upright.
    fn page_rotation(&self) -> Option<f64> {
        match self.page.rotation() {
            Rotation::None => None,
            Rotation::Horizontal => Some(90.0),
            Rotation::Flipped => Some(180.0),
            Rotation::FlippedHorizontal => Some(270.0),
        }
    }

    /// Adds an annotation that shows this appearance stream. `None` if hayro would not draw the stream.
    fn add_from_stream(&mut self, stream: &Stream<'_>, rect: Rect, turn: Option<Affine>) -> Option<()> {
        if stream.decoded_data().ok()?.trim_ascii().is_empty() {
            return Some(());
        }
        let dict = Some(stream.dict()).filter(|dict| self.layers.shows(dict))?;
        let [x0, y0, x1, y1] = dict.get::<[f64; 4]>("BBox")?;
        let form = reference(stream.obj_id());
        let Some(turn) = turn else {
            self.push(rect, &form);
            return Some(());
        };
        dict.get::<Name<'_>>("Subtype").filter(|subtype| subtype.as_str() == "Form")?;
        let matrix = dict.get("Matrix").map_or(Affine::IDENTITY, Affine::new);
        let bounds = matrix.transform_rect_bbox(Rect::new(x0, y0, x1, y1));
        let into_rect = Affine::translate(-bounds.origin().to_vec2())
            .then_scale_non_uniform(rect.width() / bounds.width(), rect.height() / bounds.height())
            .then_translate(rect.origin().to_vec2());
        self.push_drawing(&format!("/XObject<</Form {form}>>"), turn * into_rect, "/Form Do");
        Some(())
    }

    fn add_from_entries(&mut self, look: &AnnotationLook, turn: Option<Affine>) {
        if !look.content.is_empty() {
            let resources = format!("/ExtGState<</State<<{}>>>>", look.state);
            self.push_drawing(&resources, turn.unwrap_or_default(), &format!("/State gs {}", look.content));
        }
    }

    /// Adds operators that may draw anywhere on the page.
    fn push_drawing(&mut self, resources: &str, transform: Affine, content: &str) {
        let page = self.page.media_box().to_kurbo();
        let entries = format!("/Subtype/Form/BBox{}/Resources<<{resources}>>", array(page));
        let matrix = transform.as_coeffs().map(|number| format!("{number:.6}")).join(" ");
        let form = self.update.add_stream(&entries, &format!("{matrix} cm {content}"));
        self.push(page, &form);
    }

    fn push(&mut self, rect: Rect, form: &str) {
        self.entries += &format!("<</Rect{}/AP<</N {form}>>>>", array(rect));
    }
}

/// The appearance stream of an annotation. Where there is one for each state, this is that of the state that the
/// annotation names, or else the only one, or else that of `Off`. A state may have none.
fn appearance_stream<'a>(annotation: &Dict<'a>) -> Option<Stream<'a>> {
    let states = match annotation.get::<Dict<'_>>("AP")?.get("N")? {
        Object::Dict(states) => states,
        only => return only.into_stream(),
    };
    match annotation.get::<Name<'_>>("AS").or_else(|| states.keys().next().filter(|_| states.len() == 1)) {
        Some(state) => states.get(state),
        None => states.get("Off"),
    }
}

fn array(rect: Rect) -> String {
    format!("[{} {} {} {}]", rect.x0, rect.y0, rect.x1, rect.y1)
}
