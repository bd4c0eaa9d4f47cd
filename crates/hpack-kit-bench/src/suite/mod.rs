//! Every table of `docs/performance.md`, and its plot, from one run.

mod connections;
mod crowd;
mod huffman;
mod limit;
mod plot;

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use hpack_kit_cli::figure::legible;

use crate::report::{self, Row};
use crate::table::Table;
use crate::timing::{Budget, Samples};
use crate::traffic::{self, Story, field_count};
use crate::{derived, formats, messages};
pub use connections::Connections;

/// The crowd has this many times as many connections as the short traffic.
const CROWD_PER_SHORT_CONNECTION: usize = 5;
/// The tables that only explain get this part of the budget.
const MINOR_SHARE: u32 = 3;

/// The figures for all kinds of traffic.
pub struct Suite {
    kinds: Vec<Kind>,
    /// This is weighed, and its times are not shown.
    long_paths: Kind,
    connections: Connections,
    extents: Table,
    speeds: Table,
    huffman: Table,
    limit: Table,
    messages: Option<messages::Report>,
    ancestors: Option<formats::Report>,
}

/// The figures for one kind of traffic.
struct Kind {
    label: String,
    fields: usize,
    /// hpack-kit, then nghttp2.
    sides: [Row; 2],
}

impl Kind {
    fn measure(label: &str, stories: &[Story], budget: Budget) -> Result<Self> {
        Ok(Self {
            label: label.to_owned(),
            fields: field_count(stories),
            sides: report::principals(stories, budget)?,
        })
    }
}

impl Suite {
    /// Measures each path as given, and what is derived from all of them together.
    /// The ancestors run on the first path.
    pub fn measure(paths: &[PathBuf], connections: usize, budget: Budget) -> Result<Self> {
        let sets = paths
            .iter()
            .map(|path| traffic::read(path))
            .collect::<Result<Vec<_>>>()?;
        let mut suite = Self::new(
            Kind::measure("long paths", &[derived::long_paths()?], Budget::Rounds(1))?,
            Connections::measure(paths, connections, "", budget)?,
        );
        let minor = budget.divided_by(MINOR_SHARE);
        let mut given = Vec::new();
        for (path, stories) in paths.iter().zip(sets) {
            let label = label_of(path);
            suite.add_kind(&label, &stories, budget)?;
            huffman::measure(&label, &stories, minor, &mut suite.huffman)?;
            if suite.ancestors.is_none() {
                suite.ancestors = Some(formats::Report::measure(&stories, minor)?);
            }
            given.extend(stories);
        }
        suite.messages = Some(messages::Report::measure(&given, "", minor)?);
        let short =
            derived::short_connections(&given, connections.div_ceil(CROWD_PER_SHORT_CONNECTION))?;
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
            messages: None,
            ancestors: None,
        }
    }

    fn add_kind(&mut self, label: &str, stories: &[Story], budget: Budget) -> Result<()> {
        let kind = Kind::measure(label, stories, budget)?;
        let fields = kind.fields;
        let blocks = stories.iter().map(|story| story.lists.len()).sum();
        let extent = [
            stories.len(),
            blocks,
            fields,
            stories.iter().map(Story::plain_octets).sum(),
        ];
        self.extents
            .push(labelled(label, extent.map(|count| count.to_string())));
        let [ours, theirs] = &kind.sides;
        let decoding = speed_cells(&ours.decoding, &theirs.decoding, fields);
        let encoding = speed_cells(&ours.encoding, &theirs.encoding, fields);
        self.speeds
            .push(labelled(label, [decoding, encoding].concat()));
        self.kinds.push(kind);
        limit::measure(
            label,
            stories,
            budget.divided_by(MINOR_SHARE),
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

/// The last part of `path`, since a published figure should not show the folders.
fn label_of(path: &Path) -> String {
    legible(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}

fn labelled(label: &str, cells: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    [label.to_owned()].into_iter().chain(cells)
}

/// Both times, shared among `count` fields or blocks, and their ratio.
fn speed_cells(ours: &Samples, theirs: &Samples, count: usize) -> [String; 3] {
    [
        format!("{:.1}", ours.nanoseconds_per_field(count)),
        format!("{:.1}", theirs.nanoseconds_per_field(count)),
        format!("{:.2}", ours.speed_against(theirs)),
    ]
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, table) in [
            ("Traffic", &self.extents as &dyn fmt::Display),
            ("Speed", &self.speeds),
            ("Many connections, and new ones", &self.connections),
            ("Octets and heap", &self.sizes()),
            ("Huffman modes", &self.huffman),
            ("The limit", &self.limit),
        ] {
            write!(f, "\n## {title}\n\n{table}")?;
        }
        if let Some(report) = &self.messages {
            write!(f, "\n## The `http` crate's types\n\n{report}")?;
        }
        match &self.ancestors {
            Some(report) => write!(f, "\n## The ancestors\n\n{report}"),
            None => Ok(()),
        }
    }
}
