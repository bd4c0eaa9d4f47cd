//! What may come before HTTP/2 or TLS.

use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::tls::{DATA, Sealer};
use serde_json::json;

use crate::read;
use crate::tls::read_with_keys;

const PROXY_V2: &[u8] =
    b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0c\xc0\0\x02\x02\xc0\0\x02\x01\x9c\x40\0\x50";
/// The client's preamble and the server's.
const PREAMBLES: [[&[u8]; 2]; 7] = [
    [b"CONNECT a:80 HTTP/1.1\r\n\r\n", b"HTTP/1.1 200 OK\r\n\r\n"],
    [
        b"CONNECT a:80 HTTP/1.1\r\n\r\nCONNECT a:80 HTTP/1.1\r\nProxy-Authorization: x\r\n\r\n",
        b"HTTP/1.1 407 No\r\nContent-Length: 2\r\n\r\nnoHTTP/1.0 200 OK\r\n\r\n",
    ],
    [b"\x04\x01\0\x50\xc0\0\x02\x01\0", b"\0\x5a\0\0\0\0\0\0"],
    [
        b"\x05\x01\0\x05\x01\0\x03\x01a\0\x50",
        b"\x05\0\x05\0\0\x04\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
    ],
    [b"PROXY TCP4 192.0.2.2 192.0.2.1 40000 80\r\n", b""],
    [PROXY_V2, b""],
    [b"", b"a banner\0\0\0\x04\0\0\0\0\0 that looks like a frame"],
];

#[test]
fn http2_or_tls_follows_any_preamble_however_it_is_cut() {
    let expected = [
        line("client", 1, json!([{":method": "GET"}])),
        line("server", 1, json!([{":status": "200"}])),
    ];
    let parts = [
        (SERVER, table_setting(8192)),
        (CLIENT, [PREFACE, &settings(), &ack()].concat()),
        (CLIENT, headers(1, b"\x3f\xe1\x3f\x82")),
        (SERVER, [ack(), headers(1, b"\x88")].concat()),
    ];
    for preambles in PREAMBLES {
        for (size, is_tls) in [(1, false), (7, false), (999, false), (1, true), (999, true)] {
            let (mut talk, mut sealer) = (Talk::midway().with_handshake(), Sealer::new(1));
            let mut send =
                |from, data: &[u8]| data.chunks(size).for_each(|cut| talk.send(from, cut));
            for from in [CLIENT, SERVER] {
                let hello = if is_tls { sealer.hello(from) } else { vec![] };
                send(from, &[preambles[from], &hello].concat());
            }
            for (from, data) in &parts {
                let sealed = sealer.seal(*from, DATA, data, 0);
                send(*from, if is_tls { &sealed } else { data });
            }
            let shown = read_with_keys(&talk.pcap(), &sealer.key_log());
            assert_eq!(shown.lines, expected, "{preambles:?} {size} {shown:?}");
            assert_eq!(
                (&*shown.notes, shown.faults.len()),
                ("", 0),
                "{preambles:?}"
            );
        }
    }
}

#[test]
fn a_server_is_followed_when_the_client_was_not_captured() {
    let mut talk = Talk::midway().with_handshake();
    let frames = [settings(), ack(), headers(1, b"\x88")].concat();
    talk.send(
        SERVER,
        &[b"\x05\0\x05\0\0\x01\0\0\0\0\0\0", &frames[..]].concat(),
    );
    let shown = read(talk.pcap());
    assert_eq!(
        shown.lines,
        [line("server", 1, json!([{":status": "200"}]))]
    );
    assert_eq!(shown.notes, "");
}

#[test]
fn a_body_that_looks_like_settings_is_not_http2() {
    let mut talk = Talk::midway().with_handshake();
    talk.send(CLIENT, b"GET / HTTP/1.1\r\n\r\n");
    talk.send(
        SERVER,
        &[b"HTTP/1.1 200 OK\r\n\r\n", &settings()[..], &[0; 50]].concat(),
    );
    assert_eq!(
        read(talk.pcap()).notes,
        "skipped 1 connection with HTTP/1\n"
    );
}
