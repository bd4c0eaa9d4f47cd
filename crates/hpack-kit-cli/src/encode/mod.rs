//! `hpack-kit encode`.

mod saving;

use clap::Args;
use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};
use hpack_kit_capture::KeyLog;
use hpack_kit_drafts::LengthPrefix;
use hpack_kit_stories::Error;
use hpack_kit_stories::codec::{Encoder, Format, Receiver, Setup};
use hpack_kit_stories::limits::list_size;
use hpack_kit_stories::output::{Form, Writer};
use hpack_kit_stories::story::{self, Case};

use crate::console::Console;
use crate::options::{HeaderLists, Overrides, Tuning};
use crate::pipeline::{self, Cursor, Job};
use saving::Saving;

pub(crate) const EXAMPLES: &str = r"Examples:
  printf ':method: GET\n:path: /\n' | hpack-kit encode
  hpack-kit encode page.har | hpack-kit decode
  hpack-kit encode --never-index x-api-key,cookie --huffman never page.har
  hpack-kit encode --json --table-size 256 headers.qif > story.json";

const HEX_LACKS_SIZES: &str =
    "hex does not record the table sizes, which decoding may need; --json does";
const HEX_LACKS_FORMAT: &str = "hex does not record the input's `format`, `length_prefix` or \
    `deflate`, which decoding needs; --json does";

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    lists: HeaderLists,
    /// Print a line of JSON for each story, with its blocks, fields and settings
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    pub(crate) tuning: Tuning,
}

pub(crate) fn run(args: &Options, console: &Console) -> Result<(), Error> {
    let json = args.json.then_some(Form::Json);
    let mut job = Encode {
        args,
        writer: Writer::new(json.unwrap_or(Form::HexLines)),
        saving: Saving::default(),
    };
    let (sources, expect) = (args.lists.sources(), args.lists.expect());
    pipeline::run(&mut job, &sources, expect, &args.overrides, console)?;
    // After an error, the figures would be those of a part of the input.
    if job.saving.blocks > 0 && !console.has_failed() {
        console.say(job.saving);
    }
    Ok(())
}

struct Encode<'a> {
    args: &'a Options,
    writer: Writer,
    saving: Saving,
}

impl Job for Encode<'_> {
    /// With `--json`, each block is also decoded, to learn what the story must say to verify.
    type State = (Box<dyn Encoder>, Option<Receiver>);

    fn key_log(&self) -> Result<Option<KeyLog>, Error> {
        self.args.lists.key_log.open()
    }

    fn begin_story(&mut self, setup: Setup, console: &Console) -> Result<Self::State, Error> {
        let (format, dialect) = (self.args.overrides.format, self.args.overrides.dialect);
        let is_set_by_options = setup.format == format.unwrap_or(Format::Rfc7541)
            && (setup.length_prefix == LengthPrefix::Zero || dialect.length_prefix.is_some())
            && (!setup.deflate || dialect.wants_deflate().is_some());
        if !self.args.json && !is_set_by_options {
            console.note_once(HEX_LACKS_FORMAT);
        }
        let peer = self.args.json.then(|| Receiver::new(setup));
        Ok((self.args.tuning.encoder(setup, console), peer))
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
            if !self.args.json && size != known_size {
                at.console.note_once(HEX_LACKS_SIZES);
            }
        }
        let mut wire = Vec::new();
        encoder.encode(&fields, &mut wire).map_err(Error::input)?;
        self.saving.add(&given, &wire);
        let mut encoded = case.settings_only();
        if let Some(peer) = peer {
            annotate(peer, &mut encoded, &fields, &wire)?;
        }
        (encoded.headers, encoded.wire) = (Some(fields), Some(wire));
        at.console
            .print(|out| self.writer.case(out, &at.settings, &encoded))
    }

    fn end_story(&mut self, _: Self::State, console: &Console) -> Result<(), Error> {
        console.print(|out| self.writer.end_story(out))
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
    let received = peer.decode(wire).map_err(Error::input)?;
    case.never_indexed = Some(story::never_indexed_positions(&received));
    Ok(())
}
