//! The checks of drafts 06, 03 and 01, and of HeaderDiff.

mod formats;

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, OwnedField};
use hpack_kit_drafts::{DecodeError, ErrorKind};

use crate::lists::{self, Lists};
use crate::script::{self, Setup, Step};
use formats::{Decoder, End};
pub use formats::{Encoder, Format};

/// A decoder, and the limits that it is held to at every block.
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
            decoder: format.decoder(setup),
            max_table_size: setup.table_size,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: u32::MAX,
        }
    }

    fn apply(&mut self, setting: &Step<'_>) {
        match *setting {
            Step::AllowTable(size) if self.decoder.allow_table(size) => self.max_table_size = size,
            Step::LimitList(size) => {
                self.max_list_size = size.min(DEFAULT_MAX_LIST_SIZE);
                self.decoder.limit_list(self.max_list_size);
            }
            Step::LimitBlock(size) => {
                self.max_block_size = size;
                self.decoder.limit_block(size);
            }
            _ => {}
        }
    }

    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError> {
        let mut fields = Vec::new();
        let result = self.decoder.read(block, &mut fields);
        assert!(lists::size(&fields) <= self.max_list_size.into());
        assert!(fields.iter().all(|field| self.format.carries(field)));
        if block.len() > self.max_block_size as usize {
            assert_eq!(result.unwrap_err().kind(), ErrorKind::BlockTooLarge);
        }
        let entries = self.decoder.entries().into_iter();
        let size: u64 = entries.map(|entry| self.format.entry_size(entry)).sum();
        assert_eq!(size, self.decoder.size());
        assert!(size <= self.max_table_size.into());

        let failure = result.err().filter(DecodeError::is_fatal);
        if failure.is_some() {
            let mut late = Vec::new();
            let again = self.decoder.read(block, &mut late);
            assert_eq!(
                (again.unwrap_err().kind(), late),
                (ErrorKind::Failed, vec![])
            );
        }
        assert_eq!(self.decoder.fatal_error(), failure);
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
                self.format.normalize(&result.unwrap()),
                self.format.normalize(list)
            );
        }
    }

    fn assert_same_table(&self, other: &dyn End) {
        assert_eq!(self.decoder.entries(), other.entries());
        assert_eq!(self.decoder.size(), other.size());
    }
}

/// Any blocks leave the limits held, and lower limits change nothing but what is delivered.
pub fn decode(format: Format, input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let (mut limited, mut free) = (Checked::new(format, setup), Checked::new(format, setup));
    for step in steps {
        limited.apply(&step);
        if let Step::AllowTable(_) = step {
            free.apply(&step);
        }
        let Step::Block { octets, .. } = step else {
            continue;
        };
        match (limited.decode(octets), free.decode(octets)) {
            (Err(error), _) if error.kind() == ErrorKind::BlockTooLarge => return,
            (result, Ok(list)) => limited.expect(result, &list),
            (result, Err(error)) => {
                assert_eq!(result.unwrap_err().kind(), error.kind(), "{error}");
                if error.is_fatal() {
                    return;
                }
            }
        }
        limited.assert_same_table(&*free.decoder);
    }
}

/// Any list arrives as it was sent, or is refused whole for a field that the format cannot carry.
pub fn round_trip(format: Format, input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut encoder = format.encoder(setup);
    let (mut peer, mut lists) = (Checked::new(format, setup), Lists::default());
    for step in steps {
        match step {
            Step::AllowTable(size) => _ = encoder.allow_table(size),
            Step::CapTable(size) => encoder.cap_table(size),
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
    let fits = |field: &OwnedField| format.carries(&format.as_sent(field));
    if let Some(position) = list.iter().position(|field| !fits(field)) {
        let refusal = encoder.write(&list, &mut wire).unwrap_err();
        assert_eq!((refusal.position(), &wire[..]), (position, &b"kept"[..]));
        list.retain(fits);
    }
    encoder.write(&list, &mut wire).unwrap();
    let result = peer.decode(wire.strip_prefix(b"kept").unwrap());
    let sent: Vec<_> = list.iter().map(|field| format.as_sent(field)).collect();
    peer.expect(result, &sent);
    peer.assert_same_table(encoder);
}
