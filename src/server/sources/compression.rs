//! Undoing a `Content-Encoding`. Some origins compress whatever they are asked, and a bucket returns an object in the
//! encoding that it was stored in.

use std::io::Read;

use axum::body::Bytes;
use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use super::error::FetchError;
use crate::server::intake::Intake;
use crate::server::memory::Lease;
use crate::server::pool::run_blocking;

/// No origin compresses more often than this, and each round is work that no worker accounts for.
const MAX_ROUNDS: usize = 2;

/// The file within a body that came with this `Content-Encoding`. The limits apply to the result again.
pub(super) async fn undo(
    intake: &Intake,
    encoding: &str,
    mut body: (Bytes, Lease),
) -> Result<(Bytes, Lease), FetchError> {
    let encoding = encoding.to_ascii_lowercase();
    let unknown = || FetchError::Failed("sent the image in an encoding other than gzip or deflate", encoding.clone());
    let mut rounds = 0;
    for name in encoding.rsplit(',').map(str::trim) {
        let is_gzip = match name {
            "gzip" | "x-gzip" => true,
            "deflate" => false,
            "br" | "zstd" | "compress" | "x-compress" => return Err(unknown()),
            // Other words, such as identity, aws-chunked or a misplaced utf-8, leave the bytes as they are.
            _ => continue,
        };
        rounds += 1;
        if rounds > MAX_ROUNDS {
            return Err(unknown());
        }
        let intake = intake.clone();
        body = run_blocking(move || {
            let (bytes, _lease) = body;
            let damaged = |error: std::io::Error| FetchError::Failed("sent damaged compressed data", error.to_string());
            intake.read(decoder(&bytes, is_gzip), None, damaged)
        })
        .await??;
    }
    Ok(body)
}

fn decoder(bytes: &[u8], is_gzip: bool) -> Box<dyn Read + '_> {
    match *bytes {
        _ if is_gzip => Box::new(MultiGzDecoder::new(bytes)),
        // "deflate" means zlib, whose header names method 8 and is a multiple of 31. Some servers leave the header out.
        [method, flags, ..] if method & 0xf == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31) => {
            Box::new(ZlibDecoder::new(bytes))
        }
        _ => Box::new(DeflateDecoder::new(bytes)),
    }
}
