//! What the caller can set.

use crate::key_log::KeyLog;

/// A bound on memory or work. Each counts octets, except `Connections`, `Secrets` and `Tunnels`.
///
/// The figures are the defaults, which [`Options::with_limit`] changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// A header list, counting name + value + 32 for each field: 256 KiB. A larger one is a fault.
    List,
    /// A header block or a SETTINGS frame: 16 MiB. A larger one is a fault.
    Block,
    /// The table of one direction: 8 MiB, or 1 MiB once some of its blocks were missed. Entries
    /// beyond it become unknown.
    Table,
    /// A record of a pcap or pcapng file: 16 MiB. A larger one ends the reading.
    Packet,
    /// The tunnels around one packet: 8. A packet inside more is counted and skipped.
    Tunnels,
    /// The IP fragments that wait for the rest of their datagrams: 8 MiB. The oldest datagram is
    /// then dropped.
    Fragments,
    /// The segments of one direction that wait for a missing one: 8 MiB. The hole is then a gap.
    Reorder,
    /// The connections followed at once: 16,384. The least active one is then dropped.
    Connections,
    /// The calls that have not been given out, as estimated: 64 MiB. The oldest is then given out
    /// unfinished.
    Calls,
    /// The TLS records of one connection that wait for a secret: 1 MiB. They are then skipped.
    KeyWait,
    /// The TLS secrets that are held: 1,048,576. The oldest is then dropped.
    Secrets,
    /// What all connections hold together, as estimated: 96 MiB. One is then dropped.
    Memory,
}

/// The settings of [`Events`](crate::Events).
///
/// ```
/// use hpack_kit_capture::{Limit, Options};
///
/// let options = Options::default().with_limit(Limit::Connections, 100);
/// assert_eq!(options.limit(Limit::Connections), 100);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) has_calls: bool,
    pub(crate) key_log: Option<KeyLog>,
}

impl Options {
    /// Changes a limit.
    #[must_use]
    pub fn with_limit(mut self, limit: Limit, value: u32) -> Self {
        self.limits.0[limit as usize] = Some(value);
        self
    }

    /// Gives an [`Event::Call`](crate::Event::Call) for each stream, in order of ending. Blocks
    /// then come inside their [`Call`](crate::Call), except those that come after it was given
    /// out, or after its first 64.
    ///
    /// A reset may follow a call's ending, so an ended call waits for half a second of the
    /// capture's time, or until a short read shows that the source has nothing more at hand.
    #[must_use]
    pub fn with_calls(mut self, has_calls: bool) -> Self {
        self.has_calls = has_calls;
        self
    }

    /// Decrypts TLS with these secrets, beside any that a pcapng file holds. See [`KeyLog`].
    #[must_use]
    pub fn with_key_log(mut self, key_log: KeyLog) -> Self {
        self.key_log = Some(key_log);
        self
    }

    /// The value of a limit: what it was changed to, or else its default.
    pub fn limit(&self, limit: Limit) -> u32 {
        self.limits.get(limit)
    }
}

/// The limits that the caller has changed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits([Option<u32>; Limit::Memory as usize + 1]);

impl Limits {
    pub(crate) fn changed(&self, limit: Limit) -> Option<u32> {
        self.0[limit as usize]
    }

    pub(crate) fn get(&self, limit: Limit) -> u32 {
        self.changed(limit).unwrap_or(match limit {
            Limit::List => hpack_kit::DEFAULT_MAX_LIST_SIZE,
            Limit::Block | Limit::Packet => 16 << 20,
            Limit::Table | Limit::Fragments => 8 << 20,
            Limit::Tunnels => 8,
            // This is more than Linux lets a receive window grow to by default.
            Limit::Reorder => 8 << 20,
            Limit::Connections => 16 << 10,
            Limit::Calls => 64 << 20,
            Limit::KeyWait | Limit::Secrets => 1 << 20,
            Limit::Memory => 96 << 20,
        })
    }
}
