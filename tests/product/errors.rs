use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use topothumb::{ErrorCode, Operation, Request};

use crate::harness::*;

#[test]
fn bad_parameters_are_named_with_what_is_allowed() {
    let service = Service::start();
    let cases = [
        ("thumbnail?facter=4", "did you mean factor?"),
        ("thumbnail?method=dilatoin", "did you mean dilation?"),
        ("thumbnail?factor=0.5", "at least 1"),
        ("thumbnail?factor=NaN", "factor cannot be"),
        ("thumbnail?factor=", "factor cannot be"),
        ("thumbnail?width=0", "from 1 to"),
        ("thumbnail?factor=2&factor=3", "given twice"),
        ("thumbnail?factor=2&width=9", "cannot go with factor"),
        ("thumbnail?width=9&fit=fill", "both width and height"),
        ("thumbnail?method=acn&reach=1", "reach does not apply to method=acn"),
        ("thumbnail?foreground_weight=2", "objective=window"),
        ("thumbnail?lambda=3", "prefilter"),
        ("thumbnail?prefilter=denoise:lambda=3", "takes steps and direction"),
        ("thumbnail?page=2", "page"),
        ("thumbnail?threshold=300", "threshold"),
        ("thumbnail?%0A%1B=1", r#""\n\u{1b}""#),
        ("magnify", "scale is required"),
        ("rotate?degrees=5&on_loss=grow", "allow, fail"),
        ("analyze?zoom=2", "unknown parameter"),
        ("analyze?method=ip", "add factor, width or height"),
        ("thumbnail?w=64", "did you mean width?"),
        ("thumbnail?size=64", "did you mean width?"),
        ("thumbnail?h=64", "did you mean height?"),
        ("thumbnail?colour=f00", "did you mean color?"),
        ("thumbnail?z=80", "\"z\"; the parameters are"),
        ("thumbnail?method=ip&objective=balanced", "method=auto only"),
        ("thumbnail?fit=contain&width=9", "both width and height"),
        ("thumbnail?dpr=5", "from 1 to 4"),
        ("thumbnail?crop=1,2,3", "x,y,width,height"),
        ("thumbnail?crop=1,2,0,4", "at least 1"),
        ("thumbnail?crop=4294967295,0,2,2", "crop cannot be"),
        ("thumbnail?crop=500,0,13,4", "beyond the 512x512 image"),
        ("thumbnail?padding=4", "add trim=true"),
        ("thumbnail?trim=maybe", "true or false"),
        ("thumbnail?color=red", "hexadecimal"),
        ("thumbnail?color=fff&background=ffffffff", "blank"),
        ("thumbnail?color=f00&render=diff", "does not apply to render=diff"),
        ("thumbnail?format=rle&render=smooth", "only the mask"),
        ("thumbnail?format=webp&render=labels", "16 bits"),
        ("thumbnail?render=colors", "mode=classes"),
        ("thumbnail?ignore=255", "mode=classes"),
        ("thumbnail?mode=classes&method=ip", "binary pictures only"),
        ("thumbnail?mode=classes&threshold=9", "every value is a class"),
        ("paths?pairs=1,1,2,2&fit=cover", "inside, fill"),
        ("gray/thin?format=rle", "png, json, webp, tiff"),
        ("gray/skeleton?lambda=300", "0 to 255"),
    ];
    for (query, words) in cases {
        service.post(&format!("/v1/{query}"), SAMPLE).problem(400, "bad_parameter", words);
    }
}

#[test]
fn bodies_that_are_no_image_are_named() {
    let service = Service::start();
    let post = |body: &[u8]| service.post("/v1/thumbnail", body);
    post(b"").problem(400, "bad_image", "empty");
    post(&SAMPLE[..SAMPLE.len() / 2]).problem(400, "bad_image", "PNG");
    post(b"<html><svg/></html>").problem(415, "unsupported_format", "HTML");
    post(b"%!PS-Adobe-3.0").problem(415, "unsupported_format", "PostScript");
    post(br#"{"image": "a.png"}"#).problem(415, "unsupported_format", "base64");
    service.post_form("/v1/thumbnail", &[("file", SAMPLE)], &[]).problem(400, "bad_parameter", "as `image`");
    service.post_form("/v1/thumbnail", &[("image", SAMPLE), ("image", SAMPLE)], &[]).problem(
        400,
        "bad_parameter",
        "twice",
    );
    service.post_form("/v1/thumbnail", &[], &[("factor", "2")]).problem(400, "bad_image", "no field `image`");
}

#[test]
fn each_limit_is_named() {
    let service = Service::start();
    service.post("/v1/thumbnail", &vec![0; 33 << 20]).problem(413, "too_large", "limits.max_upload_bytes");
    service.post("/v1/thumbnail", b"P4 20000 20000\n").problem(413, "too_large", "limits.max_pixels");
    for query in ["thumbnail?zoom=1000", "magnify?scale=1e300", "thumbnail?width=99999&height=99999&fit=fill"] {
        service.post(&format!("/v1/{query}"), SAMPLE).problem(413, "too_large", "limits.max_output_pixels");
    }
    let stripes = drawing(1000, 2, |x, _| x % 2 == 0);
    for query in ["thumbnail?width=1000&height=100000&fit=fill&method=area", "magnify?scale=1x50000"] {
        service.post(&format!("/v1/{query}"), &stripes).problem(413, "too_large", "limits.max_runs");
    }
    let small = Service::with(&[
        ("LIMITS__MAX_RUNS", "100"),
        ("LIMITS__MAX_UPLOAD_BYTES", "5000"),
        ("SERVER__MEMORY_BYTES", "4000000"),
    ]);
    small.post("/v1/thumbnail", SAMPLE).problem(413, "too_large", "limits.max_runs");
    small.post("/v1/gray/thin", SAMPLE).problem(413, "too_large", "server.memory_bytes");
    small.post_form("/v1/thumbnail", &[("image", &noise(300))], &[]).problem(
        413,
        "too_large",
        "limits.max_upload_bytes",
    );
}

#[test]
fn the_frameworks_own_refusals_are_problems_too() {
    let service = Service::start();
    service.get("/v1/thumbnails").problem(404, "not_found", "did you mean /v1/thumbnail?");
    let reply = service.get("/v1/thumbnail");
    reply.problem(405, "method_not_allowed", "GET");
    assert_eq!(reply.header("allow"), "POST");
    service.post("/docs", b"").problem(405, "method_not_allowed", "POST");
}

/// Valid and borderline values of every parameter that shapes a thumbnail.
const PARAMETERS: &str = "factor=1 factor=2 factor=1.01 factor=3x1 factor=1e300 width=1 width=5 width=40 height=2 height=31 \
    fit=fill fit=contain fit=cover dpr=1.5 dpr=4 crop=1,2,9,5 crop=12,12,1,1 crop=0,0,14,1 trim=true padding=1 \
    padding=1048576 method=ip method=acn method=mask method=dilation method=area method=nearest objective=iou \
    objective=window objective=strokes reach=0 reach=1024 on_loss=grow on_loss=fail on_loss=allow zoom=2 \
    render=smooth render=diff render=labels render=components color=f008 background=transparent format=webp \
    format=tiff format=rle format=json min_area=2 min_area=999 connectivity=4 threshold=0 threshold=local \
    prefilter=denoise prefilter=skeleton:lambda=9 mode=classes render=colors ignore=0";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_accepted_parameters_give_a_sound_answer_or_a_known_refusal(
        drawn in vec(select(PARAMETERS.split_whitespace().collect::<Vec<_>>()), 0..16),
    ) {
        // Pairs that are refused are left out again, so that the valid ones pile up.
        let mut parameters = vec![("time_limit_ms", "100")];
        for pair in drawn {
            parameters.extend(pair.split_once('='));
            if Request::new(Operation::Thumbnail, parameters.clone()).is_err() {
                parameters.pop();
            }
        }
        match topothumb::thumbnail(&noise(13), parameters.clone()) {
            Ok(output) => {
                let report: Value = serde_json::from_str(output.report()).unwrap();
                prop_assert_eq!(output.topology_preserved(), Some(report["change_count"] == 0));
                if matches!(output.content_type(), "image/png" | "image/webp") {
                    let image = image::load_from_memory(output.body()).unwrap();
                    prop_assert_eq!(output.image_size(), Some((image.width(), image.height())));
                }
            }
            // Only the image can show that these are wrong.
            Err(error) if error.code() == ErrorCode::BadParameter => {
                prop_assert!(["crop=0,0,14,1", "WebP holds colours"].iter().any(|words| error.to_string().contains(words)), "{parameters:?}: {error}");
            }
            Err(error) => {
                let known = [ErrorCode::Infeasible, ErrorCode::TopologyLost, ErrorCode::TimeLimit];
                prop_assert!(known.contains(&error.code()), "{parameters:?}: {error}");
            }
        }
    }
}

#[test]
fn natural_colours_are_blamed_where_a_format_cannot_hold_them() {
    let service = Service::start();
    for format in ["svg", "geojson", "cog"] {
        let reply = service.post(&format!("/v1/thumbnail?render=natural&format={format}"), SAMPLE);
        reply.problem(400, "bad_parameter", &format!("render=natural cannot go with format={format}"));
    }
}
