//! Reading [`Options`] from names and values as text.

use std::time::Duration;

use super::color::Color;
use super::error::Error;
use super::operation::Operation;
use super::options::Options;
use super::parameters::*;
use super::values::Values;

impl Options {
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
        Self::in_memory(&Values::of(&Operation::Thumbnail.parameters(), parameters)?)
    }

    /// Like [`Options::from_parameters`], for the parameters of a comparison.
    ///
    /// ```
    /// let options = topothumb::Options::from_compare_parameters([("include", "persistence")])?;
    /// let mask = topothumb::Mask::from_fn(8, 8, |x, _| x < 3)?;
    /// assert!(topothumb::compare(&mask, &mask, &options)?.to_json().contains("bottleneck_distance"));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Options::from_parameters`].
    pub fn from_compare_parameters(
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let values = Values::of(&Operation::Compare.parameters(), parameters)?;
        Ok(Self { persistence: values.has(&INCLUDE_DISTANCE), ..Self::in_memory(&values)? })
    }

    fn in_memory(values: &Values) -> Result<Self, Error> {
        let about_files = [
            &FOREGROUND.parameter,
            &THRESHOLD,
            &LABEL,
            &PAGE,
            &PREFILTER,
            &LAMBDA,
            &STEPS,
            &DIRECTION.parameter,
            &FORMAT.parameter,
            &OTHER_FOREGROUND.parameter,
            &OTHER_THRESHOLD,
            &OTHER_LABEL,
            &OTHER_PAGE,
        ];
        values.refuse(&about_files, "is about reading or writing a file, and does not apply to pixels in memory")?;
        Self::parse(values)
    }

    /// Takes the values that are options, and leaves the others alone.
    pub(super) fn parse(values: &Values) -> Result<Self, Error> {
        let defaults = Self::new();
        let time_limit = values.integer(&TIME_LIMIT)?.map(|limit| Duration::from_millis(limit.into()));
        Ok(Self {
            mode: values.choice(&MODE)?,
            factor: values.ratio(&FACTOR)?,
            width: values.integer(&WIDTH)?,
            height: values.integer(&HEIGHT)?,
            fit: values.choice(&FIT)?,
            dpr: values.number(&DPR)?,
            crop: values.read(&CROP, rectangle)?,
            trim: values.switch(&TRIM)?.unwrap_or(defaults.trim),
            padding: values.integer(&PADDING)?,
            method: values.choice(&METHOD)?,
            objective: values.choice(&OBJECTIVE)?,
            foreground_weight: values.number(&FOREGROUND_WEIGHT)?,
            reach: values.integer(&REACH)?,
            on_loss: values.choice(&ON_LOSS)?,
            connectivity: values.choice(&CONNECTIVITY)?.unwrap_or(defaults.connectivity),
            min_area: values.integer(&MIN_AREA)?.unwrap_or(defaults.min_area),
            ignore: values.read(&IGNORE, words)?.unwrap_or_default(),
            render: values.choice(&RENDER)?,
            color: values.read(&COLOR, Color::parse)?,
            background: values.read(&BACKGROUND, Color::parse)?,
            zoom: values.integer(&ZOOM)?,
            format: values.choice(&FORMAT)?.unwrap_or(defaults.format),
            time_limit: time_limit.unwrap_or(defaults.time_limit),
            ..defaults
        })
    }
}

fn rectangle(text: &str) -> Option<[u32; 4]> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

fn words(text: &str) -> Option<Vec<String>> {
    text.split(',').map(str::trim).map(|word| (!word.is_empty()).then(|| word.to_owned())).collect()
}
