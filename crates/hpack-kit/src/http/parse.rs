//! One field to the `http` crate's types, with the rules that a field must meet on its own.
//!
//! The result depends on the field alone, so it can be kept with a table entry and used again.

use alloc::string::String;
use core::mem;

use bytes::Bytes;
use http::uri::{Authority, PathAndQuery, Scheme};
use http::{HeaderName, HeaderValue};

use super::{MessageError, Protocol, Pseudo, check_field};
use crate::Field;
use crate::table::fixed;

/// `PathAndQuery` keeps a 16-bit offset, and some versions of `http` do not check that it fits.
const LONGEST_PATH: usize = u16::MAX as usize - 1;

/// A valid field name.
pub(super) enum Name {
    Pseudo(Pseudo),
    Regular(HeaderName),
}

/// The names of the static table, from index 1.
static STATIC_NAMES: [Name; fixed::LEN] = {
    let mut names = [const { Name::Pseudo(Pseudo::Method) }; fixed::LEN];
    let mut i = 0;
    while i < fixed::LEN {
        let text = fixed::ENTRIES[i].0;
        let name = match Pseudo::named(text.as_bytes()) {
            Some(kind) => Name::Pseudo(kind),
            None => Name::Regular(HeaderName::from_static(text)),
        };
        // An assignment would drop the placeholder, which is not possible at compile time.
        mem::forget(mem::replace(&mut names[i], name));
        i += 1;
    }
    names
};

impl Name {
    pub(super) fn parse(name: &[u8]) -> Result<Self, MessageError> {
        if name.starts_with(b":") {
            let kind = Pseudo::named(name).map(Self::Pseudo);
            return kind.ok_or_else(|| MessageError::UnexpectedField(name.into()));
        }
        // `HeaderName` allows a double quote, which a token may not hold.
        match HeaderName::from_lowercase(name) {
            Ok(parsed) if !name.contains(&b'"') => Ok(Self::Regular(parsed)),
            _ => Err(MessageError::BadName(name.into())),
        }
    }

    #[inline(always)]
    pub(super) fn of_static_entry(index: u8) -> Option<&'static Self> {
        STATIC_NAMES.get(usize::from(index).wrapping_sub(1))
    }
}

/// Makes an owned copy of a value. The caller chooses which allocation it goes in.
pub(super) trait CopyValue: FnOnce(&[u8]) -> Bytes {}
impl<F: FnOnce(&[u8]) -> Bytes> CopyValue for F {}

/// The value of a regular field.
#[inline(always)]
pub(super) fn value(field: &Field<'_>, copy: impl CopyValue) -> Result<HeaderValue, MessageError> {
    check_field(field.name(), field.value())?;
    let Ok(mut value) = HeaderValue::from_maybe_shared(copy(field.value())) else {
        return Err(MessageError::BadValue(field.name().into()));
    };
    value.set_sensitive(field.is_never_indexed());
    Ok(value)
}

#[inline(always)]
pub(super) fn scheme(value: &[u8]) -> Option<Scheme> {
    if !value.first()?.is_ascii_alphabetic() {
        return None;
    }
    value.try_into().ok()
}

#[inline(always)]
pub(super) fn authority(value: &[u8], copy: impl CopyValue) -> Option<Authority> {
    if value.contains(&b'@') {
        return None;
    }
    Authority::from_maybe_shared(copy(value)).ok()
}

#[inline(always)]
pub(super) fn path(value: &[u8], copy: impl CopyValue) -> Option<PathAndQuery> {
    if !(value.starts_with(b"/") || value == b"*") || value.len() > LONGEST_PATH {
        return None;
    }
    // `PathAndQuery` silently drops a fragment, which `:path` may not have.
    let path = PathAndQuery::from_maybe_shared(copy(value)).ok()?;
    (path.as_str().len() == value.len()).then_some(path)
}

pub(super) fn protocol(value: &[u8]) -> Option<Protocol> {
    if value.is_empty() || !value.iter().all(u8::is_ascii_graphic) {
        return None;
    }
    String::from_utf8(value.into()).ok().map(Protocol)
}
