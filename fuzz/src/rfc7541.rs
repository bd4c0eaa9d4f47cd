//! The checks of the RFC 7541 decoder.

use hpack_kit::{
    AsField, DEFAULT_MAX_LIST_SIZE, DecodeError, Decoder, ErrorKind, Field, OwnedField, TableView,
};
use hpack_kit_testkit::model;

use crate::script::{self, ALLOW_MISSING_UPDATE_BIT, Setup, Step, take};

/// A short block can deliver a list as large as the limit, so a higher one would make runs slow.
const HIGHEST_LIST_LIMIT: u32 = 4 * DEFAULT_MAX_LIST_SIZE;

/// The fields that a block delivered, and how it ended.
type Outcome = (Vec<OwnedField>, Result<(), DecodeError>);

/// A decoder that is compared with the model after every block.
struct Checked {
    decoder: Decoder,
    model: model::Decoder,
    is_discarding: bool,
}

impl Checked {
    fn new(setup: Setup) -> Self {
        let mut model = model::Decoder::new(setup.table_size);
        model.allows_missing_update = setup.has(ALLOW_MISSING_UPDATE_BIT);
        Self {
            decoder: new_decoder(setup),
            model,
            is_discarding: false,
        }
    }

    fn apply(&mut self, setting: &Step<'_>) {
        apply(&mut self.decoder, setting);
        match *setting {
            Step::AllowTable(size) => self.model.allow_table_size(size),
            Step::LimitList(size) => self.model.max_list_size = size.min(HIGHEST_LIST_LIMIT),
            Step::LimitBlock(size) => self.model.max_block_size = size,
            Step::Discard => self.is_discarding = true,
            Step::CapTable(_) | Step::Block { .. } => {}
        }
    }

    /// Decodes a block, and gives up on it after `wanted` fields. If an empty fragment ends the
    /// block, its list size can be read before that.
    fn decode(
        &mut self,
        block: &[u8],
        wanted: Option<usize>,
        ends_with_empty_fragment: bool,
    ) -> Outcome {
        let mut list_size = None;
        let (fields, result) = decode_in_pieces(&mut self.decoder, block, wanted, |decoder| {
            if !ends_with_empty_fragment {
                return usize::MAX;
            }
            match list_size.replace(decoder.list_size()) {
                None => block.len(),
                Some(_) => usize::MAX,
            }
        });
        let is_discarded = std::mem::take(&mut self.is_discarding);
        let wanted = if is_discarded { Some(0) } else { wanted };
        let (list, expected) = self.model.decode(block, wanted.unwrap_or(usize::MAX));
        assert_eq!(result.map_err(|error| error.kind()), expected);
        assert_eq!(fields, list.delivered);
        if ends_with_empty_fragment && self.decoder.failure().is_none() {
            assert_eq!(list_size, Some(list.size));
        }
        if let Err(error) = result {
            assert!(error.offset() <= block.len(), "{error}");
            assert!(error.is_fatal() || error.value() == Some(list.size));
        }
        assert_eq!(
            self.decoder.failure(),
            result.err().filter(DecodeError::is_fatal)
        );
        let table = self.decoder.table();
        assert!(
            table
                .iter()
                .eq(self.model.table.entries().iter().map(AsField::as_field))
        );
        assert_eq!(table.len(), self.model.table.entries().len());
        assert_eq!(table.size() as usize, self.model.table.size());
        assert_eq!(table.max_size(), self.model.table.max_size());
        (fields, result)
    }
}

fn apply(decoder: &mut Decoder, setting: &Step<'_>) {
    match *setting {
        Step::AllowTable(size) => decoder.set_allowed_table_size(size),
        Step::LimitList(size) => decoder.set_max_list_size(size.min(HIGHEST_LIST_LIMIT)),
        Step::LimitBlock(size) => decoder.set_max_block_size(size),
        Step::Discard => decoder.discard_block(),
        Step::CapTable(_) | Step::Block { .. } => {}
    }
}

fn new_decoder(setup: Setup) -> Decoder {
    let mut decoder = Decoder::with_table_size(setup.table_size);
    decoder.set_allow_missing_size_update(setup.has(ALLOW_MISSING_UPDATE_BIT));
    decoder
}

/// The number of fields after which the caller gives up on a block, if it does.
fn fields_wanted(choice: u8) -> Option<usize> {
    (choice >= 0xe0).then(|| usize::from(choice - 0xe0) + 1)
}

/// Decodes a block in pieces of `next_len` octets, and gives up on it after `wanted` fields.
fn decode_in_pieces(
    decoder: &mut Decoder,
    mut block: &[u8],
    wanted: Option<usize>,
    mut next_len: impl FnMut(&Decoder) -> usize,
) -> Outcome {
    let mut fields: Vec<OwnedField> = Vec::new();
    let mut delivered_size = 0;
    loop {
        let len = next_len(decoder);
        let is_last = len > block.len();
        let piece = take(&mut block, len);
        let count_before = fields.len();
        let mut keep = |field: Field<'_>| {
            delivered_size += field.size() as u64;
            fields.push(field.into());
            if Some(fields.len()) == wanted {
                Err(())
            } else {
                Ok(())
            }
        };
        let result = match (wanted, is_last) {
            (None, true) => decoder.decode(piece, |field| _ = keep(field)).map(Ok),
            (None, false) => decoder
                .decode_fragment(piece, |field| _ = keep(field))
                .map(Ok),
            (Some(_), true) => decoder.try_decode(piece, keep),
            (Some(_), false) => decoder.try_decode_fragment(piece, keep),
        };
        let gave_up_here = fields.len() > count_before && Some(fields.len()) == wanted;
        let result = result.map(|verdict| assert_eq!(verdict.is_err(), gave_up_here));
        if is_last || result.is_err() {
            assert!(decoder.failure().is_some() || decoder.list_size() == 0);
            return (fields, result);
        }
        assert!(decoder.list_size() >= delivered_size);
    }
}

pub(crate) fn assert_same_table(one: TableView<'_>, other: TableView<'_>) {
    assert!(one.iter().eq(other.iter()), "{one:?} != {other:?}");
    assert_eq!(
        (one.size(), one.max_size()),
        (other.size(), other.max_size())
    );
    assert!(one.size() <= one.max_size());
}

/// Whether the decoder has failed. If so, it must refuse even a valid block.
fn has_failed(decoder: &mut Decoder) -> bool {
    let Some(failure) = decoder.failure() else {
        return false;
    };
    let result = decoder.decode(b"\x20\x82", |_| panic!("a field after {failure}"));
    assert_eq!(result.map_err(|error| error.kind()), Err(ErrorKind::Failed));
    assert_eq!(decoder.failure(), Some(failure));
    true
}

/// Checks that any blocks give the model's fields, errors and table.
pub fn decode(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut checked = Checked::new(setup);
    for step in steps {
        checked.apply(&step);
        if let Step::Block { choice, octets } = step {
            let _ = checked.decode(octets, fields_wanted(choice), choice & 8 != 0);
            if has_failed(&mut checked.decoder) {
                return;
            }
        }
    }
}

/// Checks that cutting blocks changes neither the fields, the table, nor an error's offset and value.
pub fn fragments(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut whole = new_decoder(setup);
    let mut cut = whole.clone();
    for step in steps {
        apply(&mut whole, &step);
        apply(&mut cut, &step);
        if let Step::Block { choice, octets } = step {
            // Two lengths take turns. The first may be 0, and the second may outlast the block.
            let second = 1 + usize::from(choice % 32).pow(2);
            let mut lengths = [setup.options.into(), second].into_iter().cycle();
            let wanted = fields_wanted(choice);
            assert_eq!(
                decode_in_pieces(&mut cut, octets, wanted, |_| lengths.next().unwrap()),
                decode_in_pieces(&mut whole, octets, wanted, |_| usize::MAX),
            );
            assert_same_table(cut.table(), whole.table());
            if has_failed(&mut cut) {
                return;
            }
        }
    }
}
