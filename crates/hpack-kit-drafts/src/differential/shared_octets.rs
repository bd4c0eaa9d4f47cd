//! A name or value that several entries can hold at once.

use std::ops::Deref;
use std::sync::Arc;

/// Cloning this copies no octets, so a peer cannot cause long copies with two-octet literals that
/// refer to a long name.
#[derive(Clone)]
pub(crate) enum SharedOctets {
    Static(&'static [u8]),
    Shared(Arc<[u8]>),
}

impl SharedOctets {
    #[inline]
    pub(crate) fn copy(octets: &[u8]) -> Self {
        Self::Shared(octets.into())
    }
}

impl From<&'static str> for SharedOctets {
    fn from(text: &'static str) -> Self {
        Self::Static(text.as_bytes())
    }
}

impl Deref for SharedOctets {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Static(octets) => octets,
            Self::Shared(octets) => octets,
        }
    }
}
