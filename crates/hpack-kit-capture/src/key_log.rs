//! The secrets of a key log (RFC 9850), from a file that may still grow or from a pcapng file.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::io::{ErrorKind, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A line with a secret that we use has under 200 octets, so the rest of a longer one is dropped.
const MAX_LINE: usize = 512;
const MAX_SECRET_LENGTH: usize = 48;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// TLS secrets, in the format that programs write to the file named by `SSLKEYLOGFILE`.
///
/// The source is read to its end when a secret is first needed, and read further whenever one is
/// missing, so it may be a file that is still being written. Clones share the source and its
/// secrets, so one key log can serve several inputs. `Debug` shows no secret.
///
/// ```
/// use hpack_kit_capture::{Event, Events, KeyLog, Options};
/// use std::fs::File;
///
/// # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/captures/tls");
/// let keys = File::open(format!("{folder}/tls13-aes128-curl-node.keys"))?;
/// let capture = File::open(format!("{folder}/tls13-aes128-curl-node.pcapng"))?;
/// let options = Options::default().with_key_log(KeyLog::new(keys));
/// let request = Events::new(capture, &options)?.find_map(|event| match event {
///     Ok(Event::Block(block)) => Some(block),
///     _ => None,
/// });
/// assert_eq!(request.unwrap().fields[0].value(), Some(&b"GET"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct KeyLog(Arc<Mutex<Store>>);

pub(crate) type Random = [u8; 32];

/// It has no `Debug`, so that it cannot be printed by mistake.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Secret {
    octets: [u8; MAX_SECRET_LENGTH],
    length: u8,
}

impl Secret {
    fn from_hex(digits: &[u8]) -> Option<Self> {
        let length = [32, 48].into_iter().find(|&n| digits.len() == 2 * n)?;
        let mut octets = [0; MAX_SECRET_LENGTH];
        hex::decode_to_slice(digits, &mut octets[..length]).ok()?;
        let length = length as u8;
        Some(Self { octets, length })
    }

    pub(crate) fn octets_mut(&mut self) -> &mut [u8] {
        &mut self.octets[..self.length.into()]
    }

    pub(crate) fn octets(&self) -> &[u8] {
        &self.octets[..self.length.into()]
    }
}

/// What a secret protects.
#[derive(Clone, Copy, Hash)]
pub(crate) enum Label {
    /// Both directions of TLS 1.2.
    Master,
    Early,
    ClientHandshake,
    ServerHandshake,
    ClientApplication,
    ServerApplication,
}

#[derive(Default)]
struct Store {
    source: Option<Box<dyn Read + Send>>,
    /// The line that the source has not ended yet.
    line: Vec<u8>,
    /// Secrets by a keyed hash of their random and label, which takes less room than those do. A
    /// collision could only make a tag fail.
    secrets: BTreeMap<u64, Secret>,
    hasher: RandomState,
    oldest_first: VecDeque<u64>,
    /// Counts the secrets ever added or changed.
    revision: u64,
    condition: Condition,
}

/// What there is to say about a key log, none of which quotes it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Condition {
    /// Whether there is a source, or a capture held secrets.
    pub(crate) is_given: bool,
    pub(crate) has_dropped_secrets: bool,
    pub(crate) bad_lines: u64,
    pub(crate) read_error: Option<ErrorKind>,
}

impl KeyLog {
    /// Takes the source, and reads nothing yet.
    pub fn new(source: impl Read + Send + 'static) -> Self {
        let log = Self::empty();
        log.store().source = Some(Box::new(source));
        log.store().condition.is_given = true;
        log
    }

    fn empty() -> Self {
        Self(Arc::default())
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for KeyLog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyLog").finish_non_exhaustive()
    }
}

/// A key log, with the number of secrets that it may hold.
#[derive(Clone)]
pub(crate) struct Secrets {
    log: KeyLog,
    max_secrets: usize,
}

impl Default for Secrets {
    fn default() -> Self {
        Self::new(None, 0)
    }
}

impl Secrets {
    pub(crate) fn new(log: Option<KeyLog>, max_secrets: u32) -> Self {
        Self {
            log: log.unwrap_or_else(KeyLog::empty),
            max_secrets: max_secrets as usize,
        }
    }

    /// Adds the text of a pcapng file's Decryption Secrets Block.
    pub(crate) fn add(&self, text: &[u8]) {
        let mut store = self.log.store();
        store.condition.is_given = true;
        for line in text.split(is_line_end) {
            store.condition.bad_lines +=
                u64::from(store.add_line(line, self.max_secrets).is_none());
        }
    }

    /// Reads what the source has gained, and gives a number that changes whenever a secret came.
    pub(crate) fn refresh(&self) -> u64 {
        let mut store = self.log.store();
        store.read_source(self.max_secrets);
        store.revision
    }

    pub(crate) fn get(&self, random: &Random, label: Label) -> Option<Secret> {
        let mut store = self.log.store();
        let key = store.hasher.hash_one((random, label));
        if !store.secrets.contains_key(&key) {
            store.read_source(self.max_secrets);
        }
        store.secrets.get(&key).copied()
    }

    pub(crate) fn condition(&self) -> Condition {
        self.log.store().condition
    }
}

impl Store {
    fn read_source(&mut self, max_secrets: usize) {
        let Some(mut source) = self.source.take() else {
            return;
        };
        let (mut buffer, mut line) = ([0; 8192], std::mem::take(&mut self.line));
        loop {
            let length = match source.read(&mut buffer) {
                Ok(0) => break,
                Ok(length) => length,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) => return self.condition.read_error = Some(error.kind()),
            };
            for piece in buffer[..length].split_inclusive(is_line_end) {
                line.extend_from_slice(&piece[..piece.len().min(MAX_LINE - line.len())]);
                if piece.last().is_some_and(is_line_end) {
                    self.condition.bad_lines +=
                        u64::from(self.add_line(&line, max_secrets).is_none());
                    line.clear();
                }
            }
        }
        // The last line may lack its line break for good, or be half written. It is used now if it
        // can be, and read again when it ends.
        self.add_line(&line, max_secrets);
        (self.source, self.line) = (Some(source), line);
    }

    /// Gives nothing if the line is malformed. Of two secrets for one purpose, the later counts.
    fn add_line(&mut self, line: &[u8], max_secrets: usize) -> Option<()> {
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        let words = line.split(u8::is_ascii_whitespace);
        let mut words = words.filter(|word| !word.is_empty());
        let label = match words.next() {
            Some(b"CLIENT_RANDOM") => Label::Master,
            Some(b"CLIENT_EARLY_TRAFFIC_SECRET") => Label::Early,
            Some(b"CLIENT_HANDSHAKE_TRAFFIC_SECRET") => Label::ClientHandshake,
            Some(b"SERVER_HANDSHAKE_TRAFFIC_SECRET") => Label::ServerHandshake,
            Some(b"CLIENT_TRAFFIC_SECRET_0") => Label::ClientApplication,
            Some(b"SERVER_TRAFFIC_SECRET_0") => Label::ServerApplication,
            None | Some([b'#', ..]) => return Some(()),
            Some(other) => return (is_label(other) && words.count() == 2).then_some(()),
        };
        let mut random = Random::default();
        hex::decode_to_slice(words.next()?, &mut random).ok()?;
        let secret = Secret::from_hex(words.next()?)?;
        let key = self.hasher.hash_one((&random, label));
        let previous = self.secrets.insert(key, secret);
        self.revision += u64::from(previous != Some(secret));
        if previous.is_none() {
            if self.secrets.len() > max_secrets {
                self.secrets
                    .remove(&self.oldest_first.pop_front().unwrap_or(key));
                self.condition.has_dropped_secrets = true;
            }
            self.oldest_first.extend((max_secrets > 0).then_some(key));
        }
        Some(())
    }
}

fn is_line_end(octet: &u8) -> bool {
    matches!(octet, b'\n' | b'\r')
}

fn is_label(word: &[u8]) -> bool {
    (word.iter()).all(|octet| matches!(octet, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
}
