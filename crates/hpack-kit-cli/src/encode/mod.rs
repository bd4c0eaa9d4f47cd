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
  hpack-kit encode --json --table-size 256 --announce-table-size headers.qif > story.json";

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
    /// Start from a table of 4K, and reach the first table size with a size update, as other libraries expect
    #[arg(long)]
    announce_table_size: bool,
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

impl Options {
    fn encoder(&self, mut setup: Setup, console: &Console) -> Box<dyn Encoder> {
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
        } else if self.json && is_rfc7541 && size != DEFAULT_TABLE_SIZE {
            console.note_once(SIZE_IS_NOT_ANNOUNCED);
        }
        self.tuning.encoder(setup, console)
    }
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
        Ok((self.args.encoder(setup, console), peer))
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
