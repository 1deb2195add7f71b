//! The ways that a body can hold images and parameters.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::harness::*;

fn post_json(service: &Service, route: &str, body: &Value) -> Reply {
    send(service.request("POST", route).header("content-type", "application/json").body(body.to_string()))
}

#[test]
fn forms_are_read_as_common_clients_write_them() {
    let service = Service::start();
    let cases = [
        ("multipart/form-data; boundary=----=_Part_1==", "----=_Part_1==", r#"name="image"; filename="a.png""#),
        (r#"Multipart/Form-Data;charset=utf-8; Boundary="a:b c""#, "a:b c", r#"filename="a.png"; name="image""#),
        ("multipart/form-data; boundary=b/?; charset=utf-8", "b/?", r#"filename="my name.png"; name=image"#),
        ("multipart/form-data; boundary=b", "b", r#"filename="a\"; name=\"x"; Name="image""#),
        ("multipart/form-data; boundary=b", "b", r#"filename="Zoë.png";filename*=utf-8''Zo%C3%AB.png;name="image""#),
    ];
    for (content_type, boundary, disposition) in cases {
        let part = |disposition| format!("--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n");
        let start = format!("{}16\r\n{}", part("name=factor"), part(disposition));
        let body = [start.as_bytes(), SAMPLE, format!("\r\n--{boundary}--\r\n").as_bytes()].concat();
        let reply =
            send(service.request("POST", "/v1/thumbnail?method=area").header("content-type", content_type).body(body));
        assert_eq!(reply.header("image-size"), "32x32", "{content_type} {disposition}: {}", reply.text());
    }
}

#[test]
fn a_json_object_holds_images_and_parameters_like_a_form() {
    let service = Service::start();
    let image = BASE64_STANDARD.encode(SAMPLE);
    let expected = service.post("/v1/thumbnail?width=40&crop=0,0,256,128&method=area", SAMPLE).ok().body;
    let body = json!({"image": image, "width": 40, "crop": [0, 0, 256, 128], "height": null});
    assert_eq!(post_json(&service, "/v1/thumbnail?method=area", &body).ok().body, expected);
    post_json(&service, "/v1/thumbnail", &json!({"image": image, "widht": 40})).problem(400, "bad_parameter", "width?");

    let mask = |counts: &[u32]| json!({"size": [1, 5], "counts": counts});
    let report = post_json(
        &service,
        "/v1/compare?foreground=light",
        &json!({"image": mask(&[1, 1, 1, 1, 1]), "other": mask(&[1, 3, 1])}),
    )
    .ok();
    assert_eq!(
        [report.header("topology-source"), report.header("topology-result")],
        ["components=2, holes=0", "components=1, holes=0"]
    );
}

#[test]
fn the_upload_limit_applies_to_the_decoded_file() {
    // White space makes a plain PBM file of any length.
    let file = |length: usize| format!("P1{}1 1 1", " ".repeat(length - 7)).into_bytes();
    let service = Service::with(&[("LIMITS__MAX_UPLOAD_BYTES", "100000")]);
    for (length, status) in [(100_000, 200), (100_003, 413), (400_000, 413)] {
        let text = BASE64_STANDARD.encode(file(length));
        let replies = [
            service.post("/v1/analyze", &file(length)),
            service.post("/v1/analyze", text.as_bytes()),
            service.post("/v1/analyze", format!("data:image/x-portable-bitmap;base64,{text}").as_bytes()),
            service.post_form("/v1/analyze", &[], &[("image", &text)]),
            post_json(&service, "/v1/analyze", &json!({"image": text})),
            post_json(&service, "/v1/compare", &json!({"image": text, "other": text})),
        ];
        assert_eq!(replies.map(|reply| reply.status), [status; 6], "{length} bytes");
    }
}

#[test]
fn an_answer_that_leaves_the_body_unread_announces_the_end_of_the_connection() {
    let service = Service::with(&[("LIMITS__MAX_UPLOAD_BYTES", "10000")]);
    let large = &[0; 500_000][..];
    let none = &[][..];
    for (path, body, expected) in [
        ("/v1/thumbnail", large, (413, "close")),
        ("/v1/nowhere", large, (404, "close")),
        ("/v1/nowhere", none, (404, "")),
        ("/v1/thumbnail?width=0", SAMPLE, (400, "")),
    ] {
        let reply = service.post(path, body);
        assert_eq!((reply.status, reply.header("connection")), expected, "{path}");
    }
}

#[test]
fn what_the_docs_page_prefills_is_a_valid_request() {
    let service = Service::start();
    let document = service.get("/openapi.json").ok();
    let text = document.text();
    assert!(text.split_once("\n  \"paths\": {").unwrap().1.trim_start().starts_with("\"/v1/thumbnail\":"));
    for (path, item) in
        document.json()["paths"].as_object().unwrap().iter().filter(|(_, item)| item["post"].is_object())
    {
        let route = &item["post"];
        let mut url = format!("{path}?");
        for parameter in route["parameters"].as_array().unwrap() {
            let name = parameter["name"].as_str().unwrap();
            let schema = &parameter["schema"];
            let places = [&parameter["example"], &schema["example"], &schema["examples"][0], &schema["default"]];
            let Some(value) = places.into_iter().find(|value| !value.is_null()) else { continue };
            let value = value.as_str().map_or(value.to_string(), str::to_owned);
            url = if parameter["in"] == "path" {
                url.replace(&format!("{{{name}}}"), &value)
            } else {
                format!("{url}&{name}={value}")
            };
        }
        let body = route["requestBody"]["content"]["application/json"]["example"].to_string();
        let reply = send(service.request("POST", &url).header("accept", "application/json").body(body)).ok();
        let draws = route["responses"]["200"]["content"]["image/png"].is_object();
        assert_eq!(reply.header("content-type"), if draws { "image/png" } else { "application/json" }, "{url}");
    }
}
