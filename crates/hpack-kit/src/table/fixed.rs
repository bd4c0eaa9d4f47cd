//! The static table (RFC 7541, Appendix A), and the lookup forms derived from it at compile time.

use crate::Field;

/// The number of static entries. The dynamic table's indices start after them.
pub(crate) const LEN: usize = 61;

const ENTRIES: [(&str, &str); LEN] = [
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
#[repr(align(32))]
pub(crate) struct PaddedName([u8; Self::WIDTH]);

impl PaddedName {
    pub(crate) const WIDTH: usize = 32;

    const fn new(name: &[u8]) -> Self {
        let mut octets = [0; Self::WIDTH];
        octets.split_at_mut(name.len()).0.copy_from_slice(name);
        octets[Self::WIDTH - 1] = name.len() as u8;
        Self(octets)
    }

    #[inline]
    pub(crate) fn padded(&self) -> &[u8; Self::WIDTH] {
        &self.0
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.0[Self::WIDTH - 1]) % Self::WIDTH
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

/// A hash that differs for all static names, as the test below proves.
#[inline]
const fn name_slot(name: &[u8]) -> usize {
    const MULTIPLIER: u32 = 0xb222_1a59;
    let (&[first, ..], &[.., last]) = (name, name) else {
        return 0;
    };
    let key = (name.len() as u32) << 16 | (first as u32) << 8 | last as u32;
    (key.wrapping_mul(MULTIPLIER) >> 24) as usize
}

/// The entries that share a name. They stand next to each other in the table.
#[derive(Clone, Copy)]
pub(crate) struct NameRun {
    first: u8,
    /// How many of them have a value.
    values: u8,
}

static BY_NAME: [NameRun; 256] = {
    let mut runs = [NameRun::NONE; 256];
    let mut i = 0;
    while i < LEN {
        let (name, value) = (ENTRIES[i].0.as_bytes(), ENTRIES[i].1);
        let run = &mut runs[name_slot(name)];
        if run.first == 0 {
            run.first = i as u8 + 1;
        }
        run.values += !value.is_empty() as u8;
        i += 1;
    }
    runs
};

impl NameRun {
    pub(crate) const NONE: Self = Self {
        first: 0,
        values: 0,
    };

    /// The only static name that `name` can be. The caller compares the two.
    #[inline]
    pub(crate) fn candidate(name: &[u8]) -> Self {
        BY_NAME[name_slot(name)]
    }

    /// The lowest index with this name; 0 if there is none.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.first.into()
    }

    /// The indices whose value can equal `value`.
    #[inline]
    pub(crate) fn indices_for(self, value: &[u8]) -> core::ops::Range<usize> {
        self.index()..self.index() + usize::from(self.values.max(value.is_empty().into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_found_from_its_name_and_value() {
        for index in 1..=LEN {
            let field = get(index).unwrap();
            let run = NameRun::candidate(field.name());
            assert_eq!(get(run.index()).unwrap().name(), field.name());
            assert!(run.indices_for(field.value()).contains(&index));
            let padded = padded_name(index).unwrap();
            assert_eq!(&padded.padded()[..padded.len()], field.name());
        }
        assert_eq!((get(0), get(LEN + 1)), (None, None));
    }
}
