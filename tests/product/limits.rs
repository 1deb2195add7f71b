//! Small requests that could take much memory or time. `benches/memory.py` measures the peaks themselves.

use std::io::{Read, Write};
use std::net::TcpStream;

use image::{Rgb, RgbImage};
use serde_json::json;

use crate::harness::*;

fn with_megabytes(budget: u32) -> Service {
    Service::with(&[("SERVER__MEMORY_BYTES", &format!("{budget}000000")), ("CACHE__MAX_BYTES", "0")])
}

#[test]
fn a_row_becomes_a_column_without_a_square_between_them() {
    let service = with_megabytes(64);
    let row = png(RgbImage::from_fn(30_000, 1, |x, _| Rgb(if x % 2 == 0 { [200, 0, 0] } else { [200, 200, 200] })));
    let route = "/v1/thumbnail?width=1&height=30000&fit=fill";
    let natural = service.post(&format!("{route}&render=natural"), &row).ok();
    let on_base = service.post_form(route, &[("image", &drawing(30_000, 1, |_, _| false)), ("base", &row)], &[]).ok();
    for column in [natural, on_base].map(|reply| reply.image().into_rgb8()) {
        assert_eq!((column.dimensions(), column[(0, 20_000)][0]), ((1, 30_000), 200));
    }
}

#[test]
fn what_a_json_body_does_not_need_is_not_held() {
    let service = with_megabytes(16);
    let body = format!(r#"{{"size": [2, 3], "counts": "122O", "images": [{}0], "width": 3}}"#, "0,".repeat(1_000_000));
    assert_eq!(service.post("/v1/thumbnail?foreground=light", body.as_bytes()).ok().art(), "#.# .#.");
    // Here every item is needed, and takes many times its text.
    let body = format!(r#"{{"size": [9, 9], "segmentation": [[1]{}]}}"#, ",[1]".repeat(1_000_000));
    service.post("/v1/thumbnail", body.as_bytes()).problem(413, "too_large", "server.memory_bytes");
    service.await_metric("topothumb_memory_reserved_bytes 0");
}

#[test]
fn detail_that_no_header_shows_counts_against_the_budget() {
    let route = "/v1/thumbnail?format=geojson&connectivity=4&foreground=light";
    let board = |side: u32| drawing(400, 400, move |x, y| (x / side + y / side).is_multiple_of(2));
    let service = with_megabytes(20);
    service.post(route, &board(40)).ok();
    service.post(route, &board(1)).problem(413, "too_large", "server.memory_bytes");
    service.await_metric("topothumb_memory_reserved_bytes 0");
    let features = with_megabytes(200).post(route, &board(1)).ok().json()["features"].as_array().map(Vec::len);
    assert_eq!(features, Some(80_000));
}

#[test]
fn an_answer_counts_once_until_its_last_client_has_read_it() {
    let service = Service::start();
    let query = "/v1/thumbnail?format=geojson&connectivity=4&foreground=light&factor=1";
    // The answer is far more than the buffers of a connection hold.
    let board = drawing(700, 700, |x, y| (x + y).is_multiple_of(2));
    let length = service.post(query, &board).ok().body.len();
    let head = format!("POST {query} HTTP/1.1\r\nHost: test\r\nContent-Length: {}\r\n\r\n", board.len());
    let slow_clients = [(); 2].map(|()| {
        let mut stream = TcpStream::connect(&service.address).unwrap();
        stream.write_all(&[head.as_bytes(), &board].concat()).unwrap();
        stream.read_exact(&mut [0]).unwrap();
        stream
    });
    service.await_metric(&format!("topothumb_memory_reserved_bytes {length}"));
    drop(slow_clients);
    service.await_metric("topothumb_memory_reserved_bytes 0");
}

#[test]
fn the_edges_of_a_polygon_are_not_walked_outside_its_image() {
    let service = Service::start();
    let band = |far: i32, rounds: usize| {
        let outline = [-far, 10, far, 10, 40, far, 20, far];
        json!({"size": [64, 64], "segmentation": vec![outline; rounds]}).to_string()
    };
    // Walking these edges would take hours.
    let reply = service.post("/v1/thumbnail?factor=1", band(2_000_000, 2000).as_bytes()).ok();
    assert_eq!(reply.body, service.post("/v1/thumbnail?factor=1", band(1000, 1).as_bytes()).ok().body);
}

#[test]
fn too_many_runs_refuse_a_mask_with_or_without_transparency_but_not_its_natural_picture() {
    let service = Service::with(&[("LIMITS__MAX_RUNS", "100")]);
    let board = |x: u32, y: u32| (x + y).is_multiple_of(2);
    // The gray under the transparent pixels is a third stored value, though only two can be seen.
    let pixel = |x, y| image::LumaA(if board(x, y) { [255, 255] } else { [x as u8, 0] });
    for file in [drawing(64, 64, board), png(image::GrayAlphaImage::from_fn(64, 64, pixel))] {
        service.post("/v1/thumbnail?width=16", &file).problem(413, "too_large", "limits.max_runs");
        service.post("/v1/thumbnail?width=16&render=natural", &file).ok();
    }
}
