//! Images that arrive as text, and files that were taken for text on the way.

use proptest::prelude::*;

use super::*;
use crate::raster::testing::{any_bitmap, art, seeded};

fn refusal(body: &[u8]) -> String {
    read_with(body, &BinariseOptions::default()).map(|read| read.bitmap).unwrap_err().to_string()
}

fn ones(body: &str) -> Bitmap {
    let (image, metadata) = read_gray(body.as_bytes(), &FIRST_PAGE, &Budget::unlimited()).unwrap();
    assert_eq!(metadata.format, "rle");
    let width = image.size.width();
    Bitmap::from_fn(image.size, |x, y| image.values[(y * width + x) as usize] == 1)
}

#[test]
fn every_format_is_read_from_base64() {
    let mut files = all_fixtures();
    files.push(("plain.pbm".to_owned(), b"P1 3 2 010 001".to_vec()));
    files.push(("floats.pfm".to_owned(), b"Pf 1 1 -1\n\0\0\0\0".to_vec()));
    for (name, file) in files {
        let gray = |body: &[u8]| read_gray(body, &FIRST_PAGE, &Budget::unlimited()).ok();
        assert_eq!(gray(BASE64_STANDARD.encode(&file).as_bytes()), gray(&file), "{name}");
    }
}

#[test]
fn base64_is_read_however_it_is_wrapped() {
    let file = fixture("gray.jpg");
    let text = BASE64_STANDARD.encode(&file);
    let lines = text.as_bytes().chunks(76).map(String::from_utf8_lossy).collect::<Vec<_>>();
    let bodies = [
        format!("\u{feff} {}\r\n", lines.join("\r\n")),
        BASE64_URL_SAFE_NO_PAD.encode(&file),
        format!("data:image/png;charset=utf-8;BASE64,{text}"),
        format!("data:image/jpeg;base64,{}", text.replace('/', "%2F").replace('=', "%3d")),
        format!("\"{text}\""),
        format!(r#"{{"image": "{text}"}}"#),
        format!(r#"{{"image":"data:image/jpeg;base64,{}"}}"#, lines.join("\\r\\n").replace('/', "\\/")),
    ];
    for body in bodies.map(String::into_bytes) {
        assert_eq!(read(&body).bitmap, drawing());
        assert_eq!(unpacked(&body).unwrap().length(), file.len() as u64);
        assert!(is_text(&body[..16]) && body.len() as u64 <= max_body_length(file.len() as u64));
    }
    assert!(!is_text(&file) && unpacked(&file).unwrap().length() == file.len() as u64);
}

#[test]
fn a_data_url_needs_no_base64() {
    assert_eq!(read(b"data:,P1%202%201%0A1 0").bitmap, read(b"P1 2 1\n1 0").bitmap);
}

#[test]
fn run_lengths_go_down_the_columns() {
    let mask = r#"{"size": [2, 3], "counts": [1, 2, 2, 1]}"#;
    for body in [
        mask.to_owned(),
        format!("[{mask}]"),
        format!(r#"{{"image": {mask}}}"#),
        format!(r#"{{"area": 3, "bbox": [0, 0, 3, 2], "segmentation": {mask}}}"#),
        r#"{"counts": "122O", "size": [2, 3]}"#.to_owned(),
    ] {
        assert_eq!(ones(&body), art(".#. #.#"), "{body}");
    }
}

#[test]
fn run_lengths_are_written_as_pycocotools_writes_them() {
    let counts = |bitmap: &Bitmap| coco::of_mask(bitmap, &Budget::unlimited()).unwrap().counts;
    assert_eq!(counts(&art(".#. #.#")), "122O");
    assert_eq!(counts(&art("## ##")), "04");
    assert_eq!(counts(&art(".. ..")), "4");
    let ring = drawing();
    assert_eq!(
        counts(&Bitmap::from_fn(size(25, 24), |x, y| ring.get(x, y))),
        "X39>2N2N2N2OEN02O00000000000000000001N02;1N2N2N2Ni2"
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn run_lengths_are_read_back(bitmap in any_bitmap(70, 70)) {
        let body = serde_json::to_string(&coco::of_mask(&bitmap, &Budget::unlimited()).unwrap()).unwrap();
        prop_assert_eq!(ones(&body), bitmap);
    }
}

#[test]
fn the_limits_apply_to_what_is_decoded() {
    let width = 60_000;
    let height = 50_000;
    let huge = br#"{"size": [50000, 60000], "counts": [3000000000]}"#;
    assert_eq!(probe(huge, &FIRST_PAGE), Err(ImageError::TooLarge { width, height, limit: FIRST_PAGE.max_pixels }));
    let wrapped = BASE64_STANDARD.encode(b"P4 60000 50000\n");
    assert_eq!(
        probe(wrapped.as_bytes(), &FIRST_PAGE),
        Err(ImageError::TooLarge { width, height, limit: FIRST_PAGE.max_pixels })
    );
}

#[test]
fn unusable_text_is_refused_with_its_cause() {
    let text = BASE64_STANDARD.encode(painted([0], [255]));
    let cases = [
        (text[..120].to_owned(), "after decoding base64, the PNG file is truncated"),
        (text[..121].to_owned(), "base64 text is truncated"),
        (format!("{}%2B{}", &text[..80], &text[80..]), "the character '%'"),
        (format!("b'{text}'"), ".decode()"),
        (format!(r#"{{"image": "b'{text}'"}}"#), ".decode()"),
        (format!(r#"{{"image": "{text}", "width": 64}}"#), "\"width\" beside \"image\""),
        (format!(r#"{{"image": "{text}"#), "truncated JSON"),
        (format!(r#"{{"mask": "{text}"}}"#), "neither \"image\" nor \"counts\""),
        (r#"{"image": "mask.png"}"#.to_owned(), "a file name"),
        ("data:image/png;base64".to_owned(), "a data URL without a comma"),
        (format!("data:image/png;base64,{}", BASE64_STANDARD.encode("%!PS-Adobe-3.0\n")), "PostScript"),
        (r#"{"segmentation": [[1.5, 2, 3, 4, 5, 6]]}"#.to_owned(), "polygons, which have no size"),
        (r#"{"size": [9, 9], "segmentation": [[1.5, 2, 3, 4, 5]]}"#.to_owned(), "odd count"),
        (r#"{"size": [9, 9], "segmentation": [[0.1, 0.1, 0.9, 0.1, 0.5, 0.9]]}"#.to_owned(), "in pixels"),
        (r#"{"size": [9, 9], "segmentation": [[1, 1, 9e9, 1, 5, 9]]}"#.to_owned(), "outside the image"),
        (r#"[{"size": [1, 1], "counts": [1]}, {"size": [1, 2], "counts": [2]}]"#.to_owned(), "[1,1] and [1,2]"),
        (r#"[{"size": [1, 1], "counts": [2]}, {"size": [1, 1], "counts": [1]}]"#.to_owned(), "in mask 1 of the list"),
        (r#"[{"image_id": 7, "segmentation": []}, {"image_id": 8, "segmentation": []}]"#.to_owned(), "ids 7 and 8"),
        ("[]".to_owned(), "an empty list"),
        (r#"{"size": [2, 3], "counts": [1, 2]}"#.to_owned(), "add up to 3, but its size [2, 3] is 6"),
        (r#"{"size": [2, 3], "counts": [7, -1]}"#.to_owned(), "-1"),
        (r#"{"size": [2, 3], "counts": "6o"}"#.to_owned(), "not as pycocotools writes them"),
        (r#"{"size": [2, 3], "counts": "oooooooooooooooo0"}"#.to_owned(), "not as pycocotools writes them"),
        (r#"{"size": [0, 3], "counts": []}"#.to_owned(), "3x0"),
        (r#"{"counts": [6]}"#.to_owned(), "size"),
    ];
    for (body, cause) in cases {
        let message = refusal(body.as_bytes());
        assert!(message.contains(cause), "{message}");
    }
    assert!(refusal(format!(r#"{{"size": "{}"}}"#, "long ".repeat(1000)).as_bytes()).len() < 500);
}

#[test]
fn a_file_sent_with_curl_d_is_told_to_use_data_binary() {
    let mut files: Vec<_> = all_fixtures().into_iter().map(|file| file.1).collect();
    let netpbm: [&[u8]; 5] = [
        b"P1\n3 2\n0 1 0\n0 0 1\n",
        b"P2\n# made by hand\n2 1\n255\n0 9\n",
        b"P4\n8 2\n\0\x0f",
        b"P5 2 1 255\n\0\xff",
        b"P5 3 1 255 \xff\0\xff",
    ];
    files.extend(netpbm.map(<[u8]>::to_vec));
    for file in files {
        let stripped = file.iter().copied().filter(|byte| !b"\0\r\n".contains(byte)).collect();
        let lines = file.split(|&byte| byte == b'\n');
        let cut = lines.flat_map(|line| line.iter().copied().take_while(|byte| !b"\0\r".contains(byte))).collect();
        let bodies: [Vec<u8>; 2] = [stripped, cut];
        for message in bodies.map(|body| refusal(&body)) {
            assert!(message.contains("--data-binary"), "{}: {message}", file[..8].escape_ascii());
        }
    }
}
