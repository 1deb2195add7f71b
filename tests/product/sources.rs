//! Folders and HTTP origins as sources, and the caching and signing of their URLs.

use std::io::Write;

use tempfile::TempDir;

use crate::harness::*;
use crate::origin::{Origin, gzip, response, sized};

const URL: &str = "/v1/thumbnail/masks/deep/a%20b.png?factor=8";

/// A source folder `masks` with the sample in it, beside a file that must stay out of reach.
fn folder() -> (TempDir, String) {
    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(root.path().join("masks/deep")).unwrap();
    ["masks/deep/a b.png", "private.png"]
        .iter()
        .for_each(|name| std::fs::write(root.path().join(name), SAMPLE).unwrap());
    let url = format!("file://{}/masks", root.path().display());
    (root, url)
}

#[test]
fn a_cdn_can_cache_and_revalidate() {
    let (root, url) = folder();
    let settings = [("SOURCES__MASKS__URL", url.as_str()), ("CACHE__CONTROL", "public, max-age=60")];
    let service = Service::with(&settings);
    let replica = Service::with(&settings);
    let first = service.get(URL).ok();
    let tag = first.header("etag");
    assert_eq!(first.body, service.post("/v1/thumbnail?factor=8", SAMPLE).body);
    assert!(
        tag.starts_with('"')
            && first.header("cache-control") == "public, max-age=60"
            && first.header("vary") == "Accept"
    );
    let head = send(replica.request("HEAD", URL)).ok();
    assert_eq!(
        (head.header("etag"), head.body.len(), head.header("content-length")),
        (tag, 0, first.header("content-length"))
    );

    let revalidate = |held: &str| send(service.request("GET", URL).header("if-none-match", held));
    for held in [tag, &format!("\"other\", W/{tag}"), "*"] {
        let reply = revalidate(held);
        assert_eq!(
            (reply.status, reply.header("etag"), reply.header("cache-control")),
            (304, tag, "public, max-age=60")
        );
    }
    for method in ["HEAD", "GET"] {
        let reply = send(service.request(method, URL).header("if-none-match", tag));
        assert_eq!((reply.status, reply.header("content-length"), reply.header("transfer-encoding")), (304, "", ""));
    }
    assert_eq!(revalidate(tag).header("vary"), "Accept");
    let fixed = |held| send(service.request("GET", &format!("{URL}&format=png")).header("if-none-match", held));
    for (reply, status) in [(fixed("\"other\""), 200), (fixed(tag), 304)] {
        assert_eq!((reply.status, reply.header("vary")), (status, ""));
    }
    assert_ne!(service.get(&format!("{URL}&zoom=2")).header("etag"), tag);
    assert_ne!(send(service.request("GET", URL).header("accept", "application/json")).header("etag"), tag);
    std::fs::write(root.path().join("masks/deep/a b.png"), noise(20)).unwrap();
    assert_ne!(revalidate(tag).ok().header("etag"), tag);
}

#[test]
fn a_path_cannot_leave_its_folder() {
    let (root, url) = folder();
    #[cfg(unix)]
    for (target, link) in [("../private.png", "masks/out.png"), ("..", "masks/up"), ("deep/a b.png", "masks/in.png")] {
        std::os::unix::fs::symlink(target, root.path().join(link)).unwrap();
    }
    let service = Service::with(&[("SOURCES__MASKS__URL", &url)]);
    let absolute = root.path().join("private.png").display().to_string();
    for path in [
        "..%2Fprivate.png",
        "%2e%2e%2fprivate.png",
        "deep%2F..%2F..%2Fprivate.png",
        "out.png",
        "up/private.png",
        "deep",
        "none.png",
        &absolute,
    ] {
        service.get(&format!("/v1/thumbnail/masks/{path}")).problem(404, "not_found", "has no image");
    }
    service.get("/v1/thumbnail/other/a.png").problem(404, "not_found", "no source");
    #[cfg(unix)]
    service.get("/v1/thumbnail/masks/in.png").ok();
}

/// An origin whose answer depends on the file's name.
fn origin() -> Origin {
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    zlib.write_all(SAMPLE).unwrap();
    let zlib = zlib.finish().unwrap();
    Origin::start(move |target| match target.rsplit_once("/base/").unwrap().1 {
        "deep/a%20b.png" | "what%3F.png" => response("200 OK", SAMPLE),
        "moved.png" => response("302 Found\nLocation: /base/deep/a%20b.png", b""),
        "broken.png" => response("500 Internal Server Error", b""),
        "cut.png" => response("200 OK\nContent-Length: 9000", &SAMPLE[..100]),
        "huge.png" => response("200 OK", &[0; 20_000]),
        "gzip.png" => sized("200 OK\nContent-Encoding: GZIP", &gzip(SAMPLE)),
        "zlib.png" => sized("200 OK\nContent-Encoding: deflate", &zlib),
        "deflate.png" => sized("200 OK\nContent-Encoding: deflate", &zlib[2..zlib.len() - 4]),
        "bomb.png" => sized("200 OK\nContent-Encoding: gzip", &gzip(&[0; 200_000])),
        "damaged.png" => sized("200 OK\nContent-Encoding: gzip", &gzip(SAMPLE)[..500]),
        "brotli.png" => sized("200 OK\nContent-Encoding: br", b"?"),
        "slow.png" => None,
        _ => response("404 Not Found", b""),
    })
}

#[test]
fn a_compressed_answer_is_unpacked_within_the_limit_or_blamed_on_the_origin() {
    let url = origin().url + "/base";
    let service = Service::with(&[("SOURCES__MASKS__URL", &url), ("LIMITS__MAX_UPLOAD_BYTES", "10000")]);
    let get = |name: &str| service.get(&format!("/v1/thumbnail/masks/{name}.png?factor=8"));
    let plain = service.get(URL).ok();
    for name in ["gzip", "zlib", "deflate"] {
        assert_eq!(get(name).ok().header("etag"), plain.header("etag"), "{name}");
    }
    get("bomb").problem(413, "too_large", "max_upload_bytes");
    get("damaged").problem(502, "source_failed", "damaged");
    get("brotli").problem(502, "source_failed", "encoding");
}

#[test]
fn the_proxy_variables_are_obeyed() {
    let proxy = origin();
    let origin = origin();
    let url = format!("{}/base", origin.url);
    for (no_proxy, counts) in [("", (0, 1)), ("127.0.0.1", (1, 1))] {
        let variables = [("TOPOTHUMB_SOURCES__MASKS__URL", &*url), ("HTTP_PROXY", &proxy.url), ("NO_PROXY", no_proxy)];
        Service::with_variables(&variables).get(URL).ok();
        assert_eq!((origin.requests().len(), proxy.requests().len()), counts);
    }
}

#[test]
fn a_sources_warning_carries_the_ids_of_its_request() {
    let service = Service::with(&[("SOURCES__MASKS__URL", &(origin().url + "/base"))]);
    let trace = "4bf92f3577b34da6a3ce929d0e0e4736";
    for traceparent in [format!("00-{trace}-00f067aa0ba902b7-01"), "00-\"junk\"-0-0".into()] {
        let request = service.request("GET", "/v1/thumbnail/masks/broken.png").header("x-request-id", "mine");
        send(request.header("traceparent", traceparent)).problem(502, "source_failed", "an error");
    }
    let events = service.into_events();
    let found: Vec<_> =
        events.iter().map(|event| ["message", "request_id", "trace_id"].map(|name| event[name].as_str())).collect();
    let both_lines = |trace| ["the source failed", "request"].map(|message| [Some(message), Some("mine"), trace]);
    assert_eq!(found, [both_lines(Some(trace)), both_lines(None)].concat());
}

#[test]
fn an_origin_is_held_to_its_limits() {
    let url = origin().url + "/base";
    let service = Service::with(&[
        ("SOURCES__MASKS__URL", &url),
        ("LIMITS__MAX_UPLOAD_BYTES", "10000"),
        ("SOURCES__HASTY__URL", &url),
        ("SOURCES__HASTY__TIMEOUT_MS", "50"),
    ]);
    let get = |name: &str| service.get(&format!("/v1/thumbnail/masks/{name}.png"));
    assert_eq!(service.get(URL).ok().header("topology-preserved"), "true");
    get("what%3F").ok();
    get("none").problem(404, "not_found", "none.png");
    get("huge").problem(413, "too_large", "max_upload_bytes");
    for (name, words) in [("moved", "redirect"), ("broken", "an error"), ("cut", "broke off")] {
        get(name).problem(502, "source_failed", words);
    }
    service.get("/v1/thumbnail/hasty/slow.png").problem(502, "source_failed", "in time");
}

#[test]
fn signed_urls_and_api_keys_guard_their_routes_and_stay_out_of_the_log() {
    let (_root, url) = folder();
    let service = Service::with(&[
        ("SOURCES__MASKS__URL", &url),
        ("AUTH__SIGNING_KEYS", "new-secret,old-secret"),
        ("AUTH__API_KEYS", "api-secret"),
        ("LOG__LEVEL", "debug"),
    ]);
    let sign = |key: &str, flags: &[&str]| {
        let output =
            binary().args(["sign", URL]).args(flags).env("TOPOTHUMB_AUTH__SIGNING_KEYS", key).output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    };
    let signed = sign("old-secret", &["--expires-in", "500"]);
    let control = service.get(&signed).ok().header("cache-control").to_owned();
    let age = control.strip_prefix("public, max-age=").and_then(|rest| rest.strip_suffix(", must-revalidate"));
    assert!(age.unwrap().parse::<u32>().unwrap() <= 500);
    let rounded = sign("old-secret", &["--expires-in", "500", "--round-to", "4102444800"]);
    assert_eq!(rounded, sign("old-secret", &["--expires", "4102444800"]));
    service.get(URL).problem(403, "bad_signature", "no signature");
    service.get(&sign("wrong", &[])).problem(403, "bad_signature", "does not match");
    service.get(&sign("new-secret", &["--expires", "1000"])).problem(403, "bad_signature", "expired");

    let post = |name: &str, value: &str| send(service.request("POST", "/v1/analyze").header(name, value).body(SAMPLE));
    post("x-api-key", "api-secre").problem(401, "unauthorized", "API key");
    post("x-api-key", "api-secret").ok();
    post("authorization", "bearer api-secret").ok();
    service.get("/healthz").ok();
    let log = service.into_log();
    assert!(
        log.contains("bad_signature") && !log.contains("secre") && !log.contains(signed.rsplit('=').next().unwrap()),
        "{log}"
    );
}
