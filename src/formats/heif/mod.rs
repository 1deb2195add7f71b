//! HEIC and AVIF: pictures coded with HEVC or AV1, in the container of ISO/IEC 23008-12 (HEIF).
//!
//! A small container can call for gigabytes, no decoder can be cancelled, and a panic in that of AV1 aborts the
//! process. So all reading is done in tasks. One describes a page from the container's `items`. Another decodes its
//! `tiles`, a row of them at a time, turns their `planes` into `pixels`, and sends those on in strips. `page` is the
//! side that receives them.

#[cfg(feature = "avif")]
mod av1;
#[cfg(feature = "heic")]
mod hevc;
#[cfg(any(feature = "heic", feature = "avif"))]
mod items;
mod page;
#[cfg(any(feature = "heic", feature = "avif"))]
mod pixels;
#[cfg(any(feature = "heic", feature = "avif"))]
mod planes;
#[cfg(any(feature = "heic", feature = "avif"))]
mod presentation;
#[cfg(any(feature = "heic", feature = "avif"))]
mod read;
#[cfg(any(feature = "heic", feature = "avif"))]
mod tiles;

pub(crate) use page::Heif;
pub(super) use page::has_signature;
#[cfg(any(feature = "heic", feature = "avif"))]
pub(super) use read::{decode, describe};

#[cfg(not(any(feature = "heic", feature = "avif")))]
pub(super) fn describe(_: &[u8], _: u32) -> crate::samples::Result<super::raw_image::RawImageHeader> {
    Err(super::foreign::lacking("a HEIC or an AVIF", "heic` or `avif"))
}

#[cfg(not(any(feature = "heic", feature = "avif")))]
pub(super) fn decode(file: &[u8], page: u32, _: &mut super::task::Emit<'_>) -> crate::samples::Result<()> {
    describe(file, page).map(drop)
}
