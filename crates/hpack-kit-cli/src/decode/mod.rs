//! `hpack-kit decode`.

use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup, Traced};
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::{self, Case, OwnedPartialField};

use crate::blocks::{Options, report, take_wire};
use crate::console::Console;
use crate::pipeline::{Cursor, Job};

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --json blocks.hex";

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let json = args.json.then_some(Form::Json);
    let writer = Writer::new(json.unwrap_or(Form::HeaderText));
    args.run(&mut Decode { args, writer }, console)
}

struct Decode<'a> {
    args: &'a Options,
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
        decoded.wire = Some(wire);
        at.console
            .print(|out| self.writer.case(out, &at.settings, &decoded))
    }

    fn end_story(&mut self, _: Receiver, console: &Console) -> Result<(), Error> {
        console.print(|out| self.writer.end_story(out))
    }
}
