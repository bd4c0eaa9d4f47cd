//! What a block costs where connections are many or new, for requests and responses apart.

use std::fmt;

use anyhow::Result;

use super::cells::{label_of, labelled, speed_cells};
use super::live::{LiveConnections, Phase};
use crate::contender::Direction;
use crate::cross_check::check;
use crate::sides::{BASELINE, HpackKit, Nghttp2, OURS};
use crate::table::Table;
use crate::timing::{Budget, Pass, take_turns};
use crate::traffic::{Set, Story};

/// Times per block: among many live connections, on a new connection, and one connection at a time.
pub struct Connections {
    table: Table,
    /// Only the rows whose label contains this are measured.
    filter: String,
    budget: Budget,
}

impl Connections {
    /// Measures the rows whose label contains `filter`, with that many live `connections`.
    pub fn measure(sets: &[Set], connections: usize, filter: &str, budget: Budget) -> Result<Self> {
        let mut report = Self {
            table: Table::new(&["Case", "Block ns", "nghttp2", "Speed"]),
            filter: filter.to_owned(),
            budget,
        };
        let (responses, requests): (Vec<_>, Vec<_>) = sets
            .iter()
            .flat_map(|set| &set.stories)
            .partition(|story| story.holds_responses());
        for (kind, stories) in [("requests", requests), ("responses", responses)] {
            if !stories.is_empty() {
                report.add_kind(kind, &stories, connections)?;
            }
        }
        for Set { path, stories } in sets {
            report.add_one_at_a_time(&format!("{}, one at a time", label_of(path)), stories)?;
        }
        Ok(report)
    }

    fn add_kind(&mut self, kind: &str, stories: &[&Story], connections: usize) -> Result<()> {
        let live = LiveConnections::new(stories, connections)?;
        for (phase, words) in [(Phase::Turns, "in turn"), (Phase::Opening, "opening")] {
            let case = format!("{kind}, {connections} {words}");
            self.add_rows(&case, live.block_count(phase), |direction| {
                [
                    live.pass::<HpackKit>(phase, direction),
                    live.pass::<Nghttp2>(phase, direction),
                ]
            })?;
        }
        self.add_one_at_a_time(&format!("{kind}, the same warm"), live.stories())?;
        let first_blocks = stories
            .iter()
            .map(|story| Story::new(story.origin.clone(), story.lists[..1].to_vec()))
            .collect::<Result<Vec<_>>>()?;
        self.add_one_at_a_time(&format!("{kind}, first block"), &first_blocks)
    }

    /// Each story's encoder or decoder is made and dropped inside the timed part.
    fn add_one_at_a_time(&mut self, case: &str, stories: &[Story]) -> Result<()> {
        check(OURS, stories)?;
        let blocks = stories.iter().map(|story| story.lists.len()).sum();
        self.add_rows(case, blocks, |direction| {
            [OURS, BASELINE].map(|side| side.pass(direction, stories))
        })
    }

    fn add_rows<'a>(
        &mut self,
        case: &str,
        blocks: usize,
        passes: impl Fn(Direction) -> [Pass<'a>; 2],
    ) -> Result<()> {
        for (verb, direction) in [("encode", Direction::Encode), ("decode", Direction::Decode)] {
            let label = format!("{verb} {case}");
            if label.contains(&self.filter) {
                let samples = take_turns(&mut passes(direction), self.budget)?;
                let cells = speed_cells(&samples[0], &samples[1], blocks);
                self.table.push(labelled(&label, cells));
            }
        }
        Ok(())
    }
}

impl fmt::Display for Connections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table.fmt(f)
    }
}
