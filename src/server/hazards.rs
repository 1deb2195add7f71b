//! A request with a file that only a child process may read. Its cost is known once that has been drawn or described.

use std::time::{Duration, Instant};

use super::App;
use super::allowance::Allowance;
use crate::budget::Budget;
use crate::formats::{ChildTask, Input};
use crate::pipeline::{Cost, Error, Output, Request};
use crate::sandbox;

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
) -> Result<Output, Error> {
    let limits = &app.config.limits;
    let started = Instant::now();
    let inputs = request.with_hazards_read(inputs, limits, sandbox::stream, |task, file| {
        raw_image(app, task, file, allowance, budget)
    })?;
    let drawing = started.elapsed();
    allowance.make_room_for(request.cost(&inputs, limits)?.memory)?;
    let mut output = request.run_on_pixels(&inputs, limits, budget)?;
    output.timings.insert(0, ("draw", drawing));
    Ok(output)
}

fn raw_image(
    app: &App,
    task: &ChildTask,
    file: &[u8],
    allowance: &Allowance,
    budget: &Budget,
) -> Result<Vec<u8>, Error> {
    let memory = app.intake.memory();
    let own_limit = app.config.limits.max_drawing_bytes;
    let usual = usual_cost(app).memory;
    let most = most_bytes(app);
    for bytes in [usual].into_iter().chain((most > usual).then_some(most)) {
        allowance.make_room_for(bytes)?;
        if let Some(image) = sandbox::raw_image(task, file, bytes, budget)? {
            return Ok(image);
        }
    }
    let (name, value) =
        if most == own_limit { ("limits.max_drawing_bytes", most) } else { ("server.memory_bytes", memory.limit()) };
    Err(sandbox::out_of_memory(most, name, value))
}
