//! The typed library, as a crate that depends on this one uses it, and its agreement with the other front ends.

use std::time::Duration;

use image::{DynamicImage, GrayImage, Rgba, RgbaImage};
use serde_json::Value;
use topothumb::{
    Budget, Connectivity, ErrorCode, Fit, Format, LabelMap, Limits, Mask, Method, Objective, OnLoss, Options, Render,
    compare, compare_classes, resize, shrink, verify,
};

use crate::harness::*;

fn sample() -> Mask {
    Mask::try_from(&image::load_from_memory(SAMPLE).unwrap()).unwrap()
}

fn pairs(query: &str) -> impl Iterator<Item = (&str, &str)> {
    query.split('&').filter_map(|pair| pair.split_once('='))
}

#[test]
fn builder_parameters_service_and_command_give_the_same_bytes() {
    let service = Service::start();
    let new = Options::new;
    let cases = [
        (new().factors(8.0, 4.0).connectivity(Connectivity::Four).zoom(2), "factor=8x4&connectivity=4&zoom=2"),
        (
            new().width(2).on_loss(OnLoss::Grow).method(Method::Acn).min_area(40).crop(0, 200, 99, 99),
            "width=2&on_loss=grow&method=acn&min_area=40&crop=0,200,99,99",
        ),
        (
            new().factor(8.0).objective(Objective::Window).foreground_weight(2.0).reach(3).render(Render::Labels),
            "factor=8&objective=window&foreground_weight=2&reach=3&render=labels",
        ),
        (
            new().crop(0, 0, 300, 256).trim(true).padding(6).width(30).height(20).fit(Fit::Contain).dpr(2.0),
            "crop=0,0,300,256&trim=true&padding=6&width=30&height=20&fit=contain&dpr=2",
        ),
        (
            new()
                .width(30)
                .height(20)
                .fit(Fit::Cover)
                .render(Render::Smooth)
                .color([255, 0, 0, 128])
                .background([0; 4]),
            "width=30&height=20&fit=cover&render=smooth&color=ff000080&background=transparent",
        ),
    ];
    for (options, query) in cases {
        let thumbnail = shrink(&sample(), &options).unwrap();
        let served = service.post(&format!("/v1/thumbnail?{query}"), SAMPLE).ok();
        assert_eq!(thumbnail.encode(Format::Png).unwrap(), served.body, "{query}");
        assert_eq!(thumbnail.to_image().into_rgba16(), served.image().into_rgba16(), "{query}");
        let parsed = shrink(&sample(), &Options::from_parameters(pairs(query)).unwrap()).unwrap();
        assert_eq!(parsed.to_image(), thumbnail.to_image(), "{query}");

        let mut report: Value = serde_json::from_slice(&thumbnail.encode(Format::Json).unwrap()).unwrap();
        report["source"]["format"] = "png".into();
        assert_eq!(report, service.report(query, SAMPLE), "{query}");

        let flags = pairs(query).map(|(name, value)| format!("--{}={value}", name.replace('_', "-")));
        let input = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sample.png");
        let written = binary().args(["thumbnail", input, "-o", "-"]).args(flags).output().unwrap();
        assert_eq!(written.stdout, served.body, "{query}");
    }
}

#[test]
fn verify_and_compare_agree_with_the_verdict_of_a_thumbnail() {
    let source = sample();
    for method in [Method::Auto, Method::Area] {
        let thumbnail = shrink(&source, &Options::new().factor(8.0).method(method)).unwrap();
        assert_eq!(thumbnail.verdict().preserved, method == Method::Auto);
        assert_eq!(&verify(&source, thumbnail.mask()).unwrap(), thumbnail.verdict());
        let comparison = compare(&source, thumbnail.mask(), &Options::new()).unwrap();
        assert_eq!((&comparison.verdict, comparison.similarity), (thumbnail.verdict(), thumbnail.report().similarity));
    }
}

#[test]
fn a_mask_returns_as_it_came() {
    let gray = image::load_from_memory(SAMPLE).unwrap().into_luma8();
    let mask = Mask::try_from(&gray).unwrap();
    assert_eq!(GrayImage::from(&mask), gray);
    assert_eq!(Mask::from_slice(512, 512, &mask.to_vec::<i32>()).unwrap(), mask);

    let icon = RgbaImage::from_fn(70, 6, |x, y| Rgba([200, 0, 0, if x % 9 == 4 && y == 3 { 255 } else { 0 }]));
    let back = DynamicImage::from(&Mask::try_from(&DynamicImage::from(icon.clone())).unwrap()).into_rgba8();
    assert!(back.pixels().zip(icon.pixels()).all(|(a, b)| a == b || (a[3], b[3]) == (0, 0)));
}

#[test]
fn bad_input_is_an_error_that_names_its_cause() {
    let mask = Mask::from_fn(8, 8, |x, y| x < y).unwrap();
    let new = Options::new;
    let parsed = |query| Options::from_parameters(pairs(query)).and_then(|options| shrink(&mask, &options));
    let mut few_runs = Limits::default();
    few_runs.max_runs = 3;
    let cases = [
        (Mask::from_fn(0, 3, |_, _| true).err(), ErrorCode::BadImage, "0x3"),
        (Mask::try_from(&GrayImage::new(4, 0)).err(), ErrorCode::BadImage, "4x0"),
        (Mask::from_slice(1 << 16, 1 << 16, &[true]).err(), ErrorCode::TooLarge, "65536x65536"),
        (Mask::from_slice(2, 2, &[true; 5]).err(), ErrorCode::BadImage, "5 were given"),
        (shrink(&mask, &new().factor(f64::NAN)).err(), ErrorCode::BadParameter, "factor cannot be"),
        (shrink(&mask, &new().width(0)).err(), ErrorCode::BadParameter, "width cannot be"),
        (shrink(&mask, &new().dpr(0.5)).err(), ErrorCode::BadParameter, "from 1 to 4"),
        (shrink(&mask, &new().factor(2.0).height(3)).err(), ErrorCode::BadParameter, "cannot go with factor"),
        (shrink(&mask, &new().limits(few_runs)).err(), ErrorCode::TooLarge, "limits.max_runs"),
        (shrink(&mask, &new().time_limit(Duration::ZERO)).err(), ErrorCode::TimeLimit, "time limit"),
        (parsed("threshold=3").err(), ErrorCode::BadParameter, "pixels in memory"),
        (parsed("mode=classes").err(), ErrorCode::BadParameter, "binary for a mask"),
        (
            parsed("render=smooth").and_then(|smooth| smooth.encode(Format::Rle)).err(),
            ErrorCode::BadParameter,
            "render=binary",
        ),
        (compare(&mask, &mask, &new().factor(4.0)).err(), ErrorCode::BadParameter, "factor does not apply to compare"),
    ];
    for (error, code, words) in cases {
        let error = error.expect(words);
        assert!(error.code() == code && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn another_thread_can_cancel_a_search() {
    let cells = Mask::try_from(&image::load_from_memory(CELLS).unwrap()).unwrap();
    let budget = Budget::unlimited();
    let endless = Options::from_parameters(pairs(ENDLESS.split_once('?').unwrap().1)).unwrap();
    let options = endless.time_limit(Duration::MAX).budget(budget.clone().single_threaded());
    let search = std::thread::spawn(move || shrink(&cells, &options));
    std::thread::sleep(Duration::from_millis(200));
    budget.cancel();
    assert!(search.join().unwrap().unwrap_err().to_string().contains("cancelled"));
}

#[test]
fn a_typed_number_names_a_colour_of_a_map_of_colours() {
    let void = [0xe0, 0xe0, 0xc0];
    let navy = [0, 0, 0x80];
    let gray = [0x80; 3];
    let red = [200, 0, 0];
    let lost = |colours: &[[u8; 3]], ignore: i64| {
        let source = LabelMap::from_slice(colours.len() as u32, 1, colours).unwrap();
        let other = LabelMap::from_slice(1, 1, &[red]).unwrap();
        let lost = compare_classes(&source, &other, &Options::new().ignore([ignore]))?.findings.lost_classes;
        Ok::<_, topothumb::Error>(lost.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(lost(&[void, navy, red], 0xe0e0c0).unwrap(), "#000080");
    assert_eq!(lost(&[void, navy, red], 0xe0e0c0ff).unwrap(), "#000080");
    assert_eq!(lost(&[void, navy, red], 0x000080).unwrap(), "#e0e0c0");
    assert_eq!(lost(&[gray, navy, red], 128).unwrap(), "#000080");
    assert_eq!(lost(&[void, red], -1).unwrap_err().code(), ErrorCode::BadParameter);
}

#[test]
fn a_mask_that_is_used_again_answers_as_a_new_one_does() {
    let kept = sample();
    let new = Options::new;
    let mut few_runs = Limits::default();
    few_runs.max_runs = 10;
    let cases = [
        new().width(64),
        new().width(32),
        new().width(32).min_area(400),
        new().width(32).connectivity(Connectivity::Four),
        new().width(32).height(8).fit(Fit::Cover),
        new().width(4).on_loss(OnLoss::Grow),
    ];
    for options in cases {
        let again = shrink(&kept, &options).unwrap();
        let fresh = shrink(&sample(), &options).unwrap();
        assert_eq!(again.encode(Format::Json).unwrap(), fresh.encode(Format::Json).unwrap(), "{options:?}");
        assert_eq!(&resize(&kept, &options).unwrap(), fresh.mask());
    }
    assert_eq!(shrink(&kept, &new().limits(few_runs)).unwrap_err().code(), ErrorCode::TooLarge);
}

#[test]
fn growing_finds_a_size_within_the_limit_although_a_larger_one_is_beyond_it() {
    let dots = Mask::from_fn(128, 128, |x, y| x % 16 == 8 && y % 16 == 8).unwrap();
    for zoom in [1, 3] {
        let grow = |max_pixels: u64| {
            let mut limits = Limits::default();
            limits.max_output_pixels = max_pixels;
            let options = Options::new().width(2).zoom(zoom).on_loss(OnLoss::Grow).limits(limits);
            shrink(&dots, &options).map(|thumbnail| thumbnail.mask().width()).map_err(|error| error.code())
        };
        let side = grow(1 << 20).unwrap();
        let pixels = u64::from(side * zoom).pow(2);
        assert_eq!(grow(pixels), Ok(side));
        assert_eq!(grow(pixels - 1), Err(ErrorCode::TooLarge));
    }
}

#[test]
fn a_loss_in_an_overview_shows_in_the_levels_and_not_in_the_changes_of_the_first() {
    let stripes = drawing(300, 8, |x, _| x % 2 == 0);
    let output = topothumb::thumbnail(&stripes, pairs("factor=1&format=cog&method=nearest")).unwrap();
    let report: Value = serde_json::from_str(output.report()).unwrap();
    assert_eq!(report["topology_preserved"], false);
    assert_eq!(report["changes"], serde_json::json!([]));
    assert_eq!([0, 1].map(|level| report["levels"][level]["topology_preserved"] == true), [true, false]);
}
