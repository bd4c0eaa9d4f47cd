//! Measures every side on one set of traffic, and lays the figures out as a Markdown table.

use std::cmp::Reverse;
use std::fmt;

use anyhow::Result;

use crate::contender::{Contender, Direction};
use crate::cross_check::check;
use crate::sides::{BASELINE, OURS};
use crate::table::Table;
use crate::timing::{Budget, Samples, take_turns};
use crate::traffic::{Story, field_count};

/// Reading the heap is slow, so it is measured after only this many stories, the longest.
const HEAP_STORIES: usize = 64;
/// hpack-kit comes first, then the baseline.
const BASELINE_ROW: usize = 1;

const COLUMNS: [&str; 10] = [
    "side",
    "decode ns",
    "speed",
    "encode ns",
    "speed",
    "octets",
    "size",
    "heap new",
    "heap longest",
    "heap most",
];

/// The figures for one set of traffic.
pub struct Report<'a> {
    stories: &'a [Story],
    rows: Vec<Row>,
    /// Each peer that failed the cross-check, and how.
    left_out: Vec<(&'static str, anyhow::Error)>,
}

pub(crate) struct Row {
    name: &'static str,
    pub(crate) decoding: Samples,
    pub(crate) encoding: Samples,
    pub(crate) octets: usize,
    pub(crate) heap: Heap,
}

/// Bytes held by an encoder and a decoder together.
pub(crate) struct Heap {
    pub(crate) new: Option<usize>,
    after_longest: Option<usize>,
    pub(crate) most: Option<usize>,
}

impl<'a> Report<'a> {
    /// Measures hpack-kit, nghttp2 and those of `peers` that pass the cross-check.
    /// Each direction gets the whole `budget`.
    pub fn measure(stories: &'a [Story], peers: &[&dyn Contender], budget: Budget) -> Result<Self> {
        check(OURS, stories)?;
        let mut sides = vec![OURS, BASELINE];
        let mut left_out = Vec::new();
        for &peer in peers {
            match check(peer, stories) {
                Ok(()) => sides.push(peer),
                Err(error) => left_out.push((peer.name(), error)),
            }
        }

        let time = |direction| {
            let mut passes: Vec<_> = sides
                .iter()
                .map(|side| side.pass(direction, stories))
                .collect();
            take_turns(&mut passes, budget)
        };
        let samples = time(Direction::Decode)?
            .into_iter()
            .zip(time(Direction::Encode)?);
        let mut rows = Vec::new();
        for (&side, (decoding, encoding)) in sides.iter().zip(samples) {
            rows.push(Row {
                name: side.name(),
                decoding,
                encoding,
                octets: octets_written(side, stories)?,
                heap: measure_heap(side, stories)?,
            });
        }
        Ok(Self {
            stories,
            rows,
            left_out,
        })
    }

    fn cells(&self, row: &Row) -> [String; COLUMNS.len()] {
        let baseline = &self.rows[BASELINE_ROW];
        let fields = field_count(self.stories);
        [
            row.name.to_owned(),
            format!("{:.1}", row.decoding.nanoseconds_per_field(fields)),
            format!("{:.2}", row.decoding.speed_against(&baseline.decoding)),
            format!("{:.1}", row.encoding.nanoseconds_per_field(fields)),
            format!("{:.2}", row.encoding.speed_against(&baseline.encoding)),
            row.octets.to_string(),
            format!("{:.3}", row.octets as f64 / baseline.octets as f64),
            bytes(row.heap.new),
            bytes(row.heap.after_longest),
            bytes(row.heap.most),
        ]
    }
}

/// Measures hpack-kit and nghttp2 alone.
pub(crate) fn ours_and_baseline(stories: &[Story], budget: Budget) -> Result<[Row; 2]> {
    let mut rows = Report::measure(stories, &[], budget)?.rows;
    let baseline = rows.remove(BASELINE_ROW);
    Ok([rows.remove(0), baseline])
}

/// The cell for a reading of the heap.
pub(crate) fn bytes(held: Option<usize>) -> String {
    held.map_or("-".into(), |held| held.to_string())
}

fn octets_written(side: &dyn Contender, stories: &[Story]) -> Result<usize> {
    stories
        .iter()
        .map(|story| Ok(side.encode(&story.lists)?.concat().len()))
        .sum()
}

/// The stories after which the heap is read, the longest first.
pub(crate) fn longest(stories: &[Story]) -> Vec<&Story> {
    let mut longest_first: Vec<_> = stories.iter().collect();
    longest_first.sort_by_cached_key(|story| Reverse(story.plain_octets()));
    longest_first.truncate(HEAP_STORIES);
    longest_first
}

fn measure_heap(side: &dyn Contender, stories: &[Story]) -> Result<Heap> {
    let held: Vec<_> = longest(stories)
        .into_iter()
        .map(|story| side.footprint(story))
        .collect::<Result<_>>()?;
    Ok(Heap {
        new: side.footprint(&Story::new(String::new(), Vec::new())?)?,
        after_longest: held.first().copied().flatten(),
        most: held.into_iter().flatten().max(),
    })
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let baseline = &self.rows[BASELINE_ROW];
        writeln!(
            f,
            "{} stories, {} blocks, {} fields, {} octets; medians of {} decoding and {} encoding rounds\n",
            self.stories.len(),
            self.stories
                .iter()
                .map(|story| story.lists.len())
                .sum::<usize>(),
            field_count(self.stories),
            self.stories.iter().map(Story::plain_octets).sum::<usize>(),
            baseline.decoding.rounds(),
            baseline.encoding.rounds(),
        )?;
        let mut table = Table::new(&COLUMNS);
        self.rows.iter().for_each(|row| table.push(self.cells(row)));
        table.fmt(f)?;
        for (name, error) in &self.left_out {
            writeln!(f, "\n{name} is left out: {error:#}")?;
        }
        Ok(())
    }
}
