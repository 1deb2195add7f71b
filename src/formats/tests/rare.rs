//! The less usual kinds of file, which `tests/fixtures/codec/rare/make.py` writes.

use super::*;

/// Files that show the drawing on their last page with no option given, and how many pages they have.
const DRAWINGS: &[(&str, u32)] = &[
    ("preview-first.tif", 1),
    ("preview-above.tif", 1),
    ("only-preview.tif", 1),
    ("sparse.tif", 1),
    ("zero-byte-count.tif", 1),
    ("white-is-zero-64.tif", 1),
    ("packbits-predictor.tif", 1),
    ("packbits-stale-predictor.tif", 1),
    ("palette-alpha.tif", 1),
    ("imagej-stack.tif", 2),
    ("tifffile-stack.tif", 2),
    ("imagej-slice.tif", 1),
    ("separate-scans.jpg", 1),
    ("separate-scans-420.jpg", 1),
    ("tall-sampling.jpg", 1),
    ("stray-bytes.jpg", 1),
    ("frames-16.png", 2),
    ("frames-1.png", 2),
    ("frames-interlaced.png", 2),
    ("disposal.webp", 3),
    ("short-palette.png", 1),
    ("spare-byte.bmp", 1),
    ("bit-fields.bmp", 1),
    ("largest-png.ico", 1),
    ("masked-bmp.ico", 1),
    ("pillow-bmp.ico", 1),
];

/// The class numbers that the fixtures give to the parts of the drawing.
fn classes() -> Vec<f64> {
    let class = |x| [(25, 1), (48, 2), (70, 7)].into_iter().find(|&(end, _)| x < end).unwrap().1;
    let drawing = drawing();
    raster(70, 24, |x, y| [class(x) * u8::from(drawing.get(x, y))]).into_iter().map(f64::from).collect()
}

/// Something about each pixel of a page of a fixture.
fn each_pixel<T>(name: &str, page: u32, look: impl Fn(&Page<'_>, &[u8]) -> T) -> Vec<T> {
    let bytes = fixture(name);
    let mut all = Vec::new();
    let page = open(&bytes, &DecodeOptions::new(page, FIRST_PAGE.max_pixels)).unwrap();
    page.rows(&Budget::unlimited(), &mut |row| {
        all.extend(row.bytes.chunks_exact(page.layout.bits().div_ceil(8)).map(|pixel| look(&page, pixel)));
        Ok(())
    })
    .unwrap();
    all
}

fn stored_values(name: &str, page: u32) -> Vec<f64> {
    each_pixel(name, page, |page, pixel| page.layout.stored_value(pixel).unwrap())
}

fn pixels_where(name: &str, page: u32, test: impl Fn(&Page<'_>, &[u8]) -> bool) -> Bitmap {
    let passed = each_pixel(name, page, test);
    Bitmap::from_fn(size(70, 24), |x, y| passed[(70 * y + x) as usize])
}

fn columns_from(left: u32) -> Bitmap {
    Bitmap::from_fn(size(70, 24), |x, _| x >= left)
}

#[test]
fn each_kind_gives_the_drawing() {
    for &(name, pages) in DRAWINGS {
        let options = DecodeOptions::new(pages - 1, FIRST_PAGE.max_pixels);
        let outcome = read_binary(&fixture(name), &options, &BinariseOptions::default(), &Budget::unlimited());
        let (binarised, metadata) = outcome.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((binarised.bitmap, metadata.pages), (drawing(), pages), "{name}");
    }
}

#[test]
fn class_numbers_are_kept_as_stored() {
    for name in ["white-is-zero.tif", "short-palette.png", "short-palette.bmp", "short-palette.gif"] {
        assert_eq!(stored_values(name, 0), classes(), "{name}");
    }
    assert_eq!(stored_values("frames-16.png", 1), classes());
    for (name, page) in [("booleans.tif", 0), ("palette-alpha.tif", 0), ("frames-1.png", 1)] {
        assert_eq!(pixels_where(name, page, |page, pixel| page.layout.stored_value(pixel) == Some(1.0)), drawing());
    }
}

#[test]
fn a_palette_with_an_alpha_band_keeps_its_colours() {
    let is_navy = |page: &Page<'_>, pixel: &[u8]| page.layout.shade(pixel).unwrap().channels == [0.0, 0.0, 90.0];
    assert_eq!(pixels_where("palette-alpha.tif", 0, is_navy), drawing());
}

#[test]
fn indices_beyond_a_palette_never_look_like_those_within() {
    let table = Table::palette(8, vec![[255; 4], [2, 2, 2, 255]]);
    let distinct: std::collections::HashSet<_> = table.entries.iter().collect();
    assert_eq!((table.entries.len(), distinct.len()), (256, 256));
}

#[test]
fn pixels_without_data_are_known() {
    assert_eq!(pixels_where("no-data.tif", 0, |page, pixel| page.is_no_data(pixel)), columns_from(68));
    assert_eq!(pixels_where("sparse-no-data.tif", 0, |page, pixel| page.is_no_data(pixel)), columns_from(64));

    let bytes = fixture("internal-mask.tif");
    for body in [BASE64_STANDARD.encode(&bytes).into_bytes(), bytes] {
        let input = unpacked(&body).unwrap();
        let page = input.open(&FIRST_PAGE).unwrap();
        let mut missing = page.valid_pixels(&Budget::unlimited()).unwrap().unwrap();
        missing.invert();
        assert_eq!((missing, page.pages), (columns_from(68), 1));
    }
}

#[test]
fn an_alpha_band_of_wide_integers_is_opaque_at_255() {
    let is_see_through = |page: &Page<'_>, pixel: &[u8]| page.layout.shade(pixel).unwrap().alpha < 1.0;
    assert_eq!(pixels_where("alpha-band.tif", 0, is_see_through), columns_from(68));
}

#[test]
fn a_cleared_frame_leaves_transparency_at_full_depth() {
    let shades = each_pixel("frames-cleared.png", 1, |page, pixel| page.layout.shade(pixel).unwrap());
    let expected = (0..).zip(classes()).map(|(index, class)| if index % 70 < 27 { (0.0, 0.0) } else { (class, 1.0) });
    assert!(shades.iter().map(|shade| (shade.channels[0], shade.alpha)).eq(expected));
}

#[test]
fn the_spare_byte_of_a_bmp_is_alpha_when_the_header_says_so() {
    let plain = fixture("spare-byte.bmp");
    let masks = [0x00ff_0000_u32, 0xff00, 0xff, 0xff00_0000].map(u32::to_le_bytes).concat();
    let mut named = [&plain[..54], &masks, &plain[54..]].concat();
    // The offset of the pixels and the length of the header both grow by the masks.
    [10, 14].into_iter().for_each(|at| named[at] += 16);
    assert_eq!([plain, named].map(|file| rgba_of(&file)[4 * 17 + 3]), [1.0, 0.2]);
}

#[test]
fn subsampled_luma_is_decoded_as_libjpeg_does_it() {
    let [ours, expected] =
        ["subsampled-luma.jpg", "subsampled-luma-by-libjpeg.png"].map(|name| gray_values(&fixture(name)));
    assert_eq!(ours.len(), expected.len());
    assert!(ours.into_iter().zip(expected).all(|(ours, expected)| ours.abs_diff(expected) <= 2));
}

/// The same pixels, give or take the rounding of another decoder.
fn assert_alike(file: &[u8], expected: &[u8]) {
    assert!(rgba_of(file).iter().zip(rgba_of(expected)).all(|(one, other)| (one - other).abs() < 0.02));
}

#[test]
fn a_jpeg_is_read_as_libjpeg_reads_its_missing_or_contradictory_headers() {
    let mut file = Vec::new();
    let pixels = raster(16, 16, |x, y| [200, 8 * x as u8, 8 * y as u8]);
    image::codecs::jpeg::JpegEncoder::new(&mut file).encode(&pixels, 16, 16, image::ExtendedColorType::Rgb8).unwrap();
    let find = |marker: u8| file.windows(2).position(|pair| pair == [0xff, marker]).unwrap();
    assert_alike(&[&file[..find(0xc4)], &file[find(0xda)..]].concat(), &file);

    let says_rgb: &[u8] = b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\0";
    let rest = &file[find(0xc0)..];
    assert_alike(&[&file[..find(0xc0)], says_rgb, rest].concat(), &file);
    // Without a JFIF header it is believed, so the luma of the first pixel is its red.
    assert!(rgba_of(&[&file[..2], says_rgb, rest].concat())[0] < 0.3);
}

#[test]
fn inks_are_the_same_whether_a_jpeg_stores_them_as_cmyk_or_as_ycck() {
    let inks = [200, 30, 90, 60];
    for kind in [jpeg_encoder::ColorType::Cmyk, jpeg_encoder::ColorType::CmykAsYcck] {
        let mut file = Vec::new();
        jpeg_encoder::Encoder::new(&mut file, 100).encode(&inks.repeat(64), 8, 8, kind).unwrap();
        let mut read = Vec::new();
        let page = open(&file, &FIRST_PAGE).unwrap();
        page.rows(&Budget::unlimited(), &mut |row| {
            read.extend_from_slice(row.bytes);
            Ok(())
        })
        .unwrap();
        assert!(
            read.len() == 256 && read.iter().zip(inks.repeat(64)).all(|(read, ink)| read.abs_diff(ink) <= 2),
            "{kind:?}"
        );
    }
}

#[test]
fn a_jpeg_that_no_decoder_reads_rightly_is_refused() {
    let outcome = probe(&fixture("middle-sampling.jpg"), &FIRST_PAGE);
    assert!(matches!(outcome, Err(ImageError::Unsupported(text)) if text.contains("sampling factors")));
}

#[test]
fn a_jpeg_that_lacks_a_scan_is_refused() {
    let whole = fixture("separate-scans.jpg");
    let last_scan = whole.windows(2).rposition(|pair| pair == b"\xff\xda").unwrap();
    for end in [last_scan, whole.len() - 5] {
        let closed = [&whole[..end], b"\xff\xd9"].concat();
        assert!(matches!(read_with(&closed, &BinariseOptions::default()), Err(ImageError::Bad(_))), "cut at {end}");
    }
}

/// Were the rest of the file reversed for each strip, this would not end.
#[test]
fn many_strips_of_unknown_length_are_read_in_reversed_bit_order() {
    let rows = 1_u32 << 20;
    let pixels_at = 8 + 2 + 7 * 12 + 4;
    let offsets_at = pixels_at + rows;
    // Width, height, bits a sample, black as zero, FillOrder, StripOffsets and RowsPerStrip.
    let tags =
        [(256, 1, 8), (257, 1, rows), (258, 1, 1), (262, 1, 1), (266, 1, 2), (273, rows, offsets_at), (278, 1, 1)];
    let mut file = b"II*\0\x08\0\0\0\x07\0".to_vec();
    let type_long = 4 << 16;
    file.extend(
        tags.into_iter()
            .flat_map(|(tag, count, value)| [tag | type_long, count, value])
            .chain([0])
            .flat_map(u32::to_le_bytes),
    );
    file.extend((0..rows).map(|y| 1 << (y % 8)));
    file.extend((pixels_at..offsets_at).flat_map(u32::to_le_bytes));
    assert!(read_as(&file, Foreground::Light).bitmap == Bitmap::from_fn(size(8, rows), |x, y| x == y % 8));
}
