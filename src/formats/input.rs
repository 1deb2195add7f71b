//! An image as a caller sent it, once any base64 or JSON is undone. That is done once, however often it is opened.

use std::sync::Arc;

use super::heif::{self, Heif};
use super::masks::{CoveredMask, Masks};
use super::{document, raw_image, signature, text};
use crate::budget::Budget;
use crate::samples::{DecodeOptions, ImageError, Page, Result};

/// Bytes that several inputs can share, whatever owns them.
pub(super) type Shared<'a> = Arc<dyn AsRef<[u8]> + Send + Sync + 'a>;

/// The kinds of file whose readers may loop, take any amount of memory or abort, so that only a
/// [`ChildTask`](super::ChildTask) may read them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RiskyFormat {
    Document,
    Heif,
}

/// An image that can be opened, or that a task must read first. Clones share their bytes.
#[derive(Clone)]
pub(crate) enum Input<'a> {
    File {
        bytes: Shared<'a>,
        /// The name of the text form that the file came in, for messages.
        encoding: Option<&'static str>,
    },
    Masks(Arc<Masks>),
    /// A page of a PDF or an SVG that a task has drawn, as a [`raw_image`].
    Drawn(Arc<Vec<u8>>),
    /// A page of a HEIC or AVIF file whose headers a task has read.
    Heif(Arc<Heif<'a>>),
}

impl<'a> Input<'a> {
    /// Undoes any base64 or JSON. This takes no time unless the body [`is_text`](text::is_text).
    pub(crate) fn unpack(body: impl AsRef<[u8]> + Send + Sync + 'a, budget: &Budget) -> Result<Self> {
        let unpacked = text::unpack(body.as_ref(), budget)?;
        Ok(unpacked.unwrap_or_else(|| Self::File { bytes: Arc::new(body), encoding: None }))
    }

    /// The file, if it cannot be opened before a task has read it.
    pub(crate) fn risky_format(&self) -> Option<(RiskyFormat, &Shared<'a>)> {
        let Self::File { bytes, .. } = self else { return None };
        match (**bytes).as_ref() {
            file if document::is_document(file) => Some((RiskyFormat::Document, bytes)),
            file if heif::has_signature(file) => Some((RiskyFormat::Heif, bytes)),
            _ => None,
        }
    }

    /// The bytes that count against the limit on uploads. A file that a task has read was counted before, and gives 0.
    pub(crate) fn length(&self) -> u64 {
        match self {
            Self::File { bytes, .. } => (**bytes).as_ref().len() as u64,
            Self::Masks(masks) => masks.length(),
            Self::Drawn(_) | Self::Heif(_) => 0,
        }
    }

    /// The bytes that unpacking has added to those of the body.
    #[cfg(feature = "server")]
    pub(crate) fn unpacked_bytes(&self) -> u64 {
        match self {
            Self::File { encoding: Some(_), .. } => self.length(),
            Self::Masks(masks) => masks.memory(),
            Self::File { encoding: None, .. } | Self::Drawn(_) | Self::Heif(_) => 0,
        }
    }

    /// Reads the headers of the page asked for.
    pub(crate) fn open(&self, options: &DecodeOptions) -> Result<Page<'_>> {
        let page = match self {
            Self::File { bytes, encoding: None } => signature::open((**bytes).as_ref(), options),
            Self::File { bytes, encoding: Some(encoding) } => open_decoded((**bytes).as_ref(), encoding, options),
            Self::Masks(masks) => masks.open(options),
            Self::Drawn(image) => raw_image::open(image, options),
            Self::Heif(file) => file.open(options),
        }?;
        options.check_page(page.pages)?;
        Ok(page)
    }

    /// If a list of masks was read as one map, which has these `ids`, the masks that others cover entirely.
    pub(crate) fn covered_masks(
        &self,
        options: &DecodeOptions,
        ids: &[u64],
        budget: &Budget,
    ) -> Result<Vec<CoveredMask>> {
        match self {
            Self::Masks(masks) => masks.covered(options, ids, budget),
            Self::File { .. } | Self::Drawn(_) | Self::Heif(_) => Ok(Vec::new()),
        }
    }
}

/// Opens a file that came as text, with errors that say so.
fn open_decoded<'a>(file: &'a [u8], encoding: &'static str, options: &DecodeOptions) -> Result<Page<'a>> {
    let explain = move |error: ImageError| error.reworded(|message| format!("after decoding {encoding}, {message}"));
    let page = signature::open(file, options).map_err(explain)?;
    let decode = page.decode;
    Ok(Page { decode: Box::new(move |budget, sink| decode(budget, sink).map_err(explain)), ..page })
}
