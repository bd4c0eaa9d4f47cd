//! Compares the codec with merely copying the same names and values, which is a limit on its speed.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;

use crate::contender::Direction;
use crate::side::pairs;
use crate::sides::OURS;
use crate::table::Table;
use crate::timing::{Budget, Pass, take_turns};
use crate::traffic::{Story, field_count};

pub(super) fn table() -> Table {
    Table::new(&[
        "Traffic",
        "Copy ns",
        "Decoding, in copies",
        "Encoding, in copies",
    ])
}

pub(super) fn measure(
    label: &str,
    stories: &[Story],
    budget: Budget,
    table: &mut Table,
) -> Result<()> {
    let mut passes = [
        OURS.pass(Direction::Decode, stories),
        OURS.pass(Direction::Encode, stories),
        copying(stories),
    ];
    let samples = take_turns(&mut passes, budget)?;
    let copy = &samples[2];
    table.push([
        label.to_owned(),
        format!("{:.1}", copy.nanoseconds_per_field(field_count(stories))),
        format!("{:.1}", copy.speed_against(&samples[0])),
        format!("{:.1}", copy.speed_against(&samples[1])),
    ]);
    Ok(())
}

/// Appends each name and value to a reused buffer, from the lists that the encoder is given.
fn copying(stories: &[Story]) -> Pass<'_> {
    let lists = stories.iter().flat_map(|story| &story.lists);
    let lists: Vec<_> = lists.map(|fields| pairs(fields)).collect();
    let mut out = Vec::new();
    Box::new(move || {
        let start = Instant::now();
        for list in black_box(&lists) {
            out.clear();
            for (name, value) in list {
                out.extend_from_slice(name);
                out.extend_from_slice(value);
            }
            black_box(out.as_slice());
        }
        Ok(start.elapsed())
    })
}
