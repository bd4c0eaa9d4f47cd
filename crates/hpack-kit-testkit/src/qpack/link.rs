//! A simulated QUIC connection, on which nothing arrives until the caller says so.

use std::collections::VecDeque;

use hpack_kit::{OwnedField, TableView};
use hpack_kit_qpack::Encoder;

use super::observer::Observer;
use super::{Decode, Encode, Settings, Status, arrived_whole};
use crate::unmarked;

/// How often a run met each case, so that a test can show that it tested them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reached {
    /// Sections that were decoded to their end.
    pub sections: u64,
    /// Those among them that overtook an earlier one.
    pub reordered: u64,
    /// Sections sent on a stream that still had one on its way.
    pub queued: u64,
    /// Sections that had to wait for their entries.
    pub blocked: u64,
    /// Sections whose Required Insert Count wrapped around.
    pub wrapped: u64,
    /// Streams that were cancelled with a section that refers to the dynamic table.
    pub cancelled: u64,
    /// Entries that left the table.
    pub evicted: u64,
    /// Duplicate instructions.
    pub duplicates: u64,
    /// Set Dynamic Table Capacity instructions, without the first.
    pub resized: u64,
}

/// A section on its way.
struct Section {
    /// How many were sent before it.
    number: u64,
    required_insert_count: u64,
    sent: Vec<OwnedField>,
    received: Vec<OwnedField>,
    unread: Vec<u8>,
}

/// An open request stream.
struct Stream<D: Decode> {
    id: u64,
    state: D::Stream,
    sections: VecDeque<Section>,
    /// The length of the fragment that blocked, which the decoder must be given again.
    blocked_fragment: Option<usize>,
}

/// An encoder and a decoder, with all that is on its way between them.
///
/// Any sequence of calls is valid, with any numbers: a length is cut to what is waiting, and
/// `which` counts round the open streams. So a test or a fuzz target can draw them blindly. A call
/// panics as soon as either end does anything wrong.
pub struct Link<E: Encode, D: Decode> {
    settings: Settings,
    has_settings: bool,
    encoder: E,
    decoder: D,
    encoder_stream: Vec<u8>,
    decoder_stream: Vec<u8>,
    /// How much more may be written to the encoder stream.
    credit: u64,
    streams: Vec<Stream<D>>,
    next_stream_id: u64,
    sections_sent: u64,
    observer: Observer,
    reached: Reached,
}

impl<E: Encode, D: Decode> Link<E, D> {
    /// A new connection, whose encoder has yet to get the decoder's `settings`.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            has_settings: false,
            encoder: E::awaiting(settings),
            decoder: D::new(settings),
            encoder_stream: Vec::new(),
            decoder_stream: Vec::new(),
            credit: u64::MAX,
            streams: Vec::new(),
            next_stream_id: 0,
            sections_sent: 0,
            observer: Observer::new(settings.max_table_capacity),
            reached: Reached::default(),
        }
    }

    /// Gives the settings to the encoder, unless it has them.
    pub fn deliver_settings(&mut self) {
        if !std::mem::replace(&mut self.has_settings, true) {
            self.encoder.apply_settings(self.settings).unwrap();
        }
    }

    /// Changes the encoder's own cap on the table, if it has the settings.
    pub fn set_table_capacity_cap(&mut self, cap: u32) {
        if self.has_settings {
            self.encoder.set_table_capacity_cap(cap);
        }
    }

    /// Sends a section on a new stream.
    pub fn send(&mut self, fields: &[OwnedField]) {
        self.streams.push(Stream {
            id: self.next_stream_id,
            state: D::stream(self.next_stream_id),
            sections: VecDeque::new(),
            blocked_fragment: None,
        });
        self.next_stream_id += 4;
        self.send_on(self.streams.len() - 1, fields);
    }

    /// Sends one more section on an open stream.
    pub fn send_on(&mut self, which: usize, fields: &[OwnedField]) {
        let Some(position) = self.position(which) else {
            return self.send(fields);
        };
        let (id, mut buffers) = (self.streams[position].id, E::Buffers::default());
        let encoded = self.encoder.encode(id, &E::list(fields), &mut buffers);
        let encoded = encoded.unwrap();
        self.write_encoder_stream(encoded.instructions);
        let unread = encoded.section.concat();
        let required_insert_count = self.observer.required_insert_count(&unread);
        let sections = &mut self.streams[position].sections;
        self.reached.queued += u64::from(!sections.is_empty());
        self.reached.wrapped += u64::from(self.observer.wraps(required_insert_count));
        sections.push_back(Section {
            number: self.sections_sent,
            required_insert_count,
            sent: fields.to_vec(),
            received: Vec::new(),
            unread,
        });
        self.sections_sent += 1;
        self.check_streams_at_risk();
        let ahead = self.observer.insert_count - self.decoder.insert_count();
        if E::EVICTS_UNACKNOWLEDGED && ahead > self.observer.max_entries {
            self.deliver_encoder_stream(usize::MAX);
        }
    }

    /// Gives the decoder up to `len` octets of a stream's next section, unless it is blocked.
    pub fn deliver_section(&mut self, which: usize, len: usize) {
        if let Some(position) = self.position(which)
            && self.streams[position].blocked_fragment.is_none()
        {
            self.decode(position, len);
        }
    }

    /// Gives the decoder up to `len` octets of the encoder stream, and resumes what that unblocks.
    pub fn deliver_encoder_stream(&mut self, len: usize) {
        let octets = take(&mut self.encoder_stream, len);
        self.decoder.read_encoder_stream(&octets).unwrap();
        while let Some(id) = self.decoder.next_unblocked() {
            let position = self.streams.iter().position(|stream| stream.id == id);
            let position = position.expect("an unblocked stream is open");
            let len = self.streams[position].blocked_fragment.take();
            self.decode(position, len.expect("an unblocked stream was blocked"));
            assert_eq!(self.streams[position].blocked_fragment, None);
        }
        for stream in &self.streams {
            let is_waiting = stream.blocked_fragment.is_some();
            assert!(
                !is_waiting
                    || stream.sections[0].required_insert_count > self.decoder.insert_count(),
                "stream {} has its entries, and was not unblocked",
                stream.id
            );
        }
    }

    /// Has the decoder write what it owes, and gives the encoder up to `len` octets of its stream.
    pub fn deliver_decoder_stream(&mut self, len: usize) {
        self.decoder.write_decoder_stream(&mut self.decoder_stream);
        let octets = take(&mut self.decoder_stream, len);
        self.encoder.read_decoder_stream(&octets).unwrap();
    }

    /// Resets a stream, which loses whatever of it has not been read.
    pub fn cancel(&mut self, which: usize) {
        if let Some(position) = self.position(which) {
            let stream = self.streams.remove(position);
            let refers_to_table = |section: &Section| section.required_insert_count > 0;
            self.reached.cancelled += u64::from(stream.sections.iter().any(refers_to_table));
            self.decoder.cancel_stream(stream.id).unwrap();
        }
    }

    /// Delivers all that is on its way, and closes every stream.
    pub fn settle(&mut self) {
        self.deliver_encoder_stream(usize::MAX);
        for position in 0..self.streams.len() {
            while !self.streams[position].sections.is_empty() {
                self.decode(position, usize::MAX);
                assert_eq!(self.streams[position].blocked_fragment, None);
            }
        }
        self.streams.clear();
        self.deliver_decoder_stream(usize::MAX);
        assert_eq!(self.decoder.insert_count(), self.observer.insert_count);
        assert_eq!(self.encoder.blocked_streams(), 0);
    }

    /// Settles the link, and checks that the tables agree.
    pub fn finish(mut self) -> Reached {
        self.settle();
        let mut len = self.decoder.table().map(|table| table.len());
        if let Some(table) = self.encoder.table() {
            let expected = entries(table);
            len = Some(expected.len());
            assert_eq!(self.newest_in_decoder(expected.len()), expected);
        }
        if let (Some(sender), Some(receiver)) = (self.encoder.table(), self.decoder.table()) {
            assert_eq!(sender.max_size(), receiver.max_size());
            assert_eq!(entries(sender), entries(receiver));
        }
        Reached {
            evicted: len.map_or(0, |len| self.observer.insert_count - len as u64),
            duplicates: self.observer.duplicates,
            resized: self.observer.capacity_changes.saturating_sub(1),
            ..self.reached
        }
    }

    fn position(&self, which: usize) -> Option<usize> {
        which.checked_rem(self.streams.len())
    }

    fn write_encoder_stream(&mut self, instructions: &[u8]) {
        assert!(self.has_settings || instructions.is_empty());
        let left = self.credit.checked_sub(instructions.len() as u64);
        self.credit = left.expect("the encoder stream stays within its credit");
        self.observer.read(instructions);
        self.encoder_stream.extend_from_slice(instructions);
        if let Some(table) = self.encoder.table() {
            let evicted = self.observer.insert_count - table.len() as u64;
            let arrived = self.decoder.insert_count();
            assert!(evicted <= arrived, "an entry was evicted on its way");
        }
    }

    /// Counts every stream that would block if its sections arrived now, whether they do or not.
    fn check_streams_at_risk(&self) {
        let arrived = self.decoder.insert_count();
        let would_block = |section: &Section| section.required_insert_count > arrived;
        let is_at_risk = |stream: &&Stream<D>| stream.sections.iter().any(would_block);
        let at_risk = self.streams.iter().filter(is_at_risk).count();
        let allowed = self.settings.blocked_streams as usize;
        assert!(at_risk <= allowed, "{at_risk} streams can block");
        assert!(at_risk <= self.encoder.blocked_streams());
    }

    fn decode(&mut self, position: usize, len: usize) {
        let stream = &mut self.streams[position];
        let Some(section) = stream.sections.front_mut() else {
            return;
        };
        let fragment = &section.unread[..len.min(section.unread.len())];
        let (len, is_last) = (fragment.len(), fragment.len() == section.unread.len());
        let on_field = |field: hpack_kit::Field<'_>| section.received.push(field.into());
        let status = self
            .decoder
            .decode(&mut stream.state, fragment, is_last, on_field);
        let number = section.number;
        match status.unwrap_or_else(|error| panic!("section {number}: {error}")) {
            Status::Blocked => {
                assert!(section.required_insert_count > self.decoder.insert_count());
                assert_eq!(section.received, []);
                stream.blocked_fragment = Some(len);
                self.reached.blocked += 1;
            }
            Status::Read if is_last => {
                let Section { sent, received, .. } = &*section;
                assert!(
                    arrived_whole::<E>(sent, received),
                    "section {number}: sent {sent:?}, and received {received:?}"
                );
                stream.sections.pop_front();
                let mut waiting = self.streams.iter().flat_map(|stream| &stream.sections);
                self.reached.reordered += u64::from(waiting.any(|other| other.number < number));
                self.reached.sections += 1;
            }
            Status::Read => _ = section.unread.drain(..len),
        }
    }

    /// Reads entries by referring to them, which works for a decoder that does not show its table.
    fn newest_in_decoder(&mut self, count: usize) -> Vec<OwnedField> {
        let section = self.observer.section_of_newest(count);
        let (mut stream, mut fields) = (D::stream(self.next_stream_id), Vec::new());
        let status = self.decoder.decode(&mut stream, &section, true, |field| {
            fields.push(unmarked(field));
        });
        assert!(matches!(status.unwrap(), Status::Read));
        fields
    }
}

/// What only our own encoder can do.
impl<D: Decode> Link<Encoder, D> {
    /// The encoder, for its options. They must not change which fields arrive.
    pub fn encoder_mut(&mut self) -> &mut Encoder {
        &mut self.encoder
    }

    /// Sets how much more may be written to the encoder stream.
    pub fn set_credit(&mut self, octets: u64) {
        self.credit = octets;
        self.encoder.set_encoder_stream_credit(octets);
    }

    /// Offers an entry to the table ahead of its use.
    pub fn insert(&mut self, field: &OwnedField) {
        let (before, mut instructions) = (self.observer.insert_count, Vec::new());
        let is_inserted = self.encoder.insert(field, &mut instructions);
        self.write_encoder_stream(&instructions);
        assert!(!is_inserted || self.observer.insert_count > before);
        assert_eq!(self.encoder.insert_count(), self.observer.insert_count);
    }
}

fn take(waiting: &mut Vec<u8>, len: usize) -> Vec<u8> {
    waiting.drain(..len.min(waiting.len())).collect()
}

fn entries(table: TableView<'_>) -> Vec<OwnedField> {
    table.iter().map(unmarked).collect()
}
