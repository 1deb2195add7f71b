//! The Netpbm family: PBM, PGM and PPM in plain and raw form, PAM, and the floating-point PFM.

use crate::raster::Size;
use crate::samples::{
    DecodeOptions, ImageError, Layout, NumberKind, Orientation, Page, Result, Row, Samples, Sink, Table, emit_rows,
};

const PNM: &str = "PNM";

pub(super) fn has_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'1'..=b'7' | b'f' | b'F', b' ' | b'\t'..=b'\r' | b'#', ..])
}

/// Opens one image of a file. Raw images may follow one another, and each is a page.
pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    const MAX_PAGES: u32 = 1 << 16;
    let mut chosen = PnmImage::parse(bytes)?;
    let mut rest = chosen.following();
    let mut pages = 1;
    while let Some(image) = rest.filter(|_| pages < MAX_PAGES).and_then(|rest| PnmImage::parse(rest).ok()) {
        rest = image.following();
        if pages == options.page.index {
            chosen = image;
        }
        pages += 1;
    }
    let size = options.admit(PNM, chosen.width, chosen.height)?;
    let layout = chosen.layout();
    let row_bytes = layout.row_bytes(size.width());
    let bottom_up = matches!(chosen.kind, b'f' | b'F');
    let mut page = Page::new("pnm", size, layout, move |_, sink| match chosen.length() {
        Some(length) => {
            emit_rows(chosen.data.get(..length).ok_or_else(|| ImageError::truncated(PNM))?, row_bytes, sink)
        }
        None => chosen.plain_rows(size, row_bytes, sink),
    });
    page.pages = pages;
    if bottom_up {
        page.orientation = Orientation::from_tag(4);
    }
    Ok(page)
}

/// The header of one image, and its pixel data.
struct PnmImage<'a> {
    /// The second byte of the signature.
    kind: u8,
    width: u64,
    height: u64,
    channels: u64,
    /// The largest value of a sample.
    white: u16,
    big_endian: bool,
    /// From the first pixel to the end of the file.
    data: &'a [u8],
}

impl<'a> PnmImage<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut text = WordReader { rest: bytes };
        let &[b'P', kind @ (b'1'..=b'7' | b'f' | b'F')] = text.word()? else {
            return Err(ImageError::corrupt(PNM, "its signature is unknown"));
        };
        let mut width = 0;
        let mut height = 0;
        let mut white = 1;
        let mut big_endian = true;
        let mut channels = if matches!(kind, b'3' | b'6' | b'F') { 3 } else { 1 };
        if kind == b'7' {
            loop {
                match text.word()? {
                    b"WIDTH" => width = text.number()?,
                    b"HEIGHT" => height = text.number()?,
                    b"DEPTH" => channels = text.number()?,
                    b"MAXVAL" => white = text.number()?,
                    b"CMYK" | b"CMYK_ALPHA" => return Err(ImageError::variant("PAM in CMYK")),
                    b"ENDHDR" => break,
                    _ => {}
                }
            }
        } else {
            width = text.number()?;
            height = text.number()?;
            match kind {
                b'1' | b'4' => {}
                b'f' | b'F' => big_endian = !text.word()?.starts_with(b"-"),
                _ => white = text.number()?,
            }
        }
        if !(1..=65535).contains(&white) || !(1..=4).contains(&channels) {
            return Err(ImageError::corrupt(PNM, format_args!("it has {channels} channels with a maximum of {white}")));
        }
        if text.rest.starts_with(b"#") {
            text.skip_comment();
        }
        let data = text.rest.get(1..).unwrap_or_default();
        let mut image = Self { kind, width, height, channels, white: white as u16, big_endian, data };
        // One byte ends the header, but Windows programs write two. The length of the file tells which it is.
        if text.rest.starts_with(b"\r\n") && image.length() != Some(data.len()) {
            image.data = &data[1..];
        }
        Ok(image)
    }

    fn layout(&self) -> Layout {
        match self.kind {
            b'1' => Layout::Table(Table::pbm(8)),
            b'4' => Layout::Table(Table::pbm(1)),
            b'f' | b'F' => {
                let plain = Samples::plain(self.channels as usize, 1);
                Layout::Samples(Samples { number: NumberKind::Float, bytes: 4, big_endian: self.big_endian, ..plain })
            }
            _ => Layout::plain(self.channels as usize, self.white),
        }
    }

    /// The length of the pixel data in bytes. `None` in the plain forms, where samples are written as text.
    fn length(&self) -> Option<usize> {
        let row = match self.kind {
            b'1'..=b'3' => return None,
            b'4' => self.width.div_ceil(8),
            b'f' | b'F' => self.width.saturating_mul(4 * self.channels),
            _ => self.width.saturating_mul(self.channels * if self.white > 255 { 2 } else { 1 }),
        };
        Some(usize::try_from(row.saturating_mul(self.height)).unwrap_or(usize::MAX))
    }

    /// The rest of the file after a raw image, if there is any.
    fn following(&self) -> Option<&'a [u8]> {
        self.data.get(self.length()?..).filter(|rest| !rest.is_empty())
    }

    fn plain_rows(&self, size: Size, row_bytes: usize, sink: &mut Sink<'_>) -> Result<()> {
        let mut text = WordReader { rest: self.data };
        let mut row = vec![0; row_bytes];
        for _ in 0..size.height() {
            for sample in row.chunks_exact_mut(if self.white > 255 { 2 } else { 1 }) {
                let value = if self.kind == b'1' { text.digit()? } else { text.number()? };
                if value > u64::from(self.white) {
                    return Err(ImageError::corrupt(
                        PNM,
                        format_args!("a sample is above the maximum of {}", self.white),
                    ));
                }
                sample.copy_from_slice(&value.to_be_bytes()[8 - sample.len()..]);
            }
            sink(Row::new(&row))?;
        }
        Ok(())
    }
}

/// Words separated by white space and comments.
struct WordReader<'a> {
    /// The bytes that have not been read yet.
    rest: &'a [u8],
}

impl<'a> WordReader<'a> {
    fn skip_comment(&mut self) {
        self.rest = &self.rest[self.rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(self.rest.len())..];
    }

    /// Moves to the next word.
    fn skip_space(&mut self) -> Result<()> {
        loop {
            match self.rest {
                [] => return Err(ImageError::truncated(PNM)),
                [b'#', ..] => self.skip_comment(),
                [b' ' | b'\t'..=b'\r', rest @ ..] => self.rest = rest,
                _ => return Ok(()),
            }
        }
    }

    fn word(&mut self) -> Result<&'a [u8]> {
        self.skip_space()?;
        let length =
            self.rest.iter().position(|byte| matches!(byte, b' ' | b'\t'..=b'\r' | b'#')).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(word)
    }

    fn number(&mut self) -> Result<u64> {
        decimal(self.word()?)
    }

    /// Reads one digit. Plain PBM needs no space between its pixels.
    fn digit(&mut self) -> Result<u64> {
        self.skip_space()?;
        let (digit, rest) = self.rest.split_at(1);
        self.rest = rest;
        decimal(digit)
    }
}

fn decimal(digits: &[u8]) -> Result<u64> {
    let append = |value: u64, &digit: &u8| value.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into());
    digits
        .iter()
        .try_fold(0, append)
        .ok_or_else(|| ImageError::corrupt(PNM, "it has something else where a number belongs"))
}
