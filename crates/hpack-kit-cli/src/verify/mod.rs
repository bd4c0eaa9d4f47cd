//! `hpack-kit verify`.

use std::path::{Path, PathBuf};

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::check::check_case;
use hpack_kit_stories::codec::{Receiver, Setup};
use hpack_kit_stories::input::{self, Expect};
use hpack_kit_stories::quoting::count;
use hpack_kit_stories::story::Case;
use indicatif::HumanCount;

use crate::console::Console;
use crate::options::Overrides;
use crate::pipeline::{self, Cursor, Job};
use crate::source::Source;

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit verify story.json more-stories/
  hpack-kit encode --json page.har | hpack-kit verify
  hpack-kit encode --format qpack page.har | hpack-kit verify";

#[derive(Args)]
pub(crate) struct Options {
    /// Story files, or folders of .json and .jsonl files [default: standard input, which `-` also names]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let mut job = Verify::default();
    let mut sources = Vec::new();
    for source in Source::all(&args.paths) {
        match source {
            Source::File(folder) if folder.is_dir() => match story_files(&folder) {
                Ok(files) => sources.extend(files),
                Err(error) => job.fail(&error.at(folder.display()), console)?,
            },
            source => sources.push(source),
        }
    }
    pipeline::run(
        &mut job,
        &sources,
        Expect::Recorded,
        &args.overrides,
        console,
    )?;
    let stories = count(job.stories_passed, "story");
    let blocks = count(job.blocks_passed, "block");
    let failures = HumanCount(job.failures);
    console.print(|out| writeln!(out, "{stories} passed ({blocks}), {failures} failed"))
}

fn story_files(folder: &Path) -> Result<Vec<Source>, Error> {
    let mut files = input::files_under(folder)?;
    files.retain(|file| {
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        extension == "json" || extension == "jsonl"
    });
    if files.is_empty() {
        return Err(Error::input("nothing to check: no .json or .jsonl files"));
    }
    Ok(files.into_iter().map(Source::File).collect())
}

#[derive(Default)]
struct Verify {
    stories_passed: u64,
    blocks_passed: u64,
    failures: u64,
}

impl Verify {
    fn fail(&mut self, error: &Error, console: &Console) -> Result<(), Error> {
        self.failures += 1;
        console.fail();
        console.print(|out| writeln!(out, "FAILED {error}"))
    }
}

impl Job for Verify {
    /// The decoder, and the blocks that have passed. The first difference ends a story, since later
    /// ones would mostly follow from it.
    type State = Option<(Receiver, u64)>;
    const DECODES: bool = true;

    fn begin_story(&mut self, setup: Setup, _: &Cursor) -> Result<Self::State, Error> {
        Ok(Some((Receiver::new(setup), 0)))
    }

    fn case(&mut self, state: &mut Self::State, case: Case, at: &Cursor) -> Result<(), Error> {
        let Some((decoder, blocks)) = state else {
            return Ok(());
        };
        *blocks += u64::from(!case.is_between_blocks());
        check_case(decoder, at.format, &case).or_else(|difference| {
            *state = None;
            self.fail(&at.locate(difference), at.console)
        })
    }

    fn end_story(&mut self, state: Self::State, console: &Console) -> Result<(), Error> {
        if let Some((receiver, blocks @ 1..)) = state {
            if let Some(leniency) = receiver.decoder().leniency() {
                console.note_once(leniency);
            }
            self.stories_passed += 1;
            self.blocks_passed += blocks;
        }
        Ok(())
    }

    fn bad_source(&mut self, error: Error, console: &Console) -> Result<(), Error> {
        self.fail(&error, console)
    }

    fn empty_source(&mut self, source: &Source, console: &Console) -> Result<(), Error> {
        let error = Error::input("nothing to check: no header blocks");
        self.fail(&error.at(source), console)
    }
}
