//! Settings that both ends must agree on beforehand, because the blocks do not carry them.

/// Which way the blocks travel. It picks the initial table in drafts 01 and 03 and in HeaderDiff.
///
/// Stories call it `context`, and the `hpack-kit` command `--context`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From client to server.
    Request,
    /// From server to client. This includes the requests in `PUSH_PROMISE` frames.
    Response,
}

/// The number of prefix bits in the integers that give string lengths and substituted indices, in
/// drafts 01 and 03. The drafts' prose and diagrams disagree, and each had encoders that followed
/// it. Both settings write the same octet for a number below 128.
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
