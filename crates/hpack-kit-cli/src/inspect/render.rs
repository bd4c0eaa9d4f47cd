//! Writes the header blocks of a capture, and their totals.

use std::io::{self, Write};

use hpack_kit_capture::Block;
use hpack_kit_stories::output::write_json;
use hpack_kit_stories::quoting::count;
use hpack_kit_stories::story::OwnedPartialField;
use hpack_kit_stories::syntax::{COMMENT, EMPTY_BLOCK};
use serde::Serialize;

#[derive(Serialize)]
struct Line {
    connection: u64,
    from: String,
    stream: u32,
    frame: &'static str,
    headers: Vec<OwnedPartialField>,
}

/// Writes a line of JSON, or header text under a comment that says where the block is from.
pub(super) fn write_block(out: &mut dyn Write, block: Block, as_json: bool) -> io::Result<()> {
    let line = Line {
        connection: block.connection,
        from: block.from.to_string(),
        stream: block.stream,
        frame: block.promised_stream.map_or("HEADERS", |_| "PUSH_PROMISE"),
        headers: block.fields.into_iter().map(OwnedPartialField).collect(),
    };
    if as_json {
        write_json(out, &line)?;
        return writeln!(out);
    }
    let comment = char::from(COMMENT);
    write!(
        out,
        "{comment} connection {}, {}",
        line.connection, line.from
    )?;
    if let Some([source, destination]) = block.addresses {
        write!(out, " {source} > {destination}")?;
    }
    write!(out, ", stream {}, {}", line.stream, line.frame)?;
    if let Some(promised) = block.promised_stream {
        write!(out, " of stream {promised}")?;
    }
    writeln!(out)?;
    if line.headers.is_empty() {
        writeln!(out, "{EMPTY_BLOCK}")?;
    }
    for field in &line.headers {
        writeln!(out, "{field}")?;
    }
    writeln!(out)
}

#[derive(Default)]
pub(super) struct Totals {
    pub(super) connections: u64,
    pub(super) blocks: u64,
    /// Blocks with unknown fields. The octets below leave them out.
    partial_blocks: u64,
    plain_octets: u64,
    wire_octets: u64,
}

impl Totals {
    pub(super) fn add(&mut self, block: &Block) {
        self.blocks += 1;
        let lengths = block
            .fields
            .iter()
            .map(|field| Some(field.name()?.len() + field.value()?.len()));
        match lengths.sum::<Option<usize>>() {
            Some(octets) => {
                self.plain_octets += octets as u64;
                self.wire_octets += block.wire_octets as u64;
            }
            None => self.partial_blocks += 1,
        }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = String> {
        let connections = count(self.connections, "HTTP/2 connection");
        let mut found = format!("{connections}, {}", count(self.blocks, "header block"));
        if let partial @ 1.. = self.partial_blocks {
            found += &format!(" ({partial} with unknown fields, left out of the saving)");
        }
        let (plain, wire) = (self.plain_octets, self.wire_octets);
        let saving = (plain > 0).then(|| {
            format!(
                "{} of names and values took {}: {} ({:.1}%) {}",
                count(plain, "octet"),
                count(wire, "octet"),
                count(plain.abs_diff(wire), "octet"),
                100.0 * plain.abs_diff(wire) as f64 / plain as f64,
                if wire > plain { "more" } else { "saved" }
            )
        });
        [found].into_iter().chain(saving)
    }
}
