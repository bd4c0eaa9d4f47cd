//! The one interface to every compression format. A [`Setup`] makes both ends of a connection.

mod arrivals;
mod drafts;
mod ends;
mod format;
mod midway;
mod qpack;
mod receiver;
mod refusal;
mod rfc7541;
mod setup;
mod step;

pub use arrivals::Arrivals;
pub use ends::{Decoder, Encoder, End};
pub use format::Format;
pub use qpack::http3_advice;
pub use receiver::Receiver;
pub use refusal::{LibraryError, Refusal};
pub use setup::{DEFAULT_BLOCKED_STREAMS, Setup};
pub use step::{Kind, Reference, Step, Traced};
