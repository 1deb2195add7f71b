//! From a checked request and its images to an answer, through admission, the cache and the pool.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Bytes;

use super::allowance::Allowance;
use super::answer::Answer;
use super::cache::{Key, Origin};
use super::memory::Lease;
use super::pool::run_blocking;
use super::problem::Problem;
use super::{App, sandboxed};
use crate::budget::Budget;
use crate::formats::{self, Input};
use crate::pipeline::{Cost, ENGINE_REVISION, Error, Request};

/// Files up to this size are hashed and probed in microseconds, which is less than handing them to another thread.
const INLINE_BYTES: usize = 1 << 20;

/// The images of a request as they arrived.
pub(super) struct Arrival {
    pub(super) bodies: Vec<Bytes>,
    /// What the bodies hold, if that was found while looking for parameters.
    pub(super) inputs: Option<Vec<Input<'static>>>,
    /// The lease holds the memory of the bodies and of the inputs.
    pub(super) lease: Lease,
    /// When the request's clock started.
    pub(super) time: Instant,
}

impl Arrival {
    pub(super) fn new(bodies: Vec<Bytes>, lease: Lease) -> Self {
        Self { bodies, inputs: None, lease, time: Instant::now() }
    }

    pub(super) fn image_count(&self) -> usize {
        self.inputs.as_ref().map_or(self.bodies.len(), Vec::len)
    }

    /// What is left of a time limit, as far as the service allows it.
    pub(super) fn budget(&self, limit: Duration, app: &App) -> Budget {
        let most = Duration::from_millis(app.config.server.max_time_limit_ms.into());
        Budget::within(limit.min(most).saturating_sub(self.time.elapsed()))
    }

    /// Has a worker undo the base64 or JSON of the bodies, and keeps the images that it finds. `unpack` gives those,
    /// and whatever else it found.
    pub(super) async fn unpack<T: Send + 'static>(
        &mut self,
        app: &App,
        budget: &Budget,
        unpack: impl Fn(&[Bytes], &Budget) -> Result<(Vec<Input<'static>>, T), Problem> + Send + Sync + 'static,
    ) -> Result<T, Problem> {
        let cost = Cost::of_text(self.length());
        let bodies = self.bodies.clone();
        let memory = app.intake.memory().clone();
        let work = move |budget: &Budget, _: &Allowance| {
            let (inputs, besides) = unpack(&bodies, budget)?;
            let lease = memory.lease_of_existing(inputs.iter().map(Input::unpacked_bytes).sum());
            Ok::<_, Problem>((inputs, lease, besides))
        };
        let (inputs, lease, besides) = app.pool.run(cost, self.lease.ceiling(), budget, work).await??;
        self.inputs = Some(inputs);
        self.lease.absorb(lease);
        Ok(besides)
    }

    fn length(&self) -> usize {
        self.bodies.iter().map(Bytes::len).sum()
    }
}

/// A request whose images have passed the checks on their headers.
pub(super) struct Work {
    request: Request,
    inputs: Vec<Input<'static>>,
    lease: Lease,
    budget: Budget,
    /// This is `None` for a file that a child process has to read first, since its headers are not known until then.
    cost: Option<Cost>,
    key: Option<Key>,
}

impl Work {
    /// Unpacks the images and reads their headers. With `keyed`, a cache key is computed even if the cache is off.
    pub(super) async fn new(
        app: &Arc<App>,
        request: Request,
        mut arrival: Arrival,
        keyed: bool,
    ) -> Result<Self, Problem> {
        let budget = arrival.budget(request.time_limit(), app);
        if arrival.inputs.is_none() && arrival.bodies.iter().any(|body| formats::is_text(body)) {
            let request = request.clone();
            let limits = app.config.limits.clone();
            let unpack = move |bodies: &[Bytes], budget: &Budget| {
                Ok((request.unpack(bodies.iter().cloned(), &limits, budget)?, ()))
            };
            arrival.unpack(app, &budget, unpack).await?;
        }
        let is_short = arrival.length() <= INLINE_BYTES;
        let app = Arc::clone(app);
        let inspect = move || {
            let Arrival { bodies, inputs, lease, .. } = arrival;
            let limits = &app.config.limits;
            let inputs = inputs.map_or_else(|| request.unpack(bodies.iter().cloned(), limits, &budget), Ok)?;
            let needs_sandbox = inputs.iter().any(|input| input.risky_format().is_some());
            let cost = (!needs_sandbox).then(|| Cost::of_request(&request, &inputs, limits)).transpose()?;
            let key = (keyed || app.cache.is_on()).then(|| key(&app, &request, &bodies, inputs.len()));
            Ok::<_, Error>(Self { request, inputs, lease, budget, cost, key })
        };
        Ok(if is_short { inspect() } else { run_blocking(inspect).await? }?)
    }

    pub(super) fn key(&self) -> Option<Key> {
        self.key
    }

    pub(super) async fn run(self, app: &Arc<App>) -> Result<(Answer, Origin), Problem> {
        let Self { request, inputs, lease, budget, cost, key } = self;
        let waiter = Arc::clone(app);
        let worker = Arc::clone(app);
        let ceiling = lease.ceiling();
        let work = move |budget: &Budget, allowance: &Allowance| {
            // The images are counted for as long as a worker has them, even if their client has left.
            let _lease = &lease;
            let output = match cost {
                Some(_) => request.run_on_pixels(&inputs, &worker.config.limits, budget)?,
                None => sandboxed::run(&worker, &request, &inputs, allowance, budget)?,
            };
            Ok(Answer::new(output, worker.intake.memory()))
        };
        let compute = async move {
            waiter.pool.run(cost.unwrap_or_else(|| sandboxed::usual_cost(&waiter)), ceiling, &budget, work).await?
        };
        let (outcome, origin) = app.cache.get_or(key, compute).await;
        if app.cache.is_on() {
            app.metrics.count_lookup(origin);
        }
        Ok((outcome?, origin))
    }
}

/// The cache key of a request. It is the same on every replica with the same version and limits. `images` is counted
/// apart from the bodies, since one body of JSON may hold two.
fn key(app: &App, request: &Request, bodies: &[Bytes], images: usize) -> Key {
    let limits = &app.config.limits;
    let version = env!("CARGO_PKG_VERSION");
    let engine = format!("{version} {ENGINE_REVISION} {} {} {images}", limits.max_changes, limits.max_list_length);
    let words = [engine.as_str()].into_iter().chain(request.canonical()).map(str::as_bytes);
    let mut hasher = blake3::Hasher::new();
    for part in words.chain(bodies.iter().map(|body| &body[..])) {
        hasher.update(&(part.len() as u64).to_le_bytes()).update(part);
    }
    hasher.finalize().into()
}
