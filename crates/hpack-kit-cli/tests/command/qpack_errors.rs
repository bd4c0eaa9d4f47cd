//! What the command says of bad QPACK, and of HTTP/3 that is given in the wrong way.

use serde_json::json;

use crate::support::{Run, run, stories};

/// A story whose cases hold these parts of the encoder stream.
fn story(parts: &[&str]) -> String {
    let cases = Vec::from_iter(parts.iter().map(|part| json!({"encoder_stream": part})));
    json!({"format": "qpack", "cases": cases}).to_string()
}

fn decode(parts: &[&str]) -> Run {
    run(&["decode"], story(parts))
}

#[test]
fn each_bad_instruction_has_its_cause() {
    for (instructions, message) in [
        ("3fe17f", "16384 exceeds the maximum of 4096 at offset 0"),
        ("2041610131", "does not fit the table at offset 1"),
        ("ff2400", "the static table has no index 99 at offset 0"),
        ("05", "relative index 5 names no entry at offset 0"),
        ("416101312000", "the evicted entry 0 at offset 5"),
        ("c081ff", "not valid Huffman code"),
        ("3fffffffffffffffffffff", "an integer is too long"),
    ] {
        decode(&[instructions]).assert_bad_data(message);
    }
}

#[test]
fn an_offset_is_in_the_whole_encoder_stream_wherever_that_is_cut() {
    for (stream, message) in [
        ("3fe11f4161013109", "entry at offset 7 of the encoder"),
        ("3fe11f416101", "starts at offset 3 of the encoder"),
    ] {
        for cut in (0..=stream.len()).step_by(2) {
            let (first, second) = stream.split_at(cut);
            decode(&[first, second]).assert_bad_data(message);
        }
    }
}

#[test]
fn explain_counts_in_the_instructions_that_it_shows() {
    let explained = run(&["explain", "--json"], story(&["3fe11f416101", "3109"]));
    explained.assert_bad_data("offset 7 of the encoder stream, in the part that starts at 3");
    let last = stories(&explained.stdout).pop().unwrap();
    assert_eq!(last["encoder_stream"], "4161013109");
    assert_eq!(last["error"]["offset"], 4);
}

#[test]
fn the_type_of_the_stream_is_named() {
    decode(&["023fe11f"]).assert_bad_data("if 02 is the stream's type, leave it out");
    assert!(!decode(&["3fe11f", "02"]).stderr.contains("type"));
}

#[test]
fn pasted_http3_gets_advice() {
    let (hpack, qpack) = ("--format=rfc7541", "--format=qpack");
    for command in ["decode", "explain"] {
        for (format, hex, advice) in [
            (hpack, "0000d1d7c1", "QPACK, give --format qpack"),
            (hpack, "01030000d1ff", ""),
            (hpack, "0140030000d1", "3 octets and give --format qpack"),
            (hpack, "0000", ""),
            (qpack, "01050000d1d7c1", "leave out its first 2 octets"),
            (qpack, "01060000d1d7c1", ""),
            (qpack, "01ff", ""),
        ] {
            let refused = run(&[command, format, hex], "");
            refused.assert_bad_data(advice);
            let has_advice = refused.stderr.contains("HTTP/3");
            assert_eq!(has_advice, !advice.is_empty(), "{refused:?}");
        }
    }
}

#[test]
fn blocked_hex_is_told_how_to_give_the_instructions() {
    let hex = run(&["decode", "--format=qpack", "03811011"], "");
    hex.assert_bad_data("it needs 2 insertions, and the table has had 0");
    hex.assert_bad_data("write a story with `encoder_stream`");
    let story = json!({"format": "qpack", "cases": [{"wire": "03811011"}]});
    let refused = run(&["decode"], story.to_string());
    refused.assert_bad_data("(blocked)");
    assert!(!refused.stderr.contains("write a story"));
}
