//! The eight representations (§4.2 to §4.4), read and written without looking at any table.

use hpack_kit::{Field, integer};

use crate::reader::Reader;
use crate::{DecodeError, ErrorKind, Step, StringLiteral};

/// The octets of the count that starts a block.
pub(super) const COUNT_LEN: usize = 4;
/// The one-octet index can refer to this many slots.
pub(super) const SHORT_INDICES: usize = 64;

const INDEXED: u8 = 0x80;
const LONG_INDEXED: u8 = 0xc0;
const DELTA: u8 = 0x40;
const STORED: u8 = 0x20;
const SUBSTITUTED: u8 = 0x10;
const FULL_LONG_PREFIX: usize = (1 << 14) - 1;

#[derive(Clone, Copy, Debug)]
pub(super) enum Representation<'a> {
    Indexed(usize),
    Literal {
        name: Name<'a>,
        value: &'a [u8],
        update: Update,
    },
    /// If `update` substitutes, its slot is `reference`: a delta can replace no other entry.
    Delta {
        reference: usize,
        prefix_len: usize,
        suffix: &'a [u8],
        update: Update,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Name<'a> {
    Known(usize),
    New(&'a [u8]),
}

/// What a field does to the header table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Update {
    None,
    Append,
    Substitute(usize),
}

impl Update {
    /// The leading bits, and how many are left for an integer.
    #[inline]
    fn layout(self) -> (u8, u8) {
        match self {
            Self::None => (0, 5),
            Self::Append => (STORED, 4),
            Self::Substitute(_) => (STORED | SUBSTITUTED, 4),
        }
    }

    #[inline]
    fn read(
        first: u8,
        slot: impl FnOnce() -> Result<usize, DecodeError>,
    ) -> Result<Self, DecodeError> {
        Ok(match (first & STORED, first & SUBSTITUTED) {
            (0, _) => Self::None,
            (_, 0) => Self::Append,
            _ => Self::Substitute(slot()?),
        })
    }
}

impl<'a> Representation<'a> {
    #[inline(always)]
    pub(super) fn read(reader: &mut Reader<'a>) -> Result<Self, DecodeError> {
        reader.next_representation();
        let first = reader.peek()?;
        if first & INDEXED != 0 {
            return read_index(first, reader).map(Self::Indexed);
        }
        let index = reader.integer(if first & STORED == 0 { 5 } else { 4 })? as usize;
        if first & DELTA != 0 {
            return Ok(Self::Delta {
                reference: index,
                update: Update::read(first, || Ok(index))?,
                prefix_len: reader.integer(0)? as usize,
                suffix: reader.string(0)?,
            });
        }
        Ok(Self::Literal {
            name: match index.checked_sub(1) {
                Some(index) => Name::Known(index),
                None => Name::New(reader.string(0)?),
            },
            update: Update::read(first, || Ok(reader.integer(0)? as usize))?,
            value: reader.string(0)?,
        })
    }

    /// Describes this representation, which `reader` has just read.
    pub(super) fn step(self, reader: &Reader<'a>, field: Option<Field<'a>>) -> Step<'a> {
        use crate::Representation as Kind;
        let spelled = |string| Some(StringLiteral::within(reader, string, false));
        let opening = |update: Update, index: usize, value| {
            let (kind, replaced) = match update {
                Update::None => (Kind::WithoutIndexing, None),
                Update::Append => (Kind::Incremental, None),
                Update::Substitute(slot) => (Kind::Substitution, Some(slot)),
            };
            Step {
                value: spelled(value),
                field,
                is_stored: update != Update::None,
                replaced,
                ..Step::new(reader, kind, update.layout().1, index as u32)
            }
        };
        match self {
            Self::Indexed(slot) => Step {
                field,
                ..Step::new(reader, Kind::Indexed, 6, slot as u32)
            },
            Self::Literal {
                name,
                value,
                update,
            } => match name {
                Name::Known(index) => opening(update, index, value),
                Name::New(name) => Step {
                    name: spelled(name),
                    ..opening(update, 0, value)
                },
            },
            Self::Delta {
                reference,
                prefix_len,
                suffix,
                update,
            } => Step {
                shared_prefix: Some(prefix_len),
                ..opening(update, reference, suffix)
            },
        }
    }

    #[inline]
    pub(super) fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Indexed(slot) => write_index(slot, out),
            Self::Literal {
                name,
                value,
                update,
            } => {
                let (flags, bits) = update.layout();
                match name {
                    Name::Known(index) => integer::encode(index as u64 + 1, bits, flags, out),
                    Name::New(name) => {
                        out.push(flags);
                        write_string(name, out);
                    }
                }
                if let Update::Substitute(slot) = update {
                    integer::encode(slot as u64, 0, 0, out);
                }
                write_string(value, out);
            }
            Self::Delta {
                reference,
                prefix_len,
                suffix,
                update,
            } => {
                let (flags, bits) = update.layout();
                integer::encode(reference as u64, bits, DELTA | flags, out);
                integer::encode(prefix_len as u64, 0, 0, out);
                write_string(suffix, out);
            }
        }
    }

    /// The number of octets that [`Self::write`] appends.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        let int = |value: usize, bits| integer::encoded_len(value as u64, bits);
        let string = |octets: &[u8]| int(octets.len(), 0) + octets.len();
        match self {
            Self::Indexed(slot) => match slot.checked_sub(SHORT_INDICES + FULL_LONG_PREFIX) {
                Some(rest) => 2 + int(rest, 0),
                None => 1 + usize::from(slot >= SHORT_INDICES),
            },
            Self::Literal {
                name,
                value,
                update,
            } => {
                let name_len = match name {
                    Name::Known(index) => int(index + 1, update.layout().1),
                    Name::New(name) => 1 + string(name),
                };
                let slot_len = match update {
                    Update::Substitute(slot) => int(slot, 0),
                    _ => 0,
                };
                name_len + slot_len + string(value)
            }
            Self::Delta {
                reference,
                prefix_len,
                suffix,
                update,
            } => int(reference, update.layout().1) + int(prefix_len, 0) + string(suffix),
        }
    }
}

#[inline]
fn read_index(first: u8, reader: &mut Reader<'_>) -> Result<usize, DecodeError> {
    let high = usize::from(first & !LONG_INDEXED);
    if first & LONG_INDEXED == INDEXED {
        return reader.octets(1).map(|_| high);
    }
    let prefix = high << 8 | usize::from(reader.octets(2)?[1]);
    let rest = if prefix == FULL_LONG_PREFIX {
        reader.integer(0)?
    } else {
        0
    };
    let index = (SHORT_INDICES + prefix) as u64 + u64::from(rest);
    match u32::try_from(index) {
        Ok(index) => Ok(index as usize),
        Err(_) => Err(reader.error(ErrorKind::IntegerOverflow, index)),
    }
}

#[inline]
fn write_index(slot: usize, out: &mut Vec<u8>) {
    let Some(long) = slot.checked_sub(SHORT_INDICES) else {
        return out.push(INDEXED | slot as u8);
    };
    let [high, low] = (long.min(FULL_LONG_PREFIX) as u16).to_be_bytes();
    out.extend([LONG_INDEXED | high, low]);
    if let Some(rest) = long.checked_sub(FULL_LONG_PREFIX) {
        integer::encode(rest as u64, 0, 0, out);
    }
}

#[inline]
fn write_string(octets: &[u8], out: &mut Vec<u8>) {
    integer::encode(octets.len() as u64, 0, 0, out);
    out.extend_from_slice(octets);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_read_as_written_and_knows_its_length() {
        for n in [0, 13, 14, 15, 30, 31, 63, 64, 127, 128, 16446, 16447, 20000] {
            let mut forms = vec![Representation::Indexed(n)];
            for update in [Update::None, Update::Append, Update::Substitute(n)] {
                let value = b"value";
                for name in [Name::Known(n), Name::New(b"name")] {
                    forms.push(Representation::Literal {
                        name,
                        value,
                        update,
                    });
                }
                forms.push(Representation::Delta {
                    reference: n,
                    prefix_len: n,
                    suffix: value,
                    update,
                });
            }
            for form in forms {
                let mut wire = Vec::new();
                form.write(&mut wire);
                let mut reader = Reader::new(&wire);
                let read = Representation::read(&mut reader).unwrap();
                assert_eq!(format!("{read:?}"), format!("{form:?}"));
                assert_eq!([form.len(), reader.offset()], [wire.len(); 2]);
            }
        }
    }
}
