//! Any text as `name=value&…`, for each operation and for the typed library. What is accepted also runs, on a small image.

#![no_main]

use std::time::Duration;

use topothumb::Operation::{Analyze, Compare, Gray, Magnify, Paths, Rotate, Thumbnail};
use topothumb::{Budget, Limits, Mask, Options, Request};

const IMAGE: &[u8] = b"P1 9 6 010000000 011111001 010001010 010101000 011111011 100000011";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut limits = Limits::default();
    limits.max_output_pixels = 1 << 14;
    let pairs = || text.split('&').filter_map(|pair| pair.split_once('='));
    if let Ok(options) = Options::from_parameters(pairs()) {
        let mask = Mask::from_fn(9, 6, |x, y| (x * x + y) % 3 == 0).expect("a valid size");
        let options = options.limits(limits.clone()).time_limit(Duration::from_millis(50));
        let _ = topothumb::shrink(&mask, &options).map(|thumbnail| thumbnail.to_image());
    }
    for operation in [Thumbnail, Analyze, Compare, Magnify, Rotate, Gray, Paths] {
        if let Ok(request) = Request::new(operation, pairs()) {
            let images = &[IMAGE; 2][..if operation == Compare { 2 } else { 1 }];
            let _ = request.run(images, &limits, &Budget::within(Duration::from_millis(50)));
        }
    }
});
