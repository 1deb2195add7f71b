//! The bodies that a POST may have.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use utoipa::openapi::request_body::{RequestBody, RequestBodyBuilder};
use utoipa::openapi::schema::{AnyOfBuilder, ArrayBuilder};
use utoipa::openapi::{
    Content, ContentBuilder, KnownFormat, ObjectBuilder, Ref, RefOr, Required, Schema, SchemaFormat, Type,
};

use crate::pipeline::Operation;

/// A ring and a dot as a plain PBM file, for the examples.
pub(super) const EXAMPLE_IMAGE: &[u8] =
    b"P1 8 8 00000000 01111110 01000010 01000010 01000010 01111110 00000010 10000010";

/// The name of the schema that [`run_lengths`] gives.
pub(super) const RUN_LENGTHS: &str = "CocoRunLengths";

pub(super) fn of(operation: Operation) -> RequestBody {
    let needs_two = operation == Operation::Compare;
    let images: Vec<&str> = ["image"].into_iter().chain(operation.second_image()).collect();
    let required = if needs_two { &images[..] } else { &images[..1] };
    let form = |image: Schema| {
        let form = images.iter().fold(ObjectBuilder::new(), |form, name| form.property(*name, image.clone()));
        required.iter().fold(form, |form, name| form.required(*name))
    };

    let upload =
        || file().description(Some("A PNG, JPEG, GIF, WebP, HEIC, AVIF, BMP, ICO, PNM, TIFF, PDF or SVG file."));
    let base64 = || string().description(Some("A file in base64, or as a `data:` URL."));
    let mask = || Ref::from_schema_name(RUN_LENGTHS);
    let holding = |member, what| ObjectBuilder::new().required(member).description(Some(what));
    let annotation = || holding("segmentation", "A COCO annotation, with run-lengths or polygons.");
    let or_masks = |first: ObjectBuilder| {
        let file = holding("annotations", "A COCO or SA-1B file about one image.");
        AnyOfBuilder::new().item(first).item(mask()).item(annotation()).item(file)
    };
    // A list may be the whole body too, but declaring that would break every call of openapi-python-client's code.
    let item = RefOr::T(Schema::from(AnyOfBuilder::new().item(mask()).item(annotation())));
    let what = "Masks of one image, each of which is a page. This list may also be the whole body.";
    let member = or_masks(base64()).item(ArrayBuilder::new().items(item).description(Some(what)));
    let object = form(member.into()).description(Some("Further members are parameters."));
    let example: Value = required.iter().map(|name| (*name, BASE64_STANDARD.encode(EXAMPLE_IMAGE))).collect();
    let json = ContentBuilder::new().example(Some(example));

    let body = RequestBodyBuilder::new()
        .required(Some(Required::True))
        .description(Some("An image is recognised by its bytes. The limit on its size applies once it is decoded."))
        .content("multipart/form-data", Content::new(Some(form(upload().into()))));
    if needs_two {
        return body.content("application/json", json.schema(Some(object)).build()).build();
    }
    body.content("application/json", json.schema(Some(Schema::from(or_masks(object)))).build())
        .content("application/octet-stream", Content::new(Some(upload())))
        .content("text/plain", Content::new(Some(base64())))
        .build()
}

/// The bytes of a file.
pub(super) fn file() -> ObjectBuilder {
    string().format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)))
}

pub(super) fn feature_collection() -> ObjectBuilder {
    let what = "A FeatureCollection (RFC 7946), with a feature for each component.";
    ObjectBuilder::new().required("type").required("features").description(Some(what))
}

pub(super) fn string() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String)
}

pub(super) fn run_lengths() -> ObjectBuilder {
    let integers = || ArrayBuilder::new().items(ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(0)));
    let size = integers().min_items(Some(2)).max_items(Some(2)).description(Some("Height and width."));
    let counts = AnyOfBuilder::new().item(string()).item(integers());
    let counts = counts.description(Some("The lengths of the runs, down each column: compressed, or as a list."));
    ObjectBuilder::new()
        .description(Some("A mask as COCO run-lengths."))
        .property("size", size)
        .required("size")
        .property("counts", Schema::from(counts))
        .required("counts")
}
