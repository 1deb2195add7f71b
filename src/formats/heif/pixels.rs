//! The rows of an image, from the planes of its tiles.

use super::items::{Container, HeifImage};
use super::planes::CodePoints;
use super::tiles::TileRow;
use crate::samples::{ColourModel, ColourSpace, Profile, Result, is_hdr};

/// The code points that viewers show as sRGB.
const PLAIN_PRIMARIES: [u8; 2] = [1, CodePoints::UNSPECIFIED];
const PLAIN_TRANSFERS: [u8; 6] = [1, CodePoints::UNSPECIFIED, 6, 13, 14, 15];

/// The form in which the rows of an image are handed on.
#[derive(Clone, Copy)]
pub(super) struct RowStorage<'a> {
    /// The channels without alpha: 1 for gray, or 3 for red, green and blue.
    pub(super) colours: usize,
    /// The bits in a sample. Colour has 8, which is all that a thumbnail shows. Gray keeps its depth, since it may hold
    /// numbers.
    pub(super) bits: u8,
    /// With a profile, the rows are left in its colour space. Otherwise they are sRGB.
    pub(super) profile: Option<&'a [u8]>,
}

impl<'a> RowStorage<'a> {
    pub(super) fn of(image: &HeifImage<'a>) -> Self {
        let coding = image.colour.coding;
        let colours = if coding.is_gray() { 1 } else { 3 };
        let bits = if coding.is_gray() { coding.bits } else { 8 };
        // HDR must be tone-mapped before it loses its lower bits.
        let is_hdr = image.code_points.is_some_and(|stated| is_hdr(stated.transfer));
        Self { colours, bits, profile: image.profile.filter(|_| !is_hdr) }
    }
}

/// Makes the rows of an image from its tiles, from the top.
pub(super) struct RowReader<'a> {
    image: &'a HeifImage<'a>,
    storage: RowStorage<'a>,
    colour: TileRow<'a>,
    alpha: Option<TileRow<'a>>,
    code_points: CodePoints,
    to_srgb: Option<Profile<u16>>,
    /// The red, green and blue of the current line across all tiles, from 0 to 1.
    lines: [Vec<f32>; 3],
    /// The opacity of each pixel of that line that is shown, from 0 to 1.
    opacities: Vec<f32>,
}

impl<'a> RowReader<'a> {
    pub(super) fn new(container: &'a Container<'a>, image: &'a HeifImage<'a>) -> Result<Self> {
        let storage = RowStorage::of(image);
        let mut colour = TileRow::new(container, &image.colour);
        let (first_tiles, _) = colour.at(image.presentation.window.top)?;
        let of_stream = first_tiles[0].code_points;
        let code_points = image.code_points.map_or(of_stream, |stated| stated.or(of_stream));
        let CodePoints { primaries, transfer, .. } = code_points;
        let is_plain =
            (storage.colours == 1 || PLAIN_PRIMARIES.contains(&primaries)) && PLAIN_TRANSFERS.contains(&transfer);
        let space = ColourSpace::Coded { primaries, transfer, is_full_range: true };
        Ok(Self {
            image,
            storage,
            colour,
            alpha: image.alpha.as_ref().map(|tiling| TileRow::new(container, tiling)),
            code_points,
            to_srgb: (storage.profile.is_none() && !is_plain).then(|| Profile::new(&space, ColourModel::Rgb)).flatten(),
            lines: Default::default(),
            opacities: Vec::new(),
        })
    }

    /// Appends what is shown of a line of the coded picture. Lines must be asked for from the top.
    pub(super) fn append(&mut self, y: u32, bytes: &mut Vec<u8>) -> Result<()> {
        self.lines.iter_mut().for_each(Vec::clear);
        let (tiles, line) = self.colour.at(y)?;
        tiles.iter().try_for_each(|tile| tile.colours(line, self.code_points, &mut self.lines))?;
        self.read_alpha(y)?;

        let window = self.image.presentation.window;
        let mut colours = self.lines.each_mut().map(|line| &mut line[window.left as usize..window.right as usize]);
        if self.image.is_premultiplied {
            let values = colours.iter_mut().flat_map(|line| line.iter_mut().zip(&self.opacities));
            values.filter(|(_, opacity)| **opacity > 0.0).for_each(|(value, opacity)| *value /= opacity);
        }
        if let Some(profile) = &self.to_srgb {
            convert(profile, &mut colours);
        }
        let channels = colours[..self.storage.colours].iter().map(|line| &**line);
        interleave(
            &Vec::from_iter(channels.chain(self.alpha.as_ref().map(|_| &*self.opacities))),
            self.storage.bits,
            bytes,
        );
        Ok(())
    }

    /// Fills `opacities` for a line. If the alpha image has another size, each pixel takes its nearest sample.
    fn read_alpha(&mut self, y: u32) -> Result<()> {
        let Some(alpha) = &mut self.alpha else { return Ok(()) };
        let own = alpha.tiling.size;
        let coded = self.image.colour.size;
        let nearest =
            |at: u32, coded: u32, own: u32| ((2 * u64::from(at) + 1) * u64::from(own) / (2 * u64::from(coded))) as u32;
        let (tiles, line) = alpha.at(nearest(y, coded.height(), own.height()))?;
        let mut samples = Vec::new();
        tiles.iter().for_each(|tile| tile.luma(line, tile.code_points.is_full_range, &mut samples));
        let window = self.image.presentation.window;
        self.opacities.clear();
        self.opacities
            .extend((window.left..window.right).map(|x| samples[nearest(x, coded.width(), own.width()) as usize]));
        Ok(())
    }
}

fn convert(profile: &Profile<u16>, [red, green, blue]: &mut [&mut [f32]; 3]) {
    const WHITE: f32 = u16::MAX as f32;
    let pixel = |x: usize| [red[x], green[x], blue[x], 1.0].map(|value| code(value, WHITE));
    let mut pixels = Vec::from_iter((0..red.len()).map(pixel));
    profile.convert(&mut pixels);
    for (channel, line) in [red, green, blue].into_iter().enumerate() {
        line.iter_mut().zip(&pixels).for_each(|(value, pixel)| *value = f32::from(pixel[channel]) * WHITE.recip());
    }
}

/// Appends the pixels of these channels, with samples of so many bits.
fn interleave(channels: &[&[f32]], bits: u8, bytes: &mut Vec<u8>) {
    let white = f32::from(u16::MAX >> (16 - bits));
    let sample_bytes = usize::from(bits.div_ceil(8));
    let step = channels.len() * sample_bytes;
    let start = bytes.len();
    bytes.resize(start + step * channels[0].len(), 0);
    for (channel, values) in channels.iter().enumerate() {
        // Rounding is vectorised only if it has a loop of its own.
        let codes = Vec::from_iter(values.iter().map(|&value| code(value, white)));
        for byte in 0..sample_bytes {
            let shift = 8 * (sample_bytes - 1 - byte);
            let places = bytes[start + channel * sample_bytes + byte..].iter_mut().step_by(step);
            places.zip(&codes).for_each(|(place, &code)| *place = (code >> shift) as u8);
        }
    }
}

/// The nearest code for a value from 0 to 1. A float from 2^23 on has no fraction, so the sum holds the code in its low
/// bits. Unlike a cast, that is vectorised.
#[inline]
fn code(value: f32, white: f32) -> u16 {
    const NO_FRACTION: f32 = (1 << 23) as f32;
    (value.clamp(0.0, 1.0) * white + NO_FRACTION).to_bits() as u16
}
