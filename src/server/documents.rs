//! A request with a PDF or an SVG, whose cost is known only once that is drawn.

use std::time::{Duration, Instant};

use super::App;
use super::allowance::Allowance;
use super::problem::{Code, Problem};
use crate::budget::Budget;
use crate::formats::Input;
use crate::formats::document::Order;
use crate::pipeline::{Cost, Error, Output, Request};
use crate::sandbox::{self, Failure};

/// Enough for nearly every page. One that needs more is drawn again, so the usual ones leave room for other requests.
const USUAL_BYTES: u64 = 192 << 20;
/// Drawing a page of print takes about this long.
const USUAL_WORK: Duration = Duration::from_millis(150);

/// What such a request starts with.
pub(super) fn usual_cost(app: &App) -> Cost {
    Cost { memory: USUAL_BYTES.min(most_bytes(app)), work: USUAL_WORK, is_small: false }
}

fn most_bytes(app: &App) -> u64 {
    app.config.limits.max_drawing_bytes.min(app.intake.memory().limit() / 2)
}

/// Runs on a worker.
pub(super) fn run(
    app: &App,
    request: &Request,
    inputs: &[Input],
    allowance: &Allowance,
    budget: &Budget,
) -> Result<Output, Problem> {
    let limits = &app.config.limits;
    let started = Instant::now();
    let inputs =
        request.with_documents_drawn(inputs, limits, |file, order| draw(app, file, order, allowance, budget))?;
    let drawing = started.elapsed();
    allowance.make_room_for(request.cost(&inputs, limits)?.memory).map_err(Error::from)?;
    let mut output = request.run_on_pixels(&inputs, limits, budget)?;
    output.timings.insert(0, ("draw", drawing));
    Ok(output)
}

fn draw(app: &App, file: &[u8], order: &Order, allowance: &Allowance, budget: &Budget) -> Result<Vec<u8>, Problem> {
    let (memory, own_limit) = (app.intake.memory(), app.config.limits.max_drawing_bytes);
    let (usual, most) = (usual_cost(app).memory, most_bytes(app));
    for bytes in [usual].into_iter().chain((most > usual).then_some(most)) {
        allowance.make_room_for(bytes).map_err(Error::from)?;
        match sandbox::draw(file, order, bytes, budget) {
            Ok(sheet) => return Ok(sheet),
            Err(Failure::OutOfMemory) => {}
            Err(Failure::Other(error)) => return Err(error.into()),
            Err(Failure::Stopped) => {
                return Err(Problem::new(Code::Interrupted, "a signal stopped the drawing of the document; try again"));
            }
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
