//! The encoder under any decoder stream, beside a plain account of what that stream has said.

use std::collections::BTreeMap;

use hpack_kit::integer::{self, IntegerError};
use hpack_kit_qpack::{
    Decoder, Encoder, EntryId, ErrorCode, ErrorKind, OwnedField, Status, StepKind,
};
use hpack_kit_testkit::qpack::Settings;
use hpack_kit_testkit::unmarked;

use super::{Action, Choice, MAX_STEPS, settings};
use crate::lists::Lists;
use crate::script::{self, Step};

/// The absolute indices that a section refers to lie in this range.
type References = std::ops::Range<u64>;

/// What an encoder must know from the decoder stream (RFC 9204 §2.1.4 and §4.4).
#[derive(Default)]
struct Account {
    unacknowledged: BTreeMap<u64, Vec<References>>,
    insert_count: u64,
    known_received_count: u64,
    /// The start of an instruction that is cut, and its offset.
    unread: Vec<u8>,
    offset: u64,
}

impl Account {
    /// Gives the kind and value of an error, whose offset is then `self.offset`.
    fn read(&mut self, octets: &[u8]) -> Result<(), (ErrorKind, u64)> {
        for &octet in octets {
            self.unread.push(octet);
            let first = self.unread[0];
            match integer::decode_u62(&self.unread, if first >= 0x80 { 7 } else { 6 }) {
                Ok((value, len)) => {
                    self.apply(first, value).map_err(|kind| (kind, value))?;
                    self.offset += len as u64;
                    self.unread.clear();
                }
                Err(IntegerError::Overflow(value)) => {
                    return Err((ErrorKind::IntegerOverflow, value));
                }
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn apply(&mut self, first: u8, value: u64) -> Result<(), ErrorKind> {
        match first {
            0x80.. => {
                let sections = self.unacknowledged.entry(value).or_default();
                if sections.is_empty() {
                    return Err(ErrorKind::UnexpectedAcknowledgment);
                }
                self.known_received_count = self.known_received_count.max(sections.remove(0).end);
            }
            0x40.. => _ = self.unacknowledged.remove(&value),
            _ if value == 0 || self.known_received_count + value > self.insert_count => {
                return Err(ErrorKind::BadIncrement);
            }
            _ => self.known_received_count += value,
        }
        Ok(())
    }

    fn streams_at_risk(&self) -> usize {
        let may_block = |section: &References| section.end > self.known_received_count;
        let streams = self.unacknowledged.values();
        streams
            .filter(|sections| sections.iter().any(may_block))
            .count()
    }

    /// The oldest entry that may not be evicted (§2.1.1).
    fn oldest_held(&self) -> u64 {
        let sections = self.unacknowledged.values().flatten();
        sections.fold(self.known_received_count, |oldest, section| {
            oldest.min(section.start)
        })
    }
}

struct Connection {
    encoder: Encoder,
    /// It gets all that the encoder writes at once. What it would answer is not used.
    decoder: Decoder,
    account: Account,
}

impl Connection {
    fn new(settings: Settings) -> Self {
        let (capacity, blocked) = (settings.max_table_capacity, settings.blocked_streams);
        let mut encoder = Encoder::new();
        encoder
            .apply_settings(capacity.into(), blocked.into())
            .unwrap();
        Self {
            encoder,
            decoder: Decoder::new(capacity, blocked),
            account: Account::default(),
        }
    }

    fn send(&mut self, id: u64, list: &[OwnedField]) {
        let (mut section, mut instructions) = (Vec::new(), Vec::new());
        self.encoder
            .encode(id, list, &mut section, &mut instructions);
        self.read_instructions(&instructions);
        let (mut fields, mut required, mut indices) = (Vec::new(), 0, Vec::new());
        let result = self.decoder.trace(id, &section, |step| {
            fields.extend(step.field.map(unmarked));
            match (step.kind, step.entry) {
                (StepKind::RequiredInsertCount(count), _) => required = count,
                (_, Some(EntryId::Dynamic(index))) => indices.push(index),
                _ => {}
            }
        });
        assert_eq!(result, Ok(Status::Read));
        assert!(fields.into_iter().eq(list.iter().map(unmarked)));
        assert_eq!(
            required,
            indices.iter().max().map_or(0, |newest| newest + 1)
        );
        if let Some(&oldest) = indices.iter().min() {
            let sections = self.account.unacknowledged.entry(id).or_default();
            sections.push(oldest..required);
        }
    }

    fn read_instructions(&mut self, instructions: &[u8]) {
        self.decoder.read_encoder_stream(instructions).unwrap();
        self.account.insert_count = self.decoder.insert_count();
        let evicted = self.decoder.insert_count() - self.decoder.table().len() as u64;
        assert!(evicted <= self.account.oldest_held());
    }

    /// Says whether the connection goes on.
    fn read_decoder_stream(&mut self, octets: &[u8], piece_len: usize) -> bool {
        let expected = self.account.read(octets);
        let mut pieces = octets.chunks(piece_len);
        let Err(error) = pieces.try_for_each(|piece| self.encoder.read_decoder_stream(piece))
        else {
            assert_eq!(expected, Ok(()));
            return true;
        };
        assert_eq!(Err((error.kind(), error.value().unwrap())), expected);
        assert_eq!(error.offset(), self.account.offset);
        assert_eq!(error.code(), ErrorCode::DecoderStreamError);
        let later = self.encoder.read_decoder_stream(&[0x40]).unwrap_err();
        assert_eq!(later.kind(), ErrorKind::Failed);
        false
    }
}

/// Plays `input` as header lists to send, and as octets of the decoder stream between them.
pub fn check(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let settings = settings(setup);
    let (mut connection, mut lists) = (Connection::new(settings), Lists::default());
    for step in steps.take(MAX_STEPS) {
        match step {
            Step::CapTable(size) => connection.encoder.set_table_capacity_cap(size),
            Step::Block { choice, octets } => match Choice(choice).action() {
                Action::Section => connection.send(Choice(choice).stream_id(), lists.next(octets)),
                Action::EncoderStream => {
                    let mut instructions = Vec::new();
                    for field in lists.next(octets) {
                        connection.encoder.insert(field, &mut instructions);
                    }
                    connection.read_instructions(&instructions);
                }
                Action::DecoderStream | Action::Cancel => {
                    if !connection.read_decoder_stream(octets, Choice(choice).piece_len()) {
                        return;
                    }
                }
            },
            _ => {}
        }
        let Connection {
            encoder, account, ..
        } = &connection;
        assert_eq!(encoder.insert_count(), account.insert_count);
        assert_eq!(encoder.known_received_count(), account.known_received_count);
        assert_eq!(encoder.blocked_streams(), account.streams_at_risk());
        assert!(account.streams_at_risk() <= settings.blocked_streams as usize);
    }
}
