//! What the user can say about encoded input.

/// How octets are written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    /// In any printed form, which the content shows.
    #[default]
    Unknown,
    /// In hex with no offsets.
    Hex,
    /// As a list of decimal numbers.
    Decimal,
    /// As a dump with offsets.
    Dump,
    /// In base64, a line for each block.
    Base64,
    /// As they are: the whole input is one block, or frames.
    Binary,
}

/// How to read blocks from octets.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// How the octets are written.
    pub notation: Notation,
    /// Whether the lines up to a blank one are one block.
    pub joins_lines: bool,
    /// Whether the octets are HTTP/2 frames. `None` leaves that to the content.
    pub has_frames: Option<bool>,
}

impl From<Notation> for Reading {
    fn from(notation: Notation) -> Self {
        Self {
            notation,
            ..Self::default()
        }
    }
}
