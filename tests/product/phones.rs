//! HEIC and AVIF. `tests/fixtures/heif/draw.py` says how each file was made.

use image::RgbaImage;
use topothumb::{Budget, ErrorCode, Limits, Operation, Request};

use crate::harness::*;
use crate::natural::natural;
use crate::snapshots::path_of;

const RED: [u8; 4] = [200, 40, 40, 255];
const GREEN: [u8; 4] = [40, 160, 60, 255];
const BLUE: [u8; 4] = [50, 60, 190, 255];
const GRAY: [u8; 4] = [128, 128, 128, 255];
const OPAQUE: [[u8; 4]; 4] = [RED, GREEN, BLUE, GRAY];
const WITH_ALPHA: [[u8; 4]; 4] = [RED, GREEN, [50, 60, 190, 128], [0; 4]];

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(path_of(&format!("tests/fixtures/heif/{name}"))).unwrap()
}

/// The colours near the corners, in raster order.
#[track_caller]
fn assert_corners(name: &str, image: &RgbaImage, expected: [[u8; 4]; 4], tolerance: u8) {
    let right = image.width() - 4;
    let bottom = image.height() - 4;
    let corners = [(3, 3), (right, 3), (3, bottom), (right, bottom)].map(|place| image[place].0);
    let corners = corners.map(|colour| if colour[3] < 3 { [0; 4] } else { colour });
    let mut pairs = corners.as_flattened().iter().zip(expected.as_flattened());
    assert!(pairs.all(|(a, b)| a.abs_diff(*b) <= tolerance), "{name}: {corners:?}");
}

#[test]
fn every_way_of_storing_a_picture_shows_it() {
    let gray = |tone| [tone, tone, tone, 255];
    let cases = [
        ("pages.heic", (192, 128), OPAQUE),
        ("alpha.heic", (192, 128), WITH_ALPHA),
        ("turned.heic", (128, 192), [BLUE, RED, GRAY, GREEN]),
        ("hdr.heic", (192, 128), OPAQUE),
        ("grid.avif", (192, 128), WITH_ALPHA),
        ("premultiplied.avif", (192, 128), WITH_ALPHA),
        ("cropped.avif", (64, 128), [GRAY, GREEN, BLUE, RED]),
        ("cropped-grid.avif", (64, 128), [GRAY, GREEN, BLUE, RED]),
        ("hdr.avif", (192, 128), OPAQUE),
        ("gray.avif", (192, 128), [88, 113, 72, 128].map(gray)),
    ];
    let service = Service::start();
    for (name, size, corners) in cases {
        let image = service.post("/v1/thumbnail", &fixture(name)).ok().image().into_rgba8();
        assert_eq!(image.dimensions(), size, "{name}");
        assert_corners(name, &image, corners, 5);
        assert_eq!(natural(&fixture(name), "factor=1"), image, "the library differs on {name}");
        let info = service.post("/v1/info", &fixture(name)).ok().json();
        assert_eq!([&info["width"], &info["height"]], [size.0, size.1], "{name}");
        assert_eq!(info["has_alpha"], corners == WITH_ALPHA, "{name}");
        assert_eq!(info["format"], name[name.len() - 4..]);
    }
}

#[test]
fn a_crop_keeps_the_place_of_each_pixel() {
    let image = natural(&fixture("cropped.avif"), "factor=1");
    let is_red = |x, y| image[(x, y)][0] > 160;
    assert_eq!([is_red(32, 96), is_red(31, 96), is_red(32, 95)], [true, false, false]);
}

#[test]
fn a_lossless_file_keeps_its_values() {
    let reply = Service::start().post("/v1/thumbnail?mode=classes&width=24", &fixture("lossless.avif")).ok();
    assert_eq!(reply.header("topology-source"), "components=4, holes=0");
    assert_corners("lossless", &reply.image().into_rgba8(), OPAQUE, 0);
}

#[test]
fn each_image_of_a_collection_is_a_page() {
    let service = Service::start();
    let file = fixture("pages.heic");
    let second = service.post("/v1/thumbnail?page=2", &file).ok();
    assert_eq!([second.header("image-pages"), second.header("image-size")], ["2", "128x192"]);
    service.post("/v1/thumbnail?page=3", &file).problem(400, "bad_parameter", "pages 1 to 2");
}

#[test]
fn what_a_phone_appends_is_ignored_and_a_cut_file_is_refused() {
    let service = Service::start();
    for file in ["alpha.heic", "grid.avif"].map(fixture) {
        service.post("/v1/thumbnail", &[&file[..], b"\xff\xff\xff\xffa video follows"].concat()).ok();
        for length in [40, file.len() / 2, file.len() - 1] {
            service.post("/v1/thumbnail", &file[..length]).problem(400, "bad_image", "truncated");
        }
    }
}

#[test]
fn no_damage_ends_the_service() {
    let service = Service::start();
    for file in ["alpha.heic", "premultiplied.avif"].map(fixture) {
        let statuses = Vec::from_iter((12..file.len()).step_by(23).map(|at| {
            let mut damaged = file.clone();
            damaged[at] ^= 0xa5;
            service.post("/v1/thumbnail?width=8", &damaged).status
        }));
        assert!(statuses.contains(&400), "{statuses:?}");
        assert!(statuses.iter().all(|status| [200, 400, 413, 415].contains(status)), "{statuses:?}");
    }
}

/// Each entry of this table of locations takes six bytes, and a parser makes 65,535 extents of it.
#[test]
fn a_container_that_asks_for_gigabytes_is_refused() {
    let boxed = |kind: &[u8], content: &[u8]| [&(8 + content.len() as u32).to_be_bytes(), kind, content].concat();
    let locations = [&[0, 0, 0, 0, 0, 0, 0xff, 0xff][..], &[0, 1, 0, 0, 0xff, 0xff].repeat(0xffff)].concat();
    let meta = [&[0; 4][..], &boxed(b"iloc", &locations)].concat();
    let file = [boxed(b"ftyp", b"heic\0\0\0\0"), boxed(b"meta", &meta)].concat();
    let service = Service::with(&[("LIMITS__MAX_DRAWING_BYTES", "100000000")]);
    service.post("/v1/info", &file).problem(413, "too_large", "limits.max_drawing_bytes");
}

#[test]
fn the_limits_hold() {
    let file = fixture("grid.avif");
    let service = Service::with(&[("LIMITS__MAX_PIXELS", "20000"), ("LIMITS__DOCUMENTS", "false")]);
    service.post("/v1/thumbnail", &file).problem(413, "too_large", "192x128");
    service.post("/v1/thumbnail", &fixture("cropped.avif")).ok();

    // The library has no child process, so there the setting for strangers' files covers these formats too.
    let mut limits = Limits::default();
    limits.documents = false;
    let request = Request::new(Operation::Thumbnail, [("width", "8")]).unwrap();
    assert_eq!(request.run(&[&file], &limits, &Budget::unlimited()).unwrap_err().code(), ErrorCode::UnsupportedFormat);
}
