//! The decoding errors of all formats, in one form.

use std::fmt;

use hpack_kit_drafts as drafts;

/// Why a decoder refused a block. It serializes as the `error` of `explain --json`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Refusal {
    /// The kind, as the `error` key of a story names it.
    pub kind: &'static str,
    /// The cause and the offset.
    pub message: String,
    /// Whether the connection ends here.
    #[serde(skip)]
    pub is_fatal: bool,
    /// The offending octet, if the fault is in the block.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<usize>,
    /// Whether the fault, and so `offset`, is in the case's part of the encoder stream.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub in_encoder_stream: bool,
    /// The error as the format's own library gave it.
    #[serde(skip)]
    pub source: Option<LibraryError>,
}

/// The error of a format's own decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryError {
    /// From `hpack-kit`.
    Rfc7541(hpack_kit::DecodeError),
    /// From `hpack-kit-drafts`.
    Draft(drafts::DecodeError),
}

impl Refusal {
    /// A fatal refusal that no one octet causes.
    pub(super) fn new(kind: &'static str, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            is_fatal: true,
            offset: None,
            in_encoder_stream: false,
            source: None,
        }
    }

    /// Whether the block refers to an entry that earlier blocks might have added.
    pub fn suggests_midway(&self) -> bool {
        matches!(self.source, Some(LibraryError::Rfc7541(error))
            if error.kind() == hpack_kit::ErrorKind::BadIndex && error.value() != Some(0))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.message, self.kind)
    }
}

impl std::error::Error for Refusal {}

/// Converts a library's errors, given the names of the kinds that only it has.
macro_rules! convert {
    ($library:ident, $variant:ident, { $($kind:ident => $name:literal,)* }) => {
        impl From<$library::DecodeError> for Refusal {
            fn from(error: $library::DecodeError) -> Self {
                use $library::ErrorKind;
                Self {
                    kind: match error.kind() {
                        ErrorKind::BadIndex => "bad-index",
                        ErrorKind::SizeUpdateTooLarge => "size-update-too-large",
                        ErrorKind::IntegerOverflow => "integer-overflow",
                        ErrorKind::Truncated => "truncated",
                        ErrorKind::BadHuffman => "bad-huffman",
                        ErrorKind::ListTooLarge => "list-too-large",
                        ErrorKind::BlockTooLarge => "block-too-large",
                        $(ErrorKind::$kind => $name,)*
                        _ => "failed",
                    },
                    message: error.to_string(),
                    is_fatal: error.is_fatal(),
                    offset: Some(error.offset()),
                    in_encoder_stream: false,
                    source: Some(LibraryError::$variant(error)),
                }
            }
        }
    };
}

convert!(hpack_kit, Rfc7541, {
    MisplacedSizeUpdate => "misplaced-size-update",
    MissingSizeUpdate => "missing-size-update",
});
convert!(drafts, Draft, {
    BadContextUpdate => "bad-context-update",
    BadUtf8 => "bad-utf8",
    BadName => "bad-name",
    BadPrefixLength => "bad-prefix-length",
    TrailingOctets => "trailing-octets",
    TableOverflow => "table-overflow",
    TooManyEntries => "too-many-entries",
    TooManyNames => "too-many-names",
    NamesTooLarge => "names-too-large",
    InflatedTooLarge => "inflated-too-large",
    BadDeflate => "bad-deflate",
    DeflateWindowExceeded => "bad-deflate",
});
