//! `hpack-kit encode`.

mod output;
mod saving;

use clap::Args;
use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};
use hpack_kit_capture::KeyLog;
use hpack_kit_drafts::LengthPrefix;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Encoder, Format, Receiver, Setup};
use hpack_kit_stories::limits::list_size;
use hpack_kit_stories::output::Form;
use hpack_kit_stories::story::{self, Case};

use crate::console::Console;
use crate::options::{HeaderLists, Overrides, Tuning, one_of};
use crate::pipeline::{self, Cursor, Job};
use output::Output;
use saving::Saving;

pub(crate) const EXAMPLES: &str = r"Examples:
  printf ':method: GET\n:path: /\n' | hpack-kit encode
  hpack-kit encode page.har | hpack-kit decode
  hpack-kit encode --never-index x-api-key,cookie --huffman never page.har
  hpack-kit encode --json --table-size 256 --announce-table-size headers.qif > story.json
  hpack-kit encode --format qpack --blocked-streams 0 page.har | hpack-kit verify
  hpack-kit encode --output interop headers.qif > headers.out.4096.100.1";

const HEX_LACKS_SIZES: &str =
    "hex does not record the table sizes, which decoding may need; --json does";
const HEX_LACKS_FORMAT: &str = "hex does not record the input's `format`, `length_prefix` or \
    `deflate`, which decoding needs; --json does";
const SIZE_IS_NOT_ANNOUNCED: &str = "other libraries expect a size update for the story's first \
    `header_table_size`; --announce-table-size writes one";

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    lists: HeaderLists,
    /// Print a line of JSON for each story, with its blocks, fields and settings
    #[arg(long)]
    json: bool,
    /// The form of output; `interop` is QPACK's offline format [default: hex, or a story for qpack]
    #[arg(long, value_name = "FORM", value_parser = one_of(output::FORMS), conflicts_with = "json")]
    output: Option<Form>,
    /// Start from a table of 4K, and reach the first table size with a size update, as other libraries expect
    #[arg(long)]
    announce_table_size: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    tuning: Tuning,
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let mut overrides = args.overrides.clone();
    if args.output == Some(Form::Interop) {
        overrides.format = Some(Format::Qpack);
    }
    let mut job = Encode {
        args,
        output: Output::new(args.output.or(args.json.then_some(Form::Json))),
        saving: Saving::default(),
    };
    let (sources, expect) = (args.lists.sources(), args.lists.expect());
    pipeline::run(&mut job, &sources, expect, &overrides, console)?;
    // After an error, the figures would be those of a part of the input.
    if job.saving.blocks > 0 && !console.has_failed() {
        job.output.note_settings(console);
        console.say(job.saving);
    }
    Ok(())
}

impl Options {
    /// Describes options that cannot go together.
    pub(crate) fn conflict(&self) -> Option<String> {
        let interop = self.output.filter(|&form| form == Form::Interop);
        let conflict = interop.and_then(|_| {
            let conflict = self.overrides.conflict_with_interop("--output");
            conflict.or_else(output::conflict_with_terminal)
        });
        conflict.or_else(|| self.tuning.conflict())
    }

    fn encoder(&self, mut setup: Setup, form: Form, console: &Console) -> Box<dyn Encoder> {
        let (size, is_rfc7541) = (setup.table_size, setup.format == Format::Rfc7541);
        if self.announce_table_size && is_rfc7541 {
            // The first case then applies its size as a setting, for which an update is owed.
            setup.table_size = DEFAULT_TABLE_SIZE;
            let mut encoder = self.tuning.encoder(setup, console);
            encoder.set_table_size_cap(size.max(DEFAULT_TABLE_SIZE));
            return encoder;
        }
        if self.announce_table_size {
            console.note_once("--announce-table-size applies to rfc7541 only");
        } else if form == Form::Json && is_rfc7541 && size != DEFAULT_TABLE_SIZE {
            console.note_once(SIZE_IS_NOT_ANNOUNCED);
        }
        self.tuning.encoder(setup, console)
    }
}

struct Encode<'a> {
    args: &'a Options,
    output: Output,
    saving: Saving,
}

impl Job for Encode<'_> {
    /// A peer decodes each block, where a story must say what it takes to verify, or the encoder
    /// needs acknowledgments.
    type State = (Box<dyn Encoder>, Option<Receiver>);

    fn key_log(&self) -> Result<Option<KeyLog>, Error> {
        self.args.lists.key_log.open()
    }

    fn begin_story(&mut self, setup: Setup, at: &Cursor) -> Result<Self::State, Error> {
        let (form, console) = (self.output.begin_story(setup)?, at.console);
        let (format, dialect) = (self.args.overrides.format, self.args.overrides.dialect);
        let is_set_by_options = setup.format == format.unwrap_or(Format::Rfc7541)
            && (setup.length_prefix == LengthPrefix::Zero || dialect.length_prefix.is_some())
            && (!setup.deflate || dialect.wants_deflate().is_some());
        if form == Form::HexLines && !is_set_by_options {
            console.note_once(HEX_LACKS_FORMAT);
        }
        let has_peer = form == Form::Json || setup.format.has_side_streams();
        let peer = has_peer.then(|| Receiver::new(setup));
        Ok((self.args.encoder(setup, form, console), peer))
    }

    fn case(
        &mut self,
        (encoder, peer): &mut Self::State,
        mut case: Case,
        at: &Cursor,
    ) -> Result<(), Error> {
        let given = self.args.tuning.marked_fields(&mut case)?;
        let fields = self.args.tuning.as_sent(&given, at.format);
        let known_size = self.args.overrides.table_size.unwrap_or(DEFAULT_TABLE_SIZE);
        for &size in &case.header_table_size {
            encoder.set_allowed_table_size(size);
            if self.output.is_hex() && size != known_size {
                at.console.note_once(HEX_LACKS_SIZES);
            }
        }
        let mut wire = Vec::new();
        encoder.encode(&fields, &mut wire).map_err(Error::input)?;
        let instructions = encoder.take_side_stream();
        self.saving.add(&given, wire.len() + instructions.len());
        let mut encoded = case.settings_only();
        encoded.encoder_stream = at.format.has_side_streams().then_some(instructions);
        if let Some(peer) = peer {
            annotate(peer, &mut encoded, &fields, &wire)?;
            let acknowledged = encoder.read_side_stream(&peer.take_side_stream());
            acknowledged.map_err(Error::input)?;
        }
        (encoded.headers, encoded.wire) = (Some(fields), Some(wire));
        self.output.case(&encoded, at)
    }

    fn end_story(&mut self, _: Self::State, console: &Console) -> Result<(), Error> {
        self.output.end_story(console)
    }
}

/// Records the never-indexed marks that were really sent, and a list limit that admits the block.
fn annotate(
    peer: &mut Receiver,
    case: &mut Case,
    fields: &[OwnedField],
    wire: &[u8],
) -> Result<(), Error> {
    let size = u32::try_from(list_size(fields)).unwrap_or(u32::MAX);
    if size > case.max_header_list_size.unwrap_or(peer.max_list_size()) {
        case.max_header_list_size = Some(size);
    }
    peer.prepare(case);
    peer.read_side_stream(case).map_err(Error::input)?;
    let received = peer.decode(wire).map_err(Error::input)?;
    case.never_indexed = Some(story::never_indexed_positions(&received));
    Ok(())
}
