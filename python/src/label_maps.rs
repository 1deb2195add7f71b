//! The calls for arrays of integers, and for arrays of RGB or RGBA colours.

use numpy::prelude::*;
use numpy::{Element, PyReadonlyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use serde_json::json;
use topothumb::{ClassImage, Error, Label, LabelMap};

use crate::arrays::{Borrowed, ComparisonParts, Owned, ThumbnailParts, borrow};
use crate::job::{Job, levels};

/// A label as an array holds it: one integer, or one byte for each channel of a colour.
trait ArrayLabel: Label + Send {
    type Sample: Element;

    fn from_samples(samples: &[Self::Sample]) -> &[Self];
    fn into_samples(labels: Vec<Self>) -> Vec<Self::Sample>;
}

macro_rules! integer_labels {
    ($($integer:ty),*) => {$(
        impl ArrayLabel for $integer {
            type Sample = Self;

            fn from_samples(samples: &[Self]) -> &[Self] {
                samples
            }

            fn into_samples(labels: Vec<Self>) -> Vec<Self> {
                labels
            }
        }
    )*};
}

integer_labels!(u8, u16, u32, u64, i8, i16, i32, i64);

impl<const CHANNELS: usize> ArrayLabel for [u8; CHANNELS]
where
    Self: Label,
{
    type Sample = u8;

    fn from_samples(samples: &[u8]) -> &[Self] {
        samples.as_chunks().0
    }

    fn into_samples(labels: Vec<Self>) -> Vec<u8> {
        labels.into_flattened()
    }
}

/// Calls a generic function for the type of label that an array holds. The array is its first argument.
macro_rules! for_label_type {
    ($function:ident($array:expr, $($argument:expr),*)) => {
        match ($array.dtype().kind(), $array.dtype().itemsize(), $array.shape()) {
            (b'u', 1, [_, _]) => $function::<u8>($array, $($argument),*),
            (b'u', 2, [_, _]) => $function::<u16>($array, $($argument),*),
            (b'u', 4, [_, _]) => $function::<u32>($array, $($argument),*),
            (b'u', 8, [_, _]) => $function::<u64>($array, $($argument),*),
            (b'i', 1, [_, _]) => $function::<i8>($array, $($argument),*),
            (b'i', 2, [_, _]) => $function::<i16>($array, $($argument),*),
            (b'i', 4, [_, _]) => $function::<i32>($array, $($argument),*),
            (b'i', 8, [_, _]) => $function::<i64>($array, $($argument),*),
            (b'u', 1, [_, _, 3]) => $function::<[u8; 3]>($array, $($argument),*),
            (b'u', 1, [_, _, 4]) => $function::<[u8; 4]>($array, $($argument),*),
            _ => Err(PyTypeError::new_err("the array must hold integers, or RGB or RGBA bytes")),
        }
    };
}

type Array<'py> = Bound<'py, PyUntypedArray>;

#[pyfunction]
pub(crate) fn resize_labels<'py>(
    labels: &Array<'py>,
    job: &Job,
    tile: Option<u32>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    for_label_type!(resize(labels, job, tile))
}

#[pyfunction]
pub(crate) fn thumbnail_labels<'py>(labels: &Array<'py>, job: &Job) -> PyResult<ThumbnailParts<'py>> {
    for_label_type!(thumbnail(labels, job))
}

/// Both arrays must hold the same type of label.
#[pyfunction]
pub(crate) fn compare_labels(first: &Array<'_>, second: &Array<'_>, job: &Job) -> PyResult<ComparisonParts> {
    for_label_type!(compare(first, second, job))
}

/// Gives GeoJSON.
#[pyfunction]
pub(crate) fn trace_labels(labels: &Array<'_>, job: &Job) -> PyResult<Vec<u8>> {
    for_label_type!(trace(labels, job))
}

fn trace<L: ArrayLabel>(labels: &Array<'_>, job: &Job) -> PyResult<Vec<u8>> {
    let samples = samples_of::<L>(labels)?;
    let source = borrow(&samples)?;
    job.run(labels.py(), |options| Ok(topothumb::trace_classes(&read::<L>(&source)?, options)?.body().to_vec()))
}

fn resize<'py, L: ArrayLabel>(labels: &Array<'py>, job: &Job, tile: Option<u32>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let py = labels.py();
    let samples = samples_of::<L>(labels)?;
    let source = borrow(&samples)?;
    let made = job.run(py, |options| {
        let map = read::<L>(&source)?;
        levels(options, tile, |options| Ok(pixels_of(&topothumb::resize_classes(&map, options)?)))
    })?;
    made.into_iter().map(|level| level.into_array(py)).collect()
}

fn thumbnail<'py, L: ArrayLabel>(labels: &Array<'py>, job: &Job) -> PyResult<ThumbnailParts<'py>> {
    let py = labels.py();
    let samples = samples_of::<L>(labels)?;
    let source = borrow(&samples)?;
    let (result, picture, verdict, report, cut_short) = job.run(py, |options| {
        let made = topothumb::shrink_classes(&read::<L>(&source)?, options)?;
        let picture = match made.to_image() {
            ClassImage::Values(values) => Picture::Values(pixels_of(&values)),
            ClassImage::Colors(colours) => Picture::Colours(pixels_of(&colours)),
        };
        let verdict = json!(made.verdict()).to_string();
        let report = made.report().to_json();
        Ok((pixels_of(made.map()), picture, verdict, report, made.was_cut_short()))
    })?;
    let picture = match picture {
        Picture::Values(values) => values.into_array(py)?,
        Picture::Colours(colours) => colours.into_array(py)?,
    };
    Ok((result.into_array(py)?, picture, verdict, report, cut_short))
}

/// The samples of a [`ClassImage`].
enum Picture<T> {
    Values(Owned<T>),
    Colours(Owned<u8>),
}

fn compare<L: ArrayLabel>(first: &Array<'_>, second: &Array<'_>, job: &Job) -> PyResult<ComparisonParts> {
    let samples = [samples_of::<L>(first)?, samples_of::<L>(second)?];
    let source = borrow(&samples[0])?;
    let other = borrow(&samples[1])?;
    job.run(first.py(), |options| {
        let comparison = topothumb::compare_classes(&read::<L>(&source)?, &read::<L>(&other)?, options)?;
        Ok((json!(comparison.verdict).to_string(), comparison.to_json()))
    })
}

fn samples_of<'py, L: ArrayLabel>(array: &Array<'py>) -> PyResult<PyReadonlyArrayDyn<'py, L::Sample>> {
    array.extract()
}

fn read<L: ArrayLabel>(array: &Borrowed<'_, L::Sample>) -> Result<LabelMap<L>, Error> {
    LabelMap::from_slice(array.width, array.height, L::from_samples(array.samples))
}

fn pixels_of<L: ArrayLabel>(map: &LabelMap<L>) -> Owned<L::Sample> {
    Owned { width: map.width(), height: map.height(), samples: L::into_samples(map.to_vec()) }
}
