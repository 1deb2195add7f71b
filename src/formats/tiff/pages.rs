//! Which directories of a TIFF are pages. The others hold previews, overviews and masks.

use crate::formats::directory::{Directory, TIFF, Tag};
use crate::samples::{DecodeOptions, ImageError, Result};

// Bits of `NewSubfileType`.
const REDUCED: u64 = 1;
const MASK: u64 = 4;
/// The value of the older `SubfileType` for a reduced picture.
const OLD_REDUCED: u64 = 2;
/// A greater depth of a volume, or of its tiles, is read as this one.
pub(super) const MAX_SLICES: u64 = 1 << 20;
/// The picture is looked for in this many of the directories below a preview.
const MAX_SUB_DIRECTORIES: usize = 16;

/// Where the page that was asked for is stored.
pub(super) struct ChosenPage<'a> {
    pub(super) tags: Directory<'a>,
    /// The transparency mask that belongs to the page.
    pub(super) mask: Option<Directory<'a>>,
    /// How many bytes the pixels lie beyond where the tags say.
    pub(super) shift: u64,
    /// Which slice of a volume the page is.
    pub(super) slice: u64,
    /// The number of pages in the file.
    pub(super) pages: u32,
}

/// Finds the page that `options` asks for.
pub(super) fn choose<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<ChosenPage<'a>> {
    let mut all: Vec<_> = Directory::chain(bytes).collect();
    let first = *all.first().ok_or_else(|| ImageError::truncated(TIFF))?;
    let mut is_whole = all.last().and_then(Directory::next_offset) == Some(0);
    // TIFF/EP starts with a preview, and keeps the picture itself in a directory below that.
    if !all.iter().any(is_page)
        && let Some(offsets) = first.values(Tag::SubIfds)?
    {
        for below in offsets.iter().take(MAX_SUB_DIRECTORIES).map(|offset| first.at(offset)) {
            is_whole &= below.is_some();
            all.extend(below);
        }
    }
    let mut places: Vec<_> = (0..all.len()).filter(|&place| is_page(&all[place])).collect();
    if places.is_empty() {
        // An overview or a mask that was saved by itself is a picture, but the preview of a truncated file is not.
        if !is_whole {
            return Err(ImageError::truncated(TIFF));
        }
        places.extend(0..all.len());
    }
    if let Some((pages, page_bytes)) = stack(&first).filter(|_| all.len() == 1 && depth(&first) == 1) {
        options.check_page(pages)?;
        return Ok(ChosenPage {
            tags: first,
            mask: None,
            shift: u64::from(options.page.index) * page_bytes,
            slice: 0,
            pages,
        });
    }
    let pages = places.iter().map(|&place| depth(&all[place])).sum::<u64>().try_into().unwrap_or(u32::MAX);
    options.check_page(pages)?;
    let mut slice = u64::from(options.page.index);
    let mut places = &places[..];
    while slice >= depth(&all[places[0]]) {
        slice -= depth(&all[places[0]]);
        places = &places[1..];
    }
    let place = places[0];
    let end = places.get(1).copied().unwrap_or(all.len());
    let mask = all[place + 1..end].iter().find(|other| is_mask_of(other, &all[place])).copied();
    Ok(ChosenPage { tags: all[place], mask, shift: 0, slice, pages })
}

/// The number of slices that a directory holds. Each is a page.
pub(super) fn depth(tags: &Directory<'_>) -> u64 {
    number(tags, Tag::ImageDepth).unwrap_or(1).clamp(1, MAX_SLICES)
}

fn number(tags: &Directory<'_>, tag: Tag) -> Option<u64> {
    tags.number(tag).ok().flatten()
}

fn is_page(tags: &Directory<'_>) -> bool {
    number(tags, Tag::NewSubfileType).unwrap_or(0) & (REDUCED | MASK) == 0
        && number(tags, Tag::SubfileType) != Some(OLD_REDUCED)
}

fn is_mask_of(tags: &Directory<'_>, page: &Directory<'_>) -> bool {
    number(tags, Tag::NewSubfileType).unwrap_or(0) & (REDUCED | MASK) == MASK
        && [Tag::ImageWidth, Tag::ImageLength].iter().all(|&side| number(tags, side) == number(page, side))
}

/// The count and the length of the pages of a stack that has one directory, as ImageJ and tifffile can write it. The
/// pages then follow each other uncompressed, and only the description says how many there are.
fn stack(tags: &Directory<'_>) -> Option<(u32, u64)> {
    if number(tags, Tag::Compression).unwrap_or(1) != 1 {
        return None;
    }
    let description = tags.text(Tag::ImageDescription)?;
    let pages: u64 = if description.starts_with(b"ImageJ=") {
        let count = description.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"images="))?;
        std::str::from_utf8(count).ok()?.trim().parse().ok()?
    } else {
        #[derive(serde::Deserialize)]
        struct Series {
            shape: Vec<u64>,
            truncated: bool,
        }
        let series = serde_json::from_slice::<Series>(description).ok().filter(|series| series.truncated)?;
        let sides = [Tag::ImageWidth, Tag::ImageLength, Tag::SamplesPerPixel].map(|tag| number(tags, tag).unwrap_or(1));
        let samples = series.shape.into_iter().try_fold(1, u64::checked_mul)?;
        sides.into_iter().try_fold(samples, u64::checked_div)?
    };
    let page_bytes = tags.values(Tag::StripByteCounts).ok()??.iter().try_fold(0, u64::checked_add)?;
    let start = number(tags, Tag::StripOffsets)?;
    let pixels = start..start.checked_add(pages.checked_mul(page_bytes)?)?;
    // A single slice that was saved again by another program can still carry the description of its stack.
    let fits = pixels.end <= tags.file.len() as u64 && !pixels.contains(&tags.offset) && !pixels.is_empty();
    fits.then_some((u32::try_from(pages).ok()?, page_bytes))
}
