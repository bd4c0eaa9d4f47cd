//! Why a block was refused.

use core::fmt;

/// The cause of a [`DecodeError`]. Each kind says what [`DecodeError::value`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An index is zero or past the end of the tables (§2.3.3). The value is the index.
    BadIndex,
    /// A size update follows a field (§4.2). The value is the size.
    MisplacedSizeUpdate,
    /// A size update is above the allowed size (§6.3). The value is the size.
    SizeUpdateTooLarge,
    /// The allowed size was lowered, and the next block does not open with an update that obeys
    /// it (§4.2). The value is the lowest size that was allowed.
    MissingSizeUpdate,
    /// An integer exceeds 32 bits or five continuation octets (§5.1). The value is as much of it
    /// as was read.
    IntegerOverflow,
    /// The block ends inside a representation. The value is the least number of octets missing.
    Truncated,
    /// A Huffman string holds the EOS symbol or ends in wrong padding (§5.2). The value is 256
    /// for EOS, and otherwise the string's last octet.
    BadHuffman,
    /// The header list is over the limit (RFC 9113 §6.5.2). The value is the size of the whole
    /// list. This is the one error that the connection survives.
    ListTooLarge,
    /// The block is over the hard cap on its octets. The value is the cap.
    BlockTooLarge,
    /// An earlier call failed, or its callback panicked, so the table may be out of step. There
    /// is no value.
    Failed,
}

/// A refused header block: the cause, the place and the offending value.
///
/// ```
/// use hpack_kit::{Decoder, ErrorKind};
///
/// let error = Decoder::new().decode(&[0x82, 0xbe], |_| {}).unwrap_err();
/// assert_eq!((error.kind(), error.offset(), error.value()), (ErrorKind::BadIndex, 1, Some(62)));
/// assert_eq!(error.to_string(), "index 62 is in neither table at offset 1");
/// ```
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

    /// Where the offending representation, integer or Huffman code starts, counted from the first
    /// octet of the block's first fragment.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The offending value, as [`ErrorKind`] describes it.
    pub fn value(&self) -> Option<u64> {
        (self.kind != ErrorKind::Failed).then_some(self.value)
    }

    /// Whether the connection must end with `COMPRESSION_ERROR`. If not, the table is in step and
    /// only this message is lost.
    pub fn is_fatal(&self) -> bool {
        self.kind != ErrorKind::ListTooLarge
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            kind,
            offset,
            value,
        } = *self;
        match kind {
            ErrorKind::BadIndex => write!(f, "index {value} is in neither table"),
            ErrorKind::MisplacedSizeUpdate => write!(f, "a size update to {value} follows a field"),
            ErrorKind::SizeUpdateTooLarge => {
                write!(f, "a size update to {value} exceeds the allowed table size")
            }
            ErrorKind::MissingSizeUpdate => {
                write!(f, "a size update to {value} or less is missing")
            }
            ErrorKind::IntegerOverflow => {
                f.write_str("an integer exceeds the limit of 32 bits or 5 continuation octets")
            }
            ErrorKind::Truncated => {
                let unit = if value == 1 { "octet" } else { "octets" };
                write!(
                    f,
                    "the block is truncated: at least {value} more {unit} must follow in the representation"
                )
            }
            ErrorKind::BadHuffman if value > 0xff => {
                f.write_str("a Huffman string holds the EOS symbol")
            }
            ErrorKind::BadHuffman => f.write_str("a Huffman string ends in bad padding"),
            ErrorKind::ListTooLarge => {
                write!(
                    f,
                    "a header list of {value} octets passes the list size limit"
                )
            }
            ErrorKind::BlockTooLarge => {
                write!(f, "the block passes the block size limit of {value} octets")
            }
            ErrorKind::Failed => return f.write_str("the decoder failed on an earlier block"),
        }?;
        write!(f, " at offset {offset}")
    }
}

impl core::error::Error for DecodeError {}
