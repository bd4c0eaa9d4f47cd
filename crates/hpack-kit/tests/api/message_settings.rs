//! Cookies, the order of pseudo-header fields, the leniencies and the limits of the feature `http`.

use hpack_kit::http::PseudoHeader::{Authority, Method, Path, Scheme};
use hpack_kit::http::{
    MessageBuilder, MessageDecoder, MessageError, PseudoOrder, RawAuthority, join_cookies,
};
use hpack_kit::{Decoder, EncodeError, Encoder, Field, Indexing};
use http::{HeaderMap, HeaderName, Request, Response, request};

use crate::support::{assert_in_step, encode, every_cut, octets, owned};

fn block(fields: &[(&str, &str)]) -> Vec<u8> {
    encode(&mut Encoder::new(), fields)
}

fn forwarded(request: &request::Parts) -> Vec<u8> {
    let mut block = Vec::new();
    Encoder::new().encode_request(request, &mut block).unwrap();
    block
}

fn bad_value(name: &str) -> Option<MessageError> {
    Some(MessageError::BadValue(name.as_bytes().into()))
}

#[test]
fn crumbs_are_joined_wherever_the_block_is_cut() {
    let block = octets("828784 0f1103613d31 0f1103623d32");
    for mut fragments in every_cut(&block) {
        let (mut decoder, last) = (MessageDecoder::new(), fragments.pop().unwrap());
        for fragment in fragments {
            decoder.decode_fragment(fragment).unwrap();
        }
        let headers = decoder.decode_request(last).unwrap().headers;
        assert_eq!(Vec::from_iter(headers.values()), ["a=1; b=2"]);
    }
    let headers = Decoder::new().decode_request(&block).unwrap().headers;
    assert_eq!(Vec::from_iter(headers.values()), ["a=1", "b=2"]);
}

#[test]
fn a_joined_cookie_keeps_its_place_and_is_sensitive_if_any_crumb_is() {
    for secret in 0..4 {
        let crumb = |number, value| {
            let indexing = if number == secret {
                Indexing::NeverIndex
            } else {
                Indexing::Index
            };
            Field::new("cookie", value).with_indexing(indexing)
        };
        let other = |value| Field::new("a", value);
        let fields = [
            crumb(0, "x"),
            other("1"),
            crumb(1, "y"),
            other("2"),
            crumb(2, "z"),
        ];
        let block = encode(&mut Encoder::new(), fields);
        let headers = MessageDecoder::new().decode_headers(&block).unwrap();
        assert_eq!(Vec::from_iter(headers.values()), ["x; y; z", "1", "2"]);
        assert_eq!(headers["cookie"].is_sensitive(), secret < 3);
    }
}

#[test]
fn empty_crumbs_join_to_a_value_that_can_be_sent() {
    for (crumbs, joined) in [
        (["", "a", "b"], "; a; b"),
        (["a", "", "b"], "a; ; b"),
        (["a", "b", ""], "a; b;"),
    ] {
        let block = block(&crumbs.map(|crumb| ("cookie", crumb)));
        let headers = MessageDecoder::new().decode_headers(&block).unwrap();
        assert_eq!(headers["cookie"], joined);
        assert_eq!(
            Encoder::new().encode_headers(&headers, &mut Vec::new()),
            Ok(())
        );
    }
}

#[test]
fn crumbs_are_joined_in_a_full_map() {
    let mut headers = HeaderMap::new();
    for _ in 0..5000 {
        headers.append("cookie", 1.into());
    }
    for number in 0.. {
        let name: HeaderName = format!("x{number}").parse().unwrap();
        if headers.try_append(name, 1.into()).is_err() {
            break;
        }
    }
    join_cookies(&mut headers);
    assert_eq!(headers["cookie"], ["1"; 5000].join("; "));
    assert_eq!(headers.len(), headers.keys_len());
}

#[test]
fn a_repeated_message_follows_the_cookie_setting() {
    let mut decoder = MessageDecoder::new();
    decoder.decode_headers(b"\x60\x01a\x60\x01b").unwrap();
    for (joins, expected) in [
        (true, &["a; b"][..]),
        (false, &["a", "b"]),
        (true, &["a; b"]),
    ] {
        decoder.set_join_cookies(joins);
        for _ in 0..4 {
            let headers = decoder.decode_headers(b"\xbf\xbe").unwrap();
            assert_eq!(Vec::from_iter(headers.values()), expected);
        }
    }
}

#[test]
fn the_order_of_pseudo_header_fields_is_kept_only_on_request() {
    let fields = [
        (":path", "/a"),
        (":method", "GET"),
        (":authority", "a.test"),
        (":scheme", "https"),
    ];
    let (mut encoder, mut decoder) = (Encoder::new(), MessageDecoder::new());
    for keeps in [false, true, true, false] {
        decoder.set_keep_pseudo_order(keeps);
        let request = decoder
            .decode_request(&encode(&mut encoder, fields))
            .unwrap();
        let order = request.extensions.get().map(PseudoOrder::as_slice);
        assert_eq!(
            order,
            keeps.then_some(&[Path, Method, Authority, Scheme][..])
        );
        let expected = if keeps {
            fields
        } else {
            [1, 3, 2, 0].map(|position| fields[position])
        };
        assert_eq!(forwarded(&request), block(&expected));
    }
}

#[test]
fn an_order_neither_drops_nor_repeats_a_field() {
    let order = PseudoOrder::new([Path, Authority, Path]);
    assert_eq!(order.as_slice(), [Path, Authority]);
    let request = Request::get("/")
        .extension(order)
        .extension(http::uri::Scheme::HTTPS);
    assert_eq!(
        forwarded(&request.body(()).unwrap().into_parts().0),
        octets("84 82 87")
    );
}

#[test]
fn trimming_drops_only_spaces_and_tabs_at_the_ends() {
    let mut decoder = MessageDecoder::new();
    let spaced = octets("88 0001610231 20");
    assert_eq!(decoder.decode_response(&spaced).err(), bad_value("a"));
    decoder.set_trim_values(true);
    let fields = [
        (":status", "404 "),
        ("a", " \t1 2\t "),
        ("b", "  "),
        ("authorization", "c "),
    ];
    let response = decoder.decode_response(&block(&fields)).unwrap();
    assert_eq!(response.status, 404);
    assert_eq!(Vec::from_iter(response.headers.values()), ["1 2", "", "c"]);
    assert!(response.headers["authorization"].is_sensitive());
    assert_eq!(
        decoder.decode_headers(&block(&[("a", "1\n ")])).err(),
        bad_value("a")
    );
}

#[test]
fn a_leniency_holds_only_while_it_is_set_even_for_entries() {
    let mut decoder = MessageDecoder::new();
    decoder.set_trim_values(true);
    decoder.set_allow_raw_authority(true);
    decoder
        .decode_request(b"\x83\x86\x84\x41\x02/s\x40\x01a\x021 ")
        .unwrap();
    for is_set in [true, true, true, false, true, false] {
        decoder.set_trim_values(is_set);
        decoder.set_allow_raw_authority(is_set);
        let value = decoder
            .decode_headers(b"\xbe")
            .map(|headers| headers["a"].clone());
        assert_eq!(value.ok(), is_set.then_some(1.into()));
        let error = decoder.decode_request(b"\x83\x86\x84\xbf").err();
        assert_eq!(error, bad_value(":authority").filter(|_| !is_set));
    }
}

#[test]
fn a_raw_authority_reaches_the_caller_and_the_next_hop() {
    let call = |authority| {
        vec![
            (":method", "POST"),
            (":scheme", "http"),
            (":authority", authority),
            (":path", "/a"),
        ]
    };
    let mut decoder = MessageDecoder::new();
    assert_eq!(
        decoder.decode_request(&octets("838684 01022f73")).err(),
        bad_value(":authority")
    );
    decoder.set_allow_raw_authority(true);
    for text in ["/s", "tmp%2Fs.sock", "unix:s", "/run/user@1/a b"] {
        let request = decoder.decode_request(&block(&call(text))).unwrap();
        assert_eq!(request.uri, "/a");
        assert_eq!(request.extensions.get::<RawAuthority>().unwrap().0, text);
        assert_eq!(
            Decoder::new().decode_to_vec(&forwarded(&request)),
            Ok(owned(&call(text)))
        );
    }
    let usual = decoder.decode_request(&block(&call("a.test"))).unwrap();
    assert!(usual.uri == "http://a.test/a" && usual.extensions.is_empty());
    for text in ["", "/s\n", "/s ", "me@a.test", ":1"] {
        assert_eq!(
            decoder.decode_request(&block(&call(text))).err(),
            bad_value(":authority")
        );
    }
    for (host, expected) in [("/s", None), ("a.test", bad_value("host"))] {
        let fields = [call("/s"), vec![("host", host)]].concat();
        assert_eq!(decoder.decode_request(&block(&fields)).err(), expected);
    }
}

#[test]
fn a_split_cookie_is_read_back_whole() {
    let (a, b) = (
        format!("a={}", "1".repeat(20)),
        format!("b={}", "2".repeat(20)),
    );
    for (separator, is_sensitive) in [
        ("; ", false),
        ("; ", true),
        (";  ", false),
        (" ; ", false),
        ("; ; ", false),
    ] {
        let request = Request::get("https://a.test/")
            .header("cookie", [&a[..], &b, &a, "c=3"].join(separator));
        let (mut request, ()) = request.body(()).unwrap().into_parts();
        request
            .headers
            .get_mut("cookie")
            .unwrap()
            .set_sensitive(is_sensitive);
        let (mut encoder, mut block) = (Encoder::new(), Vec::new());
        encoder.set_split_cookies(true);
        encoder.encode_request(&request, &mut block).unwrap();
        let crumbs = Decoder::new().decode_request(&block).unwrap().headers;
        if separator == "; " {
            assert_eq!(crumbs.len(), if is_sensitive { 1 } else { 3 });
        }
        let headers = MessageDecoder::new()
            .decode_request(&block)
            .unwrap()
            .headers;
        assert_eq!(headers, request.headers);
        assert!(headers["cookie"].is_sensitive() || !is_sensitive);
    }
}

#[test]
fn a_message_over_the_peers_limit_is_refused_and_changes_nothing() {
    let request = Request::get("https://a.test/").header("a", "1").body(());
    let response = Response::builder().header("a", "1").body(());
    let (request, response) = (
        request.unwrap().into_parts().0,
        response.unwrap().into_parts().0,
    );
    for (kind, list_size) in [206, 76, 34].into_iter().enumerate() {
        let send = |encoder: &mut Encoder, block: &mut Vec<u8>| match kind {
            0 => encoder.encode_request(&request, block),
            1 => encoder.encode_response(&response, block),
            _ => encoder.encode_headers(&response.headers, block),
        };
        let (mut encoder, mut decoder, mut block) = (Encoder::new(), Decoder::new(), Vec::new());
        encoder.set_allowed_table_size(1000);
        encoder.set_max_list_size(list_size - 1);
        let error = send(&mut encoder, &mut block).unwrap_err();
        assert!(!error.is_fatal() && block.is_empty());
        let MessageError::Encode(EncodeError::ListTooLarge { size, .. }) = error else {
            panic!("{error:?}");
        };
        assert_eq!(size, u64::from(list_size));

        encoder.set_max_list_size(list_size);
        send(&mut encoder, &mut block).unwrap();
        decoder.set_max_list_size(list_size);
        decoder.decode(&block, |_| {}).unwrap();
        assert_in_step(&encoder, &decoder);
    }
}

#[test]
fn debug_prints_no_secret() {
    let (mut message, mut decoder) = (MessageBuilder::new(), MessageDecoder::new());
    for name in ["authorization", "proxy-authorization", "cookie"] {
        let field = Field::new(name, "hunter2");
        message.push(field);
        let block = encode(&mut Encoder::new(), [field.with_indexing(Indexing::Index)]);
        decoder.decode_fragment(&block).unwrap();
    }
    message.push(Field::new("authorization", "hunter2\n"));
    let authority = RawAuthority("me:hunter2@/s".parse().unwrap());
    let shown = format!("{message:?} {decoder:?} {authority:?}");
    assert!(
        shown.contains("authorization") && !shown.contains("hunter2"),
        "{shown}"
    );
}
