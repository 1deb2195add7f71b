//! The service as its operator meets it: load, timeouts, shutdown, the log, CORS and settings.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::harness::*;

/// Sends the start of a request on a connection of its own.
fn begin(service: &Service, query: &str, length: usize, body: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(&service.address).unwrap();
    let head =
        format!("POST /v1/{query} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
    stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
    stream
}

fn finish(mut stream: TcpStream) -> String {
    let mut reply = Vec::new();
    stream.read_to_end(&mut reply).unwrap();
    String::from_utf8_lossy(&reply).into_owned()
}

fn endless(service: &Service, variant: u32) -> TcpStream {
    begin(service, &format!("{ENDLESS}&time_limit_ms=3600000&zoom={variant}"), CELLS.len(), CELLS)
}

#[test]
fn overload_is_refused_small_requests_pass_and_work_stops_when_its_clients_leave() {
    let service =
        Service::with(&[("SERVER__WORKERS", "1"), ("SERVER__QUEUE", "1"), ("SERVER__MAX_TIME_LIMIT_MS", "3600000")]);
    let running = endless(&service, 1);
    service.await_metric("topothumb_workers_busy 1");
    let waiting = endless(&service, 2);
    service.await_metric("topothumb_queue_depth 1");
    let refused = service.post("/v1/thumbnail?method=ip", SAMPLE);
    refused.problem(429, "overloaded", "queue");
    assert_eq!(refused.header("retry-after"), "1");
    service.post("/v1/thumbnail", SAMPLE).ok();
    service.get("/readyz").ok();
    drop((running, waiting));
    service.await_metric("topothumb_workers_busy 0");
    service.await_metric("topothumb_memory_reserved_bytes 0");
}

#[test]
fn with_default_settings_a_queue_that_does_not_move_refuses_all_but_its_first_requests() {
    let service = Service::with(&[("SERVER__WORKERS", "1"), ("CACHE__MAX_BYTES", "0")]);
    let _held: Vec<_> = (0..40).map(|_| endless(&service, 1)).collect();
    service.await_metric("topothumb_workers_busy 1");
    service.post("/v1/thumbnail?method=ip", SAMPLE).problem(429, "overloaded", "queue");
    service.post("/v1/thumbnail", SAMPLE).ok();
}

#[test]
fn a_burst_waits_for_memory_that_it_could_not_have_all_at_once() {
    let service = Service::with(&[("SERVER__MEMORY_BYTES", "5000000"), ("CACHE__MAX_BYTES", "0")]);
    let burst: Vec<_> = (0..100).map(|_| begin(&service, "thumbnail?factor=8", SAMPLE.len(), SAMPLE)).collect();
    for reply in burst.into_iter().map(finish) {
        assert!(reply.starts_with("HTTP/1.1 200"), "{reply}");
    }
    service.await_metric("topothumb_memory_reserved_bytes 0");
}

#[test]
fn a_client_that_leaves_is_logged_and_counted() {
    let service = Service::with(&[("SERVER__MAX_TIME_LIMIT_MS", "3600000")]);
    let uploading = begin(&service, "thumbnail", 1000, b"P1");
    service.await_metric("topothumb_memory_reserved_bytes 2");
    let working = endless(&service, 1);
    service.await_metric("topothumb_workers_busy 1");
    drop((uploading, working));
    service.await_metric(r#"topothumb_requests_total{route="/v1/thumbnail",status="499",outcome="client_left"} 2"#);
    let events = service.into_events();
    assert_eq!(events.len(), 2, "{events:?}");
    for event in events {
        assert!(
            event["outcome"] == "client_left" && event["status"] == 499 && event["request_id"].is_string(),
            "{event}"
        );
    }
}

/// Makes one request, and leaves the connection open.
fn check_health(stream: &mut TcpStream) {
    stream.write_all(b"GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n").unwrap();
    let mut reply = Vec::new();
    while !reply.ends_with(br#"{"status":"ok"}"#) {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        reply.extend(byte);
    }
}

#[test]
fn an_idle_connection_has_a_timeout_of_its_own() {
    let used_connection = |service: &Service| {
        let mut stream = TcpStream::connect(&service.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        check_health(&mut stream);
        stream
    };
    let patient = Service::with(&[("SERVER__HEADER_TIMEOUT_MS", "1000"), ("SERVER__IDLE_TIMEOUT_MS", "3600000")]);
    let mut idle = used_connection(&patient);
    // Once headers have begun, their own timeout applies. When that has passed, it has also passed for `idle`.
    let mut stalled = used_connection(&patient);
    stalled.write_all(b"GET /healthz HTTP/1.1\r\nHo").unwrap();
    assert_eq!(finish(stalled), "");
    check_health(&mut idle);

    let hasty = Service::with(&[("SERVER__HEADER_TIMEOUT_MS", "3600000"), ("SERVER__IDLE_TIMEOUT_MS", "100")]);
    assert_eq!(finish(used_connection(&hasty)), "");
}

#[test]
fn slow_clients_are_timed_out() {
    let service = Service::with(&[("SERVER__UPLOAD_TIMEOUT_MS", "100"), ("SERVER__HEADER_TIMEOUT_MS", "1000")]);
    let reply = finish(begin(&service, "thumbnail", 1000, b"P1"));
    assert!(reply.starts_with("HTTP/1.1 408") && reply.contains("upload_timeout"), "{reply}");
    let mut stream = TcpStream::connect(&service.address).unwrap();
    stream.write_all(b"POST /v1/thumbnail HTTP/1.1\r\nHo").unwrap();
    assert_eq!(finish(stream), "");
}

#[cfg(unix)]
#[test]
fn sigterm_loses_no_accepted_request() {
    let mut service = Service::with(&[("CACHE__MAX_BYTES", "0"), ("SERVER__SHUTDOWN_DELAY_MS", "1000")]);
    let (first_half, second_half) = SAMPLE.split_at(100);
    let mut uploading = begin(&service, "thumbnail", SAMPLE.len(), first_half);
    let queued: Vec<_> =
        (0..30).map(|_| begin(&service, "thumbnail?method=ip&factor=8", SAMPLE.len(), SAMPLE)).collect();
    assert!(
        std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("kill -TERM {}", service.process.id()))
            .status()
            .unwrap()
            .success()
    );
    while service.get("/readyz").status == 200 {}
    while TcpStream::connect(&service.address).is_ok() {
        std::thread::sleep(Duration::from_millis(50));
    }
    std::thread::sleep(Duration::from_millis(400));
    uploading.write_all(second_half).unwrap();
    for stream in queued.into_iter().chain([uploading]) {
        assert!(finish(stream).starts_with("HTTP/1.1 200"));
    }
    assert!(service.process.wait().unwrap().success());
}

#[test]
fn requests_are_cached_counted_and_logged() {
    let service = Service::start();
    let post = |id: &str| {
        send(service.request("POST", "/v1/thumbnail?factor=8&method=area").header("x-request-id", id).body(SAMPLE)).ok()
    };
    let first = post("trace-1");
    let second = post("not \"plain\"");
    assert_eq!([first.header("x-request-id"), second.header("server-timing")], ["trace-1", "cache;desc=hit"]);
    assert_eq!(second.header("x-request-id").len(), 16);
    service.get("/nowhere");
    let metrics = service.get("/metrics").ok().text();
    for line in [
        r#"topothumb_request_duration_seconds_count{route="/v1/thumbnail",method="area"} 2"#,
        r#"topothumb_requests_total{route="unknown",status="404",outcome="not_found"} 1"#,
        r#"topothumb_topology_total{method="area",result="lost"} 2"#,
        r#"topothumb_cache_lookups_total{result="hit"} 1"#,
    ] {
        assert!(metrics.contains(line), "{line} is not in {metrics}");
    }
    let event: serde_json::Value = serde_json::from_str(service.into_log().lines().next().unwrap()).unwrap();
    assert!(
        event["request_id"] == "trace-1" && event["status"] == 200 && event["topology_preserved"] == false,
        "{event}"
    );
}

#[test]
fn cors_exposes_our_headers_to_the_allowed_origins() {
    let service = Service::with(&[("SERVER__CORS_ORIGINS", "https://app.example.com"), ("AUTH__API_KEYS", "key")]);
    let from = |method: &str, origin: &str| {
        send(
            service
                .request(method, "/v1/thumbnail")
                .header("origin", origin)
                .header("access-control-request-method", "POST"),
        )
    };
    let preflight = from("OPTIONS", "https://app.example.com").ok();
    let allowed: Vec<_> = preflight.header("access-control-allow-headers").split(',').collect();
    for name in ["authorization", "x-api-key", "traceparent", "tracestate", "cache-control", "x-requested-with", "*"] {
        assert!(allowed.contains(&name), "{name} is not in {allowed:?}");
    }
    let reply = from("POST", "https://app.example.com");
    assert_eq!(
        [reply.header("access-control-allow-origin"), reply.header("vary")],
        ["https://app.example.com", "origin"]
    );
    for name in ["topology-preserved", "image-warnings"] {
        assert!(reply.header("access-control-expose-headers").contains(name), "{name}");
    }
    assert_eq!(from("POST", "https://other.example.com").header("access-control-allow-origin"), "");
}

#[test]
fn a_bad_setting_stops_start_up_with_its_name() {
    let cases = [
        ("SERVER__WORKER", "2", "server.worker"),
        ("SERVER__QUEUE", "-2", "server.queue"),
        ("SOURCES__MASKS__URL", "ftp://host/", "sources.masks.url"),
        ("SOURCES__MASKS__URL", "file:///no/such/folder", "sources.masks.url"),
        ("SERVER__CORS_ORIGINS", "app.example.com", "server.cors_origins"),
        ("PRESETS__CARD__FIT", "squash", "presets.card: fit cannot be"),
        ("CACHE__CONTROL", "a\nb", "cache.control"),
    ];
    for (name, value, expected) in cases {
        let output = binary()
            .args(["serve", "--listen", "127.0.0.1:0"])
            .env(format!("TOPOTHUMB_{name}"), value)
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains(expected),
            "{output:?}"
        );
    }
}

#[test]
fn a_configuration_from_powershell_works() {
    let text = "\u{feff}[log]\r\nlevel = \"INFO\"\r\nformat = \"JSON\"\r\n[auth]\r\napi_keys = [\"secret\"]\r\n";
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.as_bytes().to_vec()] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let service = Service::with(&[("CONFIG", file.path().to_str().unwrap())]);
        service.post("/v1/thumbnail", SAMPLE).problem(401, "unauthorized", "API key");
    }
}

#[test]
fn warnings_reach_the_header_also_from_the_cache() {
    let service = Service::start();
    let post = |query: &str| service.post(&format!("/v1/thumbnail?factor=8&method=area{query}"), SAMPLE).ok();
    assert!(!post("").headers.contains_key("image-warnings"));
    let first = post("&label=7");
    let second = post("&label=7");
    assert_eq!([first.header("image-warnings"), second.header("image-warnings")], ["label_absent"; 2]);
    assert_eq!(second.header("server-timing"), "cache;desc=hit");
}

#[test]
fn a_guessed_route_is_answered_with_the_right_one() {
    let service = Service::start();
    for (path, route) in [
        ("/v1/resize", "/v1/thumbnail"),
        ("/api/v2/Shrink/", "/v1/thumbnail"),
        ("/thumbnail", "/v1/thumbnail"),
        ("/v1/resize/masks/a.png", "/v1/thumbnail/{source}/{path}"),
        ("/v1/analyse", "/v1/analyze"),
        ("/v1/upscale", "/v1/magnify"),
        ("/v1/rotat", "/v1/rotate"),
        ("/v1/gray", "/v1/gray/{operator}"),
        ("/health", "/healthz"),
    ] {
        service.post(path, b"").problem(404, "not_found", &format!("(did you mean {route}?)"));
    }
    service.get("/v1/elephant").problem(404, "not_found", "elephant\"; /docs");
}

#[test]
fn healthcheck_follows_the_service() {
    let service = Service::start();
    let address = service.address.clone();
    let check = || binary().args(["healthcheck", "--listen", &address]).output().unwrap().status.code();
    assert_eq!(check(), Some(0));
    drop(service);
    assert_eq!(check(), Some(1));
}
