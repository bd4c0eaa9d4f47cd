//! `hpack-kit decode`.

use std::path::{Path, PathBuf};

use super::pipeline::{Cursor, Job, Pipeline};
use super::source::Source;
use crate::codec::{Decoder, Setup};
use crate::console::Console;
use crate::input::Expect;
use crate::output::{HeaderText, Json, Output};
use crate::story::{self, Case};
use crate::{Error, args};

pub(super) fn run(args: &args::Decode, console: &Console) -> Result<(), Error> {
    let output = Output::new(if args.json { &Json } else { &HeaderText }, console);
    let pipeline = Pipeline {
        expect: args.input.map_or(Expect::Wire, Expect::from),
        overrides: &args.overrides,
        console,
    };
    pipeline.run(&sources(&args.inputs), &mut Decode { output, console })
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
    let text = argument.as_os_str().as_encoded_bytes().trim_ascii();
    let is_hex = |octet: &u8| octet.is_ascii_hexdigit() || octet.is_ascii_whitespace();
    let is_nearly_hex = text.first().is_some_and(u8::is_ascii_digit)
        && !text.iter().any(|octet| b"./\\".contains(octet));
    (text.iter().all(is_hex) || is_nearly_hex) && !argument.is_file()
}

struct Decode<'a> {
    output: Output<'a>,
    console: &'a Console,
}

impl Job for Decode<'_> {
    type State = Box<dyn Decoder>;

    fn begin_story(&mut self, setup: Setup) -> Self::State {
        setup.decoder()
    }

    fn case(
        &mut self,
        decoder: &mut Self::State,
        case: Case,
        at: &Cursor<'_>,
    ) -> Result<(), Error> {
        let no_wire =
            || Error::input("no `wire` to decode; for header lists, use `hpack-kit encode`");
        decoder.prepare(&case);
        let outcome = decoder.decode(case.wire.as_deref().ok_or_else(no_wire)?);
        let mut decoded = Case {
            wire: case.wire,
            header_table_size: case.header_table_size,
            max_header_list_size: case.max_header_list_size,
            ..Case::default()
        };
        match outcome {
            Ok(fields) => {
                decoded.never_indexed = Some(story::never_indexed_positions(&fields));
                decoded.headers = Some(fields);
            }
            Err(refusal) if refusal.is_fatal => return Err(Error::input(refusal)),
            // The table is still in step, and later blocks may rely on this one.
            Err(refusal) => {
                let cause = Error::input(&refusal);
                self.console.error(&at.locate(cause));
                decoded.error = Some(refusal.kind.to_owned());
            }
        }
        self.output.case(&at.settings, &decoded)
    }

    fn end_story(&mut self, _: Self::State) -> Result<(), Error> {
        self.output.end_story()
    }
}
