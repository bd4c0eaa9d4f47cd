//! `hpack-kit decode`.

use std::path::{Path, PathBuf};

use super::pipeline::{Cursor, Job, Pipeline};
use super::source::Source;
use crate::codec::{Decoder, Refusal, Setup};
use crate::console::Console;
use crate::input::Expect;
use crate::output::{HeaderText, Json, Output};
use crate::story::{self, Case};
use crate::{Error, args};

pub(super) fn run(args: &args::Decode, console: &Console) -> Result<(), Error> {
    let output = Output::new(if args.json { &Json } else { &HeaderText }, console);
    run_job(
        args,
        console,
        &mut Decode {
            args,
            output,
            console,
        },
    )
}

/// Gives `job` the blocks that `args` name.
pub(super) fn run_job(
    args: &args::Decode,
    console: &Console,
    job: &mut impl Job,
) -> Result<(), Error> {
    let pipeline = Pipeline {
        expect: args.input.map_or(Expect::Wire, Expect::from),
        overrides: &args.overrides,
        console,
    };
    pipeline.run(&sources(&args.inputs), job)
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
    crate::input::looks_like_hex(argument.as_os_str().as_encoded_bytes()) && !argument.is_file()
}

pub(super) fn decoder_for(args: &args::Decode, setup: Setup) -> Result<Box<dyn Decoder>, String> {
    if args.midway {
        setup.tolerant_decoder()
    } else {
        Ok(setup.decoder())
    }
}

pub(super) fn take_wire(case: &mut Case) -> Result<Vec<u8>, Error> {
    let no_wire = || Error::input("no `wire` to decode; for header lists, use `hpack-kit encode`");
    case.wire.take().ok_or_else(no_wire)
}

/// Fails if the story ends here. If not, later blocks can still be read.
pub(super) fn report(refusal: &Refusal, at: &Cursor<'_>, console: &Console) -> Result<(), Error> {
    if !refusal.is_fatal {
        console.error(&at.locate(Error::input(refusal)));
        return Ok(());
    }
    let hint = if refusal.suggests_midway {
        "; if earlier blocks are missing, try --midway"
    } else {
        ""
    };
    Err(Error::input(format!("{refusal}{hint}")))
}

/// Fills in the fields of `decoded`.
fn decode_whole(decoder: &mut dyn Decoder, wire: &[u8], decoded: &mut Case) -> Result<(), Refusal> {
    let fields = decoder.decode(wire)?;
    decoded.never_indexed = Some(story::never_indexed_positions(&fields));
    decoded.headers = Some(fields);
    Ok(())
}

/// The same, where some may be unknown.
fn decode_partial(
    decoder: &mut dyn Decoder,
    wire: &[u8],
    decoded: &mut Case,
) -> Result<(), Refusal> {
    let (mut fields, mut never_indexed) = (Vec::new(), Vec::new());
    decoder.trace(wire, &mut |_| (), &mut |field| {
        if field.is_never_indexed() {
            never_indexed.push(fields.len());
        }
        fields.push(field.into());
    })?;
    decoded.never_indexed = Some(never_indexed);
    decoded.partial_headers = Some(fields);
    Ok(())
}

struct Decode<'a> {
    args: &'a args::Decode,
    output: Output<'a>,
    console: &'a Console,
}

impl Job for Decode<'_> {
    type State = Result<Box<dyn Decoder>, String>;

    fn begin_story(&mut self, setup: Setup) -> Self::State {
        decoder_for(self.args, setup)
    }

    fn case(
        &mut self,
        decoder: &mut Self::State,
        mut case: Case,
        at: &Cursor<'_>,
    ) -> Result<(), Error> {
        let decoder = decoder.as_mut().map_err(Error::input)?;
        decoder.prepare(&case);
        let wire = take_wire(&mut case)?;
        let mut decoded = Case {
            header_table_size: case.header_table_size,
            max_header_list_size: case.max_header_list_size,
            ..Case::default()
        };
        let decode = if self.args.midway {
            decode_partial
        } else {
            decode_whole
        };
        if let Err(refusal) = decode(decoder.as_mut(), &wire, &mut decoded) {
            report(&refusal, at, self.console)?;
            decoded.error = Some(refusal.kind.to_owned());
        }
        decoded.wire = Some(wire);
        self.output.case(&at.settings, &decoded)
    }

    fn end_story(&mut self, _: Self::State) -> Result<(), Error> {
        self.output.end_story()
    }
}
