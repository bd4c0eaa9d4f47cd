//! The writers: stories as text, hex or JSON, block by block.

pub(crate) mod captured;
mod header_text;
mod hex_lines;
mod json;

use std::io::{self, Write};

use crate::Error;
use crate::console::Console;
use crate::story::{Case, Settings};

pub use header_text::HeaderText;
pub(crate) use header_text::field_line;
pub use hex_lines::HexLines;
pub use json::Json;
pub(crate) use json::write_json;
pub(crate) use {header_text::partial_field_line, json::JsonField};

/// A form of output.
pub trait Writer {
    /// `index` counts the stories from 0.
    fn begin_story(&self, out: &mut dyn Write, settings: &Settings, index: u64) -> io::Result<()>;
    /// `index` counts the cases of the story from 0.
    fn case(&self, out: &mut dyn Write, case: &Case, index: u64) -> io::Result<()>;
    /// Follows the last case of a story.
    fn end_story(&self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

/// Sends stories through a writer. One starts with its first case, so that a
/// story without any leaves no trace.
pub(crate) struct Output<'a> {
    writer: &'a dyn Writer,
    console: &'a Console,
    stories: u64,
    /// The cases written of the current story.
    cases: u64,
}

impl<'a> Output<'a> {
    pub(crate) fn new(writer: &'a dyn Writer, console: &'a Console) -> Self {
        Self {
            writer,
            console,
            stories: 0,
            cases: 0,
        }
    }

    pub(crate) fn case(&mut self, settings: &Settings, case: &Case) -> Result<(), Error> {
        self.console.print(|out| {
            if self.cases == 0 {
                self.writer.begin_story(out, settings, self.stories)?;
                self.stories += 1;
            }
            self.cases += 1;
            self.writer.case(out, case, self.cases - 1)
        })
    }

    pub(crate) fn end_story(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.cases) == 0 {
            return Ok(());
        }
        self.console.print(|out| self.writer.end_story(out))
    }
}
