//! What each Huffman mode costs hpack-kit, in time at both ends and in octets.

use anyhow::Result;

use crate::contender::{Contender, Direction};
use crate::cross_check::check;
use crate::sides::HUFFMAN_MODES;
use crate::table::Table;
use crate::timing::{Budget, take_turns};
use crate::traffic::{Story, field_count, octets};

pub(super) fn table() -> Table {
    Table::new(&[
        "Traffic",
        "Mode",
        "Decode ns",
        "Encode ns",
        "Octets",
        "Size",
    ])
}

/// Adds a row for each mode. The size is a ratio to that of the first, the default.
pub(super) fn measure(
    label: &str,
    stories: &[Story],
    budget: Budget,
    table: &mut Table,
) -> Result<()> {
    let mut outputs = Vec::new();
    for (_, side) in HUFFMAN_MODES {
        check(side, stories)?;
        outputs.push(own_output(side, stories)?);
    }
    let modes = || HUFFMAN_MODES.iter().zip(&outputs);
    let time = |direction| {
        let mut passes: Vec<_> = modes()
            .map(|((_, side), own)| side.pass(direction, own))
            .collect();
        take_turns(&mut passes, budget)
    };
    let (decoding, encoding) = (time(Direction::Decode)?, time(Direction::Encode)?);
    let written = |own: &[Story]| octets(own.iter().map(|story| &story.blocks));
    let fields = field_count(stories);
    for (row, ((mode, _), own)) in modes().enumerate() {
        table.push([
            label.to_owned(),
            (*mode).to_owned(),
            format!("{:.1}", decoding[row].nanoseconds_per_field(fields)),
            format!("{:.1}", encoding[row].nanoseconds_per_field(fields)),
            written(own).to_string(),
            format!("{:.3}", written(own) as f64 / written(&outputs[0]) as f64),
        ]);
    }
    Ok(())
}

/// `stories` with the blocks that `side` writes.
fn own_output(side: &dyn Contender, stories: &[Story]) -> Result<Vec<Story>> {
    let rewrite = |story: &Story| {
        Ok(Story {
            origin: story.origin.clone(),
            lists: story.lists.clone(),
            blocks: side.encode(&story.lists)?,
        })
    };
    stories.iter().map(rewrite).collect()
}
