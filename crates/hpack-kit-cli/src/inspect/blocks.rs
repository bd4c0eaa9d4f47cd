//! Writes a header block as text or as a line of JSON.

use std::io::{self, Write};
use std::net::SocketAddr;

use hpack_kit_capture::Block;
use hpack_kit_stories::output::write_json;
use hpack_kit_stories::story::OwnedPartialField;
use hpack_kit_stories::syntax::{COMMENT, EMPTY_BLOCK};
use serde::Serialize;

use super::time::{Time, seconds};

fn frame_name(block: &Block) -> &'static str {
    block.promised_stream.map_or("HEADERS", |_| "PUSH_PROMISE")
}

/// Writes header text under a comment that says where the block is from.
pub(super) fn write_text(out: &mut dyn Write, block: Block) -> io::Result<()> {
    let comment = char::from(COMMENT);
    write!(
        out,
        "{comment} connection {}, {}",
        block.connection, block.from
    )?;
    if let Some([source, destination]) = block.addresses {
        write!(out, " {source} > {destination}")?;
    }
    write!(out, ", stream {}, {}", block.stream, frame_name(&block))?;
    if let Some(promised) = block.promised_stream {
        write!(out, " of stream {promised}")?;
    }
    if let Some(time) = block.time {
        write!(out, ", {}", Time(time))?;
    }
    if let Some(packet) = block.packet {
        write!(out, ", packet {packet}")?;
    }
    writeln!(out)?;
    if block.fields.is_empty() {
        writeln!(out, "{EMPTY_BLOCK}")?;
    }
    for field in block.fields {
        writeln!(out, "{}", OwnedPartialField(field))?;
    }
    writeln!(out)
}

#[derive(Serialize)]
struct Line {
    connection: u64,
    from: &'static str,
    stream: u32,
    frame: &'static str,
    headers: Vec<OwnedPartialField>,
    never_indexed: Vec<usize>,
    end_stream: bool,
    promised_stream: Option<u32>,
    source: Option<SocketAddr>,
    destination: Option<SocketAddr>,
    time: Option<f64>,
    packet: Option<u64>,
}

pub(super) fn write_json_line(out: &mut dyn Write, block: Block) -> io::Result<()> {
    let is_marked = |&position: &usize| block.fields[position].is_never_indexed();
    let line = Line {
        connection: block.connection,
        from: block.from.name(),
        stream: block.stream,
        frame: frame_name(&block),
        never_indexed: (0..block.fields.len()).filter(is_marked).collect(),
        headers: block.fields.into_iter().map(OwnedPartialField).collect(),
        end_stream: block.ends_stream,
        promised_stream: block.promised_stream,
        source: block.addresses.map(|[source, _]| source),
        destination: block.addresses.map(|[_, destination]| destination),
        time: block.time.map(seconds),
        packet: block.packet,
    };
    write_json(out, &line)?;
    writeln!(out)
}
