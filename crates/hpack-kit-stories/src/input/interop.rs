//! Reads QPACK's offline format. A record is a 64-bit stream number, a 32-bit length and that many
//! octets. Stream 0 is the encoder stream, and any other record is one field section.

use std::collections::BTreeSet;
use std::io::{BufReader, Read};
use std::path::Path;

use super::event::{Event, Sink};
use crate::Error;
use crate::codec::Format;
use crate::limits::{Limit, Limits};
use crate::story::{Case, Place, Settings};

const HEAD_LENGTH: usize = 12;
/// Past this many stream numbers, the lowest are forgotten.
const MAX_STREAMS: usize = 1 << 20;

/// The decoder's settings, which the format leaves to a file's name.
#[derive(Clone, Copy)]
pub struct InteropSettings {
    /// The maximum table capacity.
    pub table_size: u32,
    /// The number of blocked streams.
    pub blocked_streams: u32,
}

/// Reads a file name of the form `NAME.out.TABLE.BLOCKED.ACK`.
pub fn interop_settings(path: &Path) -> Option<InteropSettings> {
    let name = path.file_name()?.to_string_lossy();
    let (_, numbers) = name.rsplit_once(".out.")?;
    let [table, blocked, "0" | "1"] = Vec::from_iter(numbers.split('.'))[..] else {
        return None;
    };
    Some(InteropSettings {
        table_size: table.parse().ok()?,
        blocked_streams: blocked.parse().ok()?,
    })
}

/// Gives a case for each record, in the order of the file.
pub(super) fn read(source: &mut dyn Read, limits: Limits, sink: Sink<'_>) -> Result<(), Error> {
    sink(Event::Story(Settings {
        format: Some(Format::Qpack.name().to_owned()),
        ..Settings::default()
    }))?;
    let mut source = BufReader::new(source);
    let (mut streams, mut offset) = (Streams::default(), 0);
    while let Some((stream, length)) = read_head(&mut source, offset)? {
        let mut case = Case::default();
        let place = *case.place.insert(Place::Record { stream, offset });
        let octets = read_body(&mut source, length, &limits).map_err(|error| error.at(place))?;
        if stream == 0 {
            case.encoder_stream = Some(octets);
        } else {
            streams.add(stream).map_err(|error| error.at(place))?;
            case.wire = Some(octets);
        }
        sink(Event::Case(case))?;
        offset += (HEAD_LENGTH + length) as u64;
    }
    Ok(())
}

/// Gives the stream and the length of the next record, if there is one.
fn read_head(source: &mut impl Read, offset: u64) -> Result<Option<(u64, usize)>, Error> {
    let head = read_up_to(source, HEAD_LENGTH)?;
    let number = |octets: &[u8]| octets.iter().fold(0, |sum, &it| sum << 8 | u64::from(it));
    let cause = match head.len() {
        0 => return Ok(None),
        // QUIC's streams have 62 bits, so this also tells most text from this format.
        _ if head[0] >= 0x40 || offset == 0 && head[0] != 0 && head.is_ascii() => {
            "these octets are no stream number; is this QPACK's offline format?".to_owned()
        }
        HEAD_LENGTH => return Ok(Some((number(&head[..8]), number(&head[8..]) as usize))),
        found => format!(
            "truncated: the input ends after {found} of the {HEAD_LENGTH} octets \
             of its stream number and length"
        ),
    };
    Err(Error::Input(cause).at(format_args!("record at offset {offset}")))
}

fn read_body(source: &mut impl Read, length: usize, limits: &Limits) -> Result<Vec<u8>, Error> {
    // A length that is wrong is mostly past the end too, which says more than the limit would.
    let limit = limits.get(Limit::Sections) as usize;
    let octets = read_up_to(source, length.min(limit.saturating_add(1)))?;
    let excess = format!("its length of {length} octets is larger than");
    limits.check(Limit::Sections, octets.len(), &excess)?;
    match octets.len() {
        found if found < length => Err(Error::Input(format!(
            "truncated: its length is {length}, and the input ends after {found} of those octets"
        ))),
        _ => Ok(octets),
    }
}

/// Takes memory for the octets that are there, and not for those that are announced.
fn read_up_to(source: &mut impl Read, length: usize) -> Result<Vec<u8>, Error> {
    let mut octets = Vec::new();
    let outcome = source.take(length as u64).read_to_end(&mut octets);
    outcome.map(|_| octets).map_err(Error::input)
}

/// The streams that have had their section.
#[derive(Default)]
struct Streams {
    seen: BTreeSet<u64>,
    /// The highest number that was dropped from `seen`.
    forgotten: u64,
}

impl Streams {
    fn add(&mut self, stream: u64) -> Result<(), Error> {
        if stream <= self.forgotten {
            return Err(Error::Input(format!(
                "this stream number is used twice, or comes after {MAX_STREAMS} higher ones"
            )));
        }
        if !self.seen.insert(stream) {
            let cause = "this stream number is used twice; a stream has one field section";
            return Err(Error::input(cause));
        }
        if self.seen.len() > MAX_STREAMS {
            self.forgotten = self.seen.pop_first().unwrap_or_default();
        }
        Ok(())
    }
}
