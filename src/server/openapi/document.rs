//! Putting the document together.

use utoipa::openapi::security::{ApiKey, ApiKeyValue, HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::{Modify, OpenApi};

use super::{operations, order};
use crate::pipeline::{ClassAnalyzeReport, ClassCompareReport, ClassPictureReport};
use crate::server::problem::Problem;
use crate::server::routes;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "topothumb",
        description = "Thumbnails of binary images and label maps that keep every component and hole. \
            Send the image as the raw body, as the multipart field `image`, or as the member `image` of a JSON object. \
            Parameters go in the query, or beside `image` in the body."
    ),
    tags(
        (name = "images", description = "Work on an image"),
        (name = "service", description = "Health, metrics and pages"),
    ),
    components(schemas(Problem, ClassPictureReport, ClassAnalyzeReport, ClassCompareReport)),
    modifiers(&ApiKeys),
)]
struct BaseDocument;

struct ApiKeys;

impl Modify for ApiKeys {
    fn modify(&self, document: &mut utoipa::openapi::OpenApi) {
        let bearer = HttpBuilder::new().scheme(HttpAuthScheme::Bearer);
        let bearer = bearer.description(Some("Needed only when the service has API keys.")).build();
        let header = ApiKeyValue::with_description("X-API-Key", "The same key, in another header.");
        let components = document.components.get_or_insert_default();
        components.add_security_scheme("bearer", SecurityScheme::Http(bearer));
        components.add_security_scheme("api_key", SecurityScheme::ApiKey(ApiKey::Header(header)));
    }
}

/// The document as JSON text.
pub(crate) fn document() -> String {
    let mut document = BaseDocument::openapi().merge_from(routes::declarations());
    operations::complete(&mut document);
    order::to_json(&document)
}
