//! `MessageDecoder` gives what a plain `Decoder` gives, whatever its cache holds.

use std::collections::BTreeSet;

use fastrand::Rng;
use hpack_kit::http::{MessageDecoder, MessageError, Protocol, join_cookies};
use hpack_kit::{Decoder, Encoder, Field, Indexing, OwnedField};
use http::{HeaderMap, request, response, uri::Scheme};

use crate::support::{encode, entries, octets};

#[derive(Clone, Copy)]
enum Kind {
    Request,
    Response,
    Trailers,
}

/// Everything that a caller can see of a message. Sending it on shows its never-indexed marks.
type Seen = Result<(String, Vec<u8>), MessageError>;

fn see_request(request: request::Parts) -> Seen {
    let mut block = Vec::new();
    Encoder::new().encode_request(&request, &mut block)?;
    let extensions = &request.extensions;
    let (protocol, scheme) = (extensions.get::<Protocol>(), extensions.get::<Scheme>());
    Ok((format!("{request:?} {protocol:?} {scheme:?}"), block))
}

fn see_response(response: response::Parts) -> Seen {
    let mut block = Vec::new();
    Encoder::new().encode_response(&response, &mut block)?;
    Ok((format!("{response:?}"), block))
}

fn see_trailers(headers: HeaderMap) -> Seen {
    let mut block = Vec::new();
    Encoder::new().encode_headers(&headers, &mut block)?;
    Ok((format!("{headers:?}"), block))
}

/// Both decoders have these methods, but no trait in common. `$edit` may change the regular fields.
macro_rules! decode_as {
    ($kind:expr, $decoder:expr, $block:expr) => {
        decode_as!($kind, $decoder, $block, |_| {})
    };
    ($kind:expr, $decoder:expr, $block:expr, $edit:expr) => {{
        let edit: &dyn Fn(&mut HeaderMap) = &$edit;
        match $kind {
            Kind::Request => $decoder.decode_request($block).map(|mut request| {
                edit(&mut request.headers);
                see_request(request)
            }),
            Kind::Response => $decoder.decode_response($block).map(|mut response| {
                edit(&mut response.headers);
                see_response(response)
            }),
            Kind::Trailers => $decoder.decode_headers($block).map(|mut headers| {
                edit(&mut headers);
                see_trailers(headers)
            }),
        }
        .map(|seen| seen.expect("what is accepted can be sent on"))
    }};
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A message from few enough values that they recur, and now and then with a fault.
fn list(rng: &mut Rng, kind: Kind, indexes_all: bool) -> Vec<OwnedField> {
    const FAULTS: [(&str, &str); 17] = [
        ("host", "a.test"),
        ("host", "A.test:443"),
        (":path", ""),
        ("Upper", "1"),
        ("a", " 1"),
        ("a", "1\n"),
        ("te", "gzip"),
        ("connection", "close"),
        ("transfer-encoding", ""),
        (":other", "1"),
        (":method", "G T"),
        (":scheme", ""),
        (":authority", ""),
        (":path", "/a#b"),
        (":path", "/"),
        (":protocol", "websocket"),
        (":status", "99"),
    ];
    let long = "v".repeat(pick(rng, &[3, 40, 40, 300, 600, 5000]));
    let mut pairs = match kind {
        Kind::Request => vec![
            (
                ":method",
                pick(rng, &["GET", "POST", "PUT", "CONNECT", &long]),
            ),
            (":scheme", pick(rng, &["http", "https", "ftp"])),
            (
                ":path",
                pick(rng, &["/", "/index.html", "/a?b", "/a?b", "*", ""]),
            ),
            (
                ":authority",
                pick(rng, &["a.test", "a.test", "b.test:1", "u@a.test"]),
            ),
        ],
        Kind::Response => vec![(":status", pick(rng, &["200", "204", "304", "418", "500"]))],
        Kind::Trailers => Vec::new(),
    };
    match pairs.first() {
        Some((_, "CONNECT")) if rng.bool() => pairs.push((":protocol", "websocket")),
        Some((_, "CONNECT")) => drop(pairs.drain(1..3)),
        Some(_) if rng.u8(..10) == 0 => drop(pairs.pop()),
        _ => {}
    }
    rng.shuffle(&mut pairs);
    pairs.extend((rng.u8(..4) == 0).then_some(("te", "trailers")));
    let most = pick(rng, &[3, 10, 10, 40]);
    for _ in 0..rng.usize(..most) {
        let name = pick(rng, &["a", "x-b", "cookie", "accept-encoding", "date"]);
        pairs.push((name, pick(rng, &["", "1", "2", "gzip, deflate", &long])));
    }
    while rng.u8(..5) == 0 {
        pairs.insert(rng.usize(..=pairs.len()), pick(rng, &FAULTS));
    }
    let mark = |(name, value)| {
        use Indexing::{Auto, DoNotIndex, Index, NeverIndex};
        let indexing = pick(rng, &[Index, Index, Index, Auto, DoNotIndex, NeverIndex]);
        OwnedField::new(name, value).with_indexing(if indexes_all { Index } else { indexing })
    };
    pairs.into_iter().map(mark).collect()
}

#[test]
fn it_agrees_with_a_plain_decoder_through_evictions_resizes_cuts_and_errors() {
    let mut outcomes = BTreeSet::new();
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (mut encoder, mut plain) = (Encoder::new(), Decoder::new());
        let mut cached = MessageDecoder::new();
        let mut joins = true;
        let (mut kind, mut fields) = (Kind::Trailers, Vec::new());
        for number in 0..100 {
            // Lists recur, and on every other connection they are indexed in full.
            if rng.u8(..3) == 0 {
                kind = pick(rng, &[Kind::Request, Kind::Response, Kind::Trailers]);
                fields = list(rng, kind, seed % 2 == 0);
            }
            match rng.u8(..40) {
                0 | 1 => {
                    let size = pick(rng, &[0, 70, 200, 1000, 4096]);
                    encoder.set_allowed_table_size(size);
                    plain.set_allowed_table_size(size);
                    cached.set_allowed_table_size(size);
                }
                2 | 3 => {
                    let size = pick(rng, &[400, 100_000, 100_000]);
                    plain.set_max_list_size(size);
                    cached.set_max_list_size(size);
                }
                4 => (cached, joins) = (plain.clone().into(), true),
                6 | 7 => {
                    joins = !joins;
                    cached.set_join_cookies(joins);
                }
                5 => cached = cached.clone(),
                _ => {}
            }
            let mut block = encode(&mut encoder, &fields);
            if rng.u8(..) == 0 && !block.is_empty() {
                let position = rng.usize(..block.len());
                block[position] = rng.u8(..);
            }
            let is_discarded = rng.u8(..20) == 0 && plain.clone().decode(&block, |_| {}).is_ok();
            if is_discarded {
                plain.discard_block();
            }
            let expected = decode_as!(kind, plain, &block, |headers| if joins {
                join_cookies(headers)
            });

            let (mut rest, mut fed) = (&block[..], Ok(()));
            while fed.is_ok() && rng.u8(..3) == 0 {
                let fragment;
                (fragment, rest) = rest.split_at(rng.usize(..=rest.len()));
                fed = cached.decode_fragment(fragment);
            }
            if is_discarded {
                cached.discard_block();
            }
            let actual = fed.and_then(|()| decode_as!(kind, cached, rest));
            assert_eq!(actual, expected, "seed {seed}, block {number}");
            assert_eq!(entries(cached.decoder().table()), entries(plain.table()));
            outcomes.insert(match expected {
                Ok(_) => "valid",
                Err(error) if error.is_fatal() => "fatal",
                Err(MessageError::Decode(_)) => "too large",
                Err(MessageError::BadName(_)) => "bad name",
                Err(MessageError::BadValue(_)) => "bad value",
                Err(MessageError::MissingField(_)) => "missing",
                Err(_) => "unexpected",
            });
        }
    }
    assert_eq!(outcomes.len(), 7, "{outcomes:?}");
}

#[test]
fn every_static_entry_is_read_as_a_plain_decoder_reads_it() {
    let starts = ["", "88", "8287", "8284", "8784", "828784"];
    for (index, start) in (0x81..=0xbd).flat_map(|index| starts.map(|start| (index, start))) {
        let block = [octets(start), vec![index]].concat();
        for kind in [Kind::Request, Kind::Response, Kind::Trailers] {
            assert_eq!(
                decode_as!(kind, MessageDecoder::new(), &block),
                decode_as!(kind, Decoder::new(), &block),
            );
        }
    }
}

#[test]
fn messages_share_an_entry_and_outlive_it() {
    let mut decoder = MessageDecoder::new();
    let first = decoder.decode_headers(b"\x40\x01a\x03one").unwrap();
    let second = decoder.decode_headers(b"\xbe").unwrap();
    assert!(std::ptr::eq(first["a"].as_bytes(), second["a"].as_bytes()));
    for _ in 0..1000 {
        decoder.decode_headers(b"\x7e\x03two").unwrap();
    }
    assert_eq!(first["a"], "one");
}

#[test]
fn changing_a_repeated_message_does_not_change_the_next() {
    let mut decoder = MessageDecoder::new();
    let first = decoder
        .decode_headers(&octets("4001610131 7e0132"))
        .unwrap();
    for _ in 0..5 {
        let mut again = decoder.decode_headers(&octets("bf be")).unwrap();
        assert_eq!(again, first);
        again.insert("a", 3.into());
        again.insert("b", 4.into());
    }
    let reversed = decoder.decode_headers(&octets("be bf")).unwrap();
    assert_eq!(Vec::from_iter(reversed.values()), ["2", "1"]);
}

#[test]
fn a_never_indexed_value_does_not_take_or_change_the_mark_of_an_entry() {
    let mut decoder = MessageDecoder::new();
    let headers = decoder.decode_headers(&octets("4001610131 1f2f0131 be"));
    let values = headers.as_ref().unwrap().values();
    let marks: Vec<_> = values.map(|value| value.is_sensitive()).collect();
    assert_eq!(marks, [false, true, false]);
}

#[test]
fn too_many_names_fail_the_message_alone() {
    let names: Vec<_> = (0..25_000).map(|number| format!("x{number}")).collect();
    let fields = names.iter().map(|name| Field::new(name, ""));
    let block = encode(&mut Encoder::new(), fields);
    let mut decoder = MessageDecoder::new();
    decoder.set_max_list_size(u32::MAX);
    let refused = decoder.decode_headers(&block);
    assert_eq!(refused, Err(MessageError::TooManyFields));
    assert!(decoder.decode_headers(b"\xbe").unwrap().capacity() < 200);
}

#[test]
fn debug_shows_nothing_of_a_message_under_way() {
    let mut decoder = MessageDecoder::new();
    decoder.decode_fragment(b"\x14\x08/hunter2").unwrap();
    assert!(!format!("{decoder:?}").contains("hunter2"));
}
