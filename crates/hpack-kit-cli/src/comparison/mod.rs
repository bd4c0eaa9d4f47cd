//! What `compare` measures, in memory that does not grow with the input, and its three forms.

mod baselines;
mod history;
mod json;
mod names;
mod plot;
mod text;

use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};

use crate::Error;
use crate::codec::Format;
use crate::console::count;
use history::{History, Sample};

pub(crate) use baselines::SpdyDeflate;
pub(crate) use json::write_json;
pub(crate) use names::NameCosts;
pub(crate) use plot::plot;
pub(crate) use text::write_text;

const HTTP1_LABEL: &str = "HTTP/1.1 text";
const SPDY_LABEL: &str = "SPDY/3 Deflate";

/// One format at one table size.
pub(crate) struct Trial {
    pub(crate) format: Format,
    /// `None` leaves it to each story.
    pub(crate) table_size: Option<u32>,
    /// The total so far, or why the format dropped out.
    pub(crate) octets: Result<u64, Error>,
}

pub(crate) struct Comparison {
    /// Every format at the first table size, then at the second, and so on.
    pub(crate) trials: Vec<Trial>,
    /// Of the first trial.
    pub(crate) names: NameCosts,
    /// Whether HeaderDiff's Deflate stage is on.
    pub(crate) deflate: bool,
    /// The table size that the stories ask for, if they all ask for the same.
    story_table_size: Option<u32>,
    stories: u64,
    blocks: u64,
    fields: u64,
    http1_octets: u64,
    spdy_octets: u64,
    history: History,
}

impl Comparison {
    pub(crate) fn new(table_sizes: &[u32], deflate: bool) -> Self {
        let mut sizes = Vec::new();
        for &size in table_sizes {
            if !sizes.contains(&Some(size)) {
                sizes.push(Some(size));
            }
        }
        if sizes.is_empty() {
            sizes.push(None);
        }
        let trials = |table_size| {
            Format::all().map(move |format| Trial {
                format,
                table_size,
                octets: Ok(0),
            })
        };
        Self {
            trials: sizes.into_iter().flat_map(trials).collect(),
            names: NameCosts::default(),
            deflate,
            story_table_size: Some(DEFAULT_TABLE_SIZE),
            stories: 0,
            blocks: 0,
            fields: 0,
            http1_octets: 0,
            spdy_octets: 0,
            history: History::new(),
        }
    }

    pub(crate) fn begin_story(&mut self, table_size: u32) {
        let agrees = self.stories == 0 || self.story_table_size == Some(table_size);
        self.story_table_size = agrees.then_some(table_size);
        self.stories += 1;
    }

    /// Counts a block that every trial has had.
    pub(crate) fn end_block(&mut self, fields: &[OwnedField], spdy_octets: u64) {
        self.blocks += 1;
        self.fields += fields.len() as u64;
        self.http1_octets += baselines::http1_octets(fields);
        self.spdy_octets += spdy_octets;
        self.history.record(self.sample());
    }

    fn sample(&self) -> Sample {
        let formats = self.first_round().iter();
        let formats = formats.map(|trial| *trial.octets.as_ref().unwrap_or(&0));
        Sample {
            blocks: self.blocks,
            totals: formats
                .chain([self.spdy_octets, self.http1_octets])
                .collect(),
        }
    }

    /// The trials of each table size.
    fn rounds(&self) -> impl Iterator<Item = &[Trial]> {
        self.trials.chunks(Format::all().count())
    }

    fn first_round(&self) -> &[Trial] {
        self.rounds().next().unwrap_or_default()
    }

    /// `None` if the stories of a round start from different sizes.
    fn table_size(&self, round: &[Trial]) -> Option<u32> {
        round.first()?.table_size.or(self.story_table_size)
    }

    fn table_label(&self, round: &[Trial]) -> String {
        match self.table_size(round) {
            Some(size) => format!("{}-octet table", indicatif::HumanCount(size.into())),
            None => "stories' own tables".to_owned(),
        }
    }

    fn label(&self, format: Format) -> &'static str {
        match format {
            Format::HeaderDiff if self.deflate => "headerdiff+Deflate",
            _ => format.name(),
        }
    }

    fn extent(&self) -> String {
        let stories = count(self.stories, "story", "stories");
        let blocks = count(self.blocks, "block", "blocks");
        format!(
            "{stories}, {blocks}, {}",
            count(self.fields, "field", "fields")
        )
    }
}

fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".to_owned(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}
