//! The static table (RFC 7541, Appendix A), and the lookup forms derived from it at compile time.

use crate::Field;

/// The number of static entries. The dynamic table's indices start after them.
pub(crate) const LEN: usize = 61;

pub(crate) const ENTRIES: [(&str, &str); LEN] = [
    (":authority", ""),
    (":method", "GET"),
    (":method", "POST"),
    (":path", "/"),
    (":path", "/index.html"),
    (":scheme", "http"),
    (":scheme", "https"),
    (":status", "200"),
    (":status", "204"),
    (":status", "206"),
    (":status", "304"),
    (":status", "400"),
    (":status", "404"),
    (":status", "500"),
    ("accept-charset", ""),
    ("accept-encoding", "gzip, deflate"),
    ("accept-language", ""),
    ("accept-ranges", ""),
    ("accept", ""),
    ("access-control-allow-origin", ""),
    ("age", ""),
    ("allow", ""),
    ("authorization", ""),
    ("cache-control", ""),
    ("content-disposition", ""),
    ("content-encoding", ""),
    ("content-language", ""),
    ("content-length", ""),
    ("content-location", ""),
    ("content-range", ""),
    ("content-type", ""),
    ("cookie", ""),
    ("date", ""),
    ("etag", ""),
    ("expect", ""),
    ("expires", ""),
    ("from", ""),
    ("host", ""),
    ("if-match", ""),
    ("if-modified-since", ""),
    ("if-none-match", ""),
    ("if-range", ""),
    ("if-unmodified-since", ""),
    ("last-modified", ""),
    ("link", ""),
    ("location", ""),
    ("max-forwards", ""),
    ("proxy-authenticate", ""),
    ("proxy-authorization", ""),
    ("range", ""),
    ("referer", ""),
    ("refresh", ""),
    ("retry-after", ""),
    ("server", ""),
    ("set-cookie", ""),
    ("strict-transport-security", ""),
    ("transfer-encoding", ""),
    ("user-agent", ""),
    ("vary", ""),
    ("via", ""),
    ("www-authenticate", ""),
];

static FIELDS: [Field<'static>; LEN] = {
    let mut fields = [Field::from_octets(b"", b""); LEN];
    let mut i = 0;
    while i < LEN {
        fields[i] = Field::from_octets(ENTRIES[i].0.as_bytes(), ENTRIES[i].1.as_bytes());
        i += 1;
    }
    fields
};

/// The entry at `index`, counted from 1.
#[inline]
pub(crate) fn get(index: usize) -> Option<Field<'static>> {
    FIELDS.get(index.wrapping_sub(1)).copied()
}

/// A name padded to a fixed width, so that copying it takes no call and no branch.
#[derive(Clone, Copy)]
pub(crate) struct PaddedName {
    octets: [u8; Self::WIDTH],
    len: u8,
}

impl PaddedName {
    pub(crate) const WIDTH: usize = 32;

    const fn new(name: &[u8]) -> Self {
        let mut octets = [0; Self::WIDTH];
        octets.split_at_mut(name.len()).0.copy_from_slice(name);
        Self {
            octets,
            len: name.len() as u8,
        }
    }

    #[inline]
    pub(crate) fn padded(&self) -> &[u8; Self::WIDTH] {
        &self.octets
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.len) % Self::WIDTH
    }
}

static PADDED_NAMES: [PaddedName; LEN] = {
    let mut names = [PaddedName::new(b""); LEN];
    let mut i = 0;
    while i < LEN {
        names[i] = PaddedName::new(ENTRIES[i].0.as_bytes());
        i += 1;
    }
    names
};

#[inline]
pub(crate) fn padded_name(index: usize) -> Option<&'static PaddedName> {
    PADDED_NAMES.get(index.wrapping_sub(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_covers_indices_1_to_61() {
        for index in 1..=LEN {
            let name = padded_name(index).unwrap();
            assert_eq!(&name.padded()[..name.len()], get(index).unwrap().name());
        }
        assert_eq!((get(0), get(LEN + 1)), (None, None));
    }
}
