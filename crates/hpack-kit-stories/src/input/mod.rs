//! The readers: any input as a stream of stories.

mod argument;
mod base64;
mod blocks;
mod capture;
mod colours;
mod curl_line;
mod detect;
mod devtools;
mod digits;
mod event;
mod frames;
mod header_text;
mod http;
mod http2;
mod interop;
mod json;
mod lines;
mod mistakes;
mod octets;
mod qif;
mod reading;
mod signs;
mod start_line;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::limits::Limits;
use crate::story::Story;
use crate::{Error, syntax};
use json::Accept;
use lines::Lines;

pub use argument::looks_like_hex;
pub use capture::read_rotated;
pub use event::{Event, Sink};
pub use interop::{InteropSettings, interop_settings};
pub use reading::{Notation, Reading};

/// A form of input, each with its own reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `name: value` lines.
    Text,
    /// Lines of a name, a tab and a value.
    Qif,
    /// HTTP/1.1 messages.
    Http,
    /// The output of `curl -v`.
    Curl,
    /// Names and values on alternate lines.
    Devtools,
    /// Hex with no offsets: digits, arrays or string literals.
    Hex,
    /// Hex dumps with offsets.
    Dump,
    /// Stories in JSON.
    Story,
    /// An HTTP archive.
    Har,
    /// Header lists in JSON, in any shape but a story's or a HAR's.
    Json,
    /// The output of `nghttp -v`.
    Nghttp,
    /// curl commands.
    CurlCommand,
}

/// What the caller expects of an input.
#[derive(Clone, Copy)]
pub enum Expect {
    /// Header lists, in any form.
    Headers,
    /// Encoded blocks, in any form.
    Wire,
    /// Encoded blocks, read in this way.
    Octets(Reading),
    /// Stories whose blocks are to be decoded.
    Recorded,
    /// QPACK's offline format.
    Interop,
    /// This form, whatever the content looks like.
    Exactly(Kind),
}

/// Reads every story of a file of header lists, in any form.
pub fn read_stories(path: &Path) -> Result<Vec<Story>, Error> {
    File::open(path)
        .map_err(Error::input)
        .and_then(|mut file| collect_stories(&mut file, Expect::Headers))
        .map_err(|error| error.at(path.display()))
}

/// Reads every story of one input.
pub fn collect_stories(source: &mut dyn Read, expect: Expect) -> Result<Vec<Story>, Error> {
    let mut stories = Vec::<Story>::new();
    let mut collect = |event| {
        match (event, stories.last_mut()) {
            (Event::Story(settings), _) => stories.push(Story {
                settings,
                cases: Vec::new(),
            }),
            (Event::Case(case), Some(story)) => story.cases.push(case),
            _ => {}
        }
        Ok(())
    };
    read(source, expect, Limits::default(), None, &mut collect)?;
    Ok(stories)
}

/// Lists the files under a folder at any depth, sorted by name, leaving out
/// those whose name or folder starts with a dot. A file lists itself.
pub fn files_under(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let walk = walkdir::WalkDir::new(path).follow_links(true);
    let mut files = Vec::new();
    for entry in walk
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_visible)
    {
        let entry = entry.map_err(Error::input)?;
        if entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// Reads one input to its end or its first error. All that came before an error is delivered.
pub fn read(
    source: &mut dyn Read,
    expect: Expect,
    limits: Limits,
    key_log: Option<hpack_kit_capture::KeyLog>,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let (expect, reading) = match expect {
        Expect::Interop => return interop::read(source, limits, sink),
        Expect::Octets(reading) if reading.notation == Notation::Binary => {
            return frames::read_binary(source, reading, limits, sink);
        }
        Expect::Octets(reading) if reading.notation == Notation::Unknown => (Expect::Wire, reading),
        _ => (expect, Reading::default()),
    };
    let (is_capture, mut source) =
        hpack_kit_capture::internal::sniff(source).map_err(Error::input)?;
    match expect {
        Expect::Headers if is_capture => return capture::read(&mut source, limits, key_log, sink),
        Expect::Wire if is_capture => return Err(Error::input(mistakes::USE_INSPECT)),
        _ => {}
    }
    let mut text = text::decode(&mut source)?;
    text.joins_returns = !matches!(expect, Expect::Exactly(Kind::Text));
    let mut lines = Lines::new(text, limits);
    let Some(first) = lines.skip_to_content()? else {
        return Ok(());
    };
    let kind = match expect {
        Expect::Exactly(kind) => kind,
        Expect::Octets(reading) => return octets::read(lines, reading, sink),
        Expect::Recorded => return json::read(lines, Accept::Recorded, sink),
        Expect::Headers => return detect::read(first, lines, sink),
        Expect::Wire if opens_array(first, &mut lines)? => {
            return octets::read(lines, reading, sink);
        }
        // Stories and HARs differ only in their keys, which may come in any order.
        _ if syntax::JSON_OPENERS.contains(&first) => {
            return json::read(lines, Accept::Either, sink);
        }
        _ => return octets::read(lines, reading, sink),
    };
    match kind {
        Kind::Text => header_text::read(lines, sink),
        Kind::Qif => qif::read(lines, sink),
        Kind::Http => http::messages::read(lines, sink),
        Kind::Curl => http::curl::read(lines, sink),
        Kind::Devtools => devtools::read(lines, sink),
        Kind::Hex => octets::read(lines, Notation::Hex.into(), sink),
        Kind::Dump => octets::read(lines, Notation::Dump.into(), sink),
        Kind::Story => json::read(lines, Accept::Story, sink),
        Kind::Har => json::read(lines, Accept::Har, sink),
        Kind::Json => json::read(lines, Accept::Lists, sink),
        Kind::Nghttp => http::nghttp::read(lines, sink),
        Kind::CurlCommand => http::curl_command::read(lines, sink),
    }
}

/// Whether a bracket opens an array of octets in source code, and not JSON.
fn opens_array(first: u8, lines: &mut Lines<'_>) -> Result<bool, Error> {
    if !syntax::JSON_OPENERS.contains(&first) {
        return Ok(false);
    }
    let start = lines.opening(octets::NODE_JSON)?;
    let inner = start.iter().position(|octet| !b"{[".contains(octet));
    Ok(match start.split_at(inner.unwrap_or(start.len())) {
        (b"[", [b'"', b'0'..=b'9' | b'\\', ..]) => true,
        (_, [b'"', ..]) => start == octets::NODE_JSON,
        // Go writes `[]byte`.
        (_, [b']' | b'}', rest @ ..]) => rest.first().is_some_and(u8::is_ascii_alphabetic),
        (b"{", [letter, ..]) => !letter.is_ascii_alphabetic() || letter.is_ascii_hexdigit(),
        (_, rest) => !rest.is_empty(),
    })
}
