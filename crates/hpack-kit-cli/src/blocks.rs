//! What `decode` and `explain` share: their options, and encoded blocks as input.

use std::path::{Path, PathBuf};

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Format, Receiver, Refusal, Setup, http3_advice};
use hpack_kit_stories::input::{self, Expect, Notation, Reading};
use hpack_kit_stories::story::Case;

use crate::console::Console;
use crate::options::{Overrides, one_of};
use crate::pipeline::{self, Cursor, Job};
use crate::source::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    Octets(Notation),
    Story,
    Interop,
}

const KINDS: &[(Input, &str, &str)] = &[
    (Input::Octets(Notation::Hex), "hex", ""),
    (Input::Octets(Notation::Decimal), "decimal", ""),
    (Input::Octets(Notation::Dump), "dump", ""),
    (Input::Octets(Notation::Base64), "base64", ""),
    (Input::Octets(Notation::Binary), "binary", ""),
    (Input::Story, "story", ""),
    (Input::Interop, "interop", ""),
];

const HEX_LACKS_INSTRUCTIONS: &str =
    "to give that stream, write a story with `encoder_stream` beside `wire`";

#[derive(Args)]
pub(crate) struct Options {
    /// Blocks or frames in hex or as a program printed them, or files of those or of stories [default: standard input, which `-` also names]
    #[arg(value_name = "HEX|FILE")]
    inputs: Vec<PathBuf>,
    /// The kind of input; `interop` is QPACK's offline format, whose settings may come from a file name NAME.out.TABLE.BLOCKED.ACK [default: detected]
    #[arg(long, value_name = "KIND", value_parser = one_of(KINDS))]
    input: Option<Input>,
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
    /// Describes options that cannot go together.
    pub(crate) fn conflict(&self) -> Option<String> {
        let is_interop = self.input == Some(Input::Interop);
        let is_qpack = is_interop || self.overrides.format == Some(Format::Qpack);
        if is_qpack && self.frames == Some(true) {
            return Some("--frames reads HTTP/2 frames, which do not carry qpack".to_owned());
        }
        if is_interop && self.join {
            return Some("--join joins lines, and --input interop has none".to_owned());
        }
        let conflict = self.overrides.conflict_with_interop("--input");
        conflict.filter(|_| is_interop)
    }

    /// Gives `job` the blocks that the arguments name.
    pub(crate) fn run(&self, job: &mut impl Job, console: &Console) -> Result<(), Error> {
        let kind = self.input.unwrap_or(Input::Octets(Notation::Unknown));
        // A section often starts with two zeros, as a short frame does.
        let is_qpack = self.overrides.format == Some(Format::Qpack);
        let expect = match kind {
            Input::Octets(notation) => Expect::Octets(Reading {
                notation,
                joins_lines: self.join,
                has_frames: self.frames.or(is_qpack.then_some(false)),
            }),
            Input::Story => Expect::Recorded,
            Input::Interop => Expect::Interop,
        };
        let is_octet = |input: &PathBuf| {
            matches!(input.as_os_str().len(), 1..=4) && is_meant_as_octets(input, kind)
        };
        if !self.join && self.inputs.len() > 2 && self.inputs.iter().all(is_octet) {
            console.note("each argument is a block; if these are one, quote them or give `--join`");
        }
        let sources = sources(&self.inputs, kind);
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
fn sources(inputs: &[PathBuf], kind: Input) -> Vec<Source> {
    let mut sources = Vec::new();
    for source in Source::all(inputs) {
        match source {
            Source::File(path) if is_meant_as_octets(&path, kind) => {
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
fn is_meant_as_octets(argument: &Path, kind: Input) -> bool {
    let text = argument.as_os_str().as_encoded_bytes();
    match kind {
        Input::Octets(Notation::Binary) | Input::Interop => false,
        Input::Octets(Notation::Base64) => !text.contains(&b'.') && !argument.exists(),
        _ => input::looks_like_hex(text) && !argument.is_file(),
    }
}

/// Gives `None` for a case that has only a part of the encoder stream.
pub(crate) fn take_wire(case: &mut Case) -> Result<Option<Vec<u8>>, Error> {
    if case.wire.is_none() && !case.is_between_blocks() {
        let cause = "no `wire` to decode; for header lists, use `hpack-kit encode`";
        return Err(Error::input(cause));
    }
    Ok(case.wire.take())
}

/// Fails if the error ends the connection. Otherwise it is only reported, and decoding goes on.
pub(crate) fn report(refusal: &Refusal, block: &[u8], at: &Cursor) -> Result<(), Error> {
    if !refusal.is_fatal {
        at.console.error(&at.locate(Error::input(refusal)));
        return Ok(());
    }
    let hint = match http3_advice(at.format, block) {
        Some(advice) if !refusal.in_encoder_stream => format!("; {advice}"),
        _ if refusal.suggests_midway() => "; if earlier blocks are missing, try --midway".into(),
        _ if refusal.kind == "blocked" && at.is_hex() => format!("; {HEX_LACKS_INSTRUCTIONS}"),
        _ => String::new(),
    };
    Err(Error::input(format!("{refusal}{hint}")))
}
