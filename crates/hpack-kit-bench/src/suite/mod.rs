//! Every table of `docs/performance.md`, and its plot, from one run.

mod cells;
mod connections;
mod huffman;
mod kind;
mod limit;
mod live;
mod plot;

use std::fmt;

use anyhow::Result;

use crate::table::Table;
use crate::timing::Budget;
use crate::traffic::{Set, Story};
use crate::{derived, formats, messages, report};
use cells::{label_of, labelled, speed_cells};
pub use connections::Connections;
use kind::Kind;

/// There are this many live connections for each short connection.
const LIVE_PER_SHORT_CONNECTION: usize = 5;
/// The time budget is divided by this for the less important tables.
const MINOR_DIVISOR: u32 = 3;

/// The figures for all kinds of traffic.
pub struct Suite {
    kinds: Vec<Kind>,
    /// Only the octets and heap of this traffic are shown.
    long_paths: Kind,
    connections: Connections,
    amounts: Table,
    speeds: Table,
    huffman: Table,
    limit: Table,
    messages: Option<messages::Report>,
    older_formats: Option<formats::Report>,
}

impl Suite {
    /// Measures each set as given, and what is derived from all of them together.
    /// The older formats run on the first set.
    pub fn measure(sets: Vec<Set>, connections: usize, budget: Budget) -> Result<Self> {
        let mut suite = Self::new(
            Kind::measure("long paths", &[derived::long_paths()?], Budget::Rounds(1))?,
            Connections::measure(&sets, connections, "", budget)?,
        );
        let minor = budget.divided_by(MINOR_DIVISOR);
        let mut given = Vec::new();
        for Set { path, stories } in sets {
            let label = label_of(&path);
            suite.add_kind(&label, &stories, budget)?;
            huffman::measure(&label, &stories, minor, &mut suite.huffman)?;
            if suite.older_formats.is_none() {
                suite.older_formats = Some(formats::Report::measure(&stories, minor)?);
            }
            given.extend(stories);
        }
        suite.messages = Some(messages::Report::measure(&given, "", minor)?);
        let short =
            derived::short_connections(&given, connections.div_ceil(LIVE_PER_SHORT_CONNECTION))?;
        suite.add_kind("short connections", &short, budget)?;
        let (label, large) = ("large values", derived::with_large_values(&given)?);
        suite.add_kind(label, &large, budget)?;
        huffman::measure(label, &large, minor, &mut suite.huffman)?;
        Ok(suite)
    }

    /// Draws speed, octets and heap beside nghttp2's, as an SVG.
    pub fn plot(&self) -> Result<String> {
        let mut svg = String::new();
        plot::draw(&mut svg, &self.kinds)?;
        Ok(svg)
    }

    fn new(long_paths: Kind, connections: Connections) -> Self {
        Self {
            long_paths,
            connections,
            kinds: Vec::new(),
            amounts: Table::new(&["Traffic", "Connections", "Blocks", "Fields", "Plain octets"]),
            speeds: Table::new(&[
                "Traffic",
                "Decode ns",
                "nghttp2",
                "Speed",
                "Encode ns",
                "nghttp2",
                "Speed",
            ]),
            huffman: huffman::table(),
            limit: limit::table(),
            messages: None,
            older_formats: None,
        }
    }

    fn add_kind(&mut self, label: &str, stories: &[Story], budget: Budget) -> Result<()> {
        let kind = Kind::measure(label, stories, budget)?;
        let fields = kind.fields;
        let blocks = stories.iter().map(|story| story.lists.len()).sum();
        let amount = [
            stories.len(),
            blocks,
            fields,
            stories.iter().map(Story::plain_octets).sum(),
        ];
        self.amounts
            .push(labelled(label, amount.map(|count| count.to_string())));
        let [ours, theirs] = &kind.sides;
        let decoding = speed_cells(&ours.decoding, &theirs.decoding, fields);
        let encoding = speed_cells(&ours.encoding, &theirs.encoding, fields);
        self.speeds
            .push(labelled(label, [decoding, encoding].concat()));
        self.kinds.push(kind);
        limit::measure(
            label,
            stories,
            budget.divided_by(MINOR_DIVISOR),
            &mut self.limit,
        )
    }

    fn sizes(&self) -> Table {
        let titles = [
            "Traffic",
            "Octets",
            "nghttp2",
            "Size",
            "Heap new",
            "nghttp2",
            "Heap used",
            "nghttp2",
        ];
        let mut table = Table::new(&titles);
        for Kind {
            label,
            sides: [ours, theirs],
            ..
        } in self.kinds.iter().chain([&self.long_paths])
        {
            let octets = [
                ours.octets.to_string(),
                theirs.octets.to_string(),
                format!("{:.3}", ours.octets as f64 / theirs.octets as f64),
            ];
            let heap = [
                ours.heap.new,
                theirs.heap.new,
                ours.heap.most,
                theirs.heap.most,
            ];
            table.push(labelled(label, octets).chain(heap.map(report::bytes)));
        }
        table
    }
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, table) in [
            ("Traffic", &self.amounts as &dyn fmt::Display),
            ("Speed", &self.speeds),
            ("Many connections, and new ones", &self.connections),
            ("Octets and heap", &self.sizes()),
            ("Huffman modes", &self.huffman),
            ("Beside a plain copy", &self.limit),
        ] {
            write!(f, "\n## {title}\n\n{table}")?;
        }
        if let Some(report) = &self.messages {
            write!(f, "\n## The `http` crate's types\n\n{report}")?;
        }
        match &self.older_formats {
            Some(report) => write!(f, "\n## The older formats\n\n{report}"),
            None => Ok(()),
        }
    }
}
