//! QPACK's octets, speed and heap, beside nghttp3 if the feature of that name is on.

mod contender;

use std::time::Duration;

use anyhow::{Context, Result};
use clap::ValueEnum;
use hpack_kit_testkit::qpack::{Acknowledged, Settings, octets};

use crate::derived;
use crate::report::{bytes, longest};
use crate::table::Table;
use crate::timing::{Budget, Pass, take_turns};
use crate::traffic::{Story, field_count};
use contender::{Contender, Recordings, SIDES};

const ACKNOWLEDGED: [(&str, Acknowledged); 3] = [
    ("at once", Acknowledged::AtOnce),
    ("10 late", Acknowledged::Late(10)),
    ("never", Acknowledged::Never),
];

/// What a timed pass does.
#[derive(Clone, Copy, ValueEnum)]
pub enum Work {
    /// Encode, and read the acknowledgments
    Encode,
    /// Decode what nghttp3 wrote
    Decode,
    /// Decode what hpack-kit wrote
    DecodeOurs,
}

impl Work {
    fn label(self) -> &'static str {
        match self {
            Self::Encode => "encode",
            Self::Decode => "decode nghttp3's",
            Self::DecodeOurs => "decode ours",
        }
    }
}

/// Says what the ratios are to, or how to get them.
pub fn heading() -> String {
    #[cfg(feature = "nghttp3")]
    return format!(
        "Ratios are to nghttp3 {}.",
        hpack_kit_testkit::nghttp3::version()
    );
    #[cfg(not(feature = "nghttp3"))]
    "To compare with nghttp3, install it and build with `--features nghttp3`.".to_owned()
}

/// Traffic, and the settings to measure it at.
pub struct Bench<'a> {
    /// A connection each.
    pub stories: &'a [Story],
    /// The decoder's maximum table capacity.
    pub table_size: u32,
    /// Each of these gets its rows.
    pub blocked_streams: &'a [u32],
}

impl Bench<'_> {
    /// A table of the octets in sections and on the encoder stream, for the traffic as it is and
    /// for its responses with a recurring security policy.
    pub fn sizes(&self) -> Result<String> {
        let mut table = table(&["Traffic", "Blocked", "Acknowledged", "Octets"], "Size");
        let policies = derived::responses_with_policy(self.stories)?;
        let sets = [("as given", self.stories), ("with a policy", &policies)];
        for (traffic, stories) in sets.into_iter().filter(|set| !set.1.is_empty()) {
            for settings in self.settings() {
                for (when, acknowledged) in ACKNOWLEDGED {
                    let sizes = each_side(|side| {
                        let recordings = side.record(stories, settings, acknowledged)?;
                        Ok(recordings.iter().map(|one| octets(one)).sum::<usize>())
                    })?;
                    let labels = [traffic, &settings.blocked_streams.to_string(), when];
                    let figures = sizes.iter().map(usize::to_string);
                    let ratio = sizes.get(1).map(|&theirs| ratio(sizes[0], theirs));
                    table.push(
                        labels
                            .map(String::from)
                            .into_iter()
                            .chain(figures)
                            .chain(ratio),
                    );
                }
            }
        }
        Ok(table.to_string())
    }

    /// A table of times per field, with each section acknowledged at once.
    pub fn speed(&self, budget: Budget) -> Result<String> {
        let mut table = table(&["Work", "Blocked", "ns"], "Speed");
        let fields = field_count(self.stories);
        for settings in self.settings() {
            let recordings = self.record(settings)?;
            for &work in Work::value_variants() {
                let pass = |side| self.pass(work, side, &recordings, settings);
                let Some(mut passes): Option<Vec<_>> = (0..SIDES.len()).map(pass).collect() else {
                    continue;
                };
                let samples = take_turns(&mut passes, budget)?;
                let labels = [
                    work.label().to_owned(),
                    settings.blocked_streams.to_string(),
                ];
                let times = samples
                    .iter()
                    .map(|side| side.nanoseconds_per_field(fields));
                let speed = samples
                    .get(1)
                    .map(|theirs| samples[0].speed_against(theirs));
                let figures = times.map(|time| format!("{time:.1}"));
                let speed = speed.map(|speed| format!("{speed:.2}"));
                table.push(labels.into_iter().chain(figures).chain(speed));
            }
        }
        Ok(table.to_string())
    }

    /// A table of the bytes that an encoder and a decoder hold together: when new, and the most
    /// after any of the longest stories.
    pub fn heap(&self) -> Result<String> {
        let mut table = table(&["Pair", "Blocked", "Heap"], "Ratio");
        let empty = Story::new(String::new(), Vec::new())?;
        for settings in self.settings() {
            for (pair, stories) in [("new", vec![&empty]), ("used", longest(self.stories))] {
                let held = each_side(|side| {
                    let mut each = stories.iter().map(|story| side.footprint(story, settings));
                    each.try_fold(None, |most, held| Ok(most.max(held?)))
                })?;
                let labels = [pair.to_owned(), settings.blocked_streams.to_string()];
                let ratio = held.get(1).map(|&theirs| match held[0].zip(theirs) {
                    Some((ours, theirs)) => ratio(ours, theirs),
                    None => bytes(None),
                });
                table.push(
                    labels
                        .into_iter()
                        .chain(held.into_iter().map(bytes))
                        .chain(ratio),
                );
            }
        }
        Ok(table.to_string())
    }

    /// Runs one side alone `passes` times at each setting, and gives its mean time per field.
    pub fn profile(&self, work: Work, name: &str, passes: u32) -> Result<String> {
        let side = SIDES.iter().position(|side| side.name() == name);
        let fields = field_count(self.stories) as u64 * u64::from(passes);
        let mut lines = String::new();
        for settings in self.settings() {
            let recordings = self.record(settings)?;
            let pass = side.and_then(|side| self.pass(work, side, &recordings, settings));
            let mut pass = pass.context("that needs a build with `--features nghttp3`")?;
            let total = (0..passes).map(|_| pass()).sum::<Result<Duration>>()?;
            let mean = total.as_nanos() as f64 / fields as f64;
            lines += &format!(
                "{name}, {} blocked streams: {fields} fields, a mean of {mean:.1} ns each\n",
                settings.blocked_streams
            );
        }
        Ok(lines)
    }

    fn settings(&self) -> impl Iterator<Item = Settings> {
        self.blocked_streams
            .iter()
            .map(|&blocked_streams| Settings {
                max_table_capacity: self.table_size,
                blocked_streams,
            })
    }

    fn record(&self, settings: Settings) -> Result<Vec<Recordings>> {
        each_side(|side| side.record(self.stories, settings, Acknowledged::AtOnce))
    }

    /// `side` is a position in [`SIDES`] and in `recordings`. There is no pass if `work` needs
    /// nghttp3's octets and it was not linked.
    fn pass<'a>(
        &'a self,
        work: Work,
        side: usize,
        recordings: &'a [Recordings],
        settings: Settings,
    ) -> Option<Pass<'a>> {
        Some(match work {
            Work::Encode => SIDES[side].encoding(self.stories, &recordings[side], settings),
            Work::Decode => SIDES[side].decoding(recordings.get(1)?, settings),
            Work::DecodeOurs => SIDES[side].decoding(&recordings[0], settings),
        })
    }
}

fn each_side<T>(measure: impl Fn(&dyn Contender) -> Result<T>) -> Result<Vec<T>> {
    SIDES.iter().map(|&side| measure(side)).collect()
}

/// A table whose last title is that of our figure. nghttp3's and the ratio follow, if it is there.
fn table(titles: &[&str], ratio: &str) -> Table {
    let peer = SIDES[1..].iter().flat_map(|side| [side.name(), ratio]);
    Table::new(&Vec::from_iter(titles.iter().copied().chain(peer)))
}

fn ratio(ours: usize, theirs: usize) -> String {
    format!("{:.3}", ours as f64 / theirs as f64)
}
