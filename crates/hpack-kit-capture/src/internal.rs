//! What `hpack-kit-stories` needs to tell the forms of input apart and to read pasted frames. It is
//! no part of this crate's API, and may change in any release, so that crate depends on one exact
//! version of this one.

pub use crate::source::sniff;
pub use crate::unframer::{Framed, Unframer, framed};
