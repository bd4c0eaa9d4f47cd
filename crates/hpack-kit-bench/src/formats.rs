//! Measures the older formats beside nghttp2's RFC 7541. Each decodes its own output.

use std::fmt;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use hpack_kit::OwnedField;
use hpack_kit_stories::codec::{Format, Setup};
use hpack_kit_stories::story::Context;
use hpack_kit_testkit::unmarked;

use crate::contender::Direction;
use crate::sides::BASELINE;
use crate::table::Table;
use crate::timing::{Budget, Pass, take_turns};
use crate::traffic::{Blocks, Story, field_count, octets};

/// Each row's name and format, and whether it has HeaderDiff's Deflate stage.
const ROWS: [(&str, Format, bool); 5] = [
    ("draft-06", Format::Draft06, false),
    ("draft-03", Format::Draft03, false),
    ("draft-01", Format::Draft01, false),
    ("headerdiff", Format::HeaderDiff, false),
    ("headerdiff+deflate", Format::HeaderDiff, true),
];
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
        for (name, format, deflate) in ROWS {
            let setup = Setup {
                deflate,
                ..Setup::new(format)
            };
            let encode = |story| Encoded::new(setup, story).with_context(|| story.origin.clone());
            match stories.iter().map(encode).collect::<Result<Vec<_>>>() {
                Ok(encoded) => rows.push(measure_row(name, stories, &encoded, budget)?),
                Err(error) => left_out.push((name, error)),
            }
        }
        Ok(Self { rows, left_out })
    }
}

/// A story in one format.
struct Encoded<'a> {
    setup: Setup,
    lists: &'a [Vec<OwnedField>],
    blocks: Blocks,
}

impl<'a> Encoded<'a> {
    /// Encodes `story`, and checks that its blocks decode to the same fields.
    fn new(mut setup: Setup, story: &'a Story) -> Result<Self> {
        if story.holds_responses() {
            setup.context = Context::Response;
        }
        let (mut encoder, mut decoder) = (setup.encoder(), setup.decoder());
        let (lists, mut blocks) = (&story.lists, vec![Vec::new(); story.lists.len()]);
        for (number, (list, block)) in lists.iter().zip(&mut blocks).enumerate() {
            let place = || format!("block {number}");
            encoder.encode(list, block).with_context(place)?;
            let decoded = decoder.decode(block).with_context(place)?;
            let is_same = comparable(setup.format, &decoded) == comparable(setup.format, list);
            ensure!(is_same, "block {number}: the fields differ");
        }
        Ok(Self {
            setup,
            lists,
            blocks,
        })
    }

    fn encode(&self, out: &mut Vec<u8>) -> Result<()> {
        let mut encoder = self.setup.encoder();
        for list in self.lists {
            out.clear();
            encoder.encode(list, out)?;
            black_box(out.as_slice());
        }
        Ok(())
    }

    fn decode(&self) -> Result<()> {
        let mut decoder = self.setup.decoder();
        for block in &self.blocks {
            decoder.decode_each(block, &mut |field| _ = black_box(field))?;
        }
        Ok(())
    }
}

/// Removes from a list what `format` does not keep: marks, and perhaps case and order.
fn comparable(format: Format, list: &[OwnedField]) -> Vec<OwnedField> {
    let mut list: Vec<_> = list.iter().map(unmarked).collect();
    format.normalize(&mut list);
    if !format.keeps_order() {
        list.sort_by(|a, b| (a.name(), a.value()).cmp(&(b.name(), b.value())));
    }
    list
}

fn pass<'a>(direction: Direction, encoded: &'a [Encoded<'_>]) -> Pass<'a> {
    let mut out = Vec::new();
    Box::new(move || {
        let start = Instant::now();
        for story in black_box(encoded) {
            match direction {
                Direction::Encode => story.encode(&mut out)?,
                Direction::Decode => story.decode()?,
            }
        }
        Ok(start.elapsed())
    })
}

fn measure_row(
    name: &str,
    stories: &[Story],
    encoded: &[Encoded<'_>],
    budget: Budget,
) -> Result<[String; COLUMNS.len()]> {
    let time = |direction| -> Result<_> {
        let mut passes = [pass(direction, encoded), BASELINE.pass(direction, stories)];
        let samples = take_turns(&mut passes, budget)?;
        Ok([
            format!(
                "{:.1}",
                samples[0].nanoseconds_per_field(field_count(stories))
            ),
            format!("{:.2}", samples[0].speed_against(&samples[1])),
        ])
    };
    let [decode_ns, decode_speed] = time(Direction::Decode)?;
    let [encode_ns, encode_speed] = time(Direction::Encode)?;
    let ours = octets(encoded.iter().map(|story| &story.blocks));
    let theirs = octets(stories.iter().map(|story| &story.blocks));
    Ok([
        name.to_owned(),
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
