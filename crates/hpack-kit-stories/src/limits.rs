//! Bounds on what the command holds, each far above what real input needs.

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, OwnedField};
use hpack_kit_capture as capture;

use crate::Error;

const MIB: u32 = 1 << 20;

/// Declares each limit once, with its name in `--limit` and what it bounds.
macro_rules! limits {
    ($($limit:ident $name:literal $meaning:literal,)*) => {
        /// A bound on memory. The defaults leave the command within 512 MiB.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Limit {
            $(#[doc = $meaning] $limit,)*
        }

        impl Limit {
            /// Each limit, with its name and what it bounds.
            pub const ALL: &[(Self, &str, &str)] = &[$((Self::$limit, $name, $meaning),)*];
        }
    };
}

limits! {
    Line "line" "a line of text, or the hex of one block",
    List "list" "any header list that is read",
    Table "table" "a table whose size the input sets",
    Json "json" "what is held of one JSON document",
    String "string" "a JSON string that is kept",
    Depth "depth" "the nesting of JSON, in levels",
    Packet "packet" "a record of a capture",
    Tunnels "tunnels" "the number of tunnels around a packet",
    Fragments "fragments" "IP fragments that wait for the rest of their datagrams",
    Reorder "reorder" "TCP segments that wait for a missing one",
    KeyWait "key-wait" "the TLS records of one connection that wait for a secret",
    Secrets "secrets" "the number of TLS secrets held",
    Connections "connections" "the number of connections followed at once",
    Capture "capture" "what is held for all connections of a capture",
    Calls "calls" "what `inspect --calls` holds of calls that it has yet to print",
    Block "block" "an encoded header block",
    Sections "sections" "QPACK sections that wait for their entries or their turn",
    Inflated "inflated" "a HeaderDiff block after Deflate is undone",
    Names "names" "the number of names that HeaderDiff adds",
    NameOctets "name-octets" "the total length of those names",
    Entries "entries" "the number of entries in HeaderDiff's table",
}

/// The limits that a capture's reader enforces, and its names for them.
const OF_CAPTURES: [(Limit, capture::Limit); 11] = [
    (Limit::Table, capture::Limit::Table),
    (Limit::Packet, capture::Limit::Packet),
    (Limit::Tunnels, capture::Limit::Tunnels),
    (Limit::Fragments, capture::Limit::Fragments),
    (Limit::Reorder, capture::Limit::Reorder),
    (Limit::KeyWait, capture::Limit::KeyWait),
    (Limit::Secrets, capture::Limit::Secrets),
    (Limit::Connections, capture::Limit::Connections),
    (Limit::Capture, capture::Limit::Memory),
    (Limit::Calls, capture::Limit::Calls),
    (Limit::Block, capture::Limit::Block),
];

impl Limit {
    /// The words with which a message says how to raise it.
    pub fn advice(self) -> String {
        format!("--limit {}=N raises it", Self::ALL[self as usize].1)
    }
}

/// The message for a problem in a capture, with the option that would help.
pub fn with_advice(problem: capture::Problem) -> String {
    let passed = match problem.cause() {
        capture::Cause::Limit(passed) => passed,
        capture::Cause::KeyLog => return format!("{problem}; --key-log FILE reads that file"),
        _ => return problem.to_string(),
    };
    match OF_CAPTURES.iter().find(|pair| pair.1 == passed) {
        Some((limit, _)) => format!("{problem}; {}", limit.advice()),
        None => format!("{problem}; --max-list-size raises it"),
    }
}

/// The limits that the user has changed.
#[derive(Clone, Copy, Default)]
pub struct Limits([Option<u32>; Limit::ALL.len()]);

impl Limits {
    /// The defaults, with these changes.
    pub fn new(changes: &[(Limit, u32)]) -> Self {
        let mut limits = Self::default();
        for &(limit, value) in changes {
            limits.0[limit as usize] = Some(value);
        }
        limits
    }

    /// Makes room for a size that the user asked for with another option.
    pub fn allowing(mut self, limit: Limit, size: Option<u32>) -> Self {
        if size > Some(self.get(limit)) {
            self.0[limit as usize] = size;
        }
        self
    }

    pub(crate) fn changed(&self, limit: Limit) -> Option<u32> {
        self.0[limit as usize]
    }

    /// The value of a limit.
    #[inline]
    pub fn get(&self, limit: Limit) -> u32 {
        self.changed(limit).unwrap_or(match limit {
            // Room for the largest list with every octet escaped.
            Limit::Line => 64 * MIB,
            Limit::List => 16 * MIB,
            Limit::Table => 8 * MIB,
            Limit::Json => 256 * MIB,
            Limit::Sections => 32 * MIB,
            Limit::String => 48 * MIB,
            // Chrome's HARs nest once per asynchronous call.
            Limit::Depth => 1000,
            Limit::Capture => capture::Options::default().limit(capture::Limit::Memory),
            // The decoders and the capture's reader have their own defaults for the rest.
            _ => u32::MAX,
        })
    }

    /// The same limits, for reading a capture.
    pub fn for_capture(
        &self,
        max_list_size: Option<u32>,
        key_log: Option<capture::KeyLog>,
    ) -> capture::Options {
        let list = max_list_size.unwrap_or(DEFAULT_MAX_LIST_SIZE.min(self.get(Limit::List)));
        let changes = OF_CAPTURES
            .iter()
            .filter_map(|&(ours, theirs)| Some((theirs, self.changed(ours)?)));
        let options = capture::Options::default().with_limit(capture::Limit::List, list);
        let options = key_log
            .into_iter()
            .fold(options, capture::Options::with_key_log);
        changes.fold(options, |options, (limit, value)| {
            options.with_limit(limit, value)
        })
    }

    /// `excess` says what is wrong, up to the words "the limit".
    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize, excess: &str) -> Result<(), Error> {
        if amount > self.get(limit) as usize {
            return Err(self.exceeded(limit, excess));
        }
        Ok(())
    }

    #[cold]
    fn exceeded(&self, limit: Limit, excess: &str) -> Error {
        let value = self.get(limit);
        let value = match limit {
            Limit::Depth => format!("{value} levels"),
            _ if value >= MIB && value.is_multiple_of(MIB) => format!("{} MiB", value / MIB),
            _ => format!("{value} octets"),
        };
        Error::Input(format!("{excess} the limit of {value}; {}", limit.advice()))
    }

    /// Fails if a header list of this size is too large.
    pub fn check_list(&self, size: usize) -> Result<(), Error> {
        self.check(Limit::List, size, "the header list is larger than")
    }

    /// Fails if a table of this size is too large.
    pub fn check_table(&self, size: usize) -> Result<(), Error> {
        self.check(Limit::Table, size, "the table is larger than")
    }
}

/// The size of a header list, as RFC 9113 §6.5.2 counts it.
pub fn list_size(fields: &[OwnedField]) -> usize {
    fields.iter().map(OwnedField::size).sum()
}
