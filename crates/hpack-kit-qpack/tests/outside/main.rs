//! Tests on other people's data. Each is reported as ignored where its data is missing.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::ExitCode;

use hpack_kit::integer;
use hpack_kit_qpack::{Decoder, Field, OwnedField, Status};
use hpack_kit_testkit::{outside, tests, unmarked};

fn main() -> ExitCode {
    outside::run(&tests![
        the_static_table_is_that_of_the_rfc: ["../tables/rfc9204-static.tsv"],
        public_encoders_are_read_whole_and_in_fragments: ["qpack/f5", "qpack/ls-qpack", "qpack/quinn"],
    ])
}

/// Lines of a name, a tab and a value.
fn fields<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<OwnedField> {
    let pairs = lines.map(|line| line.split_once('\t').unwrap());
    pairs
        .map(|(name, value)| OwnedField::new(name, value))
        .collect()
}

fn the_static_table_is_that_of_the_rfc(path: &Path) {
    let text = fs::read_to_string(path).unwrap();
    let (mut section, mut rows) = (vec![0, 0], Vec::new());
    for (index, row) in text
        .lines()
        .skip(1)
        .map(|line| line.split_once('\t').unwrap())
    {
        integer::encode(index.parse().unwrap(), 6, 0xc0, &mut section);
        rows.push(row);
    }
    assert_eq!(rows.len(), 99);
    let decoded = Decoder::default().decode_to_vec(0, &section);
    assert_eq!(decoded, Ok(Some(fields(rows.into_iter()))));
}

fn public_encoders_are_read_whole_and_in_fragments(folder: &Path) {
    let files: Vec<_> = fs::read_dir(folder).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let path = file.unwrap().path();
        let parts: Vec<_> = path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .split('.')
            .collect();
        let [trace, "out", capacity, blocked, _] = parts[..] else {
            panic!("{path:?} is not named NAME.out.TABLE.BLOCKED.ACK");
        };
        let qif = fs::read_to_string(folder.with_file_name(format!("{trace}.qif"))).unwrap();
        let lists = qif
            .split_terminator("\n\n")
            .map(|list| fields(list.lines()));
        let (expected, records) = (lists.collect::<Vec<_>>(), fs::read(&path).unwrap());
        for piece_len in [usize::MAX, 1, 23] {
            let lists = replay(
                &records,
                capacity.parse().unwrap(),
                blocked.parse().unwrap(),
                piece_len,
            );
            assert!(lists == expected, "{path:?} in pieces of {piece_len}");
        }
    }
}

/// Decodes a file of the offline interop format, and returns its lists in the order of their streams.
fn replay(
    mut records: &[u8],
    capacity: u32,
    blocked: u32,
    piece_len: usize,
) -> Vec<Vec<OwnedField>> {
    let (mut decoder, mut set_capacity) = (Decoder::new(capacity, blocked), Vec::new());
    // These encoders start at the maximum capacity without saying so.
    integer::encode(capacity.into(), 5, 0x20, &mut set_capacity);
    decoder.read_encoder_stream(&set_capacity).unwrap();
    let mut streams = BTreeMap::new();
    while let Some((id, rest)) = records.split_first_chunk() {
        let (id, (len, rest)) = (u64::from_be_bytes(*id), rest.split_first_chunk().unwrap());
        let octets;
        (octets, records) = rest.split_at(u32::from_be_bytes(*len) as usize);
        if id != 0 {
            let stream = streams.entry(id).or_insert((octets, Vec::new()));
            read_section(&mut decoder, id, stream, piece_len);
            continue;
        }
        for piece in octets.chunks(piece_len) {
            decoder.read_encoder_stream(piece).unwrap();
            while let Some(id) = decoder.next_unblocked() {
                read_section(&mut decoder, id, streams.get_mut(&id).unwrap(), piece_len);
            }
        }
    }
    assert_eq!((records.len(), decoder.blocked_streams()), (0, 0));
    streams.into_values().map(|(_, fields)| fields).collect()
}

/// Reads what is left of a section, until it ends or blocks.
fn read_section(
    decoder: &mut Decoder,
    id: u64,
    (unread, fields): &mut (&[u8], Vec<OwnedField>),
    piece_len: usize,
) {
    while !unread.is_empty() {
        let (piece, rest) = unread.split_at(piece_len.min(unread.len()));
        let on_field = |field: Field<'_>| fields.push(unmarked(field));
        let status = match rest {
            [] => decoder.decode(id, piece, on_field),
            _ => decoder.decode_fragment(id, piece, on_field),
        };
        if status.unwrap() == Status::Blocked {
            return;
        }
        *unread = rest;
    }
}
