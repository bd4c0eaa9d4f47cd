//! What both ends must agree on, since the wire does not say.

/// Which way the blocks travel. It picks the initial table in drafts 01 and 03 and in HeaderDiff.
///
/// Stories call it `context`, and the `hpack-kit` command `--context`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From client to server.
    Request,
    /// From server to client.
    Response,
}

/// The prefix of string lengths and substituted indices in drafts 01 and 03. Their prose and their
/// diagrams disagree, and encoders followed both. The two write the same below 128.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LengthPrefix {
    /// No prefix, as in the prose: 200 is `c8 01`.
    #[default]
    Zero,
    /// Eight bits, as in the diagrams: 200 is `c8`.
    Eight,
}

impl LengthPrefix {
    pub(crate) fn bits(self) -> u8 {
        match self {
            Self::Zero => 0,
            Self::Eight => 8,
        }
    }
}
