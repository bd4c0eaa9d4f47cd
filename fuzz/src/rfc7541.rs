//! The checks of the RFC 7541 decoder.

use hpack_kit::{
    AsField, DEFAULT_MAX_LIST_SIZE, DecodeError, Decoder, ErrorKind, OwnedField, TableView,
};

use crate::model::Model;
use crate::script::{self, Step, take};

/// Keeps what a short block can deliver, and so each run, small.
const HIGHEST_LIST_LIMIT: u32 = 4 * DEFAULT_MAX_LIST_SIZE;

/// The fields that a block delivered, and how it ended.
type Outcome = (Vec<OwnedField>, Result<(), DecodeError>);

/// A decoder that is held to the model at every block.
struct Checked {
    decoder: Decoder,
    model: Model,
    is_discarding: bool,
}

impl Checked {
    fn new(table_size: u32) -> Self {
        Self {
            decoder: Decoder::with_table_size(table_size),
            model: Model::new(table_size),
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

    /// Decodes a block, and gives up on it after `wanted` fields.
    fn decode(&mut self, block: &[u8], wanted: Option<usize>) -> Outcome {
        let (fields, result) = match wanted {
            None => decode_in_pieces(&mut self.decoder, block, || usize::MAX),
            Some(wanted) => decode_some(&mut self.decoder, block, wanted),
        };
        let is_discarded = std::mem::take(&mut self.is_discarding);
        let wanted = if is_discarded { Some(0) } else { wanted };
        let (list, expected) = self.model.decode(block, wanted.unwrap_or(usize::MAX));
        assert_eq!(result.map_err(|error| error.kind()), expected);
        assert_eq!(fields, list.delivered);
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
                .eq(self.model.table.iter().map(AsField::as_field))
        );
        assert_eq!(table.len(), self.model.table.len());
        assert_eq!(u64::from(table.size()), self.model.table_size);
        assert_eq!(table.max_size(), self.model.max_table_size);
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

fn decode_some(decoder: &mut Decoder, block: &[u8], wanted: usize) -> Outcome {
    let mut fields = Vec::new();
    let result = decoder.try_decode(block, |field| {
        fields.push(field.into());
        if fields.len() < wanted {
            Ok(())
        } else {
            Err(())
        }
    });
    let result = result.map(|verdict| assert_eq!(verdict.is_ok(), fields.len() < wanted));
    (fields, result)
}

fn decode_in_pieces(
    decoder: &mut Decoder,
    mut block: &[u8],
    mut next_len: impl FnMut() -> usize,
) -> Outcome {
    let mut fields = Vec::new();
    loop {
        let len = next_len();
        let is_last = len > block.len();
        let piece = take(&mut block, len);
        let result = if is_last {
            decoder.decode(piece, |field| fields.push(field.into()))
        } else {
            decoder.decode_fragment(piece, |field| fields.push(field.into()))
        };
        if is_last || result.is_err() {
            return (fields, result);
        }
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
fn has_failed_for_good(decoder: &mut Decoder) -> bool {
    let Some(failure) = decoder.failure() else {
        return false;
    };
    let result = decoder.decode(b"\x20\x82", |_| panic!("a field after {failure}"));
    assert_eq!(result.map_err(|error| error.kind()), Err(ErrorKind::Failed));
    assert_eq!(decoder.failure(), Some(failure));
    true
}

/// Any blocks give the model's fields, errors and table.
pub fn decode(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut checked = Checked::new(setup.table_size);
    for step in steps {
        checked.apply(&step);
        if let Step::Block { choice, octets } = step {
            let wanted = (choice >= 0xe0).then(|| usize::from(choice - 0xe0) + 1);
            let _ = checked.decode(octets, wanted);
            if has_failed_for_good(&mut checked.decoder) {
                return;
            }
        }
    }
}

/// Cuts change nothing: not the fields, the table, or an error's place and value.
pub fn fragments(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let mut whole = Decoder::with_table_size(setup.table_size);
    let mut cut = whole.clone();
    for step in steps {
        apply(&mut whole, &step);
        apply(&mut cut, &step);
        if let Step::Block { choice, octets } = step {
            // Two lengths take turns. The first may be 0, and the second may outlast the block.
            let second = 1 + usize::from(choice % 32).pow(2);
            let mut lengths = [setup.options.into(), second].into_iter().cycle();
            assert_eq!(
                decode_in_pieces(&mut cut, octets, || lengths.next().unwrap()),
                decode_in_pieces(&mut whole, octets, || usize::MAX),
            );
            assert_same_table(cut.table(), whole.table());
            if has_failed_for_good(&mut cut) {
                return;
            }
        }
    }
}
