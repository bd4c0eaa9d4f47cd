//! Why the peer's octets were refused.

use core::fmt;

/// The HTTP/3 error code to close a connection with (RFC 9204 §6). `u64::from` gives its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// `QPACK_DECOMPRESSION_FAILED`: the fault is in a field section.
    DecompressionFailed = 0x0200,
    /// `QPACK_ENCODER_STREAM_ERROR`: the fault is on the peer's encoder stream.
    EncoderStreamError = 0x0201,
    /// `QPACK_DECODER_STREAM_ERROR`: the fault is on the peer's decoder stream, or in its settings.
    DecoderStreamError = 0x0202,
    /// `H3_EXCESSIVE_LOAD` (RFC 9114 §8.1), for [`ErrorKind::DecoderStreamBacklog`] alone.
    ExcessiveLoad = 0x0107,
}

impl From<ErrorCode> for u64 {
    fn from(code: ErrorCode) -> Self {
        code as u64
    }
}

/// The cause of an [`Error`]. Each kind says what [`Error::value`] holds. Section numbers are those
/// of RFC 9204, unless another is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An integer exceeds 62 bits or nine continuation octets (§4.1.1). The value is as much of it
    /// as was read.
    IntegerOverflow,
    /// A Huffman string holds the EOS symbol or ends in wrong padding (RFC 7541 §5.2). The value
    /// is 256 for EOS, and otherwise the string's last octet.
    BadHuffman,
    /// An index is past the end of the static table (§3.1). The value is the index.
    BadStaticIndex,
    /// A relative or post-base index names no entry that was inserted, or in a section none below
    /// the Required Insert Count (§2.2.3). The value is the index as it was sent.
    BadDynamicIndex,
    /// An index names an entry that was evicted (§2.2.3). The value is its absolute index.
    EvictedEntry,
    /// The encoder sets a capacity above our maximum (§4.3.1). The value is the capacity.
    CapacityTooLarge,
    /// A new entry is larger than the table's capacity (§3.2.2). The value is its size as far as
    /// it was read.
    EntryTooLarge,
    /// No encoder could have written a section's Required Insert Count (§4.5.1.1). The value is
    /// the count as it was sent.
    BadRequiredInsertCount,
    /// A section's Base is below zero (§4.5.1.2). The value is the Delta Base.
    NegativeBase,
    /// A section would block one stream more than we allow (§2.1.2). The value is that limit.
    TooManyBlockedStreams,
    /// A section ends inside its prefix or a field line. The value is the least number of octets
    /// missing.
    Truncated,
    /// Too many acknowledgments and cancellations wait for
    /// [`write_decoder_stream`](crate::Decoder::write_decoder_stream) (§7.3). The value is the
    /// limit on their octets.
    DecoderStreamBacklog,
    /// The header list is over the limit (RFC 9114 §4.2.2). The value is its size as far as it was
    /// read. This is the one error that the connection survives.
    ListTooLarge,
    /// A Section Acknowledgment names a stream that awaits none (§4.4.1). The value is the stream.
    UnexpectedAcknowledgment,
    /// An Insert Count Increment is zero, or passes the entries that were sent (§4.4.3). The value
    /// is the increment.
    BadIncrement,
    /// The peer's settings change a maximum table capacity that was not zero (§3.2.3). The value is
    /// the new one.
    MaxCapacityChanged,
    /// An earlier call failed, or its callback panicked, so the table may be out of step. There
    /// is no value.
    Failed,
}

/// Refused octets: the cause, the place and the offending value.
///
/// ```
/// use hpack_kit_qpack::{Decoder, ErrorKind};
///
/// let error = Decoder::default().decode_to_vec(0, b"\x00\x00\xff\x24").unwrap_err();
/// assert_eq!((error.kind(), u64::from(error.code())), (ErrorKind::BadStaticIndex, 0x200));
/// assert_eq!(error.to_string(), "the static table has no index 99 at offset 2 of the field section");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    code: ErrorCode,
    kind: ErrorKind,
    offset: u64,
    value: u64,
}

impl Error {
    #[cold]
    pub(crate) const fn new(code: ErrorCode, kind: ErrorKind, offset: u64, value: u64) -> Self {
        Self {
            code,
            kind,
            offset,
            value,
        }
    }

    /// The code to close the connection with. It also tells which stream has the fault.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where the fault starts, counted from the first octet of the section, or from the first that
    /// was read of the encoder or decoder stream.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The offending value, as [`ErrorKind`] describes it.
    pub fn value(&self) -> Option<u64> {
        (self.kind != ErrorKind::Failed).then_some(self.value)
    }

    /// Whether the connection must be closed. If not, the table is in step and only this message
    /// is lost.
    pub fn is_fatal(&self) -> bool {
        self.kind != ErrorKind::ListTooLarge
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value;
        match self.kind {
            ErrorKind::IntegerOverflow => {
                f.write_str("an integer exceeds the limit of 62 bits or 9 continuation octets")
            }
            ErrorKind::BadHuffman if value > 0xff => {
                f.write_str("a Huffman string holds the EOS symbol")
            }
            ErrorKind::BadHuffman => f.write_str("a Huffman string ends in bad padding"),
            ErrorKind::BadStaticIndex => write!(f, "the static table has no index {value}"),
            ErrorKind::BadDynamicIndex => write!(f, "dynamic index {value} is out of range"),
            ErrorKind::EvictedEntry => write!(f, "a reference names the evicted entry {value}"),
            ErrorKind::CapacityTooLarge => {
                write!(f, "a table capacity of {value} exceeds the maximum")
            }
            ErrorKind::EntryTooLarge => write!(
                f,
                "an entry of {value} octets or more exceeds the table capacity"
            ),
            ErrorKind::BadRequiredInsertCount => write!(
                f,
                "an encoded required insert count of {value} is out of range"
            ),
            ErrorKind::NegativeBase => write!(f, "a delta base of {value} makes the base negative"),
            ErrorKind::TooManyBlockedStreams => {
                return write!(
                    f,
                    "a field section passes the limit of {value} blocked streams"
                );
            }
            ErrorKind::Truncated => {
                let unit = if value == 1 { "octet" } else { "octets" };
                write!(
                    f,
                    "a prefix or field line is truncated by at least {value} {unit}"
                )
            }
            ErrorKind::DecoderStreamBacklog => {
                return write!(
                    f,
                    "over {value} octets wait to be written to the decoder stream"
                );
            }
            ErrorKind::ListTooLarge => write!(
                f,
                "a header list of {value} octets or more passes the list size limit"
            ),
            ErrorKind::UnexpectedAcknowledgment => {
                write!(f, "stream {value} has no section to acknowledge")
            }
            ErrorKind::BadIncrement if value == 0 => f.write_str("an insert count increment is 0"),
            ErrorKind::BadIncrement => write!(
                f,
                "an insert count increment of {value} passes the entries that were sent"
            ),
            ErrorKind::MaxCapacityChanged => {
                return write!(f, "the peer changed its maximum table capacity to {value}");
            }
            ErrorKind::Failed => return f.write_str("the connection failed earlier"),
        }?;
        let place = match self.code {
            ErrorCode::DecompressionFailed => "field section",
            ErrorCode::EncoderStreamError => "encoder stream",
            ErrorCode::DecoderStreamError | ErrorCode::ExcessiveLoad => "decoder stream",
        };
        write!(f, " at offset {} of the {place}", self.offset)
    }
}

impl core::error::Error for Error {}
