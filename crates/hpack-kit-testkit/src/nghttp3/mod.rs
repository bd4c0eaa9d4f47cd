//! A safe wrapper over the QPACK encoder and decoder of the system's nghttp3, 0.8 or later.
//!
//! Both implement the traits of [`crate::qpack`]. They allocate with `malloc`, as Rust does.

mod decoder;
mod encoder;
mod sys;

use std::ffi::{CStr, c_int};

use anyhow::{Error, Result, anyhow};

pub use decoder::{Decoder, Stream};
pub use encoder::{Buffers, Encoder, List};

/// The version of the library that was loaded.
pub fn version() -> String {
    // SAFETY: any version is at least 0, so this gives a static record with a static C string.
    let version = unsafe { CStr::from_ptr((*sys::nghttp3_version(0)).version_str) };
    version.to_string_lossy().into_owned()
}

/// Splits a return value into a count or an error.
#[inline]
fn count(returned: isize) -> Result<usize> {
    usize::try_from(returned).map_err(|_| error(returned as c_int))
}

#[inline]
fn status(returned: c_int) -> Result<()> {
    count(returned as isize).map(drop)
}

#[cold]
fn error(code: c_int) -> Error {
    // SAFETY: every code, known or not, maps to a static C string.
    let message = unsafe { CStr::from_ptr(sys::nghttp3_strerror(code)) };
    anyhow!("{} (nghttp3 code {code})", message.to_string_lossy())
}

/// nghttp3 has room for the 62 bits of a QUIC stream id, and no more.
#[inline]
fn native_stream_id(id: u64) -> i64 {
    assert!(id < 1 << 62, "{id} is not a stream id");
    id as i64
}
