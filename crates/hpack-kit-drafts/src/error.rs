//! Why a block or a field was refused.

use std::fmt;

/// The cause of an error. Each kind says what [`DecodeError::value`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An index has no entry in its table. The value is the index.
    BadIndex,
    /// Draft 06: a new maximum size is above the allowed size. The value is the size.
    SizeUpdateTooLarge,
    /// Draft 06: index 0 is followed by an octet with no meaning. The value is that octet.
    BadContextUpdate,
    /// An integer exceeds 32 bits or five continuation octets. The value is as much of it as was
    /// read.
    IntegerOverflow,
    /// The block ends inside a representation. The value is the least number of octets missing.
    Truncated,
    /// Draft 06: a Huffman string holds the EOS symbol or ends in wrong padding. The value is 256
    /// for EOS, and otherwise the string's last octet.
    BadHuffman,
    /// Drafts 01 and 03: a string is not UTF-8. The value is the first wrong octet.
    BadUtf8,
    /// Draft 03: a name is not an optional `:` and then lowercase token characters. The value is
    /// the first wrong octet, or 0 if the name ends too soon.
    BadName,
    /// HeaderDiff: a delta's prefix is longer than the value that it refers to. The value is
    /// the prefix's length.
    BadPrefixLength,
    /// HeaderDiff: octets follow the last of the counted fields. The value is their number.
    TrailingOctets,
    /// HeaderDiff: a field does not fit the header table. The value is the table size limit.
    TableOverflow,
    /// HeaderDiff: the header table passes the cap on its entries. The value is the cap.
    TooManyEntries,
    /// HeaderDiff: the name table passes the cap on added names. The value is the cap.
    TooManyNames,
    /// HeaderDiff: the added names pass the cap on their octets. The value is the cap.
    NamesTooLarge,
    /// HeaderDiff: a block passes the cap on its size without Deflate. The value is the cap.
    InflatedTooLarge,
    /// HeaderDiff: the Deflate stream is corrupt or ends. The value is the last octet read.
    BadDeflate,
    /// The header list is over the limit. The value is the size of the whole list. This is the only
    /// error after which decoding continues.
    ListTooLarge,
    /// The block is over the hard cap on its octets. The value is the cap.
    BlockTooLarge,
    /// An earlier call failed, or its callback panicked, so the table may no longer match the
    /// encoder's. There is no value.
    Failed,
    /// HeaderDiff: the Deflate stream refers further back than the decoder's window. The value is
    /// the window's size in octets.
    DeflateWindowExceeded,
}

impl ErrorKind {
    fn describe(self, value: u64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadIndex => write!(f, "index {value} has no entry"),
            Self::SizeUpdateTooLarge => write!(
                f,
                "a maximum size of {value} exceeds the allowed table size"
            ),
            Self::BadContextUpdate => write!(f, "{value:#04x} is no encoding context update"),
            Self::IntegerOverflow => {
                f.write_str("an integer exceeds the limit of 32 bits or 5 continuation octets")
            }
            Self::Truncated => write!(
                f,
                "the block is truncated: it is {value} or more octets short of what starts"
            ),
            Self::BadHuffman if value > 0xff => {
                f.write_str("a Huffman string holds the EOS symbol")
            }
            Self::BadHuffman => f.write_str("a Huffman string ends in bad padding"),
            Self::BadUtf8 => write!(f, "a string is not UTF-8 because of octet {value:#04x}"),
            Self::BadName if value == 0 => f.write_str("a name is empty or holds NUL"),
            Self::BadName => write!(f, "a name holds the forbidden octet {value:#04x}"),
            Self::BadPrefixLength => {
                write!(f, "a prefix of {value} octets is longer than its reference")
            }
            Self::TrailingOctets => {
                write!(f, "{value} octets are left after the last counted field")
            }
            Self::TableOverflow => write!(
                f,
                "the header table passes its size limit of {value} octets"
            ),
            Self::TooManyEntries => write!(f, "the header table passes the entry limit of {value}"),
            Self::TooManyNames => {
                write!(f, "the name table passes the limit of {value} added names")
            }
            Self::NamesTooLarge => {
                write!(f, "the added names pass the name octet limit of {value}")
            }
            Self::InflatedTooLarge => write!(
                f,
                "the block passes the inflated size limit of {value} octets"
            ),
            Self::BadDeflate => write!(
                f,
                "the Deflate stream is corrupt or has ended by octet {value:#04x}"
            ),
            Self::DeflateWindowExceeded => write!(
                f,
                "the Deflate stream refers further back than the window of {value} octets"
            ),
            Self::ListTooLarge => write!(
                f,
                "a header list of {value} octets passes the list size limit"
            ),
            Self::BlockTooLarge => {
                write!(f, "the block passes the block size limit of {value} octets")
            }
            Self::Failed => f.write_str("the decoder failed on an earlier block"),
        }
    }
}

/// A refused header block: the cause, the place and the offending value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DecodeError {
    kind: ErrorKind,
    offset: usize,
    value: u64,
}

impl DecodeError {
    pub(crate) const FAILED: Self = Self {
        kind: ErrorKind::Failed,
        offset: 0,
        value: 0,
    };

    #[cold]
    pub(crate) fn new(kind: ErrorKind, offset: usize, value: impl Into<u64>) -> Self {
        Self {
            kind,
            offset,
            value: value.into(),
        }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where in the block the offending representation, integer or octet is.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The offending value, as [`ErrorKind`] describes it.
    pub fn value(&self) -> Option<u64> {
        (self.kind != ErrorKind::Failed).then_some(self.value)
    }

    /// Whether the decoder refuses every later block. If not, only this header list is lost, and
    /// the table still matches the encoder's.
    pub fn is_fatal(&self) -> bool {
        self.kind != ErrorKind::ListTooLarge
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.describe(self.value, f)?;
        if self.kind == ErrorKind::Failed {
            Ok(())
        } else {
            write!(f, " at offset {}", self.offset)
        }
    }
}

impl std::error::Error for DecodeError {}

/// A field that a format cannot carry. The encoder and its output are as they were before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EncodeError {
    kind: ErrorKind,
    position: usize,
    value: u64,
}

impl EncodeError {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, position: usize, value: impl Into<u64>) -> Self {
        Self {
            kind,
            position,
            value: value.into(),
        }
    }

    /// The error that a decoder would have given.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The field's position in the list, from 0.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.describe(self.value, f)?;
        write!(f, " in the field at position {}", self.position)
    }
}

impl std::error::Error for EncodeError {}
