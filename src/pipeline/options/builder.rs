//! The methods of [`Options`] for callers of the library. The struct and its plain builder methods are generated in
//! `table`.

use std::time::Duration;

use super::choices::{Format, Mode, Named};
use super::operation::Operation;
use super::parameter::Mark;
use super::resolved::time_limit;
use super::shrinking::Preparation;
use super::syntax::Ignored;
use super::table::{Options, given};
use super::values::Values;
use crate::budget::Budget;
use crate::pipeline::{Context, Error, Limits};

impl Options {
    /// The defaults, which fit a picture inside 256 by 256 pixels and keep as much of its topology as they can.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads options that have the names and values of the service's parameters, as a configuration file or a binding
    /// to another language holds them. Builder methods can follow.
    ///
    /// ```
    /// let options = topothumb::Options::from_parameters([("factor", "4"), ("on_loss", "grow")])?;
    ///
    /// let error = topothumb::Options::from_parameters([("w", "64")]).unwrap_err();
    /// assert!(error.to_string().contains("did you mean width?"));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter) for an unknown name or a bad value, and for the
    /// parameters that are about files, such as `threshold` and `format`.
    pub fn from_parameters(
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Self::in_memory(Operation::Thumbnail, parameters)
    }

    /// Like [`Options::from_parameters`], for the parameters of a comparison.
    ///
    /// # Errors
    ///
    /// As for [`Options::from_parameters`].
    pub fn from_compare_parameters(
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Self::in_memory(Operation::Compare, parameters)
    }

    /// Reads the parameters of an operation on pixels in memory, and refuses those that are about files.
    fn in_memory(
        operation: Operation,
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let known = operation.parameters();
        let values = Values::of(&known, parameters)?;
        let mut about_files = known.iter().filter(|parameter| parameter.marks.contains(&Mark::AboutFiles));
        match about_files.find(|parameter| values.0.contains_key(parameter.name)) {
            Some(parameter) => Err(Error::refusal(
                parameter.name,
                "is about reading or writing a file, and does not apply to pixels in memory",
            )),
            None => Self::parse(&values),
        }
    }

    /// Checks that the options suit an operation on pixels in memory, and are within their ranges. Gives how to prepare
    /// those pixels.
    pub(crate) fn check(&self, operation: Operation, mode: Mode) -> Result<Preparation, Error> {
        if let Some((parameter, _)) = self.given().find(|(parameter, _)| parameter.offered_by(operation).is_none()) {
            return Err(Error::refusal(parameter.name, format_args!("does not apply to {}", operation.name())));
        }
        if self.mode.is_some_and(|given| given != mode) {
            let pixels = if mode == Mode::Binary { "a mask" } else { "a label map" };
            return Err(Error::refusal("mode", format_args!("can only be {} for {pixels}", mode.name())));
        }
        if let Some(error) = self.given().find_map(|(parameter, out_of_range)| Some(parameter.bad_value(out_of_range?)))
        {
            return Err(error);
        }
        Preparation::new(self)
    }

    /// Runs `work` within the limits of these options, and within their time, which starts now.
    pub(crate) fn enter<T>(&self, wants_report: bool, work: impl FnOnce(&Context) -> T) -> T {
        Context::enter(&self.limits, &self.budget.at_most(time_limit(self)), wants_report, work)
    }

    /// These options for GeoJSON, which has the source's own size unless they give another.
    pub(crate) fn for_tracing(&self) -> Self {
        let has_box = self.width.is_some() || self.height.is_some();
        let factor = self.factor.or((!has_box).then_some((1.0, 1.0)));
        Self { format: Some(Format::Geojson), factor, ..self.clone() }
    }

    /// Makes each side this many times smaller, rounded to the nearest pixel. It is at least 1, and takes the place of
    /// a width and height.
    pub fn factor(self, factor: f64) -> Self {
        Self { factor: Some((factor, factor)), ..self }
    }

    /// Like [`Options::factor`], with one factor across and another down.
    pub fn factors(self, across: f64, down: f64) -> Self {
        Self { factor: Some((across, down)), ..self }
    }

    /// Works on this part of the source only. Boxes in the report keep the coordinates of the whole source.
    pub fn crop(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { crop: Some([x, y, width, height]), ..self }
    }

    /// For label maps: the classes whose topology does not matter. In a map of colours, a number is `0xRRGGBB` or
    /// `0xRRGGBBAA`, unless it is a level of gray that the map has.
    pub fn ignore(self, classes: impl IntoIterator<Item = i64>) -> Self {
        Self { ignore: given(classes.into_iter().map(Ignored::Number).collect()), ..self }
    }

    /// How long each call may take. The default is ten seconds. A search that it ends still answers if it has a picture.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit_ms: Some(limit), ..self }
    }

    /// Bounds on memory and on the length of reports, in place of the default ones.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// A budget through which another thread can cancel the work, or which keeps it on one thread. The time limit
    /// applies as well.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }
}
