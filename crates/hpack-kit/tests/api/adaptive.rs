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
fn sizes_for(name: &str, guess: &str, mut encoder: Encoder) -> Vec<usize> {
    let rng = &mut Rng::with_seed(3);
    let mut sizes = Vec::new();
    for _ in 0..4 {
        for value in [guess, &token(rng, guess.len())] {
            sizes.push(encode(&mut encoder, [(name, value)]).len());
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
            let sizes = |guess: &str| sizes_for("x-token", guess, encoder.clone());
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

/// Its hash without a seed is that of `x-api-key`, so the two share their statistics.
const TWIN_OF_API_KEY: &str = "x-jhszsjztyvkwdbgt5nvouawp7xrsam";

#[test]
fn a_right_guess_under_another_name_costs_the_same_as_a_wrong_one() {
    let names = [
        "x-api-key",
        TWIN_OF_API_KEY,
        "x-api-kez",
        "X-Api-Key",
        "etag",
        "link",
        "",
    ];
    let rng = &mut Rng::with_seed(5);
    for (secret_name, name) in names.iter().flat_map(|a| names.map(|b| (*a, b))) {
        // The secret is in the table, or in the history because it was refused or evicted.
        for start in [Encoder::new(), weary_of(secret_name, rng)] {
            for (uses, later_values) in [(1, 0), (1, 55), (3, 55), (3, 100)] {
                let mut encoder = start.clone();
                encoder.set_huffman_mode(HuffmanMode::Never);
                encode(&mut encoder, vec![(secret_name, "hunter2"); uses]);
                for n in 0..later_values {
                    encode(&mut encoder, [(name, format!("{n:07}"))]);
                }
                let sizes = |guess| sizes_for(name, guess, encoder.clone());
                if name != secret_name {
                    assert_eq!(sizes("hunter2"), sizes("hunter3"), "{name} {secret_name}");
                }
            }
        }
    }
}

#[test]
fn one_value_that_repeats_does_not_vouch_for_all_values_of_its_name() {
    // The longer value cannot be indexed at all. The shorter counts as one repeat among the others.
    for (len, most_indexed) in [(5000, 0), (3500, 5)] {
        let rng = &mut Rng::with_seed(6);
        let (mut encoder, large) = (weary_of("etag", rng), "e".repeat(len));
        for _ in 0..200 {
            encode(&mut encoder, [("etag", &large)]);
        }
        let blocks = (0..100).map(|_| encode(&mut encoder, [("etag", token(rng, 32))]));
        let indexed = blocks.filter(|block| block[0] & 0xc0 == 0x40).count();
        assert!(indexed <= most_indexed, "{indexed} after {len}");
    }
}

#[test]
fn a_short_value_that_keeps_coming_is_indexed_in_the_end() {
    let mut encoder = weary_of("x-cache", &mut Rng::with_seed(7));
    let lengths = [(); 8].map(|()| encode(&mut encoder, [("x-cache", "1")]).len());
    assert_eq!(lengths[7], 1, "{lengths:?}");
}

#[test]
fn small_repeats_give_way_to_a_large_entry_that_is_in_use() {
    let rng = &mut Rng::with_seed(8);
    let (mut encoder, policy) = (Encoder::new(), token(rng, 2000));
    let mut times_spelled_out = 0;
    for n in 0..2000 {
        let length = (n / 2 + 1000).to_string();
        let fields = [
            ("content-security-policy", &policy),
            ("content-length", &length),
        ];
        times_spelled_out += usize::from(encode(&mut encoder, fields).len() > 1000);
    }
    // Indexing every length, each of which comes twice, would evict the policy 25 times.
    assert!(times_spelled_out <= 12, "{times_spelled_out}");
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
