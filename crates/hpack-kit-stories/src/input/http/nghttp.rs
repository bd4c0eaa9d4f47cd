//! Reads the output of `nghttp -v` and `nghttpd -v`, which show fields as they travel.
//!
//! A block that is sent is listed under the line of its frame. One that is received has a line
//! with a time for each field, before the line of its frame.

use hpack_kit::{Indexing, OwnedField};

use super::stories::Stories;
use crate::Error;
use crate::input::event::Sink;
use crate::input::lines::Lines;
use crate::input::signs::matches;
use crate::story::{Case, Context, Place};
use crate::syntax::{find, name_end};

pub(in crate::input) fn read(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    lines.removes_colours = true;
    let limits = lines.limits;
    Stories::gather(limits, sink, |stories| {
        let mut log = Log::default();
        while let Some((place, line)) = lines.next_raw()? {
            log.line(line, place, stories)?;
            let size = log.block.as_ref().map_or(0, |block| block.size);
            limits.check_list(size).map_err(|error| error.at(place))?;
        }
        log.end_block(stories)?;
        if stories.is_empty() {
            let cause = "this looks like `nghttp -v` output, but has no header block";
            return Err(Error::input(cause));
        }
        Ok(())
    })
}

/// Splits a line at a time such as `[  0.002]`, which may run on from a body.
pub(in crate::input) fn event(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut brackets = (0..line.len()).filter(|&at| line[at] == b'[');
    brackets.find_map(|at| {
        let inside = &line[at + 1..];
        let is_time = |octet: &&u8| octet.is_ascii_digit() || b" .".contains(octet);
        let (time, rest) = inside.split_at(inside.iter().take_while(is_time).count());
        let text = rest.strip_prefix(b"] ")?;
        let starts = |start: &&str| text.starts_with(start.as_bytes());
        let is_event = ["send ", "recv ", "Connected", "[INVALID"]
            .iter()
            .any(starts);
        (is_event && matches("*#.###", time)).then_some((&line[..at], text))
    })
}

#[derive(Default)]
struct Log {
    block: Option<Block>,
    /// The label that a server puts before each event, such as `[id=1] `.
    connection: Vec<u8>,
}

struct Block {
    /// The stream of a block that is received. One that is sent has none.
    stream: Option<Vec<u8>>,
    /// The indentation of a sent frame's details, which tells them from a body.
    indent: Option<usize>,
    place: Place,
    fields: Vec<OwnedField>,
    size: usize,
}

impl Log {
    fn line(&mut self, line: &[u8], place: Place, stories: &mut Stories<'_>) -> Result<(), Error> {
        if self.take_detail(line) {
            return Ok(());
        }
        let Some((label, text)) = event(line) else {
            if line.starts_with(b" ") && self.block.as_ref().is_some_and(Block::is_sent) {
                let note = "skipped a line amid the fields, and those after it; was one wrapped?";
                stories.note_once(place, note)?;
            }
            return self.end_block(stories);
        };
        let is_other_client = matches("[id=#*] ", label) && label != self.connection;
        if is_other_client || text.starts_with(b"Connected") {
            self.end_block(stories)?;
            stories.end_connection()?;
            if is_other_client {
                self.connection = label.to_vec();
            }
        }
        if let Some((stream, field)) = received_field(text) {
            if self.block.as_ref().and_then(|b| b.stream.as_deref()) != Some(stream) {
                self.end_block(stories)?;
            }
            let start = || Block::new(Some(stream.to_vec()), place);
            self.block.get_or_insert_with(start).push(field);
            return Ok(());
        }
        self.end_block(stories)?;
        if text.starts_with(b"send HEADERS ") || text.starts_with(b"send PUSH_PROMISE ") {
            self.block = Some(Block::new(None, place));
        }
        Ok(())
    }

    /// Takes a line that lists a flag or a field of the frame being sent.
    fn take_detail(&mut self, line: &[u8]) -> bool {
        let Some(block) = self.block.as_mut().filter(|block| block.is_sent()) else {
            return false;
        };
        let text = line.trim_ascii_start();
        let indent = line.len() - text.len();
        if *block.indent.get_or_insert(indent) != indent {
            return false;
        }
        let is_remark = text.starts_with(b"; ") || text.starts_with(b"(padlen=");
        is_remark || field(text).map(|field| block.push(field)).is_some()
    }

    fn end_block(&mut self, stories: &mut Stories<'_>) -> Result<(), Error> {
        let Some(block) = self.block.take().filter(|block| !block.fields.is_empty()) else {
            return Ok(());
        };
        let is_client = self.connection.is_empty();
        let context = if block.is_sent() == is_client {
            Context::Request
        } else {
            Context::Response
        };
        let case = Case::of_marked_fields(block.fields, block.place);
        stories.add_case(context, case, block.place)
    }
}

impl Block {
    fn new(stream: Option<Vec<u8>>, place: Place) -> Self {
        Self {
            stream,
            indent: None,
            place,
            fields: Vec::new(),
            size: 0,
        }
    }

    fn is_sent(&self) -> bool {
        self.stream.is_none()
    }

    fn push(&mut self, field: OwnedField) {
        self.size += field.size();
        self.fields.push(field);
    }
}

/// Reads `recv (stream_id=1, sensitive) name: value`, and gives the stream and the field.
fn received_field(text: &[u8]) -> Option<(&[u8], OwnedField)> {
    let text = text.strip_prefix(b"recv (stream_id=")?;
    let end = find(text, b") ")?;
    let field = field(&text[end + 2..])?;
    Some(match text[..end].strip_suffix(b", sensitive") {
        Some(stream) => (stream, field.with_indexing(Indexing::NeverIndex)),
        None => (&text[..end], field),
    })
}

fn field(text: &[u8]) -> Option<OwnedField> {
    let (name, rest) = text.split_at(name_end(text)?);
    // HTTP/2 allows no space around a value, so any that is there came with the pasting.
    let value = rest[1..].trim_ascii();
    (!name.contains(&b' ')).then(|| OwnedField::new(name, value))
}
