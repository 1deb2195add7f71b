//! A request with a PDF or an SVG, whose cost is known only once that is drawn.

use std::time::Instant;

use super::App;
use super::memory::Lease;
use super::problem::Problem;
use crate::budget::Budget;
use crate::formats::document::Order;
use crate::pipeline::{Cost, Output, Request};
use crate::sandbox::{self, Failure};

/// Enough for nearly every page. One that needs more is drawn again, so the usual ones leave room for other requests.
const USUAL_BYTES: u64 = 192 << 20;

/// What the pool reserves for such a request. Any more is added to the request's own lease.
pub(super) fn usual_cost(app: &App) -> Cost {
    Cost { memory: USUAL_BYTES.min(most_bytes(app)), is_small: false }
}

fn most_bytes(app: &App) -> u64 {
    app.config.limits.max_drawing_bytes.min(app.intake.memory().limit() / 2)
}

/// Runs on a worker. `lease` holds the memory of the request's files.
pub(super) fn run(
    app: &App,
    request: &Request,
    images: &[&[u8]],
    lease: &mut Lease,
    budget: &Budget,
) -> Result<Output, Problem> {
    let (limits, started) = (&app.config.limits, Instant::now());
    let images = request.with_documents_drawn(images, limits, |file, order| {
        let sheet = draw(app, file, order, budget)?;
        lease.grow(sheet.len() as u64).map(|()| sheet)
    })?;
    let drawing = started.elapsed();
    let memory = request.cost(&images, limits)?.memory;
    lease.check(memory)?;
    lease.grow(memory.saturating_sub(usual_cost(app).memory))?;
    let mut output = request.run_on_pixels(&images, limits, budget)?;
    output.timings.insert(0, ("draw", drawing));
    Ok(output)
}

fn draw(app: &App, file: &[u8], order: &Order, budget: &Budget) -> Result<Vec<u8>, Problem> {
    let (memory, own_limit) = (app.intake.memory(), app.config.limits.max_drawing_bytes);
    let (usual, most) = (usual_cost(app).memory, most_bytes(app));
    for bytes in [usual].into_iter().chain((most > usual).then_some(most)) {
        let mut lease = memory.lease();
        lease.grow(bytes - usual)?;
        match sandbox::draw(file, order, bytes, budget) {
            Ok(sheet) => return Ok(sheet),
            Err(Failure::OutOfMemory) => {}
            Err(Failure::Other(error)) => return Err(error.into()),
            Err(Failure::System(error)) => {
                tracing::error!(%error, "cannot start the process that draws documents");
                return Err(Problem::internal());
            }
        }
    }
    let (name, value) =
        if most == own_limit { ("limits.max_drawing_bytes", most) } else { ("server.memory_bytes", memory.limit()) };
    Err(sandbox::out_of_memory(most, name, value).into())
}
