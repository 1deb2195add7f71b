//! What the container says of one image: its tiles, its alpha, its geometry and its colours.

use heifer_isobmff::boxes::{ColorInfo, Property};
use heifer_isobmff::{BoxIter, Error, HeifFile, ItemId};

use super::planes::CodePoints;
use super::presentation::Presentation;
use super::tiles::{TileCoding, Tiling};
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, MAX_PROFILE_BYTES, Result, read_unsigned};

pub(super) const HEIF: &str = "HEIF";

/// The names under which HEVC and all other codecs mark an auxiliary image as alpha.
const ALPHA_TYPES: [&str; 2] = ["urn:mpeg:hevc:2015:auxid:1", "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"];
/// The longest chain of images that only crop or turn another. A longer one is taken for a cycle.
const MAX_DERIVATIONS: usize = 8;

/// A parsed HEIF file.
pub(super) struct Container<'a> {
    pub(super) file: HeifFile<'a>,
}

/// One image that is meant to be shown, with all that is needed to decode it.
pub(super) struct HeifImage<'a> {
    pub(super) colour: Tiling,
    /// The alpha image, which covers the coded colour image whatever its own size and geometry.
    pub(super) alpha: Option<Tiling>,
    pub(super) is_premultiplied: bool,
    pub(super) presentation: Presentation,
    pub(super) profile: Option<&'a [u8]>,
    /// The container's code points, which overrule those of the coded stream.
    pub(super) code_points: Option<CodePoints>,
    pub(super) density: Option<(f64, f64)>,
}

pub(super) fn explain(error: Error) -> ImageError {
    match error {
        Error::UnexpectedEof => ImageError::truncated(HEIF),
        Error::Unimplemented(what) => ImageError::variant(format_args!("a HEIF file with {what}")),
        error => ImageError::corrupt(HEIF, error.to_string().escape_debug()),
    }
}

impl<'a> Container<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self> {
        // Phones append data of their own, which need not be boxes. A file that was cut short fails when an item is
        // read.
        let boxes = || BoxIter::new(bytes).map_while(Result::ok);
        let length =
            boxes().last().map_or(0, |last| last.offset + last.header.header_size as usize + last.content.len());
        let file = HeifFile::parse(&bytes[..length]).map_err(|error| match error {
            _ if boxes().any(|found| found.header.box_type.0 == *b"meta") => explain(error),
            _ if length < bytes.len() => ImageError::truncated(HEIF),
            _ if boxes().any(|found| found.header.box_type.0 == *b"moov") => {
                ImageError::variant("a HEIF sequence that has no still image")
            }
            _ => explain(error),
        })?;
        Ok(Self { file })
    }

    /// The images that are meant to be shown, with the primary one first.
    pub(super) fn pages(&self) -> Vec<ItemId> {
        let mut pages = self.file.top_level_image_ids();
        pages.sort_by_key(|&item| item != self.file.primary_id);
        pages
    }

    pub(super) fn image(&self, item: ItemId) -> Result<HeifImage<'_>> {
        let chain = self.derivation(item)?;
        let colour = self.tiling(&chain)?;
        let alpha = match chain.iter().find_map(|&item| self.alpha_of(item)) {
            Some(alpha) => Some(self.tiling(&self.derivation(alpha)?)?),
            // Some writers give each tile an alpha of its own.
            None => Option::<Vec<_>>::from_iter(colour.tiles.iter().map(|&tile| self.alpha_of(tile)))
                .map(|tiles| self.tiled(item, colour.size, colour.columns, tiles))
                .transpose()?,
        };
        let items = || chain.iter().chain(&colour.tiles[..1]).copied();
        let properties = || items().flat_map(|item| self.properties(item));
        Ok(HeifImage {
            is_premultiplied: items().any(|item| !self.file.referenced_items(item, b"prem").is_empty()),
            presentation: (chain.iter().rev().flat_map(|&item| self.properties(item)))
                .fold(Presentation::whole(colour.size), Presentation::then),
            profile: properties().find_map(profile),
            code_points: properties().find_map(code_points),
            density: properties().find_map(density),
            colour,
            alpha,
        })
    }

    pub(super) fn properties(&self, item: ItemId) -> impl Iterator<Item = &Property> {
        self.file.item_properties(item).into_iter().flatten()
    }

    pub(super) fn kind(&self, item: ItemId) -> Result<[u8; 4]> {
        Ok(self.file.item(item).map_err(explain)?.item_type.0)
    }

    /// An item, then the one that it only crops or turns, and so on, down to a grid or a coded picture.
    fn derivation(&self, mut item: ItemId) -> Result<Vec<ItemId>> {
        let mut chain = vec![item];
        while self.kind(item)? == *b"iden" {
            item = match self.file.referenced_items(item, b"dimg") {
                &[source] if chain.len() < MAX_DERIVATIONS => source,
                _ => return Err(ImageError::corrupt(HEIF, "a derived image leads to no coded one")),
            };
            chain.push(item);
        }
        Ok(chain)
    }

    fn alpha_of(&self, item: ItemId) -> Option<ItemId> {
        let marks_alpha =
            |property: &Property| matches!(property, Property::AuxiliaryType(name) if ALPHA_TYPES.contains(&&**name));
        self.file
            .referencing_items(item, b"auxl")
            .into_iter()
            .find(|&auxiliary| self.properties(auxiliary).any(marks_alpha))
    }

    /// The tiles of the last item of a chain. A picture that is coded whole counts as a grid of one tile.
    fn tiling(&self, chain: &[ItemId]) -> Result<Tiling> {
        let item = *chain.last().expect("a chain holds its first item");
        if self.kind(item)? != *b"grid" {
            let coding = TileCoding::of(self, item)?;
            let size = self.size(item)?;
            return Ok(Tiling { size, columns: 1, tiles: vec![item], tile_size: size, coding });
        }
        let grid = self.file.grid(item).map_err(explain)?;
        let tiles = self.file.referenced_items(item, b"dimg");
        if tiles.len() != usize::from(grid.rows) * usize::from(grid.columns) {
            return Err(ImageError::corrupt(HEIF, "its grid has the wrong number of tiles"));
        }
        self.tiled(item, size(grid.output_width, grid.output_height)?, grid.columns.into(), tiles.to_vec())
    }

    fn tiled(&self, grid: ItemId, size: Size, columns: usize, tiles: Vec<ItemId>) -> Result<Tiling> {
        let coding = TileCoding::of(self, tiles[0])?;
        let covers = |tile: &Size| {
            size.width().div_ceil(tile.width()) as usize <= columns
                && size.height().div_ceil(tile.height()) as usize <= tiles.len() / columns
        };
        // Some writers repeat the geometry of a grid on its tiles, where it means nothing. A crop that only the tiles
        // have removes the padding that the codec required, at the right and below.
        let is_own_crop = |property: &&Property| {
            matches!(property, Property::CleanAperture { .. })
                && !self.properties(grid).any(|shared| shared == *property)
        };
        let tile = self
            .properties(tiles[0])
            .filter(is_own_crop)
            .fold(Presentation::whole(self.size(tiles[0])?), Presentation::then);
        let tile_size = Some(tile.size()).filter(covers);
        let tile_size = tile_size.ok_or_else(|| ImageError::corrupt(HEIF, "its tiles do not cover the picture"))?;
        Ok(Tiling { size, columns, tiles, tile_size, coding })
    }

    fn size(&self, item: ItemId) -> Result<Size> {
        let sides = self.file.image_size(item).map_err(explain)?;
        let (width, height) = sides.ok_or_else(|| ImageError::corrupt(HEIF, "an image has no size"))?;
        size(width, height)
    }
}

/// Checks that a coded size is possible. The limits of a request are applied later, to the size that is shown.
fn size(width: u32, height: u32) -> Result<Size> {
    DecodeOptions::new(0, Size::MAX_PIXELS)
        .admit(HEIF, width.into(), height.into())
        .map_err(|_| ImageError::corrupt(HEIF, format_args!("the size of an image is {width}x{height}")))
}

fn profile(property: &Property) -> Option<&[u8]> {
    let Property::Color(ColorInfo::Icc(profile)) = property else { return None };
    (1..=MAX_PROFILE_BYTES).contains(&profile.len()).then_some(profile)
}

fn code_points(property: &Property) -> Option<CodePoints> {
    let &Property::Color(ColorInfo::Nclx { primaries, transfer, matrix, full_range }) = property else { return None };
    let [primaries, transfer, matrix] =
        [primaries, transfer, matrix].map(|code| code.try_into().unwrap_or(CodePoints::UNSPECIFIED));
    Some(CodePoints { primaries, transfer, matrix, is_full_range: full_range })
}

/// The density from a `pasp` box. That gives the width and the height of a pixel, and the density is the inverse of
/// each.
fn density(property: &Property) -> Option<(f64, f64)> {
    let Property::Unknown(kind, content) = property else { return None };
    let (width, height) = content.split_at_checked(4).filter(|_| kind.0 == *b"pasp" && content.len() == 8)?;
    Some((read_unsigned(height, true) as f64, read_unsigned(width, true) as f64))
}
