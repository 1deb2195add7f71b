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
        ("analyze?factor=2", "unknown parameter"),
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
    post(b"<svg xmlns='http://www.w3.org/2000/svg'/>").problem(415, "unsupported_format", "SVG");
    post(b"%PDF-1.7 ...").problem(415, "unsupported_format", "PDF");
    post(br#"{"image": "a.png"}"#).problem(415, "unsupported_format", "JSON");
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
    let small = Service::with(&[
        ("LIMITS__MAX_RUNS", "100"),
        ("LIMITS__MAX_UPLOAD_BYTES", "5000"),
        ("SERVER__MEMORY_BYTES", "3000000"),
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

#[test]
fn scrambled_parameters_never_panic() {
    let names = [
        "factor",
        "width",
        "height",
        "fit",
        "method",
        "objective",
        "reach",
        "on_loss",
        "zoom",
        "render",
        "min_area",
        "connectivity",
        "threshold",
        "prefilter",
    ];
    let values = [
        "1",
        "2",
        "4",
        "1.01",
        "3x1",
        "1e300",
        "1024",
        "0",
        "-1",
        "",
        "fill",
        "ip",
        "acn",
        "mask",
        "dilation",
        "window",
        "strokes",
        "grow",
        "fail",
        "diff",
        "labels",
        "components",
        "denoise",
        "skeleton:lambda=9",
        "é",
    ];
    let (image, mut state, mut answered) = (noise(13), 7u64, 0);
    let mut next = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for _ in 0..3000 {
        // Pairs that are refused are left out again, so that the valid ones pile up.
        let mut parameters = vec![("time_limit_ms", "20")];
        for _ in 0..next(30) {
            parameters.push((names[next(names.len())], values[next(values.len())]));
            let is_huge = parameters.last().is_some_and(|&(name, value)| value == "1024" && name != "reach");
            if is_huge || topothumb::Request::new(topothumb::Operation::Thumbnail, parameters.clone()).is_err() {
                parameters.pop();
            }
        }
        answered += usize::from(topothumb::thumbnail(&image, parameters).is_ok());
    }
    assert!(answered > 1000, "{answered}");
}
