//! What a well-behaved client on loopback never makes the server do.

mod client;

use quinn::{ReadError, VarInt};

use crate::connection::{CONTROL_STREAM, DECODER_STREAM, ENCODER_STREAM, PUSH_STREAM};
use crate::decoding::{BLOCKED_STREAMS, MAX_LIST_SIZE};
use crate::frames::{DATA, HEADERS, frame};
use client::{Client, expect, get, headers};

/// A table of 4,096 octets, and 16 blocked streams.
const TABLE_SETTINGS: &[u8] = b"\x01\x50\x00\x07\x10";
/// Sets the capacity to 4,096, and inserts `a: b`.
const INSERT: &[u8] = b"\x3f\xe1\x1f\x41a\x01b";

/// `GET https://h/`, with `count` references to the entry of [`INSERT`].
fn dynamic_get(count: usize) -> Vec<u8> {
    frame(
        HEADERS,
        &[b"\x02\x00\xd1\xd7\xc1\x50\x01h", &vec![0x80; count][..]].concat(),
    )
}

#[tokio::test]
async fn a_blocked_request_waits_while_others_are_answered() {
    let mut client = Client::connect().await;
    let long_trailer = "c".repeat(3000);
    let frames = [
        dynamic_get(1),
        frame(DATA, b"body"),
        headers(&[("t", &long_trailer)]),
    ];
    let (_, blocked) = client.request(&frames.concat()).await;
    assert_eq!(client.exchange(&get(&[])).await[0], ":status: 200");

    let _encoder_stream = client.open(ENCODER_STREAM, INSERT).await;
    let response = client.read_response(blocked).await;
    assert_eq!(
        response[3..],
        ["echo-a: b".to_owned(), format!("echo-t: {long_trailer}")]
    );
    // Stream 0 is acknowledged, perhaps after an increment.
    let mut feedback = Vec::new();
    while feedback.last() != Some(&0x80) {
        let chunk = client.server_decoder_stream.read_chunk(1, true).await;
        feedback.extend(chunk.unwrap().unwrap().bytes);
    }
    assert!(matches!(feedback[..], [0x80] | [0x01, 0x80]));
}

#[tokio::test]
async fn cancelled_streams_no_longer_count_as_blocked() {
    let mut client = Client::connect().await;
    for _ in 0..=BLOCKED_STREAMS {
        let (_, mut response) = client.request(&dynamic_get(1)).await;
        client.exchange(&get(&[])).await;
        response.stop(VarInt::from_u32(0x10c)).unwrap();
        let mut cancellation = Vec::new();
        hpack_kit::integer::encode(u64::from(response.id()) as _, 6, 0x40, &mut cancellation);
        expect(&mut client.server_decoder_stream, &cancellation).await;
    }
    assert_eq!(client.exchange(&get(&[])).await[0], ":status: 200");
}

#[tokio::test]
async fn a_stream_that_is_reset_inside_a_section_is_cancelled() {
    let mut client = Client::connect().await;
    let (mut stream, _response) = client.quic.open_bi().await.unwrap();
    stream.write_all(&dynamic_get(1)[..5]).await.unwrap();
    stream.reset(VarInt::from_u32(0x10c)).unwrap();
    expect(&mut client.server_decoder_stream, b"\x40").await;
}

#[tokio::test]
async fn the_table_is_used_once_late_settings_arrive() {
    let mut client = Client::with_stream_window(32).await;
    let value = "longer than the window of a stream ".repeat(4) + "is";
    let request = get(&[("x", &value)]);
    client.exchange(&request).await;
    assert_eq!(client.decoder.insert_count(), 0);

    let _control = client.send_settings(TABLE_SETTINGS).await;
    for _ in 0..5 {
        let (_, response) = client.request(&request).await;
        assert_eq!(
            client.read_response(response).await[3],
            format!("echo-x: {value}")
        );
    }
    assert!(
        client
            .decoder
            .table()
            .iter()
            .any(|entry| entry.value() == value.as_bytes())
    );
}

#[tokio::test]
async fn credentials_stay_out_of_the_table() {
    let mut client = Client::connect().await;
    let _control = client.send_settings(TABLE_SETTINGS).await;
    for _ in 0..5 {
        client
            .exchange(&get(&[("authorization", "sesame"), ("x", "green")]))
            .await;
    }
    let holds = |value: &[u8]| {
        client
            .decoder
            .table()
            .iter()
            .any(|entry| entry.value() == value)
    };
    assert!(holds(b"green") && !holds(b"sesame"));
}

#[tokio::test]
async fn both_list_limits_cost_only_the_request() {
    let mut client = Client::connect().await;
    let _control = client.send_settings(b"\x06\x40\xc8").await;
    let _encoder_stream = client.open(ENCODER_STREAM, INSERT).await;
    let too_large = dynamic_get(MAX_LIST_SIZE as usize / 32);
    assert_eq!(client.exchange(&too_large).await, [":status: 431"]);
    assert_eq!(client.exchange(&dynamic_get(5)).await, [":status: 500"]);
    assert_eq!(client.exchange(&dynamic_get(1)).await[0], ":status: 200");
}

#[tokio::test]
async fn unknown_streams_frames_and_settings_are_ignored() {
    let mut client = Client::connect().await;
    let unknown_stream = client.open(0x21, b"?").await;
    assert_eq!(
        unknown_stream.stopped().await,
        Ok(Some(VarInt::from_u32(0x103)))
    );
    // This stream ends inside its type.
    client.open(0x40, b"").await;
    let unknown = frame(0x21, &[0; 3000]);
    let mut control = client.send_settings(b"\x21\x05").await;
    control.write_all(&unknown).await.unwrap();
    let request = [&unknown[..], &get(&[]), &unknown].concat();
    assert_eq!(client.exchange(&request).await[0], ":status: 200");
}

#[tokio::test]
async fn a_bad_request_resets_only_its_stream() {
    let mut client = Client::connect().await;
    for (request, code) in [
        (Vec::new(), 0x10d),
        (get(&[("Upper", "case")]), 0x10e),
        (get(&[("content-length", "1")]), 0x10e),
        (headers(&[(":method", "GET")]), 0x10e),
    ] {
        let (_, mut response) = client.request(&request).await;
        assert_eq!(
            response.read(&mut [0]).await,
            Err(ReadError::Reset(VarInt::from_u32(code)))
        );
    }
    assert_eq!(client.exchange(&get(&[])).await[0], ":status: 200");
}

#[tokio::test]
async fn bad_request_streams_close_the_connection() {
    for (octets, code) in [
        (frame(HEADERS, b""), 0x200),
        (frame(HEADERS, b"\x00\x00\xff\x7f"), 0x200),
        (frame(DATA, b""), 0x105),
        ([get(&[]), headers(&[]), headers(&[])].concat(), 0x105),
        (frame(0x09, b""), 0x105),
        (get(&[])[..4].to_vec(), 0x106),
    ] {
        let client = Client::connect().await;
        let _streams = client.request(&octets).await;
        assert_eq!(client.close_code().await, code, "{octets:x?}");
    }
}

#[tokio::test]
async fn bad_unidirectional_streams_close_the_connection() {
    for (kind, octets, code) in [
        (ENCODER_STREAM, &b"\x3f\xe2\x1f"[..], 0x201),
        (DECODER_STREAM, b"\x80", 0x202),
        (PUSH_STREAM, b"", 0x103),
        (CONTROL_STREAM, b"\x21\x00", 0x10a),
        (CONTROL_STREAM, b"\x04\x02\x02\x00", 0x109),
        (CONTROL_STREAM, b"\x04\x01\x01", 0x106),
        (CONTROL_STREAM, b"\x04\x00\x04\x00", 0x105),
        (CONTROL_STREAM, b"\x04\x00\x03\x01\x00", 0x108),
        (CONTROL_STREAM, b"\x04\x00\x0d\x01\x02\x0d\x01\x01", 0x108),
        (CONTROL_STREAM, b"\x04\x00\x07\x02\x00\x00", 0x106),
    ] {
        let client = Client::connect().await;
        let _stream = client.open(kind, octets).await;
        assert_eq!(client.close_code().await, code, "{kind} {octets:x?}");
    }
}

#[tokio::test]
async fn a_critical_stream_is_opened_once_and_never_closed() {
    for kind in [CONTROL_STREAM, ENCODER_STREAM, DECODER_STREAM] {
        let client = Client::connect().await;
        let _streams = (client.open(kind, b"").await, client.open(kind, b"").await);
        assert_eq!(client.close_code().await, 0x103);

        let client = Client::connect().await;
        client.open(kind, b"").await.finish().unwrap();
        assert_eq!(client.close_code().await, 0x104);
    }
    let mut client = Client::connect().await;
    client
        .server_encoder_stream
        .stop(VarInt::from_u32(0x100))
        .unwrap();
    assert_eq!(client.close_code().await, 0x104);
}
