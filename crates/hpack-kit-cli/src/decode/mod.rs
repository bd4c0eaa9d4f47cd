//! `hpack-kit decode`.

use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup};
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::{self, Case};

use crate::blocks::{Options, report, take_wire};
use crate::console::Console;
use crate::pipeline::{Cursor, Job};

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --json blocks.hex";

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let writer = Writer::new(if args.json {
        Form::Json
    } else {
        Form::HeaderText
    });
    let mut job = Decode {
        args,
        writer,
        console,
    };
    args.run(&mut job, console)
}

struct Decode<'a> {
    args: &'a Options,
    writer: Writer,
    console: &'a Console,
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
        let (mut fields, mut never_indexed) = (Vec::new(), Vec::new());
        decoder.trace(wire, &mut |_| (), &mut |field| {
            if field.is_never_indexed() {
                never_indexed.push(fields.len());
            }
            fields.push(field.into());
        })?;
        (case.partial_headers, case.never_indexed) = (Some(fields), Some(never_indexed));
        Ok(())
    }
}

impl Job for Decode<'_> {
    type State = Receiver;

    fn begin_story(&mut self, setup: Setup) -> Result<Receiver, Error> {
        self.args.receiver(setup)
    }

    fn case(&mut self, decoder: &mut Receiver, mut case: Case, at: &Cursor) -> Result<(), Error> {
        decoder.prepare(&case);
        let wire = take_wire(&mut case)?;
        let mut decoded = Case {
            header_table_size: case.header_table_size,
            max_header_list_size: case.max_header_list_size,
            ..Case::default()
        };
        if let Err(refusal) = self.decode(decoder, &wire, &mut decoded) {
            report(&refusal, at, self.console)?;
            decoded.error = Some(refusal.kind.to_owned());
        }
        decoded.wire = Some(wire);
        self.console
            .print(|out| self.writer.case(out, &at.settings, &decoded))
    }

    fn end_story(&mut self, _: Receiver) -> Result<(), Error> {
        self.console.print(|out| self.writer.end_story(out))
    }
}
