//! nghttp2's version, error codes, fields and tables as Rust types.

use std::ffi::{CStr, c_int};
use std::{fmt, slice};

use hpack_kit::{Field, Indexing, OwnedField};
use libnghttp2_sys as sys;

/// The index of the newest dynamic entry (RFC 7541 §2.3.3).
const FIRST_DYNAMIC_INDEX: usize = 62;
pub(super) const NEVER_INDEXED: u8 = sys::NGHTTP2_NV_FLAG_NO_INDEX as u8;

/// The version of the linked library.
pub fn version() -> String {
    // SAFETY: any version is at least 0, so this gives a static record with a static C string.
    let version = unsafe { CStr::from_ptr((*sys::nghttp2_version(0)).version_str) };
    version.to_string_lossy().into_owned()
}

/// One of nghttp2's error codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(c_int);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // SAFETY: every code, known or not, maps to a static C string.
        let message = unsafe { CStr::from_ptr(sys::nghttp2_strerror(self.0)) };
        write!(f, "{} (nghttp2 code {})", message.to_string_lossy(), self.0)
    }
}

impl std::error::Error for Error {}

/// A copy of one side's dynamic table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The entries, newest first.
    pub entries: Vec<OwnedField>,
    /// The sum of their sizes.
    pub size: usize,
    /// The size that the table may grow to.
    pub max_size: usize,
}

impl From<hpack_kit::TableView<'_>> for Table {
    fn from(view: hpack_kit::TableView<'_>) -> Self {
        Self {
            entries: view.iter().map(OwnedField::from).collect(),
            size: view.size() as usize,
            max_size: view.max_size() as usize,
        }
    }
}

/// Splits a return value into a count or an error code.
#[inline]
pub(super) fn count(returned: isize) -> Result<usize, Error> {
    usize::try_from(returned).map_err(|_| Error(returned as c_int))
}

pub(super) fn status(returned: c_int) -> Result<(), Error> {
    count(returned as isize).map(drop)
}

/// # Safety
///
/// The name and value of `nv` must be non-null and stay readable for `'a`.
/// nghttp2 ends every string that it hands out with a NUL, so even an empty one has an address.
#[inline]
pub(super) unsafe fn borrow_field<'a>(nv: &sys::nghttp2_nv) -> Field<'a> {
    // SAFETY: the caller's promise.
    let field = unsafe {
        Field::new(
            slice::from_raw_parts(nv.name, nv.namelen),
            slice::from_raw_parts(nv.value, nv.valuelen),
        )
    };
    if nv.flags & NEVER_INDEXED == 0 {
        field
    } else {
        field.with_indexing(Indexing::NeverIndex)
    }
}

/// # Safety
///
/// `entry` must give a live table entry for each index up to `last_index`.
pub(super) unsafe fn copy_entries(
    last_index: usize,
    entry: impl Fn(usize) -> *const sys::nghttp2_nv,
) -> Vec<OwnedField> {
    (FIRST_DYNAMIC_INDEX..=last_index)
        // SAFETY: the caller's promise; the octets are copied at once.
        .map(|index| unsafe { borrow_field(&*entry(index)) }.into())
        .collect()
}
