//! What `decode` and `explain` share: their options, and encoded blocks as input.

use std::path::{Path, PathBuf};

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup};
use hpack_kit_stories::input::{self, Expect, Kind};
use hpack_kit_stories::story::Case;

use crate::console::Console;
use crate::options::{Overrides, one_of};
use crate::pipeline::{self, Cursor, Job};
use crate::source::Source;

const KINDS: &[(Kind, &str, &str)] = &[
    (Kind::Hex, "hex", ""),
    (Kind::Dump, "dump", ""),
    (Kind::Story, "story", ""),
];

#[derive(Args)]
pub(crate) struct Options {
    /// Blocks in hex, or files of hex lines or stories [default: standard input, which `-` also names]
    #[arg(value_name = "HEX|FILE")]
    inputs: Vec<PathBuf>,
    /// The kind of input [default: detected]
    #[arg(long, value_name = "KIND", value_parser = one_of(KINDS))]
    input: Option<Kind>,
    /// Start in the middle of a connection: show unknown fields as `?`, and go on after a bad block
    #[arg(long)]
    pub(crate) midway: bool,
    /// Print a line of JSON for each story, with its blocks, fields and settings
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl Options {
    /// Gives `job` the blocks that the arguments name.
    pub(crate) fn run(&self, job: &mut impl Job, console: &Console) -> Result<(), Error> {
        let expect = self.input.map_or(Expect::Wire, Expect::Exactly);
        pipeline::run(
            job,
            &sources(&self.inputs),
            expect,
            &self.overrides,
            console,
        )
    }

    pub(crate) fn receiver(&self, setup: Setup) -> Result<Receiver, Error> {
        if self.midway {
            Receiver::midway(setup)
        } else {
            Ok(Receiver::new(setup))
        }
    }
}

/// Hex arguments in a row are the blocks of one story.
fn sources(inputs: &[PathBuf]) -> Vec<Source> {
    let mut sources = Vec::new();
    for source in Source::all(inputs) {
        match source {
            Source::File(path) if is_meant_as_hex(&path) => {
                let line = [path.as_os_str().as_encoded_bytes(), b"\n"].concat();
                match sources.last_mut() {
                    Some(Source::Arguments(text)) => text.extend(line),
                    _ => sources.push(Source::Arguments(line)),
                }
            }
            source => sources.push(source),
        }
    }
    sources
}

/// Mistyped hex counts too, so that it is reported as such and not as a missing file.
fn is_meant_as_hex(argument: &Path) -> bool {
    input::looks_like_hex(argument.as_os_str().as_encoded_bytes()) && !argument.is_file()
}

pub(crate) fn take_wire(case: &mut Case) -> Result<Vec<u8>, Error> {
    let no_wire = || Error::input("no `wire` to decode; for header lists, use `hpack-kit encode`");
    case.wire.take().ok_or_else(no_wire)
}

/// Fails if the error ends the connection. Otherwise it is only reported, and decoding goes on.
pub(crate) fn report(refusal: &Refusal, at: &Cursor) -> Result<(), Error> {
    if !refusal.is_fatal {
        at.console.error(&at.locate(Error::input(refusal)));
        return Ok(());
    }
    let hint = if refusal.suggests_midway() {
        "; if earlier blocks are missing, try --midway"
    } else {
        ""
    };
    Err(Error::input(format!("{refusal}{hint}")))
}
