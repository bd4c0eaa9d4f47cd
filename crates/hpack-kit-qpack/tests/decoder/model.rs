//! Random connections, mostly valid, beside the plain model.

use std::collections::HashSet;

use fastrand::Rng;
use hpack_kit_qpack::{Decoder, Error};
use hpack_kit_testkit::model::qpack::Checked;

use crate::support::*;

fn string(rng: &mut Rng, flags: u8, prefix_bits: u8, longest: usize) -> Vec<u8> {
    let len = rng.usize(..=longest) >> rng.u32(..5);
    let text: Vec<u8> = (0..len).map(|_| b"ae0-X~\xf0"[rng.usize(..7)]).collect();
    [raw, coded][rng.usize(..2)](flags, prefix_bits, text)
}

fn instruction(rng: &mut Rng, decoder: &Decoder, max_capacity: u64) -> Vec<u8> {
    let (len, longest) = (
        decoder.table().len() as u64,
        decoder.table().max_size() as usize / 4,
    );
    let opening = match rng.u8(..20) {
        0 => return set_capacity(rng.u64(max_capacity / 2..=max_capacity)),
        1..6 if len > 0 => return integer(0, 5, rng.u64(..len)),
        6..10 if len > 0 => integer(0x80, 6, rng.u64(..len)),
        10..15 => string(rng, 0x40, 5, longest),
        _ => integer(0xc0, 6, rng.u64(..99)),
    };
    [opening, string(rng, 0, 7, longest)].concat()
}

fn section(rng: &mut Rng, decoder: &Decoder, max_capacity: u64) -> Vec<u8> {
    let oldest = decoder.insert_count() - decoder.table().len() as u64;
    let count = rng.u64(oldest + 1..=decoder.insert_count() + 1);
    let base = rng.u64(oldest..count + 3);
    let mut out = integer(0, 8, count % (max_capacity / 32 * 2) + 1);
    out.extend(match base.checked_sub(count) {
        Some(delta) => integer(0, 7, delta),
        None => integer(0x80, 7, count - base - 1),
    });
    for _ in 0..rng.u8(..12) {
        let (index, n, form) = (rng.u64(oldest..count), rng.u8(..2), rng.u8(..7));
        out.extend(match (form, index.checked_sub(base)) {
            (0, _) => integer(0xc0, 6, rng.u64(..99)),
            (1 | 2, None) => integer(0x80, 6, base - 1 - index),
            (1 | 2, Some(index)) => integer(0x10, 4, index),
            (3, _) => integer(0x50 | n << 5, 4, rng.u64(..99)),
            (4, _) => string(rng, 0x20 | n << 4, 3, 40),
            (_, None) => integer(0x40 | n << 5, 4, base - 1 - index),
            (_, Some(index)) => integer(n << 3, 3, index),
        });
        if form > 2 {
            out.extend(string(rng, 0, 7, 300));
        }
    }
    out
}

fn sometimes_damaged(rng: &mut Rng, mut octets: Vec<u8>) -> Vec<u8> {
    let at = rng.usize(..octets.len()) >> rng.u32(..8);
    match rng.u8(..) {
        0 => octets.truncate(at),
        1 => drop(octets.splice(at..at, [0xff; 11])),
        2..6 => octets[at] = rng.u8(..),
        _ => {}
    }
    octets
}

fn connection(rng: &mut Rng) -> Result<(), Error> {
    let max_capacity = [200, 700, 4096, 9000][rng.usize(..4)];
    let mut both = Checked::new(max_capacity as u32, rng.u32(1..6));
    both.set_max_list_size(rng.u32(500..5000));
    both.read_encoder_stream(&set_capacity(max_capacity))?;
    for _ in 0..400 {
        match rng.u8(..10) {
            0 => both.cancel_stream(rng.u64(..6) * 40),
            1 => drop(both.drain()),
            2..6 => {
                let octets = instruction(rng, both.decoder(), max_capacity);
                both.read_encoder_stream(&sometimes_damaged(rng, octets))?;
            }
            _ => {
                let octets = section(rng, both.decoder(), max_capacity);
                match both.decode(rng.u64(..6) * 40, &sometimes_damaged(rng, octets)) {
                    Err(error) if error.is_fatal() => return Err(error),
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

#[test]
fn fields_errors_tables_and_answers_follow_the_model() {
    let ends = (0..300).map(|seed| connection(&mut Rng::with_seed(seed)));
    let ends: HashSet<_> = ends.map(|end| end.map_err(|error| error.kind())).collect();
    assert!(
        ends.len() >= 11,
        "too few kinds of error were met: {ends:?}"
    );
}
