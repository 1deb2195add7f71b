//! Running a request with a PDF, an SVG, a HEIC or an AVIF, which only a child process may read. Its cost is known only
//! once the child has drawn or described the file.

use std::time::{Duration, Instant};

use super::App;
use super::allowance::Allowance;
use crate::budget::Budget;
use crate::formats::{ChildTask, Input};
use crate::pipeline::{Cost, Error, Output, Request, predecode};
use crate::sandbox;

/// A child process first gets this much memory, which is enough for nearly every page. A page that needs more is drawn
/// again, so that the usual ones leave room for other requests.
const USUAL_BYTES: u64 = 192 << 20;
/// Drawing a page of print takes about this long.
const USUAL_WORK: Duration = Duration::from_millis(150);

/// The cost that such a request is admitted with, before its real cost is known.
pub(super) fn usual_cost(app: &App) -> Cost {
    Cost { memory: USUAL_BYTES.min(most_bytes(app)), work: USUAL_WORK, is_small: false }
}

/// The most memory that a child process may have.
fn most_bytes(app: &App) -> u64 {
    app.config.limits.max_drawing_bytes.min(app.intake.memory().limit() / 2)
}

/// Has a child process read the files, reserves what the request then turns out to need, and runs it. This blocks, and
/// so is called on a worker.
pub(super) fn run(
    app: &App,
    request: &Request,
    inputs: &[Input],
    allowance: &Allowance,
    budget: &Budget,
) -> Result<Output, Error> {
    let limits = &app.config.limits;
    let started = Instant::now();
    let run_task = |task: &ChildTask, file: &[u8]| run_in_child(app, task, file, allowance, budget);
    let inputs = predecode(request, inputs, limits, sandbox::stream, run_task)?;
    let drawing = started.elapsed();
    allowance.make_room_for(Cost::of_request(request, &inputs, limits)?.memory)?;
    let mut output = request.run_on_pixels(&inputs, limits, budget)?;
    output.timings.insert(0, ("draw", drawing));
    Ok(output)
}

/// Runs a task in a child process with the usual memory, and once more with the most that is allowed if that runs out.
fn run_in_child(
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
        if let Some(raw_image) = sandbox::raw_image(task, file, bytes, budget)? {
            return Ok(raw_image);
        }
    }
    Err(if most == own_limit {
        sandbox::out_of_memory(most, "limits.max_drawing_bytes", most)
    } else {
        sandbox::out_of_memory(most, "server.memory_bytes", memory.limit())
    })
}
