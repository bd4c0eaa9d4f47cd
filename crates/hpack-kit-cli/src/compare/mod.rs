//! `hpack-kit compare`.

mod baselines;
mod comparison;
mod history;
mod json;
mod link;
mod names;
mod plot;
mod text;

use std::fs;
use std::path::PathBuf;

use clap::Args;
use hpack_kit_capture::KeyLog;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{DEFAULT_BLOCKED_STREAMS, Format, Setup};
use hpack_kit_stories::limits::Limits;
use hpack_kit_stories::story::{Case, Settings};

use crate::console::Console;
use crate::options::{Dialect, HeaderLists, LimitChanges, Overrides, Tuning, size};
use crate::pipeline::{self, Cursor, Job, note_fixed_table_size};
use crate::source::Source;
use baselines::SpdyDeflate;
use comparison::{Comparison, Trial};
use link::{Failure, Link};

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit compare page.har --plot page.svg
  hpack-kit compare --table-size 256 --table-size 4096 --json headers.qif
  hpack-kit compare --blocked-streams 0 page.har";

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    lists: HeaderLists,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the sizes, and the octets accumulated block by block
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    plot: Option<PathBuf>,
    /// A table size to start from; repeat it to try several [default: the input's, or 4K]
    #[arg(long, value_name = "OCTETS", value_parser = size)]
    table_size: Vec<u32>,
    #[command(flatten)]
    limits: LimitChanges,
    #[command(flatten)]
    dialect: Dialect,
    #[command(flatten)]
    pub(crate) tuning: Tuning,
}

/// Keeps `--plot page.har` from overwriting an input, and `--plot a.png` from misnaming an SVG.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_svg = text.to_ascii_lowercase().ends_with(".svg");
    let advice = "the plot is an SVG, so its name must end in .svg";
    is_svg.then(|| text.into()).ok_or(advice)
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    // Every format is tried, so a story's own format and the keys for it are ignored.
    let overrides = Overrides {
        format: Some(Format::default()),
        dialect: Dialect {
            context: args.dialect.context,
            ..Dialect::default()
        },
        limits: args.limits.clone(),
        ..Overrides::default()
    };
    let mut job = Compare {
        args,
        comparison: Comparison::new(&args.table_size, args.dialect.wants_deflate() == Some(true)),
        faults: Vec::new(),
    };
    job.comparison.split_cookies = args.tuning.split_cookies;
    let blocked_streams = args.dialect.blocked_streams;
    job.comparison.blocked_streams = blocked_streams.unwrap_or(DEFAULT_BLOCKED_STREAMS);
    let sources = args.lists.sources();
    let expect = args.lists.expect();
    pipeline::run(&mut job, &sources, expect, &overrides, console)?;
    // After an error, the figures would be those of a part of the input.
    if console.has_failed() {
        return Ok(());
    }
    job.faults.iter().for_each(|fault| console.error(fault));
    if let Some(path) = &args.plot {
        let drawn = plot::plot(&job.comparison, &title(&sources))
            .and_then(|svg| fs::write(path, svg).map_err(Error::input));
        if let Err(error) = drawn {
            console.error(&error.at("cannot write the plot").at(path.display()));
        }
    }
    let write = if args.json { json::write } else { text::write };
    console.print(|out| write(out, &job.comparison))
}

/// Names the input without its folders, which a published figure should not show.
fn title(sources: &[Source]) -> String {
    match sources {
        [Source::File(path)] => path.file_name().unwrap_or_default().display().to_string(),
        [source] => source.to_string(),
        _ => format!("{} inputs", sources.len()),
    }
}

struct Compare<'a> {
    args: &'a Options,
    comparison: Comparison,
    /// Blocks that did not decode to what was encoded.
    faults: Vec<Error>,
}

struct Connection {
    /// One for each trial of the comparison.
    links: Vec<Link>,
    spdy: SpdyDeflate,
}

impl Job for Compare<'_> {
    type State = Connection;

    fn key_log(&self) -> Result<Option<KeyLog>, Error> {
        self.args.lists.key_log.open()
    }

    fn begin_story(&mut self, story: Setup, at: &Cursor) -> Result<Connection, Error> {
        self.comparison.begin_story(story.table_size);
        // Only the options set up the formats, so that every story is measured alike.
        let mut options = Settings::default();
        self.args.dialect.apply(&mut options);
        let mut setup = Setup::of_story(&options, &Case::default(), Limits::default())?;
        setup.context = story.context;
        let link = |trial: &Trial| {
            setup.format = trial.format;
            setup.table_size = trial.table_size.unwrap_or(story.table_size);
            Link::new(setup, self.args.tuning.encoder(setup, at.console))
        };
        Ok(Connection {
            links: self.comparison.trials.iter().map(link).collect(),
            spdy: SpdyDeflate::new(),
        })
    }

    fn case(&mut self, ends: &mut Connection, mut case: Case, at: &Cursor) -> Result<(), Error> {
        let fields = self.args.tuning.marked_fields(&mut case)?;
        // The first size of the first block is the one that the links started with.
        let skipped = usize::from(at.block == 1);
        let new_sizes = case.header_table_size.get(skipped..).unwrap_or_default();
        if !new_sizes.is_empty() {
            for format in Format::ALL.into_iter().filter(|it| !it.can_resize()) {
                note_fixed_table_size(format, at.console);
            }
        }
        let Comparison { trials, names, .. } = &mut self.comparison;
        // The first trial is RFC 7541 at the first table size.
        let mut names = Some(names);
        for (trial, link) in trials.iter_mut().zip(&mut ends.links) {
            let names = names.take();
            let Ok(octets) = &mut trial.octets else {
                continue;
            };
            link.resize(new_sizes);
            match link.send(&self.args.tuning.as_sent(&fields, trial.format), names) {
                Ok(length) => *octets += length,
                Err(Failure::CannotCarry(cause)) => trial.octets = Err(at.locate(cause)),
                Err(Failure::Garbled(cause)) => {
                    let fault = at.locate(cause).at(trial.format.name());
                    self.faults.push(fault.at("a fault in hpack-kit"));
                    trial.octets = Err(at.locate(Error::input("the block did not decode back")));
                }
            }
        }
        // The baselines get whole cookies, as HTTP/1.1 and SPDY send them.
        let spdy_octets = ends.spdy.compress(&fields)?;
        self.comparison
            .end_block(&fields, spdy_octets, case.captured);
        Ok(())
    }
}
