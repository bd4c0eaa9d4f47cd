//! `hpack-kit verify`.

use std::path::Path;

use indicatif::HumanCount;

use super::difference;
use super::pipeline::{Cursor, Job, Pipeline};
use super::source::Source;
use crate::codec::{Decoder, Setup};
use crate::console::{Console, count};
use crate::input::{self, Expect, Kind};
use crate::story::Case;
use crate::{Error, args};

pub(super) fn run(args: &args::Verify, console: &Console) -> Result<(), Error> {
    let mut job = Verify {
        console,
        stories_passed: 0,
        blocks_passed: 0,
        failures: 0,
    };
    let mut sources = Vec::new();
    for source in Source::all(&args.paths) {
        match source {
            Source::File(folder) if folder.is_dir() => match story_files(&folder) {
                Ok(files) => sources.extend(files),
                Err(error) => job.fail(&error.at(folder.display()))?,
            },
            source => sources.push(source),
        }
    }
    let pipeline = Pipeline {
        expect: Expect::Exactly(Kind::Story),
        overrides: &args.overrides,
        console,
    };
    pipeline.run(&sources, &mut job)?;
    let stories = count(job.stories_passed, "story", "stories");
    let blocks = count(job.blocks_passed, "block", "blocks");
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

struct Verify<'a> {
    console: &'a Console,
    stories_passed: u64,
    blocks_passed: u64,
    failures: u64,
}

impl Verify<'_> {
    fn fail(&mut self, error: &Error) -> Result<(), Error> {
        self.failures += 1;
        self.console.fail();
        self.console.print(|out| writeln!(out, "FAILED {error}"))
    }
}

enum Verdict {
    /// The first difference ends a story: later ones would mostly follow from it.
    Failed,
    Passing {
        decoder: Box<dyn Decoder>,
        blocks: u64,
    },
}

impl Job for Verify<'_> {
    type State = Verdict;

    fn begin_story(&mut self, setup: Setup) -> Verdict {
        Verdict::Passing {
            decoder: setup.decoder(),
            blocks: 0,
        }
    }

    fn case(&mut self, verdict: &mut Verdict, case: Case, at: &Cursor<'_>) -> Result<(), Error> {
        let Verdict::Passing { decoder, blocks } = verdict else {
            return Ok(());
        };
        *blocks += 1;
        decoder.prepare(&case);
        difference::check(decoder.as_mut(), at.format, &case).or_else(|difference| {
            *verdict = Verdict::Failed;
            self.fail(&at.locate(difference))
        })
    }

    fn end_story(&mut self, verdict: Verdict) -> Result<(), Error> {
        if let Verdict::Passing { blocks, .. } = verdict {
            self.stories_passed += 1;
            self.blocks_passed += blocks;
        }
        Ok(())
    }

    fn bad_source(&mut self, error: Error, _: &Console) -> Result<(), Error> {
        self.fail(&error)
    }

    fn empty_source(&mut self, source: &Source, _: &Console) -> Result<(), Error> {
        self.fail(&Error::input("nothing to check: no header blocks").at(source))
    }
}
