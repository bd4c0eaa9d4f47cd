//! One field to the `http` crate's types, with the rules that a field must meet on its own.
//!
//! The result depends on the field alone, so it can be kept with a table entry and used again.

use alloc::string::String;
use core::mem;

use bytes::Bytes;
use http::uri::{Authority, PathAndQuery, Scheme};
use http::{HeaderName, HeaderValue, StatusCode};

use super::authority::AuthorityParts;
use super::error::MessageError;
use super::pseudo::{Protocol, PseudoHeader, RawAuthority};
use super::rules::{self, Suspects};
use crate::Field;
use crate::table::fixed;

/// A valid field name.
pub(super) enum Name {
    Pseudo(PseudoHeader),
    Regular(HeaderName),
}

/// The names of the static table, from index 1.
static STATIC_NAMES: [Name; fixed::LEN] = {
    let mut names = [const { Name::Pseudo(PseudoHeader::Method) }; fixed::LEN];
    let mut i = 0;
    while i < fixed::LEN {
        let text = fixed::ENTRIES[i].0;
        let name = match PseudoHeader::named(text.as_bytes()) {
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
            let kind = PseudoHeader::named(name).map(Self::Pseudo);
            return kind.ok_or_else(|| MessageError::unexpected(name));
        }
        rules::check_name(name)?;
        let parsed = HeaderName::from_lowercase(name).map(Self::Regular);
        parsed.map_err(|_| MessageError::bad_name(name))
    }

    #[inline(always)]
    pub(super) fn of_static_entry(index: u8) -> Option<&'static Self> {
        STATIC_NAMES.get(usize::from(index).wrapping_sub(1))
    }
}

/// Makes an owned copy of a value. The caller chooses which allocation it goes in.
pub(super) trait CopyValue: FnOnce(&[u8]) -> Bytes {}
impl<F: FnOnce(&[u8]) -> Bytes> CopyValue for F {}

/// The value of a regular field. If the field's validity depends on its message, it is added to
/// `suspects`.
#[inline(always)]
pub(super) fn value(
    field: &Field<'_>,
    suspects: &mut Suspects,
    copy: impl CopyValue,
) -> Result<HeaderValue, MessageError> {
    *suspects |= rules::check_field(field.name(), field.value())?;
    let Ok(mut value) = HeaderValue::from_maybe_shared(copy(field.value())) else {
        return Err(MessageError::bad_value(field.name()));
    };
    value.set_sensitive(field.is_never_indexed());
    Ok(value)
}

/// The field without the white space around its value. It has no entry, so it is not cached.
pub(super) fn trimmed<'a>(field: &Field<'a>) -> Field<'a> {
    let value = field.value();
    let value = &value[value.iter().take_while(|o| rules::is_blank(o)).count()..];
    let trailing = value.iter().rev().take_while(|o| rules::is_blank(o));
    let value = &value[..value.len() - trailing.count()];
    Field::new(field.name(), value).with_indexing(field.indexing())
}

#[inline(always)]
pub(super) fn scheme(value: &[u8]) -> Option<Scheme> {
    value.try_into().ok().filter(|_| rules::is_scheme(value))
}

/// Sets `is_unusual` for an authority that only some requests may have.
#[inline(always)]
pub(super) fn authority(
    value: &[u8],
    is_unusual: &mut bool,
    copy: impl CopyValue,
) -> Option<Authority> {
    *is_unusual |= !AuthorityParts::parse(value)?.is_plain();
    Authority::from_maybe_shared(copy(value)).ok()
}

/// Any valid field value.
pub(super) fn raw_authority(field: &Field<'_>) -> Option<RawAuthority> {
    let value = value(field, &mut Suspects::default(), Bytes::copy_from_slice);
    value.ok().map(RawAuthority)
}

/// Takes a path that starts with a slash, `*`, and an empty path with or without a query.
#[inline(always)]
pub(super) fn path(value: &[u8], copy: impl CopyValue) -> Option<PathAndQuery> {
    match value {
        [] => return Some(PathAndQuery::from_static("/")),
        [b'/' | b'?', ..] | b"*" if value.len() <= rules::LONGEST_PATH => {}
        _ => return None,
    }
    // `PathAndQuery` silently drops a fragment, which `:path` may not have.
    let path = PathAndQuery::from_maybe_shared(copy(value)).ok()?;
    (path.as_str().len() == value.len()).then_some(path)
}

pub(super) fn protocol(value: &[u8]) -> Option<Protocol> {
    if !rules::is_protocol(value) {
        return None;
    }
    String::from_utf8(value.into()).ok().map(Protocol)
}

#[inline(always)]
pub(super) fn status(value: &[u8]) -> Option<StatusCode> {
    value.try_into().ok().filter(rules::is_status)
}
