//! What sizes reveal of a secret (§7.1).

use hpack_kit_qpack::{Encoder, Field, HuffmanMode, Indexing};

use crate::support::{Pair, numbered};

const SECRET: &str = "0123456789abcdefghijklmnopqrstuv";

/// The sizes of what is sent for a guess and after it, on a connection that has sent the secret.
fn sizes(guess: &str, indexing: Indexing, blocked_streams: u32, is_table_full: bool) -> Vec<usize> {
    let mut encoder = Encoder::new();
    encoder.set_huffman_mode(HuffmanMode::Never);
    let mut pair = Pair::with(encoder, 1024, blocked_streams);
    // Once the table is full and the name's values do not repeat, the secret is only remembered.
    for number in 0..if is_table_full { 30 } else { 0 } {
        let token = format!("{number:032}");
        pair.exchange(&[numbered(number)]);
        pair.exchange(&[("x-token", token)]);
    }
    pair.exchange(&[Field::new("x-token", SECRET).with_indexing(indexing)]);
    [guess, guess, "other", guess]
        .map(|value| pair.exchange(&[("x-token", value)]).len())
        .into()
}

#[test]
fn a_wrong_guess_costs_the_same_however_close_it_is() {
    for (blocked_streams, is_table_full) in [(0, false), (0, true), (1, false), (1, true)] {
        let cost = |guess: &str| sizes(guess, Indexing::Auto, blocked_streams, is_table_full);
        let all_wrong = cost(&"-".repeat(SECRET.len()));
        assert_ne!(cost(SECRET), all_wrong);
        for right in 1..SECRET.len() {
            let wrong = "-".repeat(SECRET.len() - right);
            assert_eq!(cost(&[&SECRET[..right], &wrong].concat()), all_wrong);
            assert_eq!(cost(&[&wrong, &SECRET[wrong.len()..]].concat()), all_wrong);
        }
    }
}

#[test]
fn a_right_guess_at_a_never_indexed_value_costs_what_a_wrong_one_does() {
    for (blocked_streams, is_table_full) in [(0, false), (0, true), (1, false), (1, true)] {
        let cost = |guess: &str| sizes(guess, Indexing::NeverIndex, blocked_streams, is_table_full);
        assert_eq!(cost(SECRET), cost(&"-".repeat(SECRET.len())));
    }
}
