//! PDF and SVG as input, and what becomes of those that misbehave.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{GrayImage, ImageBuffer, Luma, Rgb, RgbImage};
use serde_json::json;

use crate::harness::*;
use crate::origin::gzip;

/// A PDF with a page of 100 by 60 points for each of `contents`. `page` holds further entries of each page. The streams
/// are given by the entries of their dictionaries and their data, and are called `/X0`, `/X1` and so on.
pub fn pdf(page: &str, contents: &[&str], streams: &[(String, Vec<u8>)]) -> Vec<u8> {
    let stream = |entries: &str, data: &[u8]| {
        [format!("<<{entries}/Length {}>>stream\n", data.len()).as_bytes(), data, b"\nendstream"].concat()
    };
    let first_page = 3 + streams.len();
    let names: String = (0..streams.len()).map(|index| format!("/X{index} {} 0 R", 3 + index)).collect();
    let kids: String = (0..contents.len()).map(|index| format!("{} 0 R ", first_page + 2 * index)).collect();
    let resources =
        format!("/Resources<</XObject<<{names}>>/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>");
    let mut objects = vec![
        b"<</Type/Catalog/Pages 2 0 R>>".to_vec(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}/MediaBox[0 0 100 60]{resources}>>", contents.len()).into(),
    ];
    objects.extend(streams.iter().map(|(entries, data)| stream(entries, data)));
    for content in contents {
        objects.push(format!("<</Type/Page/Parent 2 0 R/Contents {} 0 R{page}>>", objects.len() + 2).into());
        objects.push(stream("", content.as_bytes()));
    }
    let mut file = b"%PDF-1.7\n".to_vec();
    let mut table = format!("xref\n0 {}\n0000000000 65535 f \n", objects.len() + 1);
    for (number, object) in (1..).zip(&objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    let trailer = format!("trailer\n<</Size {}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", objects.len() + 1, file.len());
    [file, table.into(), trailer.into()].concat()
}

/// An SVG of 100 by 60 pixels.
pub fn svg(content: &str) -> Vec<u8> {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="100" height="60">{content}</svg>"#).into()
}

const FILLS_PAGE: &str = "q 100 0 0 60 0 0 cm /X0 Do Q";

/// An image of 40 by 24 pixels.
fn image(entries: &str, samples: &[u8]) -> [(String, Vec<u8>); 1] {
    [(format!("/Subtype/Image/Width 40/Height 24{entries}"), samples.to_vec())]
}

/// A hollow square near the top left corner, and a dot.
fn is_ink(x: u32, y: u32) -> bool {
    x.abs_diff(9).max(y.abs_diff(8)) / 2 == 2 || (x, y) == (30, 20)
}

#[test]
fn a_page_is_drawn_with_its_crop_box_and_its_rotation() {
    let service = Service::start();
    let pages = ["0 40 20 20 re f", "0 40 20 20 re 40 20 20 20 re f"];
    let art = |entries: &str, query: &str| {
        let reply = service.post(&format!("/v1/thumbnail?factor=20&dpi=72&{query}"), &pdf(entries, &pages, &[])).ok();
        assert_eq!(reply.header("image-pages"), "2");
        reply.art()
    };
    assert_eq!([art("", ""), art("", "page=2")], ["#.... ..... .....", "#.... ..#.. ....."]);
    assert_eq!(art("/Rotate 90", ""), "..# ... ... ... ...");
    assert_eq!(art("/CropBox[20 0 100 40]", "page=2"), ".#.. ....");

    let file = pdf("", &pages, &[]);
    let source = |query: &str| service.report(query, &file)["source"].clone();
    assert_eq!(
        ["format", "width", "height", "dpi"].map(|key| source("dpi=144")[key].clone()),
        [json!("pdf"), json!(200), json!(120), json!(144.0)]
    );
    assert_eq!(source(""), source(&format!("dpi={}", source("")["dpi"])));
    service.post("/v1/thumbnail?page=3", &file).problem(400, "bad_parameter", "pages 1 to 2");
    service.post("/v1/thumbnail?dpi=20000", &file).problem(413, "too_large", "limits.max_pixels");
}

#[test]
fn a_scan_gives_the_answer_of_its_image() {
    let service = Service::start();
    let bits = |is_set: &dyn Fn(u32, u32) -> bool| {
        Vec::from_iter(
            (0..120).map(|at| (0..8).fold(0, |byte, bit| byte << 1 | u8::from(is_set(at % 5 * 8 + bit, at / 5)))),
        )
    };
    let ink = bits(&is_ink);
    let paper = bits(&|x, y| !is_ink(x, y));
    let page = drawing(40, 24, is_ink);
    let gray = GrayImage::from_fn(40, 24, |x, y| Luma([if is_ink(x, y) { 40 } else { 200 } + x as u8]));
    let deep = ImageBuffer::from_fn(40, 24, |x, y| Luma([if is_ink(x, y) { 300_u16 } else { 301 }]));
    let colour = RgbImage::from_fn(40, 24, |x, y| Rgb(if is_ink(x, y) { [200, 0, 0] } else { [255, 255, 220] }));
    let deep_samples = Vec::from_iter(deep.iter().flat_map(|value| value.to_be_bytes()));
    let cases = [
        (image("/ColorSpace/DeviceGray/BitsPerComponent 1", &paper), page.clone(), "factor=2"),
        (image("/ColorSpace/DeviceGray/BitsPerComponent 1/Decode[1 0]", &ink), page.clone(), "factor=2"),
        (image("/ImageMask true", &paper), page.clone(), "factor=2"),
        (image("/ColorSpace/DeviceGray/BitsPerComponent 8", &gray), png(gray.clone()), "factor=2&render=natural"),
        (image("/ColorSpace/DeviceGray/BitsPerComponent 16", &deep_samples), png(deep), "factor=2&mode=classes"),
        (image("/ColorSpace/DeviceRGB/BitsPerComponent 8", &colour), png(colour.clone()), "render=natural"),
        (
            image("/ColorSpace[/Indexed/DeviceRGB 1<ffffdcc80000>]/BitsPerComponent 1", &ink),
            png(colour),
            "render=natural",
        ),
    ];
    let with_ocr = format!("{FILLS_PAGE} BT 3 Tr /F 20 Tf 9 9 Td (unseen) Tj ET");
    for (stream, same, query) in &cases {
        let scan = pdf("", &[&with_ocr], stream);
        let route = format!("/v1/thumbnail?{query}");
        assert_eq!(
            service.post(&route, &scan).ok().image(),
            service.post(&route, same).ok().image(),
            "{}",
            stream[0].0
        );
        assert_eq!(service.report(query, &scan)["source"]["dpi"], json!(null));
    }

    let seen = |entries: &str, content: &str| {
        service.post("/v1/thumbnail?factor=1", &pdf(entries, &[content], &cases[0].0)).ok()
    };
    let expected = |width, height, is_dark: &dyn Fn(u32, u32) -> bool| {
        service.post("/v1/thumbnail", &drawing(width, height, is_dark)).art()
    };
    assert_eq!(seen("/Rotate 90", FILLS_PAGE).art(), expected(24, 40, &|x, y| is_ink(y, 23 - x)));
    assert_eq!(seen("/Rotate 180", FILLS_PAGE).art(), expected(40, 24, &|x, y| is_ink(39 - x, 23 - y)));
    assert_eq!(seen("/Rotate 270", FILLS_PAGE).art(), expected(24, 40, &|x, y| is_ink(39 - y, x)));
    assert_eq!(seen("/CropBox[5 0 90 55]", FILLS_PAGE).art(), expected(34, 22, &|x, y| is_ink(x + 2, y + 2)));
    // A stamp on the scan must not be lost, so such a page is drawn.
    let kind = |content: &str| seen("", content).header("image-kind").to_owned();
    assert_eq!([FILLS_PAGE, &format!("{FILLS_PAGE} 60 40 9 9 re f")].map(kind), ["mask", "picture"]);
}

#[test]
fn hairlines_survive_as_strokes_and_as_filled_shapes() {
    let service = Service::start();
    let a4 = "/MediaBox[0 0 595 842]";
    let lines = |line: &dyn Fn(f64) -> String| String::from_iter((0..9).map(|at| line(50.0 + 55.37 * f64::from(at))));
    let strokes = lines(&|at| format!("{at} 40 m {at} 500 l 40 {at} m 500 {} l S ", at + 3.0));
    let large = |content: String| {
        String::from_utf8(svg(&content))
            .unwrap()
            .replace(r#"width="100" height="60""#, r#"viewBox="0 0 1600 900""#)
            .into_bytes()
    };
    let files = [
        pdf(a4, &[&format!("0.1 w {strokes}")], &[]),
        pdf(a4, &[&format!("0 w {strokes}")], &[]),
        pdf(a4, &[&lines(&|at| format!("{at} 40 0.1 460 re f 40 {at} 460 0.1 re f "))], &[]),
        large(lines(&|at| format!(r#"<path stroke="black" stroke-width=".05" d="M{at} 40V500M40 {at}l460 3"/>"#))),
        large(lines(&|at| {
            format!(r#"<path stroke="red" transform="scale(.01)" d="M{0} 4000V50000M4000 {0}h46000"/>"#, at * 100.0)
        })),
    ];
    for (index, file) in files.iter().enumerate() {
        let reply = service.post("/v1/thumbnail?width=128&render=binary&time_limit_ms=60000", file).ok();
        let found = ["topology-result", "topology-preserved", "image-warnings"].map(|name| reply.header(name));
        assert_eq!(found, ["components=1, holes=64", "true", ""], "{index}");
    }
    let [coarse, too_coarse] =
        ["dpi=100", "dpi=5"].map(|query| service.report(&format!("render=binary&{query}"), &files[2]));
    assert_eq!([&coarse["source"]["topology"]["holes"], &coarse["warnings"]], [&json!(64), &json!([])]);
    assert_eq!(too_coarse["warnings"][0]["code"], "drawing_incomplete");
}

#[test]
fn an_svg_keeps_its_transparency_in_every_form_and_on_every_route() {
    let service = Service::start();
    let ring = svg(r##"<circle cx="30" cy="30" r="20" fill="none" stroke="#05a" stroke-width="8"/>"##);
    let picture = service.post("/v1/thumbnail?render=natural&width=100", &ring).ok().image().into_rgba8();
    assert_eq!((picture[(10, 30)].0, picture[(30, 30)][3]), ([0, 0x55, 0xaa, 255], 0));

    let plain = service.post("/v1/thumbnail?dpi=192", &ring).ok().body;
    let declared = [&b"\xef\xbb\xbf<?xml version='1.0'?>\n<!-- A ring. -->\n"[..], &ring].concat();
    for file in [ring.clone(), gzip(&ring), declared] {
        let text = BASE64_STANDARD.encode(&file);
        for body in
            [file, json!({"image": text}).to_string().into(), format!("data:image/svg+xml;base64,{text}").into()]
        {
            assert_eq!(service.post("/v1/thumbnail?dpi=192", &body).ok().body, plain);
        }
    }
    assert_eq!(topothumb::thumbnail(&ring, [("dpi", "192")]).unwrap().body(), plain);

    let page = pdf("", &["8 w 10 10 40 40 re S"], &[]);
    for route in [
        "analyze?",
        "magnify?scale=2",
        "rotate?degrees=9",
        "paths?pairs=10,30,50,30",
        "gray/thin?",
        "thumbnail?mode=classes",
    ] {
        for file in [&ring, &page] {
            service.post(&format!("/v1/{route}&dpi=96"), file).ok();
        }
    }
    let compared = service.post_form("/v1/compare?dpi=96", &[("image", &ring), ("other", &page)], &[]).ok();
    assert_eq!([compared.header("topology-source"), compared.header("topology-result")], ["components=1, holes=1"; 2]);

    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir(root.path().join("in")).unwrap();
    for (name, file) in [("a.svg", &ring), ("b.SVGZ", &gzip(&ring)), ("c.pdf", &page), ("d.svg", &nested())] {
        std::fs::write(root.path().join("in").join(name), file).unwrap();
    }
    let run = binary().args(["thumbnail", "in", "-o", "out", "--dpi", "192"]).current_dir(&root).output().unwrap();
    let made = |name: &str| std::fs::read(root.path().join("out").join(name)).ok();
    assert_eq!([made("a.png"), made("b.png"), made("d.png")], [Some(plain.clone()), Some(plain), None]);
    assert!(made("c.png").is_some() && run.status.code() == Some(3));
}

#[test]
fn nothing_is_left_out_silently_and_no_link_is_followed() {
    let service = Service::start();
    let report = |content: &str| service.report("dpi=600&render=natural", &svg(content));
    for family in ["serif", "monospace", "No Such Font"] {
        let drawn = report(&format!(r#"<text x="9" y="40" font-size="30" font-family="{family}">o Ф</text>"#));
        assert_eq!((&drawn["source"]["topology"]["holes"], &drawn["warnings"]), (&json!(3), &json!([])), "{family}");
    }
    let root = tempfile::tempdir().unwrap();
    let private = root.path().join("private.png");
    std::fs::write(&private, SAMPLE).unwrap();
    let link = |target: &str| format!(r#"<image width="60" height="60" href="{target}"/>"#);
    let omissions = [
        (r#"<text x="9" y="40">漢</text>"#.to_owned(), "no font"),
        (r#"<foreignObject width="9" height="9"><p>Words</p></foreignObject>"#.to_owned(), "foreignObject"),
        (link(&private.display().to_string()), "linked"),
        (link(&format!("http://{}/assets/sample.png", service.address)), "linked"),
    ];
    for (content, cause) in omissions {
        let drawn = report(&content);
        assert!(drawn["warnings"][0]["detail"].as_str().is_some_and(|detail| detail.contains(cause)), "{content}");
        assert!(cause != "linked" || drawn["source"]["topology"]["components"] == 0);
    }
    // The library draws in its caller's process, where only the resolver stands between a link and its file.
    let linked = topothumb::thumbnail(&svg(&link(&private.display().to_string())), [("dpi", "96")]).unwrap();
    assert_eq!(linked.topologies().unwrap().0.components, 0);
    assert_eq!(
        report(&link(&format!("data:image/png;base64,{}", BASE64_STANDARD.encode(SAMPLE))))["warnings"],
        json!([])
    );
}

#[test]
fn a_document_that_cannot_be_read_says_why() {
    let service = Service::start();
    let post = |file: &[u8]| service.post("/v1/thumbnail?dpi=72", file);
    let whole = String::from_utf8(pdf("", &["9 9 9 9 re f"], &[])).unwrap();
    let keys = "ab".repeat(32);
    let lock = format!("/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{keys}>/U<{keys}>>>/Root");
    post(whole.replace("/Root", &lock).as_bytes()).problem(415, "unsupported_format", "password");
    post(&whole.as_bytes()[..whole.len() / 2]).problem(400, "bad_image", "truncated");
    let broken = image("/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/DCTDecode", b"no JPEG");
    post(&pdf("", &[FILLS_PAGE], &broken)).problem(400, "bad_image", "an image on the page");
    let huge = [("/Subtype/Image/Width 40000/Height 40000/ImageMask true".to_owned(), Vec::new())];
    post(&pdf("", &["/X0 Do"], &huge)).problem(413, "too_large", "40000x40000");
    post(&svg("<g>")).problem(400, "bad_image", "the SVG file is corrupt");
    post(b"\0topothumb sheet\0{}\n").problem(415, "unsupported_format", "no known format");

    let without = Service::with(&[("LIMITS__DOCUMENTS", "false")]);
    for file in [svg(""), whole.into()] {
        without.post("/v1/thumbnail", &file).problem(415, "unsupported_format", "limits.documents");
    }
}

fn nested() -> Vec<u8> {
    svg(&["<g>", "</g>"].map(|tag| tag.repeat(100_000)).concat())
}

#[test]
fn a_document_that_loops_nests_or_eats_memory_fails_alone() {
    let service = Service::with(&[("SERVER__MEMORY_BYTES", "200000000"), ("SERVER__WORKERS", "1")]);
    // Each form draws the next ten times.
    let forms =
        (1..=20).map(|next| ("/Subtype/Form/BBox[0 0 9 9]".to_owned(), format!("/X{next} Do ").repeat(10).into()));
    let endless = pdf("", &["/X0 Do"], &Vec::from_iter(forms));
    service.post("/v1/thumbnail?time_limit_ms=300", &endless).problem(503, "time_limit", "time limit");
    service.post("/v1/thumbnail", &nested()).problem(400, "bad_image", "deep");

    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipper.write_all(b"<svg>").unwrap();
    (0..150).for_each(|_| zipper.write_all(&[b' '; 1 << 20]).unwrap());
    service.post("/v1/thumbnail", &zipper.finish().unwrap()).problem(413, "too_large", "server.memory_bytes");
    service.post("/v1/thumbnail?dpi=5000", &pdf("", &[""], &[])).problem(
        413,
        "too_large",
        "reading the file takes more",
    );

    // The one worker is free again, and all memory has been given back.
    service.post("/v1/thumbnail", &pdf("", &["9 9 9 9 re f"], &[])).ok();
    service.await_metric("topothumb_memory_reserved_bytes 0");
}
