//! The OpenAPI document. The handlers declare the routes, utoipa derives the schemas from the report types, and the
//! parameters come from the same table that requests are checked against.

mod bodies;
mod document;
mod operations;
mod order;
mod parameters;

pub(crate) use document::document;
