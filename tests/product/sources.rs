use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use tempfile::TempDir;

use crate::harness::*;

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
    let (service, replica) = (Service::with(&settings), Service::with(&settings));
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
fn origin() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/base", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut stalled = Vec::new();
        for mut stream in listener.incoming().flatten() {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let (status, body) = match head[0].split(' ').nth(1).unwrap() {
                "/base/deep/a%20b.png" | "/base/what%3F.png" => ("200 OK", SAMPLE.to_vec()),
                "/base/moved.png" => ("302 Found\r\nLocation: /base/deep/a%20b.png", Vec::new()),
                "/base/broken.png" => ("500 Internal Server Error", Vec::new()),
                "/base/cut.png" => ("200 OK\r\nContent-Length: 9000", SAMPLE[..100].to_vec()),
                "/base/huge.png" => ("200 OK", vec![0; 20_000]),
                "/base/slow.png" => {
                    stalled.push(stream);
                    continue;
                }
                _ => ("404 Not Found", Vec::new()),
            };
            let _ = stream
                .write_all(&[format!("HTTP/1.1 {status}\r\nConnection: close\r\n\r\n").as_bytes(), &body].concat());
        }
    });
    url
}

#[test]
fn an_origin_is_held_to_its_limits() {
    let url = origin();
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
    let age: u32 =
        service.get(&signed).ok().header("cache-control").strip_prefix("public, max-age=").unwrap().parse().unwrap();
    assert!(age <= 500);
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
