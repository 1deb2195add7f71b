//! PDF, SVG and COCO files as real tools write them.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::write::ZlibEncoder;
use image::{Rgb, RgbImage, RgbaImage};
use serde_json::{Value, json};

use crate::annotations::{annotated, with_catalog};
use crate::documents::{pdf, svg};
use crate::harness::*;
use crate::snapshots::path_of;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// The page at 100 by 60 pixels, and whether it is said to be incomplete.
fn drawn(service: &Service, file: &[u8]) -> (RgbaImage, bool) {
    let reply = service.post("/v1/thumbnail?width=100&height=60&fit=fill", file).ok();
    (reply.image().into_rgba8(), reply.header("image-warnings").contains("drawing_incomplete"))
}

/// The first and the last column that have dark ink.
fn extent(image: &RgbaImage) -> Option<[u32; 2]> {
    let inked = image.enumerate_pixels().filter(|(.., pixel)| pixel[1] < 128 && pixel[3] > 127).map(|pixel| pixel.0);
    inked.fold(None, |extent, x| Some(extent.map_or([x, x], |[first, last]: [u32; 2]| [first.min(x), last.max(x)])))
}

#[track_caller]
fn assert_spans(image: &RgbaImage, expected: [u32; 2]) {
    let found = extent(image).expect("there is ink");
    assert!(found[0].abs_diff(expected[0]) <= 2 && found[1].abs_diff(expected[1]) <= 2, "{found:?}");
}

#[test]
fn css_gives_the_colour_that_a_browser_shows() {
    let cases = [
        ("", r#"fill="blue" style="fill: light-dark(rgb(255, 0, 0), var(--dark, #000))""#, RED),
        (":root { color-scheme: dark }", r#"style="fill: light-dark(red, blue)""#, BLUE),
        (":root { --ink: 255 0 0 } g { --ink: 0 0 255 }", r#"fill="rgb(var(--ink) / 100%)""#, BLUE),
        ("rect { fill: var(--none, red) }", "", RED),
        ("g { fill: red } rect { fill: var(--none) }", r#"fill="blue""#, RED),
        ("", r#"fill="blue" style="fill: #f00; fill: color(display-p3 1 0 0)""#, RED),
        ("", r#"fill="oklch(62.8% 0.2577 29.23)""#, RED),
        ("rect { fill: nonsense }", r#"fill="red" style="fill: 12px""#, RED),
        ("g > :first-child:not(.b), a:hover { fill: red } rect { fill: blue }", "", RED),
        ("rect { color: red; fill: currentcolor }", "", RED),
        ("<![CDATA[ <!-- rect { fill: RED } --> ]]>", "", RED),
        ("svg { background: blue none no-repeat } rect { fill: NONE }", "", BLUE),
        (":root { --a: red; --b: var(--a) } g { --a: blue } rect { fill: var(--b) }", "", RED),
        ("@media not print { * { fill: red } } @layer a { rect { fill: blue } }", "", RED),
        (r#"rect { fill: red }</style><style media="print">rect { fill: blue }"#, "", RED),
        (".b { fill: blue } .a { fill: red } #c.d { fill: blue }", r#"id="c" class="a b""#, RED),
        ("g { fill: red } rect { fill: initial }", "", [0, 0, 0, 255]),
        ("", r#"fill="red" filter="url(#nothing)""#, RED),
        ("rect { fill: red !important }", r#"style="fill: blue""#, RED),
        ("@media screen { rect { fill: red } } @media (prefers-color-scheme: dark) { rect { fill: blue } }", "", RED),
        ("svg { background: #00f } rect { display: none }", "", BLUE),
        ("rect { fill: red; transform: translate(0px, 100px) } svg { background-color: blue }", "", BLUE),
    ];
    let service = Service::start();
    for (rules, attributes, expected) in cases {
        let file = svg(&format!(r#"<style>{rules}</style><g><rect width="100" height="60" {attributes}/></g>"#));
        let (image, is_incomplete) = drawn(&service, &file);
        assert_eq!((image[(50, 30)].0, is_incomplete), (expected, false), "{rules} {attributes}");
    }
}

#[test]
fn whatever_is_left_out_is_told() {
    let service = Service::start();
    let svgs = [
        r#"<switch><foreignObject>Click here to edit</foreignObject><text>Click here...</text></switch>"#,
        r#"<foreignObject width="9"><img xmlns="http://www.w3.org/1999/xhtml" src="a.png"/></foreignObject>"#,
        r#"<rect width="9" height="9" style="rotate: 9deg"/>"#,
        r#"<use href="icons.svg#star"/>"#,
        r##"<use href="#nothing"/>"##,
        r#"<rect width="9" height="9" fill="url(other.svg#paint)"/>"#,
        r#"<rect width="9" height="9" style="fill: color-mix(in srgb, red, blue)"/>"#,
        r#"<rect width="9" height="9" style="opacity: 0; animation: appear 1s forwards"/>"#,
        r#"<style>@media (min-width: 50px) { rect { fill: red } }</style>"#,
        r#"<image width="9" height="9" href="data:image/jxl;base64,/woAAAAA"/>"#,
    ];
    let list = annotated("<</Subtype/Widget/FT/Ch/Opt[(a)(b)]/Rect[0 0 50 50]>>", &[]);
    let tint = pdf("/Resources<</ColorSpace<</C[/Separation/X/DeviceRGB 44 0 R]>>>>", &["/C cs 0 0 9 9 re f"], &[]);
    let pdfs = [pdf("", &["/Missing Do"], &[]), pdf("", &["/Missing sh"], &[]), tint, list, lettered("/uni4ED8", "A")];
    for file in svgs.map(svg).into_iter().chain(pdfs) {
        assert!(drawn(&service, &file).1, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn text_has_the_widths_of_arial_and_times() {
    let service = Service::start();
    // At this size, ten of the letter advance by 100 pixels in Verdana, 87 in Arial and 78 in Times.
    for (family, end) in [("Arial", 85), ("sans-serif", 85), ("'Times New Roman'", 77), ("Verdana", 96)] {
        let file = svg(&format!(r#"<text y="30" font-size="15.6" font-family="{family}">nnnnnnnnnn</text>"#));
        assert_spans(&drawn(&service, &file).0, [1, end]);
    }
    for attributes in ["", r#"style="font: 16px/1.2 Arial""#] {
        let file = svg(&format!(r#"<text y="30" font-family="Arial" {attributes}>nnnnnnnnnn</text>"#));
        assert_spans(&drawn(&service, &file).0, [1, 87]);
    }
}

#[test]
fn an_embedded_image_is_read_as_an_upload_is() {
    let service = Service::start();
    let embedded = |file: &[u8]| {
        let link = format!("data:image/gif;base64,{}", BASE64_STANDARD.encode(file));
        svg(&format!(r#"<image width="100" height="60" preserveAspectRatio="none" href="{link}"/>"#))
    };
    let halves = RgbImage::from_fn(32, 32, |x, _| Rgb(if x < 16 { [255, 0, 0] } else { [0, 0, 255] }));
    let mut jpeg = Vec::new();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 100).encode_image(&halves).unwrap();
    // This says that the picture is to be turned clockwise.
    let exif = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let (image, _) = drawn(&service, &embedded(&[&jpeg[..2], exif, &jpeg[2..]].concat()));
    assert!(image[(90, 5)][0] > 240 && image[(10, 55)][2] > 240);
    let inks = std::fs::read(path_of("tests/fixtures/codec/cmyk.jpg")).unwrap();
    assert!(extent(&drawn(&service, &embedded(&inks)).0).is_some());
    assert_eq!(
        drawn(&service, &embedded(&svg(r#"<rect width="100" height="60" fill="hwb(0 0% 0%)"/>"#))).0[(9, 9)].0,
        RED
    );
    let whole = png(halves);
    service.post("/v1/thumbnail", &embedded(&whole[..whole.len() / 2])).problem(400, "bad_image", "within the SVG");
    let cut_text = svg(r#"<image width="9" height="9" href="data:image/png;base64,iVBORw0KGgoAA"/>"#);
    service.post("/v1/thumbnail", &cut_text).problem(400, "bad_image", "within the SVG");
}

#[test]
fn an_svg_may_have_any_encoding_and_any_id() {
    let service = Service::start();
    let content = r#"<linearGradient id="R&amp;D &lt;"><stop stop-color="red"/></linearGradient>
        <g id="a&amp;b"><text y="30" font-size="20">Größe &amp; Maß]]&gt;</text></g><path d="M0 50h99" stroke="red" stroke-width=".01"/>"#;
    let text = String::from_utf8(svg(content)).unwrap();
    let expected = drawn(&service, text.as_bytes());
    let declared = |name| format!(r#"<?xml version="1.0" encoding="{name}"?>{text}"#);
    let units = || format!("\u{feff}{}", declared("UTF-16")).encode_utf16().collect::<Vec<_>>().into_iter();
    let files: [Vec<u8>; 4] = [
        declared("ISO-8859-1").chars().map(|letter| letter as u8).collect(),
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        units().skip(1).flat_map(u16::to_le_bytes).collect(),
    ];
    assert!(extent(&expected.0).is_some() && files.iter().all(|file| drawn(&service, file) == expected));
}

#[test]
fn thin_outlines_stay_closed() {
    let service = Service::start();
    let ring = |radius: f64| {
        format!("M{} 30a{radius} {radius} 0 1 0 {} 0a{radius} {radius} 0 1 0-{1} 0z", 50.0 - radius, 2.0 * radius)
    };
    let files = [
        pdf("", &["10 10 80 40 re 10.003 10.003 79.994 39.994 re f*"], &[]),
        pdf(
            "",
            &["50 5 m 90 5 90 55 50 55 c 10 55 10 5 50 5 c 50 5.004 m 89.995 5.004 89.995 54.996 50 54.996 c \
                   10.005 54.996 10.005 5.004 50 5.004 c f*"],
            &[],
        ),
        pdf("", &["80 0 0 0.8 10 10 cm 0.004 w 0 0 1 50 re S"], &[]),
        svg(&format!(r#"<path fill-rule="evenodd" d="{}{}"/>"#, ring(25.0), ring(24.997))),
        svg(&format!(r#"<path fill-rule="evenodd" stroke="transparent" d="{}{}"/>"#, ring(25.0), ring(24.997))),
        svg(
            r#"<path transform="matrix(80 0 0 .8 10 10)" d="M0 0h1v50h-1z" fill="none" stroke="red" stroke-width=".004"/>"#,
        ),
        svg(
            r#"<path transform="scale(40)" d="M.2.2h1v1h-1z" fill="none" stroke="red" vector-effect="non-scaling-stroke"/>"#,
        ),
    ];
    for (index, file) in files.iter().enumerate() {
        let reply = service.post("/v1/thumbnail?width=64&render=binary&time_limit_ms=60000", file).ok();
        assert_eq!(
            ["topology-source", "image-warnings"].map(|name| reply.header(name)),
            ["components=1, holes=1", ""],
            "{index}"
        );
    }
}

/// A page with a text in a font that is not embedded, in which `A` and the codes after it stand for these glyphs.
fn lettered(glyphs: &str, text: &str) -> Vec<u8> {
    let font = format!(
        "/Type/Font/Subtype/TrueType/BaseFont/Arial/FirstChar 65/LastChar 67/Widths[700 700 700]/Encoding<</Differences[65{glyphs}]>>"
    );
    pdf(&format!("/Resources<</Font<</F<<{font}>>>>>>"), &[&format!("BT/F 40 Tf 4 20 Td({text})Tj ET")], &[])
}

#[test]
fn a_font_that_is_not_embedded_has_cyrillic_and_polish_letters() {
    let (image, is_incomplete) = drawn(&Service::start(), &lettered("/afii10021/Aogonek/Nacute", "ABC"));
    assert_spans(&image, [4, 84]);
    assert!(!is_incomplete);
}

#[test]
fn the_text_of_a_field_or_a_comment_is_drawn_from_its_entries() {
    let service = Service::start();
    let text = |entries: &str| {
        let file =
            pdf(&format!("/Annots[<</Rect[0 0 100 60]/Border[0 0 0]/DA(/Helv 18 Tf 1 0 0 rg){entries}>>]"), &[""], &[]);
        drawn(&service, &file)
    };
    let cases = [
        ("/Subtype/Widget/FT/Tx/V(nnnn)", [3, 40]),
        ("/Subtype/Widget/FT/Tx/Q 2/Parent<</V<FEFF043F043F043F043F>>>", [60, 96]),
        ("/Subtype/Widget/FT/Tx/Ff 16777216/MaxLen 4/V(nnnn)", [8, 91]),
        ("/Subtype/Widget/FT/Tx/Ff 8192/V(WWWW)", [2, 29]),
        ("/Subtype/Widget/FT/Ch/Ff 131072/V(1)/Opt[[(1)(nnnn)]]", [3, 40]),
        ("/Subtype/Widget/FT/Ch/Ff 131072/V[(nnnn)]", [3, 40]),
        ("/Subtype/Widget/FT/Tx/Ff 4096/V(nnnnnnnnnnnn)", [3, 90]),
        ("/Subtype/FreeText/Contents(nnnn nnnn nnnn)", [3, 85]),
    ];
    for (entries, span) in cases {
        let (image, is_incomplete) = text(entries);
        assert_spans(&image, span);
        assert!(!is_incomplete && image.pixels().all(|pixel| pixel[0] > 200), "{entries}");
    }
    let is_marked = |state| extent(&text(&format!("/Subtype/Widget/FT/Btn/AS/{state}")).0).is_some();
    assert_eq!(["Yes", "Off"].map(is_marked), [true, false]);

    let earlier_value = ("/Subtype/Form/BBox[0 0 1 1]".into(), b"0 0 1 1 re f".into());
    let field = "/Annots[<</Subtype/Widget/FT/Tx/V(nnnn)/DA(/Helv 18 Tf)/Rect[0 0 100 60]/AP<</N 3 0 R>>>>]";
    let filled_in = with_catalog(pdf(field, &[""], &[earlier_value]), "/AcroForm<</NeedAppearances true>>");
    assert_spans(&drawn(&service, &filled_in).0, [3, 40]);
}

#[test]
fn a_pdf_may_have_stray_text_around_it_a_unit_of_its_own_and_a_fine_mask() {
    let service = Service::start();
    let file = pdf("", &["10 10 30 30 re f"], &[]);
    for before in ["<br /><b>Notice</b>: no index\n", "[debug] sending\n", "\x1b%-12345X@PJL\r\n"] {
        let strays = [before.as_bytes(), &file, b"<html>1 object is undefined</html>"].concat();
        assert_eq!(drawn(&service, &strays), drawn(&service, &file));
    }
    assert_eq!(service.post("/v1/info?dpi=72", &pdf("/UserUnit 5", &[""], &[])).ok().json()["width"], 500);

    let streams = [
        ("/Subtype/Image/Width 5/Height 3/BitsPerComponent 8/ColorSpace/DeviceGray/Mask 4 0 R".into(), vec![0; 15]),
        (
            "/Subtype/Image/Width 80/Height 48/ImageMask true".into(),
            [[0b0101_0101; 10], [0xff; 10]].concat().repeat(24),
        ),
    ];
    let source = service.report("foreground=dark", &pdf("", &["100 0 0 60 0 0 cm /X0 Do"], &streams))["source"].clone();
    assert_eq!([&source["width"], &source["topology"]["components"]], [80, 40 * 24]);
}

#[test]
fn content_or_an_image_that_is_cut_short_is_refused() {
    let service = Service::start();
    let deflated = |bytes: &[u8]| {
        let mut deflater = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        deflater.write_all(bytes).and_then(|()| deflater.finish()).unwrap()
    };
    let squares = String::from_iter((0..90).map(|x| format!("{x} {} 1 1 re f ", x * x % 59)));
    let mut jpeg = Vec::new();
    let noise = image::GrayImage::from_fn(40, 24, |x, y| image::Luma([(x * x * y % 251) as u8]));
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode_image(&noise).unwrap();
    let picture = |rest| format!("/Subtype/Image/Width 40/Height 24{rest}");
    let in_hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).into_bytes();
    let streams = [
        (
            "/Subtype/Form/BBox[0 0 100 60]/Filter[/ASCIIHexDecode/FlateDecode]".to_owned(),
            in_hex(&deflated(squares.as_bytes())),
        ),
        ("/Subtype/Form/BBox[0 0 100 60]".to_owned(), b"10 10 m 20 20 l 30 30 40 40 50 50 c S".to_vec()),
        (picture("/BitsPerComponent 8/ColorSpace/DeviceGray/Filter[/ASCIIHexDecode/DCTDecode]"), in_hex(&jpeg)),
        ("/Subtype/Form/BBox[0 0 100 60]/Filter/FlateDecode".to_owned(), deflated(squares.as_bytes())),
        (picture("/BitsPerComponent 8/ColorSpace/DeviceRGB"), vec![90; 40 * 24 * 3]),
        (picture("/BitsPerComponent 8/ColorSpace/DeviceGray/Filter/FlateDecode"), deflated(&noise)),
        (picture("/BitsPerComponent 8/ColorSpace/DeviceGray/Filter/DCTDecode"), jpeg),
        // In Group 4, a white row is a single one.
        (picture("/ImageMask true/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 40/Rows 24>>"), vec![0xff; 3]),
    ];
    for (entries, data) in streams {
        let post = |data: &[u8], content| {
            service.post("/v1/thumbnail", &pdf("", &[content], &[(entries.clone(), data.to_vec())]))
        };
        let cut = &data[..data.len() * 2 / 3];
        for content in ["100 0 0 60 0 0 cm /X0 Do", "50 0 0 30 0 0 cm /X0 Do"] {
            post(&data, content).ok();
            post(cut, content).problem(400, "bad_image", "PDF");
        }
        // What the page does not draw may be damaged.
        post(cut, "").ok();
    }
}

#[test]
fn coco_files_may_be_written_loosely() {
    let service = Service::start();
    let triangle = json!([[10, 10, 80, 12, 50, 70]]);
    let map = |body: Value| {
        let reply = service.post("/v1/thumbnail?mode=classes&factor=1", body.to_string().as_bytes()).ok();
        reply.image().into_luma8()
    };
    let listed = |annotations: Value| map(json!({"size": [90, 120], "annotations": annotations}));
    let alone = listed(json!([{"segmentation": triangle}]));
    assert!(alone[(50, 30)][0] == 1 && alone.dimensions() == (120, 90));
    let same = [
        json!({"size": [90.0, 120.0], "segmentation": [[10, 10], [80, 12], [50, 70]]}),
        json!({"size": [90, 120], "segmentation": [[[10, 10], [80, 12], [50, 70]], [[20, 12], [60, 14], [50, 40]]]}),
        json!({"images": [{"id": 1, "width": 120.0, "height": 90.0}],
               "annotations": [{"image_id": 1, "width": 70, "height": 60, "segmentation": triangle}]}),
        json!({"size": [90, 120], "segmentation": [[[[10, 10]], [[80, 12]], [[50, 70]]]]}),
        json!({"size": [90, 120], "segmentation": [[20, 12, 60, 14, 50, 40], [[10, 10], [80, 12], [50, 70]]]}),
        json!({"images": [{"id": 1, "width": 120, "height": 90}, {"id": 2, "width": 9, "height": 9}],
               "annotations": [{"image_id": 1.0, "segmentation": triangle}]}),
        json!([{"width": 120, "height": 90, "segmentation": triangle}]),
    ];
    for body in same {
        assert!(map(body.clone()) == alone, "{body}");
    }
    assert_eq!(map(json!({"size": [2, 2], "counts": [1.0, 3.0]})).into_raw(), [0, 1, 1, 1]);
    let empty = [json!(null), json!(""), json!({}), json!([null])].map(|empty| json!({"segmentation": empty}));
    for without_mask in empty.into_iter().chain([json!({"bbox": [1, 2, 3, 4], "width": 3, "height": 4})]) {
        assert_eq!(listed(json!([without_mask, {"segmentation": triangle}]))[(50, 30)][0], 2);
    }
    let boxed = [
        json!([{"width": 20, "height": 20, "segmentation": [[60, 60, 80, 60, 70, 80]]}]),
        json!([{"width": 70, "height": 60, "bbox": [10, 10, 70, 60], "segmentation": triangle}]),
    ];
    for body in boxed {
        service.post("/v1/thumbnail", body.to_string().as_bytes()).problem(415, "unsupported_format", "no size");
    }
}
