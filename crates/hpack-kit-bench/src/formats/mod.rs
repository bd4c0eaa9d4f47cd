//! Measures the older formats beside nghttp2's RFC 7541. Each decodes its own output.

mod codecs;

use std::fmt;

use anyhow::Result;

pub use self::codecs::{ANCESTORS, Format, HEADERDIFF, HEADERDIFF_DEFLATE};
use crate::contender::Direction;
use crate::sides::BASELINE;
use crate::table::Table;
use crate::timing::{Budget, take_turns};
use crate::traffic::{Blocks, Story, field_count, octets};

const COLUMNS: [&str; 7] = [
    "format",
    "decode ns",
    "speed",
    "encode ns",
    "speed",
    "octets",
    "size",
];

/// The figures for one set of traffic.
pub struct Report {
    rows: Table,
    /// Each format that cannot carry the traffic, and why.
    left_out: Vec<(&'static str, anyhow::Error)>,
}

impl Report {
    /// Each format takes turns with nghttp2 for the whole `budget`, in each direction.
    pub fn measure(stories: &[Story], budget: Budget) -> Result<Self> {
        let (mut rows, mut left_out) = (Table::new(&COLUMNS), Vec::new());
        for format in ANCESTORS {
            match format.checked_blocks(stories) {
                Ok(blocks) => rows.push(measure_row(format, stories, &blocks, budget)?),
                Err(error) => left_out.push((format.name(), error)),
            }
        }
        Ok(Self { rows, left_out })
    }
}

fn measure_row(
    format: &dyn Format,
    stories: &[Story],
    blocks: &[Blocks],
    budget: Budget,
) -> Result<[String; COLUMNS.len()]> {
    let time = |pass, direction| -> Result<_> {
        let samples = take_turns(&mut [pass, BASELINE.pass(direction, stories)], budget)?;
        Ok([
            format!(
                "{:.1}",
                samples[0].nanoseconds_per_field(field_count(stories))
            ),
            format!("{:.2}", samples[0].speed_against(&samples[1])),
        ])
    };
    let [decode_ns, decode_speed] = time(format.decoding(stories, blocks), Direction::Decode)?;
    let [encode_ns, encode_speed] = time(format.encoding(stories), Direction::Encode)?;
    let ours = octets(blocks);
    let theirs = octets(stories.iter().map(|story| &story.blocks));
    Ok([
        format.name().to_owned(),
        decode_ns,
        decode_speed,
        encode_ns,
        encode_speed,
        ours.to_string(),
        format!("{:.3}", ours as f64 / theirs as f64),
    ])
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.fmt(f)?;
        for (name, error) in &self.left_out {
            writeln!(f, "\n{name} is left out: {error:#}")?;
        }
        Ok(())
    }
}
