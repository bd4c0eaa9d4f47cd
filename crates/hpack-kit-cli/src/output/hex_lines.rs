//! Writes a line of hex for each block.

use std::io::{self, Write};

use super::Writer;
use crate::story::{Case, Settings};
use crate::syntax;

/// A line of hex for each block.
pub struct HexLines;

impl Writer for HexLines {
    fn begin_story(&self, out: &mut dyn Write, _: &Settings, index: u64) -> io::Result<()> {
        if index > 0 {
            writeln!(out, "{}", syntax::STORY_BREAK)?;
        }
        Ok(())
    }

    fn case(&self, out: &mut dyn Write, case: &Case, _: u64) -> io::Result<()> {
        match case.wire.as_deref().unwrap_or_default() {
            [] => writeln!(out, "{}", syntax::EMPTY_BLOCK),
            wire => writeln!(out, "{}", hex::encode(wire)),
        }
    }
}
