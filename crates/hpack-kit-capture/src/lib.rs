//! Finds the HTTP/2 header blocks in a packet capture or a byte stream.
//!
//! Give [`Events`] anything that implements `Read`: a pcap or pcapng file, a pipe from `tcpdump`,
//! or the octets of one direction as a proxy or a TLS hook sees them. It yields each header block
//! with its connection, sender and stream, as soon as the block is complete.
//!
//! ```
//! use hpack_kit_capture::{Event, Events, Options, Side};
//!
//! // A HEADERS frame from the middle of a connection: `:method: GET`, and table entry 62.
//! let octets: &[u8] = b"\0\0\x02\x01\x05\0\0\0\x07\x82\xbe";
//! let mut blocks = Vec::new();
//! for event in Events::new(octets, &Options::default())? {
//!     if let Event::Block(block) = event? {
//!         blocks.push(block);
//!     }
//! }
//! assert_eq!((blocks[0].from, blocks[0].stream), (Side::Client, 7));
//! assert_eq!(blocks[0].fields[0].value(), Some(&b"GET"[..]));
//! assert_eq!(blocks[0].fields[1].unknown_index(), Some(62));
//! # Ok::<(), hpack_kit_capture::Problem>(())
//! ```
//!
//! - The input may start anywhere, and TCP segments may be missing, repeated or out of order. A
//!   field that refers to a table entry that was never seen is reported as unknown, not guessed.
//! - Bad data is an [`Event::Fault`], and reading goes on. Traffic that is not HTTP/2 is counted in
//!   [`Events::omissions`].
//! - TLS is decrypted with the secrets of a [`KeyLog`], or with those in a pcapng file.
//! - [`Options::with_calls`] gathers the blocks of each stream into a [`Call`], with its times and
//!   how it ended.
//! - Each [`Limit`] bounds memory, whatever the input. The crate prints nothing.
//!
//! Names and values are the octets that were sent, so escape them before showing them.

#![forbid(unsafe_code)]

// Each layer feeds the next: `source`, `container`, `packet`, `flows` with `directory` and `tcp`,
// `transport` with `preamble` and `tls`, and `connection` with `framing` and `search`. The frames
// wait in `backlog` for `decoding` with `peers` and `blocks`, whose events wait in `report`, where
// `calls` may gather them. `reader` drives them all.
mod backlog;
mod block;
mod blocks;
mod call;
mod calls;
mod connection;
mod container;
mod decoding;
mod directory;
mod event;
mod flows;
mod frame;
mod framing;
mod interleaving;
#[doc(hidden)]
pub mod internal;
mod key_log;
mod omissions;
mod options;
mod packet;
mod peers;
mod preamble;
mod problem;
mod reader;
mod report;
mod roles;
mod search;
mod sender;
mod signal;
mod source;
mod stamp;
mod stream_set;
mod tcp;
mod tls;
mod transport;
mod unframer;

pub use block::{Block, SeenField, Side};
pub use call::{Call, Ending, ErrorCode, GoAway, GrpcStatus, Reset};
pub use event::Event;
pub use key_log::KeyLog;
pub use options::{Limit, Options};
pub use problem::{Cause, Problem};
pub use reader::{Events, start_time};
