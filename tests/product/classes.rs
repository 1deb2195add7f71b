//! `mode=classes`, from files to files and reports.

use std::collections::{BTreeSet, HashSet};
use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, Rgb, RgbImage};
use serde_json::{Value, json};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::harness::{Service, png};

const STREET: &[u8] = include_bytes!("../../examples/street.png");
const THUMBNAIL: &str = "/v1/thumbnail?mode=classes";

fn gray(width: u32, height: u32, class_at: impl Fn(u32, u32) -> u8) -> Vec<u8> {
    png(GrayImage::from_fn(width, height, |x, y| Luma([class_at(x, y)])))
}

/// Class 1 above class 2, with a pole of class 5 in front that is one pixel wide.
fn pole_at(x: u32, y: u32) -> u8 {
    if x == 21 && (8..56).contains(&y) { 5 } else { 1 + (y / 32) as u8 }
}

/// Class 1 beside class 2, each with a hundred single pixels of the other.
fn speckled() -> Vec<u8> {
    gray(80, 40, |x, y| 1 + u8::from((x >= 40) != (x % 4 == 1 && y % 4 == 1)))
}

fn names(list: &Value) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry["class"].clone()).collect()
}

#[test]
fn a_street_keeps_its_palette_and_every_class() {
    let service = Service::start();
    let colours = |image: DynamicImage| image.into_rgb8().pixels().map(|pixel| pixel.0).collect::<BTreeSet<_>>();
    let reply = service.post(&format!("{THUMBNAIL}&factor=8"), STREET).ok();
    assert_eq!((reply.header("topology-preserved"), reply.header("image-size")), ("true", "96x64"));
    assert_eq!(reply.body[25], 3, "the colour type in the PNG header says palette");
    assert_eq!(colours(reply.image()), colours(image::load_from_memory(STREET).unwrap()));

    let compared = service.post_form("/v1/compare?mode=classes", &[("image", STREET), ("other", &reply.body)], &[]);
    let compared = compared.ok().json();
    let report = service.report("mode=classes&factor=8", STREET);
    for field in ["topology_preserved", "classes", "similarity", "contacts"] {
        assert_eq!(compared[field], report[field], "{field}");
    }
}

#[test]
fn the_report_names_what_pooling_loses() {
    let service = Service::start();
    let file = gray(64, 64, pole_at);
    let pooled = service.report("mode=classes&factor=8&method=area", &file);
    assert_eq!((&pooled["topology_preserved"], &pooled["lost_classes"]), (&json!(false), &json!([5])));
    let lost = json!({"kind": "lost", "region": "component", "bbox": [21, 8, 1, 48], "area": 48, "class": 5});
    assert_eq!(pooled["changes"], json!([lost]));
    assert_eq!(pooled["similarity"]["pixel_accuracy"], 1.0 - 48.0 / 4096.0);
    assert_eq!(pooled["classes"][0]["iou"], 1.0 - 24.0 / 2048.0);
    assert_eq!(pooled["contacts"], json!([{"kind": "lost", "classes": [1, 5]}, {"kind": "lost", "classes": [2, 5]}]));

    let ours = service.report("mode=classes&factor=8", &file);
    assert_eq!((&ours["topology_preserved"], &ours["contacts"]), (&json!(true), &json!([])));
    assert_eq!(ours["classes"][2]["result"], json!({"pixels": 6, "components": 1, "holes": 0}));
}

#[test]
fn deep_ids_and_colours_come_back_as_they_were_stored() {
    let service = Service::start();
    let ids = ImageBuffer::from_fn(64, 64, |x, y| Luma([u16::from(pole_at(x, y)) * 1001]));
    let reply = service.post(&format!("{THUMBNAIL}&factor=8"), &png(ids)).ok();
    let DynamicImage::ImageLuma16(small) = reply.image() else { panic!("not 16-bit gray") };
    assert_eq!(small.iter().copied().collect::<BTreeSet<_>>(), [1001, 2002, 5005].into());

    let colours = png(RgbImage::from_fn(64, 64, |x, y| Rgb([0x80, pole_at(x, y), 0xff])));
    let report = service.report("mode=classes&factor=8&ignore=8005ff", &colours);
    assert_eq!(names(&report["classes"]), json!(["#8001ff", "#8002ff", "#8005ff"]));
    assert_eq!((&report["topology_preserved"], &report["classes"][2]["ignored"]), (&json!(true), &json!(true)));
}

#[test]
fn floats_come_back_as_tiff_and_no_data_is_ignored() {
    let value = |index: u32| [f32::NAN, 70_000.0, 0.0, 0.0, -9999.0][usize::from(pole_at(index % 64, index / 64)) - 1];
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut page = encoder.new_image::<colortype::Gray32Float>(64, 64).unwrap();
    page.encoder().write_tag(Tag::GdalNodata, "-9999").unwrap();
    page.write_data(&(0..64 * 64).map(value).collect::<Vec<_>>()).unwrap();

    let service = Service::start();
    let reply = service.post(&format!("{THUMBNAIL}&factor=32"), file.get_ref()).ok();
    assert_eq!((reply.header("content-type"), reply.header("topology-preserved")), ("image/tiff", "true"));
    let Ok(DecodingResult::F32(small)) = Decoder::new(Cursor::new(reply.body)).unwrap().read_image() else {
        panic!("no floats")
    };
    assert_eq!(format!("{small:?}"), "[NaN, NaN, 70000.0, 70000.0]");
    let report = service.report("mode=classes&factor=32", file.get_ref());
    assert_eq!(
        (names(&report["classes"]), &report["source"]["no_data"]),
        (json!([-9999, 70_000, "nan"]), &json!(-9999))
    );
    assert!(report["tiff"].is_string() && report["png"].is_null());
}

#[test]
fn specks_are_refused_grown_around_or_removed_as_asked() {
    let service = Service::start();
    let file = speckled();
    let refusal =
        service.post(&format!("{THUMBNAIL}&factor=4&on_loss=fail"), &file).problem(422, "topology_lost", "min_area=16");
    assert!(refusal["changes"][0]["class"].is_number());
    let grown = service.report("mode=classes&factor=4&on_loss=grow", &file);
    assert!(grown["topology_preserved"] == true && grown["result"]["width"].as_u64() > Some(20));
    let cleaned = service.report("mode=classes&factor=4&on_loss=fail&min_area=2", &file);
    assert_eq!(cleaned["source"]["removed"], json!({"components": 200, "holes": 200, "classes": []}));
}

#[test]
fn framing_uses_only_values_of_the_source() {
    let service = Service::start();
    let file = gray(64, 32, |x, y| if (16..24).contains(&x) && y / 8 == 1 { 9 } else { 4 });
    let pixels =
        |query: &str| service.post(&format!("{THUMBNAIL}&{query}"), &file).ok().image().into_luma8().into_raw();
    assert_eq!(pixels("trim=true&padding=4&factor=4"), [4, 4, 4, 4, 4, 9, 9, 4, 4, 9, 9, 4, 4, 4, 4, 4]);
    assert_eq!(pixels("crop=16,8,16,8&width=2&height=3&fit=contain"), [4, 4, 9, 4, 4, 4]);
    assert_eq!(pixels("width=128&height=4&fit=fill").iter().filter(|&&class| class == 9).count(), 16);
}

#[test]
fn colours_are_distinct_and_stay_with_their_id() {
    let service = Service::start();
    let row = |ids: &[u8], query: &str| {
        let file = gray(ids.len() as u32, 1, |x, _| ids[x as usize]);
        let image = service.post(&format!("{THUMBNAIL}&render=colors{query}"), &file).ok().image().into_rgba8();
        image.pixels().map(|pixel| pixel.0).collect::<Vec<_>>()
    };
    let all = row(&[0, 1, 2, 3], "");
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), 4);
    assert_eq!(row(&[3, 1], ""), [all[3], all[1]]);
    assert_eq!(row(&[0, 2, 0], "&background=transparent")[0][3], 0);
}

#[test]
fn the_diff_boxes_what_was_lost() {
    let query = format!("{THUMBNAIL}&factor=8&method=area&render=diff");
    let image = Service::start().post(&query, &gray(64, 64, pole_at)).ok().image().into_rgb8();
    assert_eq!((image.dimensions(), image[(21, 30)].0, image[(19, 30)].0), ((64, 64), [90; 3], [220, 0, 0]));
}

#[test]
fn run_lengths_come_for_each_class() {
    let reply =
        Service::start().post(&format!("{THUMBNAIL}&factor=2&format=rle"), &gray(4, 4, |x, _| 3 + 4 * (x / 2) as u8));
    let masks = json!([{"class": 3, "size": [2, 2], "counts": "022"}, {"class": 7, "size": [2, 2], "counts": "22"}]);
    assert_eq!(reply.ok().json(), masks);
}

#[test]
fn analysis_lists_the_classes_and_which_of_them_touch() {
    let service = Service::start();
    let file = gray(64, 64, pole_at);
    let report = service.post("/v1/analyze?mode=classes&ignore=2", &file).ok().json();
    let pole = json!({"class": 5, "ignored": false, "pixels": 48, "components": 1, "holes": 0, "bbox": [21, 8, 1, 48]});
    assert_eq!((&report["classes"][2], &report["touching"]), (&pole, &json!([[1, 5]])));
    let small = service.post("/v1/analyze?mode=classes&factor=8", &file).ok().json();
    assert_eq!((&small["classes"][2]["bbox"], &small["topology_preserved"]), (&json!([16, 8, 8, 48]), &json!(true)));
}

#[test]
fn comparing_goes_by_value_however_the_maps_are_stored() {
    let service = Service::start();
    let compare = |image: &[u8], other: &[u8]| {
        service.post_form("/v1/compare?mode=classes", &[("image", image), ("other", other)], &[])
    };
    let source = gray(4, 1, |x, _| [1, 1, 8, 8][x as usize]);
    let blended = png(ImageBuffer::from_fn(8, 1, |x, _| Luma([[1u16, 1, 1, 4, 8, 8, 8, 8][x as usize]])));
    let report = compare(&source, &blended).ok().json();
    assert_eq!((&report["invented_classes"], &report["similarity"]["pixel_accuracy"]), (&json!([4]), &json!(0.875)));
    assert_eq!(
        report["changes"],
        json!([{"kind": "created", "region": "component", "bbox": [1, 0, 1, 1], "area": 1, "class": 4}])
    );

    let in_colours = png(image::load_from_memory(STREET).unwrap().into_rgb8());
    assert_eq!(compare(STREET, &in_colours).ok().json()["similarity"]["mean_iou"], 1.0);
    compare(&source, &in_colours).problem(400, "bad_parameter", "store both in the same way");
}

#[test]
fn what_is_no_label_map_is_refused_with_its_cause() {
    let service = Service::start();
    let photograph = RgbImage::from_fn(96, 96, |x, y| Rgb([2 * x as u8, 2 * y as u8, (x * y % 7) as u8]));
    let mut jpeg = Cursor::new(Vec::new());
    photograph.write_to(&mut jpeg, ImageFormat::Jpeg).unwrap();
    service.post(THUMBNAIL, jpeg.get_ref()).problem(400, "bad_parameter", "JPEG");
    service.post(THUMBNAIL, &png(photograph)).problem(400, "bad_parameter", "photograph");
    service.post(&format!("{THUMBNAIL}&method=ip"), STREET).problem(400, "bad_parameter", "binary pictures only");
    service.post(&format!("{THUMBNAIL}&ignore=sky"), STREET).problem(400, "bad_parameter", "palette indices");
}

#[test]
fn blurred_edges_get_a_warning() {
    let blurred = gray(64, 64, |x, y| if x == 32 { 10 + (y % 16) as u8 } else { 200 * u8::from(x > 32) });
    let service = Service::start();
    assert_eq!(service.report("mode=classes&factor=4", &blurred)["warnings"][0]["remedies"], json!(["min_area=16"]));
    assert_eq!(service.report("mode=classes&factor=4&min_area=16", &blurred)["class_count"], 2);
}

#[test]
fn sizes_too_far_apart_to_be_verified_are_refused() {
    let service = Service::start();
    let wide = gray(60_000, 2, |x, _| (x / 20_000) as u8);
    for route in ["thumbnail", "analyze"] {
        let reply = service.post(&format!("/v1/{route}?mode=classes&width=4&height=40000&fit=fill"), &wide);
        reply.problem(413, "too_large", "60000x40000");
    }
}

#[test]
fn blends_along_soft_edges_are_warned_of_and_get_no_pixel() {
    // Red meets blue along a slanted ramp, in which hardly any colour comes twice.
    let file = png(RgbImage::from_fn(96, 96, |x, y| {
        let blue = (f64::from(x) - 40.0 - f64::from(y) * 0.137).clamp(0.0, 2.0) / 2.0;
        Rgb([(255.0 * (1.0 - blue)) as u8, 20, (255.0 * blue) as u8])
    }));
    let service = Service::start();
    let shown = |report: &Value| {
        report["class_count"].as_u64().unwrap() as usize - report["lost_classes"].as_array().unwrap().len()
    };
    let report = service.report("mode=classes&factor=4", &file);
    assert_eq!((&report["warnings"][0]["code"], shown(&report)), (&json!("blurred_edges"), 2));
    assert_eq!(report["suggestions"][0]["remedies"], json!(["objective=iou"]));
    assert!(shown(&service.report("mode=classes&factor=4&objective=iou", &file)) > 100);
    service.post(&format!("{THUMBNAIL}&objective=strokes"), &file).problem(400, "bad_parameter", "balanced or iou");
}

#[test]
fn a_side_that_grows_makes_room_for_classes() {
    let report = Service::start().report("mode=classes&width=2&height=2&fit=fill", &gray(4, 1, |x, _| x as u8));
    assert_eq!(report["lost_classes"], json!([]));
}

#[test]
fn the_report_says_how_far_a_class_retreats_and_whether_it_lets_go_of_the_frame() {
    let service = Service::start();
    let file = gray(64, 64, |x, y| u8::from(x < 24 && (24..40).contains(&y) || y == 30));
    for (method, retreat, holds_on) in [("auto", 0, true), ("area", 5, false)] {
        let report = service.report(&format!("mode=classes&factor=8&ignore=0&method={method}"), &file);
        assert_eq!(report["topology_preserved"], true);
        assert_eq!(
            (&report["similarity"]["max_retreat"], &report["frame_preserved"]),
            (&json!(retreat), &json!(holds_on))
        );
    }
}

#[test]
fn margins_join_nothing_where_a_class_allows_it_and_the_verdict_covers_them() {
    let service = Service::start();
    let padded = |rows: &str, query: &str| {
        let rows: Vec<_> = rows.split(' ').map(str::as_bytes).collect();
        let file = gray(rows[0].len() as u32, rows.len() as u32, |x, y| rows[y as usize][x as usize] - b'0');
        service.post(&format!("{THUMBNAIL}&width=5&height=4&fit=contain&{query}"), &file)
    };
    let cases = [
        // A road between two fields, which margins of field would join.
        ("00100 00100", "", 1, "true", "components=3, holes=0"),
        ("00100 00100", "ignore=0", 0, "true", "components=1, holes=0"),
        // Either class would be joined.
        ("01010 01010", "", 0, "false", "components=3, holes=2"),
        // The ground would enclose the object, and the object would have a second piece.
        ("00100 00000", "", 0, "false", "components=2, holes=1"),
    ];
    for (rows, query, class, verdict, counts) in cases {
        let reply = padded(rows, query).ok();
        let found = (
            reply.image().into_luma8()[(0, 0)][0],
            reply.header("topology-preserved"),
            reply.header("topology-result"),
        );
        assert_eq!(found, (class, verdict, counts), "{rows} {query}");
    }
    for query in ["render=colors&background=fff", "format=svg&background=fff"] {
        assert_eq!(padded("00100 00100", query).ok().header("topology-preserved"), "false", "{query}");
    }
    assert_eq!(padded("01010 01010", "format=geojson").ok().header("topology-preserved"), "true");
    let refusal = padded("01010 01010", "on_loss=fail").problem(422, "topology_lost", "fit=inside");
    assert_eq!((&refusal["change_count"], &refusal["changes"][0]["class"]), (&json!(4), &json!(0)));
}

#[test]
fn a_mask_that_smaller_ones_cover_is_reported_as_lost() {
    let service = Service::start();
    let strip =
        |left: u32, right: u32| json!({"size": [40, 40], "segmentation": [[left, 4, right, 4, right, 24, left, 24]]});
    let empty = json!({"size": [40, 40], "segmentation": []});
    let list = json!([strip(4, 24), strip(4, 14), strip(14, 24), empty]).to_string();
    let report = |query: &str| service.report(&format!("mode=classes&factor=2&{query}"), list.as_bytes());
    let whole = report("");
    assert_eq!((&whole["topology_preserved"], &whole["lost_classes"]), (&json!(false), &json!([1])));
    assert_eq!(
        whole["changes"],
        json!([{"kind": "lost", "region": "component", "bbox": [4, 4, 20, 20], "area": 400, "class": 1}])
    );
    assert_eq!(whole["warnings"][0]["code"], "masks_covered");
    for query in ["ignore=1", "crop=26,0,14,40", "page=1"] {
        assert_eq!(report(query)["topology_preserved"], true, "{query}");
    }
    for format in ["geojson", "cog"] {
        let reply = service.post(&format!("{THUMBNAIL}&format={format}"), list.as_bytes()).ok();
        assert_eq!(reply.header("topology-preserved"), "false", "{format}");
    }
    service.post(&format!("{THUMBNAIL}&on_loss=grow"), list.as_bytes()).problem(422, "topology_lost", "1 region");
}

#[test]
fn what_compression_does_to_the_margins_counts_in_the_verdict() {
    // Beside the orange, compression moves some pixels of the margins from one blue to the other.
    let colours = [[40, 40, 255], [40, 40, 200], [200, 128, 0]];
    let file = png(RgbImage::from_fn(24, 8, |x, _| Rgb(colours[x as usize / 8])));
    let report = |encoding: &str| -> Value {
        let query = format!("mode=classes&render=colors&width=24&height=12&fit=contain&{encoding}");
        let output = topothumb::thumbnail(&file, query.split('&').filter_map(|pair| pair.split_once('='))).unwrap();
        serde_json::from_str(output.report()).unwrap()
    };
    assert_eq!(report("format=png")["topology_preserved"], true);
    let lossy = report("format=jpeg&quality=30");
    assert_eq!(lossy["topology_preserved"], false);
    assert_ne!(lossy["changes"], json!([]));
}
