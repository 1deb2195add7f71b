//! What every stage of a request is handed: its limits, its budget and its stopwatch.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::{Error, Limits};
use crate::budget::Budget;
use crate::codec::{CodecError, DecodeOptions};
use crate::raster::Bitmap;
use crate::topology::{Connectivity, Picture};

pub(super) struct Context<'a> {
    pub(super) limits: &'a Limits,
    pub(super) budget: &'a Budget,
    last_lap: Cell<Instant>,
    laps: RefCell<Vec<(&'static str, Duration)>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(limits: &'a Limits, budget: &'a Budget) -> Self {
        Self { limits, budget, last_lap: Cell::new(Instant::now()), laps: RefCell::default() }
    }

    /// Adds the time since the last lap to a stage.
    pub(super) fn lap(&self, stage: &'static str) {
        let now = Instant::now();
        let (elapsed, mut laps) = (now - self.last_lap.replace(now), self.laps.borrow_mut());
        match laps.iter_mut().find(|lap| lap.0 == stage) {
            Some(lap) => lap.1 += elapsed,
            None => laps.push((stage, elapsed)),
        }
    }

    pub(super) fn time_in(&self, stage: &str) -> Duration {
        self.laps.borrow().iter().find(|lap| lap.0 == stage).map_or(Duration::ZERO, |lap| lap.1)
    }

    pub(super) fn into_timings(self) -> Vec<(&'static str, Duration)> {
        self.laps.into_inner()
    }

    /// Runs a function of the codec on one page, within the limits.
    pub(super) fn decode<T>(
        &self,
        bytes: &[u8],
        page: u32,
        read: impl FnOnce(&DecodeOptions) -> Result<T, CodecError>,
    ) -> Result<T, Error> {
        self.limits.check_upload(bytes.len() as u64)?;
        let max_pixels = self.limits.max_pixels;
        read(&DecodeOptions { page, max_pixels }).map_err(|error| Error::of_codec(error, max_pixels))
    }

    /// Labels a bitmap, unless it is too detailed for the memory that a request may take.
    pub(super) fn label(&self, bitmap: Bitmap, connectivity: Connectivity) -> Result<Picture, Error> {
        Ok(Picture::new(bitmap, connectivity, self.budget)?)
    }
}
