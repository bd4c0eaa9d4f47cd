//! `hpack-kit encode`.

use std::fmt;

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, DEFAULT_TABLE_SIZE, OwnedField};
use indicatif::HumanCount;

use super::pipeline::{Cursor, Job, Pipeline};
use super::source::Source;
use crate::codec::{Decoder, Encoder, Format, Rules, Setup};
use crate::console::{Console, count};
use crate::limits::list_size;
use crate::output::{HexLines, Json, Output};
use crate::story::{self, Case};
use crate::{Error, args};

pub(super) fn run(args: &args::Encode, console: &Console) -> Result<(), Error> {
    let mut job = Encode {
        args,
        console,
        rules: args.tuning.rules(),
        output: Output::new(if args.json { &Json } else { &HexLines }, console),
        saving: Saving::default(),
        hex_lacks_table_size: false,
        hex_lacks_format: false,
    };
    let pipeline = Pipeline {
        expect: args.lists.expect(),
        overrides: &args.overrides,
        console,
    };
    pipeline.run(&Source::all(&args.lists.files), &mut job)?;
    if job.hex_lacks_table_size {
        console.note(
            "hex does not record a story's table sizes, which decoding may need; --json does",
        );
    }
    if job.hex_lacks_format {
        console.note(
            "hex does not record a story's `format`, `length_prefix` or `deflate`, \
             which decoding needs; --json does",
        );
    }
    // After an error, the figures would be those of a part of the input.
    if job.saving.blocks > 0 && !console.has_failed() {
        console.say(job.saving);
    }
    Ok(())
}

struct Encode<'a> {
    args: &'a args::Encode,
    console: &'a Console,
    rules: Rules,
    output: Output<'a>,
    saving: Saving,
    hex_lacks_table_size: bool,
    hex_lacks_format: bool,
}

impl Job for Encode<'_> {
    type State = (Box<dyn Encoder>, Option<Peer>);

    fn begin_story(&mut self, setup: Setup) -> Self::State {
        let args::Overrides {
            format, dialect, ..
        } = self.args.overrides;
        let is_told_by_options = setup.format == format.unwrap_or(Format::Rfc7541)
            && (setup.length_prefix == 0 || dialect.length_prefix.is_some())
            && (!setup.deflate || dialect.deflate.is_some());
        self.hex_lacks_format |= !self.args.json && !is_told_by_options;
        let peer = self.args.json.then(|| Peer::new(setup));
        for note in self.args.tuning.notes(setup.format) {
            self.console.note_once(note);
        }
        (setup.encoder(&self.args.tuning), peer)
    }

    fn case(
        &mut self,
        (encoder, peer): &mut Self::State,
        mut case: Case,
        at: &Cursor<'_>,
    ) -> Result<(), Error> {
        let mut fields = case.take_marked_fields()?;
        self.rules.mark(&mut fields);
        at.format.normalize(&mut fields);
        let known_size = self.args.overrides.table_size.unwrap_or(DEFAULT_TABLE_SIZE);
        for &size in &case.header_table_size {
            encoder.set_allowed_table_size(size);
            self.hex_lacks_table_size |= !self.args.json && size != known_size;
        }
        let wire = encoder.encode(&fields)?;
        self.saving.add(&fields, &wire);
        let mut encoded = Case {
            header_table_size: case.header_table_size,
            max_header_list_size: case.max_header_list_size,
            ..Case::default()
        };
        if let Some(peer) = peer {
            peer.annotate(&mut encoded, &fields, &wire)?;
        }
        (encoded.headers, encoded.wire) = (Some(fields), Some(wire));
        self.output.case(&at.settings, &encoded)
    }

    fn end_story(&mut self, _: Self::State) -> Result<(), Error> {
        self.output.end_story()
    }
}

/// The other end, which knows what a written story must say in order to verify.
struct Peer {
    decoder: Box<dyn Decoder>,
    max_list_size: u32,
}

impl Peer {
    fn new(setup: Setup) -> Self {
        Self {
            decoder: setup.decoder(),
            max_list_size: DEFAULT_MAX_LIST_SIZE,
        }
    }

    /// Records the marks that the encoder really sent, its own included, and a
    /// list limit that lets the block through.
    fn annotate(
        &mut self,
        case: &mut Case,
        fields: &[OwnedField],
        wire: &[u8],
    ) -> Result<(), Error> {
        let size = u32::try_from(list_size(fields)).unwrap_or(u32::MAX);
        if size > case.max_header_list_size.unwrap_or(self.max_list_size) {
            case.max_header_list_size = Some(size);
        }
        self.max_list_size = case.max_header_list_size.unwrap_or(self.max_list_size);
        self.decoder.prepare(case);
        let received = self.decoder.decode(wire).map_err(Error::input)?;
        case.never_indexed = Some(story::never_indexed_positions(&received));
        Ok(())
    }
}

#[derive(Default)]
struct Saving {
    blocks: u64,
    fields: u64,
    plain_octets: u64,
    wire_octets: u64,
}

impl Saving {
    fn add(&mut self, fields: &[OwnedField], wire: &[u8]) {
        let octets = |field: &OwnedField| (field.name().len() + field.value().len()) as u64;
        self.blocks += 1;
        self.fields += fields.len() as u64;
        self.plain_octets += fields.iter().map(octets).sum::<u64>();
        self.wire_octets += wire.len() as u64;
    }
}

impl fmt::Display for Saving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {}: {} of names and values -> {}",
            count(self.blocks, "block", "blocks"),
            count(self.fields, "field", "fields"),
            count(self.plain_octets, "octet", "octets"),
            HumanCount(self.wire_octets),
        )?;
        if self.plain_octets == 0 {
            return Ok(());
        }
        let saved = 100.0 * (1.0 - self.wire_octets as f64 / self.plain_octets as f64);
        let direction = if saved < 0.0 { "larger" } else { "saved" };
        write!(f, " ({:.1}% {direction})", saved.abs())
    }
}
