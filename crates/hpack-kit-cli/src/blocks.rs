//! What `decode` and `explain` share: their options, and encoded blocks as input.

use std::path::{Path, PathBuf};

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup};
use hpack_kit_stories::input::{self, Expect, Kind, Notation, Reading};
use hpack_kit_stories::story::Case;

use crate::console::Console;
use crate::options::{Overrides, one_of};
use crate::pipeline::{self, Cursor, Job};
use crate::source::Source;

/// A story has no notation.
const KINDS: &[(Option<Notation>, &str, &str)] = &[
    (Some(Notation::Hex), "hex", ""),
    (Some(Notation::Decimal), "decimal", ""),
    (Some(Notation::Dump), "dump", ""),
    (Some(Notation::Base64), "base64", ""),
    (Some(Notation::Binary), "binary", ""),
    (None, "story", ""),
];

#[derive(Args)]
pub(crate) struct Options {
    /// Blocks or frames in hex or as a program printed them, or files of those or of stories [default: standard input, which `-` also names]
    #[arg(value_name = "HEX|FILE")]
    inputs: Vec<PathBuf>,
    /// The kind of input [default: detected]
    #[arg(long, value_name = "KIND", value_parser = one_of(KINDS))]
    input: Option<std::option::Option<Notation>>,
    /// Join wrapped lines into one block, up to a blank line
    #[arg(long)]
    join: bool,
    /// Whether the octets are whole HTTP/2 frames [default: detected]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    frames: Option<bool>,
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
        let notation = self.input.unwrap_or(Some(Notation::Unknown));
        let expect = notation.map_or(Expect::Exactly(Kind::Story), |notation| {
            Expect::Octets(Reading {
                notation,
                joins_lines: self.join,
                has_frames: self.frames,
            })
        });
        let is_octet = |input: &PathBuf| {
            matches!(input.as_os_str().len(), 1..=4) && is_meant_as_octets(input, notation)
        };
        if !self.join && self.inputs.len() > 2 && self.inputs.iter().all(is_octet) {
            console.note("each argument is a block; if these are one, quote them or give `--join`");
        }
        let sources = sources(&self.inputs, notation);
        pipeline::run(job, &sources, expect, &self.overrides, console)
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
fn sources(inputs: &[PathBuf], notation: Option<Notation>) -> Vec<Source> {
    let mut sources = Vec::new();
    for source in Source::all(inputs) {
        match source {
            Source::File(path) if is_meant_as_octets(&path, notation) => {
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
fn is_meant_as_octets(argument: &Path, notation: Option<Notation>) -> bool {
    let text = argument.as_os_str().as_encoded_bytes();
    match notation {
        Some(Notation::Binary) => false,
        Some(Notation::Base64) => !text.contains(&b'.') && !argument.exists(),
        _ => input::looks_like_hex(text) && !argument.is_file(),
    }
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
