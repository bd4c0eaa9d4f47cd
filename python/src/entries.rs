//! A dynamic table as Python values, for `header_table` and for pickling.

use hpack_kit::{Encoder, ExactForm, Representation, TableView};

/// Names and values, newest first.
pub(crate) type Entries = Vec<(Vec<u8>, Vec<u8>)>;

pub(crate) fn copy_of(table: TableView<'_>) -> Entries {
    table
        .iter()
        .map(|entry| (entry.name().to_vec(), entry.value().to_vec()))
        .collect()
}

/// Returns an encoder whose table holds `entries`, and the block that gives a decoder the same.
pub(crate) fn replay(max_size: u32, entries: &Entries) -> (Encoder, Vec<u8>) {
    let (mut encoder, mut wire) = (Encoder::with_table_size(max_size), Vec::new());
    let mut block = encoder.begin_block(&mut wire);
    for (name, value) in entries.iter().rev() {
        // An unmarked field is never refused in this form.
        let _ = block.push_exact((name, value), ExactForm::new(Representation::Incremental));
    }
    (encoder, wire)
}
