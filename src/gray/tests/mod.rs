//! Helpers that the tests of the gray operators share.

mod cases;
mod corpus;
mod properties;

use super::extrema::Extremum;
use super::relief::Relief;
use super::*;
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;
use crate::raster::testing::size;
use crate::topology::Connectivity;

/// Reads rows of digits separated by white space. A digit stands for 25 times its value.
fn digits(text: &str) -> GrayImage {
    let rows: Vec<_> = text.split_whitespace().collect();
    let values = rows.concat().bytes().map(|digit| u16::from(digit - b'0') * 25).collect();
    GrayImage { size: size(rows[0].len() as u32, rows.len() as u32), max: 255, values }
}

fn negative(image: &GrayImage) -> GrayImage {
    GrayImage { values: image.values.iter().map(|value| image.max - value).collect(), ..*image }
}

fn run(operator: Operator, image: &GrayImage, settings: Settings) -> Filtered {
    apply(operator, image.clone(), None, &settings, &Budget::unlimited()).unwrap()
}

fn with_lambda(lambda: u16) -> Settings {
    Settings { lambda: Some(lambda), ..Settings::default() }
}

fn with_steps(steps: u32) -> Settings {
    Settings { steps: Some(steps), ..Settings::default() }
}
