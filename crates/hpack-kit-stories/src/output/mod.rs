//! The writers: stories as text, hex, JSON or QPACK's offline format, block by block.

mod header_text;
mod json;

use std::io::{self, Write};

use crate::story::{Case, Settings};
use crate::syntax::{EMPTY_BLOCK, STORY_BREAK};

pub(crate) use header_text::field_line;
pub use json::write_json;

/// A form of output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `name: value` lines.
    HeaderText,
    /// The same, with `(never indexed)` before each field that has that mark.
    MarkedText,
    /// A line of hex for each block.
    HexLines,
    /// A line of JSON for each story.
    Json,
    /// QPACK's offline format, which holds one story.
    Interop,
}

/// Writes stories. One starts with its first case, so a story without cases leaves no trace.
pub struct Writer {
    form: Form,
    has_written: bool,
    /// The cases written of the current story.
    cases: u64,
}

impl Writer {
    /// A writer that has written nothing yet.
    pub fn new(form: Form) -> Self {
        Self {
            form,
            has_written: false,
            cases: 0,
        }
    }

    /// The form that it writes.
    pub fn form(&self) -> Form {
        self.form
    }

    /// Writes the next case of the story that has these settings.
    pub fn case(
        &mut self,
        out: &mut dyn Write,
        settings: &Settings,
        case: &Case,
    ) -> io::Result<()> {
        match (self.form, self.cases) {
            (Form::Json, 0) => json::begin_story(out, settings)?,
            (Form::Json, _) => write!(out, ",")?,
            (Form::HeaderText | Form::MarkedText, 0) if self.has_written => {
                writeln!(out, "\n{STORY_BREAK}\n")?
            }
            (Form::HeaderText | Form::MarkedText, 1..) => writeln!(out)?,
            (Form::HexLines, 0) if self.has_written => writeln!(out, "{STORY_BREAK}")?,
            _ => {}
        }
        (self.has_written, self.cases) = (true, self.cases + 1);
        match (self.form, case.wire.as_deref().unwrap_or_default()) {
            (Form::Json, _) => json::write_case(out, case, self.cases - 1),
            (Form::HeaderText, _) => header_text::write_case(out, case, &[]),
            (Form::MarkedText, _) => {
                let marked = case.never_indexed.as_deref().unwrap_or_default();
                header_text::write_case(out, case, marked)
            }
            (Form::Interop, wire) => {
                if let Some(instructions @ [_, ..]) = case.encoder_stream.as_deref() {
                    write_record(out, 0, instructions)?;
                }
                write_record(out, self.cases, wire)
            }
            (Form::HexLines, []) => writeln!(out, "{EMPTY_BLOCK}"),
            (Form::HexLines, wire) => writeln!(out, "{}", hex::encode(wire)),
        }
    }

    /// Follows the last case of a story.
    pub fn end_story(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::take(&mut self.cases) > 0 && self.form == Form::Json {
            out.write_all(json::END_OF_STORY)?;
        }
        Ok(())
    }
}

fn write_record(out: &mut dyn Write, stream: u64, octets: &[u8]) -> io::Result<()> {
    let length = u32::try_from(octets.len()).map_err(io::Error::other)?;
    out.write_all(&stream.to_be_bytes())?;
    out.write_all(&length.to_be_bytes())?;
    out.write_all(octets)
}
