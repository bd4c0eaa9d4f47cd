//! What `compare` measures, in memory that does not grow with the input.

use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::Format;
use hpack_kit_stories::quoting::count;
use hpack_kit_stories::story::Captured;

use super::baselines;
use super::history::{History, Sample};
use super::names::NameCosts;

pub(super) const HTTP1_LABEL: &str = "HTTP/1.1 text";
pub(super) const CAPTURED_LABEL: &str = "As captured";
pub(super) const SPDY_LABEL: &str = "SPDY/3 Deflate";

/// One format at one table size.
pub(super) struct Trial {
    pub(super) format: Format,
    /// `None` leaves it to each story.
    pub(super) table_size: Option<u32>,
    /// The total so far, or why the format dropped out.
    pub(super) octets: Result<u64, Error>,
}

#[derive(Default)]
pub(super) struct Comparison {
    /// Every format at the first table size, then at the second, and so on.
    pub(super) trials: Vec<Trial>,
    /// What each name costs in the first trial.
    pub(super) names: NameCosts,
    /// Whether HeaderDiff's Deflate stage is on.
    pub(super) deflate: bool,
    /// How many of QPACK's sections may wait for their entries.
    pub(super) blocked_streams: u32,
    /// Whether the formats send cookies as crumbs.
    pub(super) split_cookies: bool,
    /// The table size that the stories ask for, if they all ask for the same.
    story_table_size: Option<u32>,
    pub(super) stories: u64,
    pub(super) blocks: u64,
    pub(super) fields: u64,
    pub(super) http1_octets: u64,
    pub(super) spdy_octets: u64,
    /// `None` unless every block is from a capture, since all rows must count the same blocks.
    pub(super) captured: Option<Captured>,
    pub(super) history: History,
}

impl Comparison {
    pub(super) fn new(table_sizes: &[u32], deflate: bool) -> Self {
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
            Format::ALL.map(move |format| Trial {
                format,
                table_size,
                octets: Ok(0),
            })
        };
        Self {
            trials: sizes.into_iter().flat_map(trials).collect(),
            deflate,
            story_table_size: Some(DEFAULT_TABLE_SIZE),
            ..Self::default()
        }
    }

    pub(super) fn begin_story(&mut self, table_size: u32) {
        let agrees = self.stories == 0 || self.story_table_size == Some(table_size);
        self.story_table_size = agrees.then_some(table_size);
        self.stories += 1;
    }

    /// Counts a block that every trial has had.
    pub(super) fn end_block(
        &mut self,
        fields: &[OwnedField],
        spdy_octets: u64,
        captured: Option<Captured>,
    ) {
        let before = if self.blocks == 0 {
            Some(Captured::default())
        } else {
            self.captured
        };
        self.captured = before.zip(captured).map(|(before, block)| Captured {
            octets: before.octets + block.octets,
            unknown_fields: before.unknown_fields + block.unknown_fields,
        });
        self.blocks += 1;
        self.fields += fields.len() as u64;
        self.http1_octets += baselines::http1_octets(fields);
        self.spdy_octets += spdy_octets;
        self.history.record(self.sample());
    }

    pub(super) fn sample(&self) -> Sample {
        let formats = self.first_round().iter();
        let formats = formats.map(|trial| *trial.octets.as_ref().unwrap_or(&0));
        let captured = self.captured.unwrap_or_default().octets;
        Sample {
            blocks: self.blocks,
            totals: formats
                .chain([self.spdy_octets, self.http1_octets, captured])
                .collect(),
        }
    }

    /// The trials of each table size.
    pub(super) fn rounds(&self) -> impl Iterator<Item = &[Trial]> {
        self.trials.chunks(Format::ALL.len())
    }

    pub(super) fn first_round(&self) -> &[Trial] {
        self.rounds().next().unwrap_or_default()
    }

    /// `None` if the stories of a round start from different sizes.
    pub(super) fn table_size(&self, round: &[Trial]) -> Option<u32> {
        round.first()?.table_size.or(self.story_table_size)
    }

    pub(super) fn table_label(&self, round: &[Trial]) -> String {
        match self.table_size(round) {
            Some(size) => format!("{}-octet table", indicatif::HumanCount(size.into())),
            None => "the input's tables".to_owned(),
        }
    }

    pub(super) fn label(&self, format: Format) -> &'static str {
        match format {
            Format::HeaderDiff if self.deflate => "headerdiff+Deflate",
            _ => format.name(),
        }
    }

    /// What QPACK's octets depend on, beside the table size.
    pub(super) fn qpack_settings(&self) -> String {
        let blocked = count(self.blocked_streams.into(), "blocked stream");
        format!("{blocked}, acknowledged at once, encoder stream included")
    }

    pub(super) fn extent(&self) -> String {
        let stories = count(self.stories, "story");
        let blocks = count(self.blocks, "block");
        let fields = count(self.fields, "field");
        let note = "; cookies split, except in the baselines";
        let note = if self.split_cookies { note } else { "" };
        format!("{stories}, {blocks}, {fields}{note}")
    }
}

pub(super) fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".to_owned(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}
