//! Taking in the bytes of an upload or of a source's image, within the limits on size and memory.

use std::io::{self, BufRead, BufReader, Read};

use axum::body::Bytes;
use futures_util::{Stream, StreamExt};

use super::memory::{Lease, Memory};
use super::problem::Problem;
use crate::formats;
use crate::pipeline::Limits;

/// Room for the boundaries and the text fields of a form.
pub(super) const FORM_OVERHEAD: u64 = 1 << 20;
/// No more than this is allocated on the word of a `Content-Length`, before the bytes have come.
const FIRST_ALLOCATION: u64 = 1 << 20;
/// This many bytes tell a file from text.
const SIGNATURE_LENGTH: usize = 16;

/// What a body may hold, which decides how long it may be.
#[derive(Clone, Copy)]
pub(super) enum Contents {
    /// One file, or text such as base64 or JSON that holds up to this many images.
    FileOrText { images: u64 },
    /// A multipart form with up to this many images.
    Form { images: u64 },
}

impl Contents {
    pub(super) const ONE_IMAGE: Self = Self::FileOrText { images: 1 };
}

#[derive(Clone)]
pub(super) struct Intake {
    limits: Limits,
    memory: Memory,
}

impl Intake {
    pub(super) fn new(limits: Limits, memory: Memory) -> Self {
        Self { limits, memory }
    }

    pub(super) fn memory(&self) -> &Memory {
        &self.memory
    }

    /// An empty buffer, unless the announced length is already too much.
    fn buffer(&self, contents: Contents, announced: Option<u64>) -> Result<Buffer<'_>, Problem> {
        let announced = announced.unwrap_or(0);
        let mut buffer =
            Buffer { limits: &self.limits, contents, announced, bytes: vec![], lease: self.memory.lease() };
        buffer.check_length()?;
        buffer.bytes.reserve(announced.min(FIRST_ALLOCATION) as usize);
        Ok(buffer)
    }

    /// Collects a stream. `failed` describes its errors.
    pub(super) async fn gather<E, F: From<Problem>>(
        &self,
        chunks: impl Stream<Item = Result<Bytes, E>>,
        contents: Contents,
        announced: Option<u64>,
        failed: impl Fn(E) -> F,
    ) -> Result<(Bytes, Lease), F> {
        let mut chunks = std::pin::pin!(chunks);
        let mut buffer = self.buffer(contents, announced)?;
        while let Some(chunk) = chunks.next().await {
            buffer.push(&chunk.map_err(&failed)?)?;
        }
        Ok(buffer.finish())
    }

    /// Collects one image from a reader that may block. `failed` describes its errors.
    pub(super) fn read<F: From<Problem>>(
        &self,
        reader: impl Read,
        announced: Option<u64>,
        failed: impl Fn(io::Error) -> F,
    ) -> Result<(Bytes, Lease), F> {
        let mut reader = BufReader::with_capacity(1 << 16, reader);
        let mut buffer = self.buffer(Contents::ONE_IMAGE, announced)?;
        while let chunk @ [_, ..] = reader.fill_buf().map_err(&failed)? {
            let length = chunk.len();
            buffer.push(chunk)?;
            reader.consume(length);
        }
        Ok(buffer.finish())
    }
}

/// The bytes so far, which are taken from the memory budget as they arrive.
struct Buffer<'a> {
    limits: &'a Limits,
    contents: Contents,
    announced: u64,
    bytes: Vec<u8>,
    lease: Lease,
}

impl Buffer<'_> {
    fn push(&mut self, chunk: &[u8]) -> Result<(), Problem> {
        self.lease.grow(chunk.len() as u64)?;
        self.bytes.extend_from_slice(chunk);
        self.check_length()
    }

    /// The limit is on the decoded file, and text is longer than the file that it holds. This refuses what cannot fit
    /// in any case, and the pipeline checks each image exactly.
    fn check_length(&self) -> Result<(), Problem> {
        let length = self.announced.max(self.bytes.len() as u64);
        let file = self.limits.max_upload_bytes;
        if length <= file {
            return Ok(());
        }
        let text = |images| formats::max_body_length(file).saturating_mul(images);
        let longest = match self.contents {
            Contents::Form { images } => text(images).saturating_add(FORM_OVERHEAD),
            _ if self.bytes.len() >= SIGNATURE_LENGTH && !formats::is_text(&self.bytes) => file,
            Contents::FileOrText { images } => text(images),
        };
        if length <= longest { Ok(()) } else { Ok(self.limits.check_upload(length)?) }
    }

    fn finish(self) -> (Bytes, Lease) {
        (self.bytes.into(), self.lease)
    }
}
