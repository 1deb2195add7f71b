//! The routes. Each is declared once, by `#[utoipa::path]` on its handler, for both the router and the OpenAPI
//! document.

mod fallback;
mod fetch;
mod freshness;
mod health;
mod pages;
mod post;
mod ranges;
mod responses;
mod router;

pub(super) use router::{declarations, router};
