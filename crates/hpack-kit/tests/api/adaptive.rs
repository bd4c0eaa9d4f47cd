//! What the default encoder learns, and what its block sizes keep to themselves.

use fastrand::Rng;
use hpack_kit::{Encoder, Field, HuffmanMode, Indexing};

use crate::support::encode;

const FIXED: [(&str, &str); 10] = [
    (":method", "POST"),
    (":scheme", "https"),
    (":authority", "api.example.com"),
    (":path", "/orders.Orders/Create"),
    ("content-type", "application/grpc"),
    ("te", "trailers"),
    ("user-agent", "example-client/4.2 (linux; x86_64)"),
    ("accept-language", "en-GB,en;q=0.9"),
    ("x-tenant", "northern-warehouse"),
    ("x-client-version", "2024.11.3"),
];

fn token(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.alphanumeric()).collect()
}

/// An encoder that has seen `name` with nothing but new values, for long enough to refuse them.
fn weary_of(name: &str, rng: &mut Rng) -> Encoder {
    let mut encoder = Encoder::new();
    for _ in 0..500 {
        encode(&mut encoder, [(name, token(rng, 32).as_str())]);
    }
    encoder
}

#[test]
fn fresh_request_ids_never_push_out_a_fixed_field() {
    for id_len in [8, 16, 36, 55, 200] {
        let (mut encoder, mut rng) = (Encoder::new(), Rng::with_seed(1));
        for request in 0..200 {
            let mut wire = Vec::new();
            encoder.encode(FIXED, &mut wire);
            let is_all_indices = wire.len() == FIXED.len();
            assert!(
                request == 0 || is_all_indices,
                "request {request}, ids of {id_len}"
            );
            encoder.encode(
                [("x-request-id", token(&mut rng, id_len).as_str())],
                &mut wire,
            );
        }
    }
}

#[test]
fn a_name_whose_values_start_to_repeat_is_indexed_again() {
    let rng = &mut Rng::with_seed(2);
    let mut encoder = weary_of("x-session", rng);
    let mut lengths_of_a_new_value = || {
        let value = token(rng, 32);
        [(); 3].map(|()| encode(&mut encoder, [("x-session", value.as_str())]).len())
    };
    let [_, second, third] = lengths_of_a_new_value();
    assert!(second > 1 && third == 1, "a repeat earns a place");
    let latest = (0..40).map(|_| lengths_of_a_new_value()).last().unwrap();
    assert_eq!(latest[1..], [1, 1], "new values are trusted at first sight");
}

/// The sizes of the blocks in which `guess` is sent again and again, among other traffic.
fn sizes_for(guess: &str, mut encoder: Encoder) -> Vec<usize> {
    let rng = &mut Rng::with_seed(3);
    let mut sizes = Vec::new();
    for _ in 0..4 {
        for value in [guess, &token(rng, guess.len())] {
            sizes.push(encode(&mut encoder, [("x-token", value)]).len());
        }
    }
    sizes
}

#[test]
fn wrong_guesses_cost_the_same_however_much_of_the_secret_they_share() {
    let rng = &mut Rng::with_seed(4);
    // The secret is in the table of the first encoder, and only in the history of the second.
    for start in [Encoder::new(), weary_of("x-token", rng)] {
        for len in [7, 16, 33, 100] {
            let (secret, mut encoder) = (token(rng, len), start.clone());
            encoder.set_huffman_mode(HuffmanMode::Never);
            encode(&mut encoder, [("x-token", secret.as_str())]);
            let sizes = |guess: &str| sizes_for(guess, encoder.clone());
            let all_wrong = sizes(&"_".repeat(len));
            assert_ne!(sizes(&secret), all_wrong, "a whole match does show");
            for shared in 1..len {
                let wrong = "_".repeat(len - shared);
                let (prefix, suffix) = (&secret[..shared], &secret[len - shared..]);
                for guess in [format!("{prefix}{wrong}"), format!("{wrong}{suffix}")] {
                    assert_eq!(sizes(&guess), all_wrong, "{guess} for {secret}");
                }
            }
        }
    }
}

#[test]
fn a_repeated_field_that_takes_most_of_the_table_is_indexed_early_or_late() {
    let cookie = [("cookie", "c".repeat(3500))];
    for (fresh_fields, literals) in [(0, 1), (200, 2)] {
        let (mut encoder, mut wire) = (hpack_kit::Encoder::new(), Vec::new());
        for n in 0..fresh_fields {
            encoder.encode([(format!("x-{n}"), "value")], &mut wire);
        }
        for _ in 0..literals {
            encoder.encode(&cookie, &mut wire);
        }
        wire.clear();
        encoder.encode(&cookie, &mut wire);
        assert_eq!(wire, [0xbe]);
    }
}

#[test]
fn a_field_larger_than_the_table_does_not_count_as_filling_it() {
    let (mut encoder, mut out) = (Encoder::new(), Vec::new());
    let huge = "v".repeat(5000);
    encoder.encode(
        [Field::new("x", &huge).with_indexing(Indexing::Index)],
        &mut out,
    );
    encoder.encode((0..30).map(|n| ("etag", n.to_string())), &mut out);
    assert_eq!(encoder.table().len(), 30);
}
