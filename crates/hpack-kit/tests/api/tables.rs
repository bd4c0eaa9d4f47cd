//! The dynamic table, as its view shows it (RFC 7541 §4).

use hpack_kit::{Decoder, Encoder, ErrorKind, Field, Indexing, TableView};

use crate::support::{assert_in_step, encode, entries, octets, owned};

fn after_indexing(max_size: u32, pairs: &[(&str, &str)]) -> (Encoder, Decoder) {
    let (mut encoder, mut decoder) = (
        Encoder::with_table_size(max_size),
        Decoder::with_table_size(max_size),
    );
    let fields = pairs
        .iter()
        .map(|&(name, value)| Field::new(name, value).with_indexing(Indexing::Index));
    assert_eq!(
        decoder
            .decode_to_vec(&encode(&mut encoder, fields))
            .unwrap(),
        owned(pairs)
    );
    assert_in_step(&encoder, &decoder);
    (encoder, decoder)
}

fn extent(table: TableView<'_>) -> (usize, u32, u32) {
    (table.len(), table.size(), table.max_size())
}

#[test]
fn a_new_table_is_empty() {
    for table in [Encoder::new().table(), Decoder::new().table()] {
        assert!(table.is_empty() && table.get(0).is_none());
        assert_eq!(extent(table), (0, 0, 4096));
    }
}

#[test]
fn entries_come_newest_first() {
    let (encoder, decoder) = after_indexing(4096, &[("a", "1"), ("b", "22")]);
    for table in [encoder.table(), decoder.table()] {
        assert_eq!(table.get(0), Some(Field::new("b", "22")));
        assert_eq!(table.get(1), Some(Field::new("a", "1")));
        assert_eq!((table.get(2), table.get(usize::MAX)), (None, None));
        assert_eq!(extent(table), (2, 69, 4096));
    }
}

#[test]
fn an_insert_evicts_only_what_it_must() {
    let (_, decoder) = after_indexing(68, &[("a", "1"), ("b", "2"), ("c", "3")]);
    assert_eq!(entries(decoder.table()), owned(&[("c", "3"), ("b", "2")]));
}

#[test]
fn an_entry_takes_its_name_from_the_one_that_it_evicts() {
    let (_, decoder) = after_indexing(40, &[("name", "1"), ("name", "22"), ("name", "333")]);
    assert_eq!(entries(decoder.table()), owned(&[("name", "333")]));
}

#[test]
fn an_entry_larger_than_the_table_empties_it() {
    let (_, mut decoder) = after_indexing(34, &[("a", "1")]);
    assert_eq!(
        decoder.decode_to_vec(&octets("7e 023232")).unwrap(),
        owned(&[("a", "22")])
    );
    assert_eq!(extent(decoder.table()), (0, 0, 34));
}

#[test]
fn fields_that_http_forbids_are_carried_unchanged() {
    let pairs = [("", ""), ("Upper Case", "line\r\nbreak\0"), (":late", "é")];
    assert_eq!(after_indexing(4096, &pairs).1.table().len(), 3);
}

#[test]
fn duplicate_entries_are_all_kept() {
    let mut decoder = Decoder::new();
    let block = octets("40 0161 0131  40 0161 0131  7e 0131  c0");
    assert_eq!(decoder.decode_to_vec(&block), Ok(owned(&[("a", "1"); 4])));
    assert_eq!(extent(decoder.table()), (3, 102, 4096));
}

#[test]
fn an_evicted_entry_stays_gone_when_the_table_grows() {
    let (_, mut decoder) = after_indexing(68, &[("a", "1"), ("b", "2"), ("c", "3")]);
    decoder.set_allowed_table_size(4096);
    let oldest = decoder.decode_to_vec(&octets("3fe11f bf"));
    assert_eq!(oldest, Ok(owned(&[("b", "2")])));
    let error = decoder.decode_to_vec(&[0xc0]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadIndex);
}

#[test]
fn debug_output_lists_the_entries() {
    let (_, decoder) = after_indexing(4096, &[("x-name", "x-value")]);
    assert!(!decoder.table().is_empty());
    assert!(format!("{decoder:?}").contains("x-value"));
}

#[test]
fn every_name_index_of_a_long_table_leads_to_its_own_entry() {
    let names: Vec<_> = (0..300).map(|n| format!("x-{n}")).collect();
    let pairs: Vec<_> = names.iter().map(|name| (name.as_str(), "")).collect();
    let (_, mut decoder) = after_indexing(16384, &pairs);
    for (index, &pair) in (62..).zip(pairs.iter().rev()) {
        let mut block = Vec::new();
        hpack_kit::integer::encode(index, 4, 0, &mut block);
        block.push(0);
        assert_eq!(decoder.decode_to_vec(&block), Ok(owned(&[pair])));
    }
}

#[test]
fn a_table_holds_as_many_empty_entries_as_its_size_allows() {
    for count in [1, 7, 128] {
        let mut decoder = Decoder::with_table_size(32 * count);
        decoder.decode(&b"\x40\0\0".repeat(500), |_| ()).unwrap();
        assert_eq!(decoder.table().len(), count as usize);
    }
}
