//! Writes the header blocks of a capture.

use std::io::{self, Write};

use serde::Serialize;

use super::{JsonField, field_line, write_json};
use crate::capture::{Block, Opener, SeenField};
use crate::syntax;

/// Header text, with a comment that says where the block is from.
pub(crate) fn write_text(out: &mut dyn Write, block: &Block) -> io::Result<()> {
    let Block {
        connection,
        from,
        stream,
        ..
    } = block;
    write!(
        out,
        "{} connection {connection}, {from}",
        char::from(syntax::COMMENT)
    )?;
    if let Some([source, destination]) = block.route {
        write!(out, " {source} > {destination}")?;
    }
    write!(out, ", stream {stream}, {}", frame_name(block.opener))?;
    if let Opener::PushPromise(promised) = block.opener {
        write!(out, " of stream {promised}")?;
    }
    writeln!(out)?;
    if block.fields.is_empty() {
        writeln!(out, "{}", syntax::EMPTY_BLOCK)?;
    }
    for field in &block.fields {
        match field {
            SeenField::Known(field) => writeln!(out, "{}", field_line(field))?,
            SeenField::Unknown { line, .. } => writeln!(out, "{line}")?,
        }
    }
    writeln!(out)
}

pub(crate) fn write_json_line(out: &mut dyn Write, block: &Block) -> io::Result<()> {
    let line = JsonBlock {
        connection: block.connection,
        from: block.from.to_string(),
        stream: block.stream,
        frame: frame_name(block.opener),
        headers: block.fields.iter().map(JsonHeader::new).collect(),
    };
    write_json(out, &line)?;
    writeln!(out)
}

fn frame_name(opener: Opener) -> &'static str {
    match opener {
        Opener::Headers => "HEADERS",
        Opener::PushPromise(_) => "PUSH_PROMISE",
    }
}

#[derive(Serialize)]
struct JsonBlock<'a> {
    connection: u64,
    from: String,
    stream: u32,
    frame: &'static str,
    headers: Vec<JsonHeader<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum JsonHeader<'a> {
    Known(JsonField<'a>),
    Unknown(&'a serde_json::Value),
}

impl<'a> JsonHeader<'a> {
    fn new(field: &'a SeenField) -> Self {
        match field {
            SeenField::Known(field) => Self::Known(field.into()),
            SeenField::Unknown { json, .. } => Self::Unknown(json),
        }
    }
}
