//! Input that is cut, interleaved or traced gives what it gives whole.

use hpack_kit_qpack::{Decoder, Error, Field, OwnedField, Status};

use super::{Action, Choice, MAX_STEPS, settings};
use crate::rfc7541::assert_same_table;
use crate::script::{self, Step};

type Outcome = (Vec<OwnedField>, Result<Status, Error>);

/// Three decoders that get the same input.
struct Decoders {
    whole: Decoder,
    traced: Decoder,
    cut: Decoder,
    /// How much of the encoder stream has been read, and where its last traced step ended.
    instructions_len: usize,
    traced_len: usize,
}

/// A section that the `cut` decoder has yet to finish.
struct Unfinished<'a> {
    choice: Choice,
    unread: &'a [u8],
    fields: Vec<OwnedField>,
    expected: Outcome,
}

impl Decoders {
    fn each(&mut self) -> [&mut Decoder; 3] {
        [&mut self.whole, &mut self.traced, &mut self.cut]
    }

    fn read_encoder_stream(&mut self, choice: Choice, octets: &[u8]) -> Result<(), Error> {
        let expected = self.whole.read_encoder_stream(octets);
        let mut pieces = octets.chunks(choice.piece_len());
        let result = pieces.try_for_each(|piece| self.cut.read_encoder_stream(piece));
        assert_eq!(result, expected);
        let result = self.traced.trace_encoder_stream(octets, |step| {
            assert_eq!(step.octets.start, self.traced_len);
            self.traced_len = step.octets.end;
        });
        assert_eq!(result, expected);
        self.instructions_len += octets.len();
        assert!(self.traced_len <= self.instructions_len);
        assert_same_table(self.cut.table(), self.whole.table());
        assert_same_table(self.traced.table(), self.whole.table());
        expected
    }

    /// Decodes a section whole and traces it.
    fn decode(&mut self, id: u64, section: &[u8]) -> Outcome {
        let (mut fields, mut traced_fields, mut end) = (Vec::new(), Vec::new(), 0);
        let result = self
            .whole
            .decode(id, section, |field| fields.push(field.into()));
        let traced_result = self.traced.trace(id, section, |step| {
            assert_eq!(step.octets.start, end);
            end = step.octets.end;
            traced_fields.extend(step.field.map(OwnedField::from));
        });
        assert!(result != Ok(Status::Read) || end == section.len());
        assert_eq!((&traced_fields, traced_result), (&fields, result));
        (fields, result)
    }

    /// Gives the next fragment of each section in turn, until none is left or one is fatal.
    fn interleave(&mut self, sections: &mut Vec<Unfinished<'_>>) {
        while !sections.is_empty() && self.cut.failure().is_none() {
            sections.retain_mut(|section| {
                self.cut.failure().is_none() && section.advance(&mut self.cut)
            });
        }
    }
}

impl Unfinished<'_> {
    /// Gives the decoder one fragment, and says whether there are more.
    fn advance(&mut self, decoder: &mut Decoder) -> bool {
        let (id, len) = (self.choice.stream_id(), self.choice.piece_len());
        let piece = script::take(&mut self.unread, len);
        let is_last = piece.len() < len;
        let on_field = |field: Field<'_>| self.fields.push(field.into());
        let result = if is_last {
            decoder.decode(id, piece, on_field)
        } else {
            decoder.decode_fragment(id, piece, on_field)
        };
        let goes_on =
            result.map_or_else(|error| !error.is_fatal(), |status| status == Status::Read);
        if result != Ok(Status::Read) || is_last {
            assert_eq!((&self.fields, result), (&self.expected.0, self.expected.1));
        }
        // The stream would have to go on from this fragment, and the script has other sections.
        if result == Ok(Status::Blocked) {
            decoder.cancel_stream(id).unwrap();
        }
        goes_on && !is_last
    }
}

/// Plays `input` as what a peer sends. Sections that follow one another are interleaved.
pub fn check(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    // Which stream passes a limit on blocked ones would depend on the interleaving.
    let decoder = Decoder::new(settings(setup).max_table_capacity, u32::MAX);
    let mut decoders = Decoders {
        whole: decoder.clone(),
        traced: decoder.clone(),
        cut: decoder,
        instructions_len: 0,
        traced_len: 0,
    };
    let mut sections: Vec<Unfinished<'_>> = Vec::new();
    for step in steps.take(MAX_STEPS) {
        let is_interleaved = matches!(step, Step::Block { choice, .. } if {
            let is_other = |section: &Unfinished<'_>| section.choice.stream() != Choice(choice).stream();
            Choice(choice).action() == Action::Section && sections.iter().all(is_other)
        });
        if !is_interleaved {
            decoders.interleave(&mut sections);
        }
        match step {
            Step::LimitList(size) => {
                let limit = |decoder: &mut Decoder| decoder.set_max_list_size(size.min(1 << 20));
                decoders.each().into_iter().for_each(limit);
            }
            Step::Block { choice, octets } => {
                play(&mut decoders, &mut sections, Choice(choice), octets);
            }
            _ => {}
        }
        if decoders.whole.failure().is_some() {
            break;
        }
    }
    decoders.interleave(&mut sections);
    assert_eq!(decoders.cut.failure(), decoders.whole.failure());
}

fn play<'a>(
    decoders: &mut Decoders,
    sections: &mut Vec<Unfinished<'a>>,
    choice: Choice,
    octets: &'a [u8],
) {
    let id = choice.stream_id();
    match choice.action() {
        Action::EncoderStream => _ = decoders.read_encoder_stream(choice, octets),
        Action::Section => {
            let expected = decoders.decode(id, octets);
            if expected.1 == Ok(Status::Blocked) {
                decoders.whole.cancel_stream(id).unwrap();
                decoders.traced.cancel_stream(id).unwrap();
            }
            sections.push(Unfinished {
                choice,
                unread: octets,
                fields: Vec::new(),
                expected,
            });
        }
        Action::Cancel => {
            for decoder in decoders.each() {
                decoder.cancel_stream(id).unwrap();
            }
        }
        Action::DecoderStream => {
            // Interleaving changes the order of the instructions, but not which there are.
            let [whole, traced, cut] = decoders.each().map(|decoder| {
                let mut written = Vec::new();
                decoder.write_decoder_stream(&mut written);
                written.sort_unstable();
                written
            });
            assert_eq!((&traced, &cut), (&whole, &whole));
        }
    }
}
