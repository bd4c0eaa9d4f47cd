//! What real clients do not send, or cannot show. `.ci/peers` covers the rest.

use hpack_kit::{Decoder, Encoder, Field, Indexing, OwnedField};

use crate::connection::{Connection, MAX_CONTINUATIONS, MAX_LIST_SIZE, MAX_STREAMS};
use crate::error::Code;
use crate::frames::{self, Frame, PREFACE, flag, kind, setting};

const WHOLE: u8 = flag::END_HEADERS | flag::END_STREAM;
const GET: &[u8] = b"\x82";
const INSERT: &[u8] = b"\x40\x01a\x011";
const NEWEST: &[u8] = b"\xbe";
const ACK: Sent = (kind::SETTINGS, flag::ACK, 0, &[]);

type Sent<'a> = (u8, u8, u32, &'a [u8]);

fn exchange(sent: &[Sent]) -> Vec<Frame> {
    let (mut input, mut output) = (PREFACE.to_vec(), Vec::new());
    for &(kind, flags, stream, payload) in [(kind::SETTINGS, 0, 0, &[][..])].iter().chain(sent) {
        frames::write(&mut input, kind, flags, stream, payload).unwrap();
    }
    Connection::new(&input[..], &mut output).run().ok();
    let mut rest = &output[..];
    std::iter::from_fn(|| Frame::read(&mut rest).ok()).collect()
}

fn payload(received: &[Frame], kind: u8, stream: u32) -> &[u8] {
    let is_wanted = |frame: &&Frame| (frame.kind, frame.stream) == (kind, stream);
    &received.iter().find(is_wanted).unwrap().payload
}

/// The fields of each response, in the order in which they were sent.
fn responses(received: &[Frame]) -> Vec<Vec<OwnedField>> {
    let mut decoder = Decoder::new();
    let blocks = received.iter().filter(|frame| frame.kind == kind::HEADERS);
    blocks
        .map(|frame| decoder.decode_to_vec(&frame.payload).unwrap())
        .collect()
}

#[track_caller]
fn assert_goaway(sent: &[Sent], code: Code) {
    assert_eq!(
        payload(&exchange(sent), kind::GOAWAY, 0)[4..8],
        code.octets()
    );
}

#[test]
fn a_refused_stream_still_updates_the_table() {
    let refused = 2 * MAX_STREAMS + 1;
    let open = |id| (kind::HEADERS, flag::END_HEADERS, id, GET);
    let mut sent: Vec<_> = (1..refused).step_by(2).map(open).collect();
    sent.push((kind::HEADERS, 0, refused, &INSERT[..2]));
    sent.push((kind::CONTINUATION, flag::END_HEADERS, refused, &INSERT[2..]));
    sent.push((kind::HEADERS, WHOLE, 1, NEWEST));
    let received = exchange(&sent);
    assert_eq!(
        payload(&received, kind::RST_STREAM, refused),
        Code::RefusedStream.octets()
    );
    assert!(payload(&received, kind::DATA, 1).starts_with(b":method: GET\na: 1\n"));
}

#[test]
fn a_list_over_the_limit_gets_431_and_still_updates_the_table() {
    let mut block = GET.repeat(MAX_LIST_SIZE as usize / 32);
    block.extend(INSERT);
    let received = exchange(&[
        (kind::HEADERS, WHOLE, 1, &block),
        (kind::HEADERS, WHOLE, 3, NEWEST),
    ]);
    assert_eq!(responses(&received)[0], [OwnedField::new(":status", "431")]);
    assert!(payload(&received, kind::DATA, 3).starts_with(b"a: 1\n"));
}

#[test]
fn our_table_size_holds_from_its_acknowledgement() {
    let request = (kind::HEADERS, WHOLE, 1, GET);
    assert!(payload(&exchange(&[request, ACK]), kind::DATA, 1).starts_with(b":method: GET\n"));
    assert_goaway(&[ACK, request], Code::Compression);
}

#[test]
fn a_bad_block_ends_the_connection() {
    assert_goaway(&[(kind::HEADERS, WHOLE, 1, NEWEST)], Code::Compression);
    assert_goaway(&[(kind::HEADERS, 0, 1, NEWEST)], Code::Compression);
}

#[test]
fn a_block_cannot_be_interrupted_or_endless() {
    let mut sent = vec![(kind::HEADERS, 0, 1, GET)];
    assert_goaway(&[sent[0], ACK], Code::Protocol);
    sent.extend([(kind::CONTINUATION, 0, 1, &[][..]); MAX_CONTINUATIONS + 1]);
    assert_goaway(&sent, Code::EnhanceYourCalm);
}

#[test]
fn padding_must_fit_its_frame() {
    assert_goaway(
        &[(kind::HEADERS, WHOLE | flag::PADDED, 1, b"\x02\x82")],
        Code::Protocol,
    );
}

#[test]
fn an_invalid_field_costs_only_its_stream() {
    let mut block = Vec::new();
    Encoder::new().encode([Field::new("b", "\r\n")], &mut block);
    let received = exchange(&[
        (kind::HEADERS, WHOLE, 1, &block),
        (kind::HEADERS, WHOLE, 3, GET),
    ]);
    assert_eq!(
        payload(&received, kind::RST_STREAM, 1),
        Code::Protocol.octets()
    );
    assert!(payload(&received, kind::DATA, 3).starts_with(b":method: GET\n"));
}

#[test]
fn a_response_over_the_peers_limit_becomes_500_and_leaves_the_table_in_step() {
    // `:status: 200`, `content-type: text/plain` and `echo-a: 1`.
    const LIST_SIZE: u32 = 42 + 54 + 39;
    let [too_low, enough] = [LIST_SIZE - 1, LIST_SIZE]
        .map(|size| setting::octets((setting::MAX_HEADER_LIST_SIZE, size)));
    let received = exchange(&[
        (kind::SETTINGS, 0, 0, &too_low),
        (kind::HEADERS, WHOLE, 1, INSERT),
        (kind::SETTINGS, 0, 0, &enough),
        (kind::HEADERS, WHOLE, 3, NEWEST),
    ]);
    let responses = responses(&received);
    assert_eq!(responses[0], [OwnedField::new(":status", "500")]);
    assert_eq!(responses[1][2], OwnedField::new("echo-a", "1"));
    let mut bodies = received.iter().filter(|frame| frame.kind == kind::DATA);
    assert!(bodies.all(|frame| frame.stream == 3));
}

#[test]
fn a_limit_too_low_for_any_response_resets_the_stream() {
    let limit = setting::octets((setting::MAX_HEADER_LIST_SIZE, 41));
    let received = exchange(&[
        (kind::SETTINGS, 0, 0, &limit),
        (kind::HEADERS, WHOLE, 1, GET),
    ]);
    assert!(responses(&received).is_empty());
    assert_eq!(
        payload(&received, kind::RST_STREAM, 1),
        Code::Internal.octets()
    );
}

#[test]
fn crumbs_are_joined_and_keep_the_never_indexed_mark() {
    for indexing in [Indexing::Auto, Indexing::NeverIndex] {
        let fields = [
            Field::new("cookie", "a=long-enough-to-index"),
            Field::new("x", "1"),
            Field::new("cookie", "b=also-long-enough-to-index").with_indexing(indexing),
            Field::new("cookie", "").with_indexing(Indexing::Index),
        ];
        let mut block = Vec::new();
        Encoder::new().encode(fields, &mut block);
        let joined = "a=long-enough-to-index; b=also-long-enough-to-index;";
        assert_eq!(
            responses(&exchange(&[(kind::HEADERS, WHOLE, 1, &block)]))[0][2..],
            [
                OwnedField::new("echo-cookie", joined).with_indexing(indexing),
                OwnedField::new("echo-x", "1"),
            ]
        );
    }
}
