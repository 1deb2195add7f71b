//! Any bytes as an image file, read as binary, as gray, in colour or as a label map.

#![no_main]

use std::time::Duration;

use topothumb::{Budget, Limits, Operation, Request};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let (operation, parameters): (_, &[_]) = match file.len() % 5 {
        0 => (Operation::Gray, &[("operator", "thin"), ("steps", "0")]),
        1 => (Operation::Analyze, &[("page", "2")]),
        2 => (Operation::Thumbnail, &[("mode", "classes"), ("method", "nearest"), ("factor", "2")]),
        3 => (Operation::Thumbnail, &[("render", "natural"), ("method", "area"), ("factor", "2")]),
        _ => (Operation::Analyze, &[]),
    };
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 16;
    let request = Request::new(operation, parameters.iter().copied()).expect("valid parameters");
    let _ = request.run(&[file], &limits, &Budget::within(Duration::from_millis(200)));
});
