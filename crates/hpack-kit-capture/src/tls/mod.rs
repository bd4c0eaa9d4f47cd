//! Decrypts TLS 1.2 and 1.3 with the secrets of a key log.
//!
//! `records` cuts each direction into records, which wait here until they can be judged. `session`
//! then reads the `handshake`, takes `keys` from the `schedule`, and has a `decrypter`
//! for each direction.

mod decrypter;
mod handshake;
mod keys;
mod reason;
mod records;
mod schedule;
mod session;
mod waiting;

pub(crate) use reason::{Reason, Tally, key_log_problems};
pub(crate) use session::Plaintext;
pub(crate) use waiting::Tls;
