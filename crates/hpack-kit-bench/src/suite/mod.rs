//! Every table of `docs/performance.md`, and its plot, from one run.

mod crowd;
mod huffman;
mod limit;
mod plot;

use std::fmt;
use std::path::PathBuf;

use anyhow::Result;
use hpack_kit_cli::figure::legible;

use crate::contender::Direction;
use crate::report::{self, Row};
use crate::sides::{HpackKit, Nghttp2};
use crate::table::Table;
use crate::timing::{Budget, Samples, take_turns};
use crate::traffic::{self, Story, field_count};
use crate::{derived, formats};
use crowd::Crowd;

/// How many connections of the crowd play the same short story.
const CONNECTIONS_PER_STORY: usize = 5;
/// The tables that only explain get this part of the budget.
const MINOR_SHARE: u32 = 3;

/// The figures for all kinds of traffic.
pub struct Suite {
    kinds: Vec<Kind>,
    extents: Table,
    speeds: Table,
    huffman: Table,
    limit: Table,
    ancestors: Option<formats::Report>,
}

/// The figures for one kind of traffic.
struct Kind {
    label: String,
    fields: usize,
    /// hpack-kit, then nghttp2.
    sides: [Row; 2],
}

impl Suite {
    /// Measures each path as given, and what is derived from all of them together.
    /// The ancestors run on the first path.
    pub fn measure(paths: &[PathBuf], connections: usize, budget: Budget) -> Result<Self> {
        let sets = paths
            .iter()
            .map(|path| traffic::read(path))
            .collect::<Result<Vec<_>>>()?;
        let mut suite = Self::empty();
        let minor = budget.divided_by(MINOR_SHARE);
        let mut given = Vec::new();
        for (path, stories) in paths.iter().zip(sets) {
            // A published figure should not show the folders.
            let name = path.file_name().unwrap_or(path.as_os_str());
            let label = legible(&name.to_string_lossy());
            suite.add_kind(&label, &stories, budget)?;
            huffman::measure(&label, &stories, minor, &mut suite.huffman)?;
            if suite.ancestors.is_none() {
                suite.ancestors = Some(formats::Report::measure(&stories, minor)?);
            }
            given.extend(stories);
        }
        let short =
            derived::short_connections(&given, connections.div_ceil(CONNECTIONS_PER_STORY))?;
        suite.add_kind("short connections", &short, budget)?;
        let (label, large) = ("large values", derived::with_large_values(&given)?);
        suite.add_kind(label, &large, budget)?;
        huffman::measure(label, &large, minor, &mut suite.huffman)?;
        suite.add_crowd(
            Crowd {
                stories: &short,
                connections,
            },
            budget,
        )?;
        Ok(suite)
    }

    /// Draws speed, octets and heap beside nghttp2's, as an SVG.
    pub fn plot(&self) -> Result<String> {
        let mut svg = String::new();
        plot::draw(&mut svg, &self.kinds)?;
        Ok(svg)
    }

    fn empty() -> Self {
        Self {
            kinds: Vec::new(),
            extents: Table::new(&["Traffic", "Connections", "Blocks", "Fields", "Plain octets"]),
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
            ancestors: None,
        }
    }

    fn add_kind(&mut self, label: &str, stories: &[Story], budget: Budget) -> Result<()> {
        let fields = field_count(stories);
        let blocks = stories.iter().map(|story| story.lists.len()).sum();
        let extent = [
            stories.len(),
            blocks,
            fields,
            stories.iter().map(Story::plain_octets).sum(),
        ];
        self.extents
            .push(labelled(label, extent.map(|count| count.to_string())));
        let sides = report::principals(stories, budget)?;
        let [ours, theirs] = &sides;
        let decoding = speed_cells(&ours.decoding, &theirs.decoding, fields);
        let encoding = speed_cells(&ours.encoding, &theirs.encoding, fields);
        self.speeds
            .push(labelled(label, [decoding, encoding].concat()));
        self.kinds.push(Kind {
            label: label.to_owned(),
            fields,
            sides,
        });
        limit::measure(
            label,
            stories,
            budget.divided_by(MINOR_SHARE),
            &mut self.limit,
        )
    }

    fn add_crowd(&mut self, crowd: Crowd<'_>, budget: Budget) -> Result<()> {
        let mut cells = vec![format!("{} in turn", crowd.connections)];
        for direction in [Direction::Decode, Direction::Encode] {
            let mut passes = [
                crowd.pass::<HpackKit>(direction),
                crowd.pass::<Nghttp2>(direction),
            ];
            let samples = take_turns(&mut passes, budget)?;
            cells.extend(speed_cells(&samples[0], &samples[1], crowd.field_count()));
        }
        self.speeds.push(cells);
        Ok(())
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
        } in &self.kinds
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

fn labelled(label: &str, cells: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    [label.to_owned()].into_iter().chain(cells)
}

fn speed_cells(ours: &Samples, theirs: &Samples, fields: usize) -> [String; 3] {
    [
        format!("{:.1}", ours.nanoseconds_per_field(fields)),
        format!("{:.1}", theirs.nanoseconds_per_field(fields)),
        format!("{:.2}", ours.speed_against(theirs)),
    ]
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, table) in [
            ("Traffic", &self.extents),
            ("Speed", &self.speeds),
            ("Octets and heap", &self.sizes()),
            ("Huffman modes", &self.huffman),
            ("The limit", &self.limit),
        ] {
            write!(f, "\n## {title}\n\n{table}")?;
        }
        match &self.ancestors {
            Some(report) => write!(f, "\n## The ancestors\n\n{report}"),
            None => Ok(()),
        }
    }
}
