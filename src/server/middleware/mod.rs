//! The one stack around every route: request ids and spans, the log and metrics, CORS, and panics.

mod cors;
mod identity;
mod record;
mod stack;

pub(super) use stack::wrap;
