//! `hpack-kit decode`.

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup, Traced};
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::{self, Case, OwnedPartialField};

use crate::blocks::{self, report, take_wire};
use crate::console::Console;
use crate::pipeline::{Cursor, Job};

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --marks 1001610162 | hpack-kit encode
  hpack-kit decode --json blocks.hex";

const TEXT_LACKS_MARKS: &str =
    "the text does not show that a field is never-indexed; --marks or --json does";

#[derive(Args)]
#[group(id = "decode")]
pub(crate) struct Options {
    #[command(flatten)]
    blocks: blocks::Options,
    /// Print `(never indexed)` before each field that has that mark, which `encode` reads back
    #[arg(long)]
    marks: bool,
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let form = match (args.blocks.json, args.marks) {
        (true, _) => Form::Json,
        (false, true) => Form::MarkedText,
        (false, false) => Form::HeaderText,
    };
    let mut job = Decode {
        args: &args.blocks,
        drops_marks: form == Form::HeaderText,
        writer: Writer::new(form),
    };
    args.blocks.run(&mut job, console)
}

struct Decode<'a> {
    args: &'a blocks::Options,
    drops_marks: bool,
    writer: Writer,
}

impl Decode<'_> {
    /// Fills in the fields of `case`. With `--midway`, some may be unknown.
    fn decode(&self, decoder: &mut Receiver, wire: &[u8], case: &mut Case) -> Result<(), Refusal> {
        if !self.args.midway {
            let fields = decoder.decode(wire)?;
            case.never_indexed = Some(story::never_indexed_positions(&fields));
            case.headers = Some(fields);
            return Ok(());
        }
        let mut fields = Vec::<OwnedPartialField>::new();
        decoder.trace(wire, &mut |traced| match traced {
            Traced::Field(field) => fields.push(field.into()),
            Traced::Step(_) => {}
        })?;
        let marked = (0..fields.len()).filter(|&at| fields[at].0.is_never_indexed());
        case.never_indexed = Some(marked.collect());
        case.partial_headers = Some(fields);
        Ok(())
    }
}

impl Job for Decode<'_> {
    type State = Receiver;

    fn begin_story(&mut self, setup: Setup, _: &Console) -> Result<Receiver, Error> {
        self.args.receiver(setup)
    }

    fn case(&mut self, decoder: &mut Receiver, mut case: Case, at: &Cursor) -> Result<(), Error> {
        decoder.prepare(&case);
        let wire = take_wire(&mut case)?;
        let mut decoded = case.settings_only();
        if let Err(refusal) = self.decode(decoder, &wire, &mut decoded) {
            report(&refusal, at)?;
            decoded.error = Some(refusal.kind.to_owned());
        }
        if self.drops_marks
            && decoded
                .never_indexed
                .as_ref()
                .is_some_and(|marked| !marked.is_empty())
        {
            at.console.note_once(TEXT_LACKS_MARKS);
        }
        decoded.wire = Some(wire);
        at.console
            .print(|out| self.writer.case(out, &at.settings, &decoded))
    }

    fn end_story(&mut self, _: Receiver, console: &Console) -> Result<(), Error> {
        console.print(|out| self.writer.end_story(out))
    }
}
