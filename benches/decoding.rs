//! Sets each reader of our own beside the crate that could replace it.
//!
//!     cargo bench --features bench --bench decoding
//!
//! The files are made from the project's samples. With `TOPOTHUMB_CORPUS`, its folders of real files are measured too.
//! Files that the crates cannot read at all are shown by the tests in `src/formats/tests/crates.rs`.

use std::hint::black_box;
use std::io::Cursor;
use std::path::Path;

use criterion::{Criterion, criterion_group, criterion_main};
use image::{DynamicImage, GrayImage, ImageFormat};
use topothumb::codec_bench;

/// The fastest way that the crates offer to get the pixels of a file. `None` if they refuse it.
fn decode_with_crates(file: &[u8]) -> Option<()> {
    match image::guess_format(file).ok()? {
        ImageFormat::Png => {
            let mut reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
            while black_box(reader.next_row().ok()?).is_some() {}
        }
        ImageFormat::Gif => {
            let mut decoder = gif::DecodeOptions::new().read_info(file).ok()?;
            black_box(decoder.read_next_frame().ok()?);
        }
        ImageFormat::Tiff => drop(black_box(tiff::decoder::Decoder::new(Cursor::new(file)).ok()?.read_image().ok()?)),
        _ => drop(black_box(image::load_from_memory(file).ok()?)),
    }
    Some(())
}

fn compare(criterion: &mut Criterion, name: &str, mut files: Vec<Vec<u8>>) {
    files.retain(|file| decode_with_crates(file).is_some());
    assert!(!files.is_empty(), "the crates read no file of {name}");
    let mut group = criterion.benchmark_group(format!("decode/{name}, {} files", files.len()));
    group.bench_function("ours", |bencher| {
        bencher.iter(|| files.iter().map(|file| codec_bench::decode(file).expect("a valid file")).sum::<usize>());
    });
    group.bench_function("crates", |bencher| {
        bencher.iter(|| files.iter().filter_map(|file| decode_with_crates(file)).count());
    });
}

fn sample(name: &str) -> GrayImage {
    image::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)).expect("a sample").into_luma8()
}

fn saved(image: DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, format).expect("a picture that the format can hold");
    file.into_inner()
}

/// The rows at one bit a pixel, each padded to a multiple of `alignment` bytes.
fn packed(page: &GrayImage, alignment: usize) -> Vec<u8> {
    let stride = (page.width() as usize).div_ceil(8).next_multiple_of(alignment);
    let mut bytes = vec![0; stride * page.height() as usize];
    for (x, y, pixel) in page.enumerate_pixels() {
        bytes[y as usize * stride + x as usize / 8] |= u8::from(pixel[0] < 128) << (7 - x % 8);
    }
    bytes
}

fn bilevel_bmp(page: &GrayImage) -> Vec<u8> {
    let pixels_at = 62;
    let header_bytes = 40;
    let one_plane_of_one_bit = 0x0001_0001;
    let fields = [0, 0, pixels_at, header_bytes, page.width(), page.height(), one_plane_of_one_bit, 0, 0, 0, 0, 0, 0];
    let white_and_black = [0x00ff_ffff, 0];
    let header = fields.into_iter().chain(white_and_black).flat_map(u32::to_le_bytes);
    b"BM".iter().copied().chain(header).chain(packed(page, 4)).collect()
}

fn decoding(criterion: &mut Criterion) {
    let page = sample("page.png");
    let gray = || DynamicImage::from(page.clone());
    let pbm = [format!("P4 {} {}\n", page.width(), page.height()).into_bytes(), packed(&page, 1)].concat();
    let files = [
        ("gray PNG", saved(gray(), ImageFormat::Png)),
        ("RGB PNG", saved(gray().into_rgb8().into(), ImageFormat::Png)),
        ("GIF", saved(gray().into_rgb8().into(), ImageFormat::Gif)),
        ("PBM", pbm),
        ("1-bit BMP", bilevel_bmp(&page)),
        ("24-bit BMP", saved(gray().into_rgb8().into(), ImageFormat::Bmp)),
    ];
    files.into_iter().for_each(|(name, file)| compare(criterion, name, vec![file]));

    let Some(corpus) = std::env::var_os("TOPOTHUMB_CORPUS") else { return };
    for folder in ["lesions", "vessels", "documents", "classes/scenes"] {
        let entries = Path::new(&corpus).join(folder).read_dir().expect("a folder of the corpus");
        let files = entries.map(|entry| std::fs::read(entry?.path())).collect::<Result<_, _>>();
        compare(criterion, folder, files.expect("files that can be read"));
    }
}

criterion_group!(benches, decoding);
criterion_main!(benches);
