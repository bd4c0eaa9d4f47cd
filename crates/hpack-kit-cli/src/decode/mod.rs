//! `hpack-kit decode`.

use clap::Args;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Receiver, Refusal, Setup, Traced};
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::{self, Case, OwnedPartialField, Settings};
use hpack_kit_stories::stream_order::StreamOrder;

use crate::blocks::{self, report, take_wire};
use crate::console::Console;
use crate::pipeline::{Cursor, Job};

pub(crate) const EXAMPLES: &str = "\
Examples:
  hpack-kit decode 828684
  hpack-kit decode 4001610131 be     two blocks of one connection
  hpack-kit decode --marks 1001610162 | hpack-kit encode
  hpack-kit decode --json blocks.hex
  hpack-kit decode --format qpack 0000d1d7c1
  hpack-kit decode --input interop netbsd.out.4096.100.1";

const TEXT_LACKS_MARKS: &str =
    "the text does not show that a field is never-indexed; --marks or --json does";

#[derive(Args)]
#[group(id = "decode")]
pub(crate) struct Options {
    #[command(flatten)]
    pub(crate) blocks: blocks::Options,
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

struct Connection {
    decoder: Receiver,
    /// For a format whose blocks may be decoded out of turn.
    order: Option<StreamOrder>,
    /// The first case's, kept for whichever is printed first.
    table_size: Vec<u32>,
    settings: Settings,
}

impl Decode<'_> {
    fn print(
        &mut self,
        story: &mut Connection,
        mut case: Case,
        console: &Console,
    ) -> Result<(), Error> {
        case.header_table_size.append(&mut story.table_size);
        console.print(|out| self.writer.case(out, &story.settings, &case))
    }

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
    type State = Connection;
    const DECODES: bool = true;

    fn begin_story(&mut self, setup: Setup, at: &Cursor) -> Result<Connection, Error> {
        let order = || StreamOrder::new(setup.limits, self.args.json);
        Ok(Connection {
            decoder: self.args.receiver(setup)?,
            order: setup.format.has_side_streams().then(order),
            table_size: Vec::new(),
            settings: at.settings.clone(),
        })
    }

    fn case(&mut self, story: &mut Connection, mut case: Case, at: &Cursor) -> Result<(), Error> {
        let decoder = &mut story.decoder;
        decoder.prepare(&case);
        let wire = take_wire(&mut case)?;
        decoder.read_side_stream(&case).map_err(Error::input)?;
        let (encoder_stream, place) = (case.encoder_stream.take(), case.place);
        let mut decoded = case.settings_only();
        if let Some(wire) = &wire
            && let Err(refusal) = self.decode(decoder, wire, &mut decoded)
        {
            report(&refusal, wire, at)?;
            decoded.error = Some(refusal.kind.to_owned());
        }
        let marked = decoded.never_indexed.as_deref().unwrap_or_default();
        if self.drops_marks && !marked.is_empty() {
            at.console.note_once(TEXT_LACKS_MARKS);
        }
        decoded.wire = wire;
        let Some(order) = &mut story.order else {
            return self.print(story, decoded, at.console);
        };
        story.table_size.append(&mut decoded.header_table_size);
        (decoded.encoder_stream, decoded.place) = (encoder_stream, place);
        order.push(decoded)?;
        while let Some(case) = story.order.as_mut().and_then(StreamOrder::pop_ready) {
            self.print(story, case, at.console)?;
        }
        Ok(())
    }

    fn end_story(&mut self, mut story: Connection, console: &Console) -> Result<(), Error> {
        while let Some(case) = story.order.as_mut().and_then(StreamOrder::pop) {
            self.print(&mut story, case, console)?;
        }
        console.print(|out| self.writer.end_story(out))
    }
}
