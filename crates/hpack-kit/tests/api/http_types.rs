//! The feature `http`.

use hpack_kit::http::MessageError::{self, BadName, BadValue, MissingField, UnexpectedField};
use hpack_kit::{Decoder, Encoder, Field, Indexing, OwnedField};
use http::{HeaderMap, Request, Response};

const GET: [(&str, &str); 3] = [(":method", "GET"), (":scheme", "https"), (":path", "/")];

fn block(fields: impl IntoIterator<Item: hpack_kit::AsField>) -> Vec<u8> {
    let mut wire = Vec::new();
    Encoder::new().encode(fields, &mut wire);
    wire
}

fn sent(request: http::request::Builder) -> Result<Vec<u8>, MessageError> {
    let mut wire = Vec::new();
    let result =
        Encoder::new().encode_request(&request.body(()).unwrap().into_parts().0, &mut wire);
    assert!(result.is_ok() || wire.is_empty());
    result.map(|()| wire)
}

fn name(name: &str) -> Box<[u8]> {
    name.as_bytes().into()
}

#[test]
fn pseudo_headers_go_first_and_in_order() {
    let request = Request::post("http://me:pw@a.test:81?q")
        .header("b", "1")
        .header("b", "2");
    let expected = [
        (":method", "POST"),
        (":scheme", "http"),
        (":authority", "a.test:81"),
        (":path", "/?q"),
        ("b", "1"),
        ("b", "2"),
    ];
    assert_eq!(sent(request), Ok(block(expected)));
    let connect = [(":method", "CONNECT"), (":authority", "a.test:443")];
    assert_eq!(sent(Request::connect("a.test:443")), Ok(block(connect)));
}

#[test]
fn a_request_that_http2_forbids_is_not_sent() {
    assert_eq!(sent(Request::get("/")), Err(MissingField(":scheme")));
    assert_eq!(sent(Request::connect("/")), Err(MissingField(":authority")));
    let keep_alive = Request::get("https://a.test/").header("connection", "keep-alive");
    assert_eq!(sent(keep_alive), Err(UnexpectedField(name("connection"))));
}

#[test]
fn every_kind_of_request_passes_through_a_proxy_with_its_marks() {
    let secret = |name, value| Field::new(name, value).with_indexing(Indexing::NeverIndex);
    let [method, scheme, path] = GET.map(|(name, value)| Field::new(name, value));
    let (connect, authority) = (
        Field::new(":method", "CONNECT"),
        Field::new(":authority", "a.test:1"),
    );
    let requests: [&[Field<'_>]; 5] = [
        &[
            method,
            scheme,
            authority,
            secret(":path", "/?key=1"),
            secret("x-key", "2"),
            Field::new("te", "trailers"),
        ],
        &[method, scheme, path, Field::new("host", "a.test")],
        &[
            Field::new(":method", "OPTIONS"),
            scheme,
            authority,
            Field::new(":path", "*"),
        ],
        &[connect, authority],
        &[
            connect,
            scheme,
            authority,
            path,
            Field::new(":protocol", "websocket"),
        ],
    ];
    for fields in requests {
        let (request, mut wire) = (
            Decoder::new().decode_request(&block(fields)).unwrap(),
            Vec::new(),
        );
        assert!(
            request
                .headers
                .iter()
                .all(|(name, value)| value.is_sensitive() == (name == "x-key"))
        );
        Encoder::new().encode_request(&request, &mut wire).unwrap();
        assert_eq!(wire, block(fields));
    }
}

#[test]
fn responses_and_trailers_round_trip() {
    let (mut encoder, mut decoder, mut wire) = (Encoder::new(), Decoder::new(), Vec::new());
    let (sent, ()) = Response::builder()
        .status(404)
        .header("a", "1")
        .body(())
        .unwrap()
        .into_parts();
    encoder.encode_response(&sent, &mut wire).unwrap();
    let received = decoder.decode_response(&wire).unwrap();
    assert_eq!(
        (received.status, &received.headers),
        (sent.status, &sent.headers)
    );

    wire.clear();
    encoder.encode_headers(&sent.headers, &mut wire).unwrap();
    assert_eq!(decoder.decode_headers(&wire), Ok(sent.headers));
    assert_eq!(decoder.decode_headers(&[]), Ok(HeaderMap::new()));
    assert_eq!(
        decoder.decode_headers(&[0x88]),
        Err(UnexpectedField(name(":status")))
    );
    assert_eq!(
        decoder.decode_response(&[]).err(),
        Some(MissingField(":status"))
    );
    assert!(decoder.decode_response(&[0x80]).unwrap_err().is_fatal());
}

#[test]
fn an_invalid_field_fails_its_message_and_leaves_the_table_in_step() {
    type Fault = fn(Box<[u8]>) -> MessageError;
    let faults: [(&str, &str, Fault); 14] = [
        ("Upper", "1", BadName),
        ("", "1", BadName),
        ("a\"", "1", BadName),
        ("a", "1\r\n2", BadValue),
        ("a", " 1", BadValue),
        ("te", "gzip", UnexpectedField),
        (":method", "GET", UnexpectedField),
        (":status", "200", UnexpectedField),
        (":protocol", "websocket", UnexpectedField),
        (":other", "1", UnexpectedField),
        (":authority", "me@a.test", BadValue),
        (":path", "", BadValue),
        (":path", "/a#b", BadValue),
        (":path", "/a b", BadValue),
    ];
    for (bad_name, value, fault) in faults {
        let good = GET
            .into_iter()
            .filter(|field| field.0 != ":path" || bad_name != ":path");
        let mut decoder = Decoder::new();
        let error = decoder
            .decode_request(&block(good.chain([(bad_name, value), ("last", "1")])))
            .unwrap_err();
        assert_eq!((error.is_fatal(), error), (false, fault(name(bad_name))));
        assert_eq!(
            decoder.decode_to_vec(&[0xbe]),
            Ok(vec![OwnedField::new("last", "1")])
        );
    }
    let late = Decoder::new().decode_request(&block([("a", "1")].into_iter().chain(GET)));
    assert_eq!(
        late.unwrap_err().to_string(),
        "the field \":method\" is not allowed here"
    );
}
