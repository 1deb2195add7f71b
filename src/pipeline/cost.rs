//! What a request is likely to cost, from the headers of its images, so that a service can decide whether to take it.

use super::context::Context;
use super::options::{Method, OnLoss, Render, Shrinking, Task};
use super::{Error, Limits, Request};
use crate::budget::Budget;
use crate::codec;
use crate::methods::Objective;

/// Requests with no more pixels than this, in or out, take milliseconds unless they search.
const SMALL_PIXELS: f64 = 1_100_000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Bytes that a real image of this size takes at the peak. Noise can take more, up to what `max_runs` allows.
    pub(crate) memory: u64,
    pub(crate) is_small: bool,
}

impl Request {
    /// Also fails early on a file whose header is bad or beyond the limits.
    pub(crate) fn cost(&self, images: &[&[u8]], limits: &Limits) -> Result<Cost, Error> {
        let budget = Budget::unlimited();
        let context = Context::new(limits, &budget);
        let (image, second) = self.images(images)?;
        let probe = |bytes, page| context.decode(bytes, page, |options| codec::probe(bytes, options));
        let first = probe(image, self.reading.page)?;
        let second_page = if let Task::Compare { other, .. } = &self.task { other.page } else { 0 };
        let in_field = |error: Error| error.in_field(self.operation.second_image().unwrap_or_default());
        let second = second.map(|bytes| probe(bytes, second_page).map_err(in_field)).transpose()?;

        let pixels = (first.size.pixels() + second.map_or(0, |probe| probe.size.pixels())) as f64;
        let shrunk = |options: &Shrinking| options.sizing.apply(first.size, 1.0);
        let searches = |options: &Shrinking| {
            options.method == Method::Ip || options.on_loss == OnLoss::Grow || options.tuning.reach.is_some()
        };
        let per_cell = |options: &Shrinking| match (options.method, options.tuning.objective) {
            (Method::Ip | Method::Dilation, _) | (_, Objective::Window { .. }) => 24.0,
            (Method::Auto, _) => 10.0,
            _ => 3.0,
        };
        // Bytes for each source pixel and each result pixel, the result's sides, and whether the time is open-ended.
        let (per_pixel, per_result, (width, height), slow) = match &self.task {
            Task::Thumbnail(options) => (1.5, per_cell(options), shrunk(options), searches(options)),
            Task::Paths(options, _) => (20.0, per_cell(options), shrunk(options), true),
            Task::Transform(transform, _) => (1.0, 1.0, transform.sides(first.size), false),
            Task::Analyze { persistence: false, thinness: false } => (1.0, 0.0, (0.0, 0.0), false),
            Task::Compare { persistence: false, .. } => (6.0, 0.0, (0.0, 0.0), false),
            Task::Analyze { .. } | Task::Compare { .. } | Task::Gray(_) => (20.0, 0.0, (0.0, 0.0), true),
        };
        let (per_pixel, slow) =
            if self.reading.prefilter.is_some() { (f64::max(per_pixel, 20.0), true) } else { (per_pixel, slow) };
        // What is beyond the output limit is refused before it is made.
        let allowed = |pixels: f64| if pixels > limits.max_output_pixels as f64 { 0.0 } else { pixels };
        let drawn = allowed(
            if self.drawing.render == Render::Diff { pixels } else { width * height }
                * f64::from(self.drawing.zoom).powi(2),
        );
        let per_drawn = if self.drawing.render == Render::Binary { 0.2 } else { 2.5 };
        let working = pixels * per_pixel + allowed(width * height) * per_result + drawn * per_drawn;
        let memory = first.memory + second.map_or(0, |probe| probe.memory) + working as u64;
        Ok(Cost { memory, is_small: !slow && pixels.max(drawn) <= SMALL_PIXELS })
    }
}
