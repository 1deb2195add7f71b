//! From a checked request and its images to an answer, through admission, the cache and the pool.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;

use super::cache::{Key, Origin};
use super::memory::Lease;
use super::pool::run_blocking;
use super::problem::Problem;
use super::{App, documents};
use crate::budget::Budget;
use crate::formats::document::holds_document;
use crate::pipeline::{Cost, ENGINE_REVISION, Error, Output, Request};

/// Files up to this size are hashed and probed in microseconds, which is less than handing them to another thread.
const INLINE_BYTES: usize = 1 << 20;

/// A request whose images have passed the checks on their headers.
pub(super) struct Work {
    request: Request,
    images: Vec<Bytes>,
    lease: Lease,
    budget: Budget,
    /// Not known before any document is drawn.
    cost: Option<Cost>,
    key: Option<Key>,
}

impl Work {
    /// Starts the request's clock. `lease` holds the memory of the images. With `keyed` there is a key even if the
    /// cache is off.
    pub(super) async fn new(
        app: &Arc<App>,
        request: Request,
        images: Vec<Bytes>,
        lease: Lease,
        keyed: bool,
    ) -> Result<Self, Problem> {
        let budget =
            Budget::within(request.time_limit().min(Duration::from_millis(app.config.server.max_time_limit_ms.into())));
        let (app, is_short) = (Arc::clone(app), images.iter().map(Bytes::len).sum::<usize>() <= INLINE_BYTES);
        let inspect = move || {
            let has_document = images.iter().any(|image| holds_document(image));
            let cost = (!has_document).then(|| request.cost(&images, &app.config.limits)).transpose()?;
            let key = (keyed || app.cache.is_on()).then(|| key(&app, &request, &images));
            Ok::<_, Error>(Self { request, images, lease, budget, cost, key })
        };
        Ok(if is_short { inspect() } else { run_blocking(inspect).await? }?)
    }

    pub(super) fn key(&self) -> Option<Key> {
        self.key
    }

    pub(super) async fn run(self, app: &Arc<App>) -> Result<(Arc<Output>, Origin), Problem> {
        let Self { request, images, mut lease, budget, cost, key } = self;
        let (waiter, worker) = (Arc::clone(app), Arc::clone(app));
        let compute = async move {
            let reserved = cost.unwrap_or_else(|| documents::usual_cost(&waiter));
            lease.check(reserved.memory)?;
            let work = move |budget: &Budget| match cost {
                Some(_) => Ok(request.run_on_pixels(&images, &worker.config.limits, budget)?),
                None => documents::run(&worker, &request, &slices(&images), &mut lease, budget),
            };
            Ok(Arc::new(waiter.pool.run(reserved, budget, work).await??))
        };
        let (outcome, origin) = app.cache.get_or(key, compute).await;
        if app.cache.is_on() {
            app.metrics.count_lookup(origin);
        }
        Ok((outcome?, origin))
    }
}

fn slices(images: &[Bytes]) -> Vec<&[u8]> {
    images.iter().map(|image| &image[..]).collect()
}

/// The same on every replica with the same version and limits.
fn key(app: &App, request: &Request, images: &[Bytes]) -> Key {
    let limits = &app.config.limits;
    let engine =
        format!("{} {ENGINE_REVISION} {} {}", env!("CARGO_PKG_VERSION"), limits.max_changes, limits.max_list_length);
    let mut hasher = blake3::Hasher::new();
    for part in [engine.as_str()].into_iter().chain(request.canonical()).map(str::as_bytes).chain(slices(images)) {
        hasher.update(&(part.len() as u64).to_le_bytes()).update(part);
    }
    hasher.finalize().into()
}
