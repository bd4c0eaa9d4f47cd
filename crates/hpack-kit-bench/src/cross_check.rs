//! Checks that a side gives the right results before it is timed.

use std::panic::{self, AssertUnwindSafe};

use anyhow::{Context, Result, anyhow, bail};

use crate::contender::Contender;
use crate::sides::{BASELINE, OURS};
use crate::traffic::Story;

/// Checks that `side` reads what nghttp2 and hpack-kit write, and that they read what it writes.
pub fn check(side: &dyn Contender, stories: &[Story]) -> Result<()> {
    for story in stories {
        for other in [BASELINE, OURS] {
            reads(side, other, story)?;
            reads(other, side, story)?;
        }
    }
    Ok(())
}

fn reads(reader: &dyn Contender, writer: &dyn Contender, story: &Story) -> Result<()> {
    // Some peers panic on valid traffic. Their state is dropped with the call, so none is reused.
    panic::catch_unwind(AssertUnwindSafe(|| round_trip(reader, writer, story)))
        .unwrap_or_else(|_| Err(anyhow!("panicked")))
        .with_context(|| {
            format!(
                "{} reading {} in {}",
                reader.name(),
                writer.name(),
                story.origin
            )
        })
}

fn round_trip(reader: &dyn Contender, writer: &dyn Contender, story: &Story) -> Result<()> {
    let decoded = reader.decode(&writer.encode(&story.lists)?)?;
    match decoded
        .iter()
        .zip(&story.lists)
        .position(|(got, sent)| got != sent)
    {
        Some(block) => bail!("block {block}: the fields differ"),
        None => Ok(()),
    }
}
