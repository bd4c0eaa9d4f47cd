//! The checks of drafts 06, 03 and 01, and of HeaderDiff.

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, OwnedField};
use hpack_kit_drafts::headerdiff::{DeflateWindow, DeltaMode};
use hpack_kit_drafts::{DecodeError, ErrorKind, LengthPrefix};
use hpack_kit_stories::codec::{self, Decoder, Encoder, End, Format, LibraryError, Refusal};
use hpack_kit_stories::story::Context;

use crate::lists::{self, Lists};
use crate::script::{self, Setup, Step};

/// The bits of a script's options. No format has both a length prefix and a Deflate stage.
const RESPONSE_BIT: u8 = 0;
const EIGHT_BIT_PREFIX_BIT: u8 = 1;
const DEFLATE_BIT: u8 = 1;
const AT_DELIMITER_BIT: u8 = 2;
const HUFFMAN_ONLY_BIT: u8 = 3;
/// The three bits from this one on say how many times the Deflate window is halved.
const FIRST_WINDOW_BIT: u8 = 4;

/// The settings that a script gives both ends.
pub fn settings(format: Format, setup: Setup) -> codec::Setup {
    let mut settings = codec::Setup::new(format);
    settings.table_size = setup.table_size;
    settings.deflate = setup.has(DEFLATE_BIT);
    settings.deflate_huffman_only = setup.has(HUFFMAN_ONLY_BIT);
    let window_bits = DeflateWindow::MAX.bits() - (setup.options >> FIRST_WINDOW_BIT & 7);
    settings.deflate_window = DeflateWindow::from_bits(window_bits).expect("8 to 15 are valid");
    if setup.has(RESPONSE_BIT) {
        settings.context = Context::Response;
    }
    if setup.has(EIGHT_BIT_PREFIX_BIT) {
        settings.length_prefix = LengthPrefix::Eight;
    }
    if setup.has(AT_DELIMITER_BIT) {
        settings.deltas = DeltaMode::AtDelimiter;
    }
    settings
}

/// Whether the format has a way to write this field.
fn can_carry(format: Format, field: &OwnedField) -> bool {
    let is_utf8 = |text| str::from_utf8(text).is_ok();
    let stem = field.name().strip_prefix(b":").unwrap_or(field.name());
    let is_token = |octet: &u8| {
        matches!(octet, b'a'..=b'z' | b'0'..=b'9') || b"!#$%&'*+-.^_`|~".contains(octet)
    };
    match format {
        Format::Draft03 => is_utf8(field.value()) && !stem.is_empty() && stem.iter().all(is_token),
        Format::Draft01 => is_utf8(field.value()) && is_utf8(field.name()),
        _ => true,
    }
}

/// The names and values, sorted if the format does not keep their order.
fn comparable(format: Format, fields: &[OwnedField]) -> Vec<(&[u8], &[u8])> {
    let mut pairs: Vec<_> = fields.iter().map(|f| (f.name(), f.value())).collect();
    if !format.keeps_order() {
        pairs.sort_unstable();
    }
    pairs
}

fn library_error(refusal: Refusal) -> DecodeError {
    match refusal.source {
        Some(LibraryError::Draft(error)) => error,
        _ => panic!("{refusal} is not an error of the drafts"),
    }
}

/// A decoder whose limits are checked after every block.
struct Checked {
    format: Format,
    decoder: Box<dyn Decoder>,
    max_table_size: u32,
    max_list_size: u32,
    max_block_size: u32,
}

impl Checked {
    fn new(format: Format, setup: Setup) -> Self {
        Self {
            format,
            decoder: settings(format, setup).decoder(),
            max_table_size: setup.table_size,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: u32::MAX,
        }
    }

    fn apply(&mut self, setting: &Step<'_>) {
        match *setting {
            Step::AllowTable(size) if self.format.can_resize() => {
                self.max_table_size = size;
                self.decoder.set_allowed_table_size(size);
            }
            Step::LimitList(size) => {
                self.max_list_size = size.min(DEFAULT_MAX_LIST_SIZE);
                self.decoder.set_max_list_size(self.max_list_size);
            }
            Step::LimitBlock(size) => {
                self.max_block_size = size;
                self.decoder.set_max_block_size(size);
            }
            _ => {}
        }
    }

    /// Returns the fields that were delivered, even if an error followed them.
    fn read(&mut self, block: &[u8]) -> (Vec<OwnedField>, Result<(), DecodeError>) {
        let mut fields = Vec::new();
        let result = self
            .decoder
            .decode_each(block, &mut |field| fields.push(field.into()));
        (fields, result.map_err(library_error))
    }

    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError> {
        let (fields, result) = self.read(block);
        assert!(lists::size(&fields) <= self.max_list_size.into());
        assert!(fields.iter().all(|field| can_carry(self.format, field)));
        if block.len() > self.max_block_size as usize {
            assert_eq!(result.unwrap_err().kind(), ErrorKind::BlockTooLarge);
        }
        let entries = self.decoder.entries().map(|entry| entry.known().unwrap());
        let sizes = entries.map(|entry| match self.format {
            Format::HeaderDiff => entry.value().len() as u64,
            _ => entry.size() as u64,
        });
        let size: u64 = sizes.sum();
        assert_eq!(size, self.decoder.table_size());
        assert!(size <= self.max_table_size.into());

        let failure = result.err().filter(DecodeError::is_fatal);
        if failure.is_some() {
            let (late, again) = self.read(block);
            assert_eq!(
                (again.unwrap_err().kind(), late),
                (ErrorKind::Failed, vec![])
            );
        }
        assert_eq!(self.decoder.failure().map(library_error), failure);
        result.map(|()| fields)
    }

    /// Checks the `result` of a valid block that holds `list`.
    fn expect(&self, result: Result<Vec<OwnedField>, DecodeError>, list: &[OwnedField]) {
        let size = lists::size(list);
        if size > self.max_list_size.into() {
            let error = result.unwrap_err();
            assert_eq!(
                (error.kind(), error.value()),
                (ErrorKind::ListTooLarge, Some(size))
            );
        } else {
            assert_eq!(
                comparable(self.format, &result.unwrap()),
                comparable(self.format, list)
            );
        }
    }

    fn assert_same_table(&self, other: &dyn End) {
        assert_eq!(
            Vec::from_iter(self.decoder.entries()),
            Vec::from_iter(other.entries())
        );
        assert_eq!(self.decoder.table_size(), other.table_size());
    }
}

/// Checks that the limits hold on any blocks, and that lower limits change only what is delivered.
pub fn decode(format: Format, input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let (mut limited, mut unlimited) = (Checked::new(format, setup), Checked::new(format, setup));
    for step in steps {
        limited.apply(&step);
        if let Step::AllowTable(_) = step {
            unlimited.apply(&step);
        }
        let Step::Block { octets, .. } = step else {
            continue;
        };
        match (limited.decode(octets), unlimited.decode(octets)) {
            (Err(error), _) if error.kind() == ErrorKind::BlockTooLarge => return,
            (result, Ok(list)) => limited.expect(result, &list),
            (result, Err(error)) => {
                assert_eq!(result.unwrap_err().kind(), error.kind(), "{error}");
                if error.is_fatal() {
                    return;
                }
            }
        }
        limited.assert_same_table(&*unlimited.decoder);
    }
}

/// Checks that any list arrives as it was sent, unless the format cannot carry one of its fields.
/// Then the whole list must be refused.
pub fn round_trip(format: Format, input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut encoder = settings(format, setup).encoder();
    let (mut peer, mut lists) = (Checked::new(format, setup), Lists::default());
    for step in steps {
        match step {
            Step::AllowTable(size) => encoder.set_allowed_table_size(size),
            Step::CapTable(size) => encoder.set_table_size_cap(size),
            Step::LimitBlock(_) => continue,
            Step::LimitList(_) | Step::Discard => {}
            Step::Block { octets, .. } => {
                send(lists.next(octets).to_vec(), &mut *encoder, &mut peer)
            }
        }
        peer.apply(&step);
    }
}

fn send(mut list: Vec<OwnedField>, encoder: &mut dyn Encoder, peer: &mut Checked) {
    let mut wire = b"kept".to_vec();
    let format = peer.format;
    let fits = |field: &OwnedField| {
        let mut sent = [field.clone()];
        format.normalize(&mut sent);
        can_carry(format, &sent[0])
    };
    if let Some(position) = list.iter().position(|field| !fits(field)) {
        let refusal = encoder.encode(&list, &mut wire).unwrap_err();
        assert_eq!((refusal.position(), &wire[..]), (position, &b"kept"[..]));
        list.retain(fits);
    }
    encoder.encode(&list, &mut wire).unwrap();
    let result = peer.decode(wire.strip_prefix(b"kept").unwrap());
    format.normalize(&mut list);
    peer.expect(result, &list);
    peer.assert_same_table(encoder);
}
