//! What an input shows.

use crate::block::Block;
use crate::call::Call;
use crate::problem::Problem;

/// Something that an input shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A header block is complete.
    Block(Block),
    /// A call has ended. Only [`Options::with_calls`](crate::Options::with_calls) gives these.
    Call(Box<Call>),
    /// Part of a connection cannot be followed, though its peers did nothing wrong.
    Note(Problem),
    /// A frame or a block is malformed or too large. Reading goes on.
    Fault(Problem),
    /// An HTTP/2 connection has no more events. This may come as late as the end of the input.
    #[non_exhaustive]
    Closed {
        /// Its number, as in [`Block::connection`].
        connection: u64,
    },
}
