//! Any text as `name=value&…`, for each operation. What is accepted also runs, on a small image.

#![no_main]

use std::time::Duration;

use topothumb::Operation::{Analyze, Compare, Gray, Magnify, Paths, Rotate, Thumbnail};
use topothumb::{Budget, Limits, Request};

const IMAGE: &[u8] = b"P1 9 6 010000000 011111001 010001010 010101000 011111011 100000011";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut limits = Limits::default();
    limits.max_output_pixels = 1 << 14;
    for operation in [Thumbnail, Analyze, Compare, Magnify, Rotate, Gray, Paths] {
        if let Ok(request) = Request::new(operation, text.split('&').filter_map(|pair| pair.split_once('='))) {
            let images = &[IMAGE; 2][..if operation == Compare { 2 } else { 1 }];
            let _ = request.run(images, &limits, &Budget::within(Duration::from_millis(50)));
        }
    }
});
