//! The rules of RFC 9113 §8 and RFC 8441, in both directions and in every decoder.

use fastrand::Rng;
use hpack_kit::http::MessageError::{self, BadName, BadValue, MissingField, UnexpectedField};
use hpack_kit::http::{MessageBuilder, MessageDecoder, Protocol, PseudoHeader, PseudoOrder};
use hpack_kit::{Decoder, Encoder, Field, Indexing, OwnedField};
use http::uri::{self, Scheme};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, Uri, request};

use crate::support::{assert_in_step, encode, owned};

type Pairs<'a> = Vec<(&'a str, &'a str)>;
type Verdict = Result<(), MessageError>;

#[derive(Clone, Copy)]
enum Kind {
    Request,
    Response,
    Trailers,
}

fn fault(variant: fn(Box<[u8]>) -> MessageError, name: &str) -> Verdict {
    Err(variant(name.as_bytes().into()))
}

/// A valid GET, in which `changes` replace pseudo-header fields or add fields.
fn get<'a>(changes: &[(&'a str, &'a str)]) -> Pairs<'a> {
    let mut fields = vec![
        (":method", "GET"),
        (":scheme", "https"),
        (":authority", "a.test"),
        (":path", "/"),
    ];
    for &(name, value) in changes {
        match fields[..4].iter_mut().find(|field| field.0 == name) {
            Some(field) => field.1 = value,
            None => fields.push((name, value)),
        }
    }
    fields
}

fn without<'a>(name: &str, mut fields: Pairs<'a>) -> Pairs<'a> {
    fields.retain(|field| field.0 != name);
    fields
}

/// What the decoders say of `fields`. They must agree each time that it comes, cached or not, and an
/// accepted message must be sent on as it came.
#[track_caller]
fn received(kind: Kind, fields: &[OwnedField]) -> Verdict {
    macro_rules! forward {
        ($decoder:expr, $block:expr) => {{
            let (mut encoder, mut sent) = (Encoder::new(), Vec::new());
            match kind {
                Kind::Request => ($decoder.decode_request($block))
                    .map(|request| encoder.encode_request(&request, &mut sent)),
                Kind::Response => ($decoder.decode_response($block))
                    .map(|response| encoder.encode_response(&response, &mut sent)),
                Kind::Trailers => ($decoder.decode_headers($block))
                    .map(|headers| encoder.encode_headers(&headers, &mut sent)),
            }
            .map(|result| {
                assert_eq!(result, Ok(()));
                let sent = Decoder::new().decode_to_vec(&sent).unwrap();
                assert_eq!(texts(&sent), texts(fields));
            })
        }};
    }
    let (mut encoder, mut plain, mut cached) =
        (Encoder::new(), Decoder::new(), MessageDecoder::new());
    let verdicts = [(); 4].map(|()| {
        let indexed = fields
            .iter()
            .map(|field| field.clone().with_indexing(Indexing::Index));
        let block = encode(&mut encoder, indexed);
        let verdict = forward!(plain, &block);
        assert_eq!(forward!(cached, &block), verdict);
        assert_in_step(&encoder, cached.decoder());
        assert!(!verdict.as_ref().is_err_and(MessageError::is_fatal));
        verdict
    });
    assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]));
    verdicts[0].clone()
}

fn texts(fields: &[OwnedField]) -> Vec<(&[u8], &[u8])> {
    Vec::from_iter(fields.iter().map(|field| (field.name(), field.value())))
}

fn headers(fields: &[(&str, &str)]) -> Option<HeaderMap> {
    let regular = fields.iter().filter(|field| !field.0.starts_with(':'));
    let parse = |&(name, value): &(&str, &str)| {
        let name = HeaderName::from_lowercase(name.as_bytes()).ok()?;
        Some((name, HeaderValue::from_bytes(value.as_bytes()).ok()?))
    };
    regular.map(parse).collect()
}

/// The request with these fields, made without the library. It is `None` if `http` cannot hold it.
fn request(fields: &[(&str, &str)]) -> Option<request::Parts> {
    let value = |name| Some(fields.iter().find(|field| field.0 == name)?.1);
    let (mut request, ()) = Request::new(()).into_parts();
    request.method = value(":method")?.parse().ok()?;
    request.headers = headers(fields)?;
    if let Some(protocol) = value(":protocol") {
        request.extensions.insert(Protocol(protocol.into()));
    }
    let mut uri = uri::Parts::default();
    uri.scheme = value(":scheme").map(str::parse).transpose().ok()?;
    uri.authority = value(":authority").map(str::parse).transpose().ok()?;
    uri.path_and_query = value(":path").map(str::parse).transpose().ok()?;
    if let Some(scheme) = uri.scheme.take_if(|_| uri.authority.is_none()) {
        request.extensions.insert(scheme);
    }
    request.uri = Uri::from_parts(uri).ok()?;
    Some(request)
}

/// What the encoder says of `fields`, if `http` can hold them. A refusal must change nothing.
#[track_caller]
fn sent(kind: Kind, fields: &[(&str, &str)]) -> Option<Verdict> {
    let (mut encoder, mut block) = (Encoder::new(), Vec::new());
    let verdict = match kind {
        Kind::Request => encoder.encode_request(&request(fields)?, &mut block),
        Kind::Response => {
            let response = Response::builder().status(fields[0].1).body(());
            let (mut response, ()) = response.ok()?.into_parts();
            response.headers = headers(fields)?;
            encoder.encode_response(&response, &mut block)
        }
        Kind::Trailers => encoder.encode_headers(&headers(fields)?, &mut block),
    };
    assert!(verdict.is_ok() || (block.is_empty() && encoder.table().is_empty()));
    Some(verdict)
}

#[track_caller]
fn assert_received(kind: Kind, fields: &[(&str, &str)], expected: &Verdict) {
    assert_eq!(&received(kind, &owned(fields)), expected, "{fields:?}");
}

#[track_caller]
fn assert_both_ways(kind: Kind, fields: &[(&str, &str)], expected: &Verdict) {
    assert_received(kind, fields, expected);
    match sent(kind, fields) {
        Some(verdict) => assert_eq!(&verdict, expected, "sending {fields:?}"),
        None => assert!(expected.is_err(), "`http` cannot hold {fields:?}"),
    }
}

#[track_caller]
fn assert_get(changes: &[(&str, &str)], expected: &Verdict) {
    assert_both_ways(Kind::Request, &get(changes), expected);
}

#[test]
fn a_name_is_a_lowercase_token() {
    for len in [1, 9, 70] {
        for (octet, position) in (0..=255_u8).flat_map(|o| [0, len / 2, len - 1].map(|at| (o, at)))
        {
            let mut name = vec![b'a'; len];
            name[position] = octet;
            let is_valid =
                matches!(octet, b'a'..=b'z' | b'0'..=b'9') || b"!#$%&'*+-.^_`|~".contains(&octet);
            let mut message = MessageBuilder::new();
            message.push(Field::new(&name, "1"));
            assert_eq!(message.into_headers().is_ok(), is_valid, "{name:?}");
            if let Ok(parsed) = HeaderName::from_lowercase(&name) {
                let headers = HeaderMap::from_iter([(parsed, 1.into())]);
                let verdict = Encoder::new().encode_headers(&headers, &mut Vec::new());
                assert_eq!(verdict.is_ok(), is_valid, "{name:?}");
            }
        }
    }
    for (len, position) in (1..40).flat_map(|len| (0..len).map(move |position| (len, position))) {
        let mut name = vec![b'a'; len];
        name[position] = b'"';
        let mut message = MessageBuilder::new();
        message.push(Field::new(&name, "1"));
        assert_eq!(message.into_headers(), Err(BadName(name.into())));
    }
    for name in ["", "A", "a:b", "a\"b"] {
        assert_get(&[(name, "1")], &fault(BadName, name));
    }
}

#[test]
fn a_value_has_no_control_octet_and_no_space_at_an_end() {
    for value in [
        "a\0b", "a\rb", "a\nb", "a\x7fb", " a", "a ", "\ta", "a\t", " ",
    ] {
        for name in ["a", "host", ":method", ":scheme", ":authority"] {
            assert_get(&[(name, value)], &fault(BadValue, name));
        }
    }
    for value in ["", "a b", "a\tb", "é"] {
        assert_get(&[("a", value)], &Ok(()));
    }
}

#[test]
fn connection_specific_fields_are_refused() {
    for name in [
        "connection",
        "keep-alive",
        "proxy-connection",
        "transfer-encoding",
        "upgrade",
    ] {
        let expected = &fault(UnexpectedField, name);
        assert_get(&[(name, "a")], expected);
        assert_both_ways(Kind::Response, &[(":status", "200"), (name, "a")], expected);
        assert_both_ways(Kind::Trailers, &[(name, "a")], expected);
    }
}

#[test]
fn te_is_for_requests_and_says_trailers() {
    let refused = &fault(UnexpectedField, "te");
    assert_get(&[("te", "trailers")], &Ok(()));
    assert_get(&[("te", "Trailers")], &Ok(()));
    assert_get(&[("te", "trailers, gzip")], refused);
    assert_get(&[("te", "trailers"), ("te", "")], refused);
    assert_both_ways(
        Kind::Response,
        &[(":status", "200"), ("te", "trailers")],
        refused,
    );
    assert_both_ways(Kind::Trailers, &[("te", "trailers")], refused);

    let (mut encoder, mut decoder) = (Encoder::new(), MessageDecoder::new());
    let request = encode(&mut encoder, get(&[("te", "trailers")]));
    decoder.decode_request(&request).unwrap();
    assert_eq!(&decoder.decode_headers(b"\xbe").map(drop), refused);
}

#[test]
fn pseudo_header_fields_are_known_first_single_and_of_their_kind() {
    let status = (":status", "200");
    let cases = [
        (Kind::Request, get(&[(":other", "1")]), ":other"),
        (Kind::Request, get(&[status]), ":status"),
        (
            Kind::Request,
            [get(&[]), vec![(":path", "/")]].concat(),
            ":path",
        ),
        (Kind::Response, vec![status, (":path", "/")], ":path"),
        (Kind::Response, vec![status, status], ":status"),
        (Kind::Response, vec![("a", "1"), status], ":status"),
        (Kind::Trailers, vec![status], ":status"),
    ];
    for (kind, fields, name) in cases {
        assert_received(kind, &fields, &fault(UnexpectedField, name));
    }
}

#[test]
fn a_request_needs_a_method_a_scheme_and_a_path() {
    for name in [":method", ":scheme", ":path"] {
        assert_both_ways(
            Kind::Request,
            &without(name, get(&[])),
            &Err(MissingField(name)),
        );
    }
    assert_both_ways(Kind::Request, &without(":authority", get(&[])), &Ok(()));
    for method in ["", "G/T"] {
        assert_get(&[(":method", method)], &fault(BadValue, ":method"));
    }
}

#[test]
fn a_scheme_follows_rfc_3986() {
    for scheme in ["1x", "", "+a", "a~b", "a:", "a_b"] {
        assert_get(&[(":scheme", scheme)], &fault(BadValue, ":scheme"));
    }
    for scheme in ["http", "x", "coap+tcp", "A-1.b"] {
        assert_get(&[(":scheme", scheme)], &Ok(()));
    }
}

#[test]
fn an_authority_has_a_host_and_a_port_of_digits() {
    let invalid = [
        "", ":", ":80", "a:b", "a:+1", "a:1:2", "a[b]", "[]", "[zz]", "[::1]x", "[::1", "a/",
        "a?b", "a#b", "/s",
    ];
    for authority in invalid {
        assert_get(&[(":authority", authority)], &fault(BadValue, ":authority"));
    }
    let valid = [
        "A.Test",
        "a:",
        "a:99999",
        "a_b~!$",
        "10.0.0.1:1",
        "[::1]:1",
        "[fe80::1%25en0]",
        "[v7.a]",
    ];
    for authority in valid {
        assert_get(&[(":authority", authority)], &Ok(()));
    }
}

#[test]
fn only_http_and_https_forbid_user_information_and_an_empty_path() {
    for change @ (name, _) in [
        (":authority", "me@a.test"),
        (":authority", "me:p%20w@a.test:1"),
        (":authority", ":1"),
        (":path", ""),
        (":path", "?q"),
    ] {
        assert_received(Kind::Request, &get(&[(":scheme", "ftp"), change]), &Ok(()));
        for scheme in ["http", "https", "HTTPS"] {
            let fields = get(&[(":scheme", scheme), change]);
            assert_received(Kind::Request, &fields, &fault(BadValue, name));
        }
    }
    let fields = [(":scheme", "ftp"), (":authority", "a@b@c")];
    assert_get(&fields, &fault(BadValue, ":authority"));
}

#[test]
fn an_entry_that_one_scheme_allows_is_still_refused_to_another() {
    for change @ (name, _) in [(":authority", "me@a.test"), (":path", "")] {
        let (mut encoder, mut decoder) = (Encoder::new(), MessageDecoder::new());
        for (scheme, expected) in [("ftp", Ok(())), ("https", fault(BadValue, name))] {
            let fields = owned(&get(&[(":scheme", scheme), change]));
            let indexed = fields
                .into_iter()
                .map(|field| field.with_indexing(Indexing::Index));
            let block = encode(&mut encoder, indexed);
            assert_eq!(decoder.decode_request(&block).map(drop), expected);
        }
    }
}

#[test]
fn a_password_is_left_out_or_never_indexed() {
    for (uri, expected) in [
        ("https://me:pw@a.test/", Field::new(":authority", "a.test")),
        (
            "ftp://me:pw@a.test/",
            Field::new(":authority", "me:pw@a.test").with_indexing(Indexing::NeverIndex),
        ),
    ] {
        let (request, ()) = Request::get(uri).body(()).unwrap().into_parts();
        let mut block = Vec::new();
        Encoder::new().encode_request(&request, &mut block).unwrap();
        assert_eq!(
            Decoder::new().decode_to_vec(&block).unwrap()[2],
            expected.into()
        );
    }
}

#[test]
fn host_must_name_the_same_entity_as_the_authority() {
    let cases = [
        ("https", "a.test", "a.test", true),
        ("https", "a.test", "A.TEST:443", true),
        ("https", "a.test:443", "a.test:", true),
        ("https", "a.test:0443", "%61%2Etest", true),
        ("http", "[::A]:80", "[::a]", true),
        ("ftp", "me@a.test:21", "a.test", true),
        ("https", "a.test", "b.test", false),
        ("https", "a.test", "a.test:80", false),
        ("http", "a.test:443", "a.test", false),
        ("https", "a.test", "a.test:0", false),
        ("https", "a.test", "a.test:443x", false),
        ("https", "a.test", "me@a.test", false),
        ("https", "a.test", "", false),
        ("x", "a.test:80", "a.test", false),
    ];
    let refused = &fault(BadValue, "host");
    for (scheme, authority, host, is_same) in cases {
        let fields = [
            (":scheme", scheme),
            (":authority", authority),
            ("host", host),
        ];
        assert_get(&fields, if is_same { &Ok(()) } else { refused });
    }
    assert_get(&[("host", "a.test"), ("host", "b.test")], refused);
}

#[test]
fn without_an_authority_host_is_not_empty_or_ambiguous() {
    let refused = &fault(BadValue, "host");
    for (changes, expected) in [
        (&[("host", "b.test")][..], &Ok(())),
        (&[(":scheme", "file"), ("host", "")], &Ok(())),
        (&[("host", "")], refused),
        (&[("host", ":1")], refused),
        (&[("host", "a.test"), ("host", "b.test")], refused),
    ] {
        assert_both_ways(
            Kind::Request,
            &without(":authority", get(changes)),
            expected,
        );
    }
}

#[test]
fn a_path_is_absolute_or_an_asterisk_for_options() {
    let refused = &fault(BadValue, ":path");
    assert_get(&[(":method", "OPTIONS"), (":path", "*")], &Ok(()));
    assert_get(&[(":path", "*")], refused);
    assert_get(&[(":path", "//a/../b?c?d")], &Ok(()));
    for path in [
        "a",
        "*a",
        "*?a",
        "#",
        "/#",
        "/a#b",
        "/?a#b",
        "https://a.test/",
    ] {
        let fields = get(&[(":method", "OPTIONS"), (":path", path)]);
        assert_received(Kind::Request, &fields, refused);
    }
}

/// `received` asserts that an accepted value is sent on unchanged.
#[test]
fn no_octet_of_a_uri_is_dropped_or_changed() {
    let places = [
        (1, "x", "y"),
        (2, "a", "b"),
        (2, "a:1", ""),
        (3, "/a", ""),
        (3, "/?", "b"),
    ];
    for ((position, before, after), octet) in places
        .into_iter()
        .flat_map(|place| (0..=255).map(move |octet| (place, octet)))
    {
        let mut fields = owned(&get(&[]));
        let value = [before.as_bytes(), &[octet], after.as_bytes()].concat();
        fields[position] = OwnedField::new(fields[position].name(), value);
        let is_accepted = received(Kind::Request, &fields).is_ok();
        assert!(is_accepted || !octet.is_ascii_digit(), "{fields:?}");
        assert!(
            !is_accepted || (octet > b' ' && octet != b'#' && octet.is_ascii()),
            "{fields:?}"
        );
    }
}

#[test]
fn a_long_uri_part_is_read_whole_or_refused() {
    for start in ["/", "/é"] {
        for len in [65_535, 65_536, 65_539, 65_541, 69_999, 70_000] {
            let path = format!("{start}{}?q=1", "a".repeat(len - start.len() - 4));
            assert_get(&[(":path", &path)], &fault(BadValue, ":path"));
        }
    }
    let (host, path) = ("h".repeat(70_000), format!("/{}", "a".repeat(65_531)));
    let (authority, target) = (format!("{host}:1"), format!("{path}?q"));
    let fields = get(&[(":authority", &authority), (":path", &target)]);
    assert_both_ways(Kind::Request, &fields, &Ok(()));
    let block = encode(&mut Encoder::new(), fields);
    let uri = MessageDecoder::new().decode_request(&block).unwrap().uri;
    assert_eq!((uri.host(), uri.port_u16()), (Some(&host[..]), Some(1)));
    assert_eq!((uri.path(), uri.query()), (&path[..], Some("q")));
    assert_get(&[(":scheme", &host)], &fault(BadValue, ":scheme"));
}

#[test]
fn a_response_has_a_status_other_than_101() {
    for status in ["100", "103", "200", "599", "999"] {
        assert_both_ways(Kind::Response, &[(":status", status)], &Ok(()));
    }
    for status in ["101", "", "99", "099", "1000", "+20", "200 OK"] {
        assert_both_ways(
            Kind::Response,
            &[(":status", status)],
            &fault(BadValue, ":status"),
        );
    }
    assert_received(Kind::Response, &[("a", "1")], &Err(MissingField(":status")));
}

#[test]
fn connect_has_a_host_and_a_port_and_nothing_else() {
    let connect = |authority| vec![(":method", "CONNECT"), (":authority", authority)];
    for authority in ["a.test:443", "[::1]:65535"] {
        assert_both_ways(Kind::Request, &connect(authority), &Ok(()));
    }
    let refused = &fault(BadValue, ":authority");
    for authority in ["a.test", "a.test:", ":443", "[::1]", "a.test:65536"] {
        assert_both_ways(Kind::Request, &connect(authority), refused);
    }
    assert_received(Kind::Request, &connect("me@a.test:443"), refused);
    assert_both_ways(
        Kind::Request,
        &[(":method", "CONNECT")],
        &Err(MissingField(":authority")),
    );
    let with = |field| [connect("a.test:443"), vec![field]].concat();
    for field @ (name, _) in [(":scheme", "https"), (":path", "/")] {
        assert_received(Kind::Request, &with(field), &fault(UnexpectedField, name));
    }
    assert_both_ways(Kind::Request, &with(("host", "a.test")), &Ok(()));
    assert_both_ways(
        Kind::Request,
        &with(("host", "a.test:1")),
        &fault(BadValue, "host"),
    );
}

#[test]
fn protocol_is_a_token_on_a_connect_with_a_scheme_and_a_path() {
    let connect = |protocol| get(&[(":method", "CONNECT"), (":protocol", protocol)]);
    for protocol in ["websocket", "connect-udp", "TLS/1.2"] {
        assert_both_ways(Kind::Request, &connect(protocol), &Ok(()));
    }
    for protocol in ["", "a\r\nb: c", "a b", "a,b", "a/", "é"] {
        assert_both_ways(
            Kind::Request,
            &connect(protocol),
            &fault(BadValue, ":protocol"),
        );
    }
    assert_get(
        &[(":protocol", "websocket")],
        &fault(UnexpectedField, ":protocol"),
    );
    for name in [":scheme", ":path"] {
        assert_both_ways(
            Kind::Request,
            &without(name, connect("a")),
            &Err(MissingField(name)),
        );
    }
}

#[test]
fn a_websocket_has_the_scheme_http_or_https() {
    let connect = |protocol| {
        [
            (":method", "CONNECT"),
            (":scheme", "wss"),
            (":protocol", protocol),
        ]
    };
    assert_get(&connect("websocket"), &fault(BadValue, ":scheme"));
    assert_get(&connect("other"), &Ok(()));
}

/// One of `usual`, or now and then a few random pieces after one.
fn text(rng: &mut Rng, usual: &[&str]) -> String {
    const PIECES: [&str; 18] = [
        "a", "B", "1", "0", ":", "@", "/", "?", "#", "%", "[", "]", " ", "\"", "*", "~", "; ", "é",
    ];
    let mut text = rng.choice(usual).unwrap().to_string();
    while rng.u8(..8) == 0 {
        text += rng.choice(PIECES).unwrap();
    }
    text
}

fn random_request(rng: &mut Rng) -> Option<request::Parts> {
    let method = text(rng, &["GET", "POST", "OPTIONS", "CONNECT"]);
    let is_connect = method == "CONNECT";
    let mut fields = vec![
        (":method".to_owned(), method),
        (
            ":authority".into(),
            text(rng, &["a.test", "a.test:443", "[::1]:1", "me@a.test"]),
        ),
    ];
    if !is_connect || rng.bool() {
        fields.truncate(if rng.u8(..8) == 0 { 1 } else { 2 });
        fields.push((":scheme".into(), text(rng, &["http", "https", "ftp", "x"])));
        fields.push((":path".into(), text(rng, &["/", "/a", "/a?b", "*"])));
        if is_connect || rng.u8(..20) == 0 {
            fields.push((":protocol".into(), text(rng, &["websocket", "x"])));
        }
    }
    for _ in 0..rng.u8(..5) {
        fields.push(match rng.u8(..12) {
            0 => ("host".into(), text(rng, &["a.test", "A.test:443"])),
            1 => ("te".into(), text(rng, &["trailers"])),
            _ => (
                text(rng, &["a", "cookie", "x-longer-name"]),
                text(rng, &["", "1", "b=2; c=3"]),
            ),
        });
    }
    let mut request = request(&Vec::from_iter(
        fields.iter().map(|(name, value)| (&name[..], &value[..])),
    ))?;
    for value in request.headers.values_mut() {
        value.set_sensitive(rng.u8(..4) == 0);
    }
    use PseudoHeader::{Authority, Method, Path, Protocol, Scheme};
    let mut order = [Method, Scheme, Authority, Path, Protocol];
    rng.shuffle(&mut order);
    request.extensions.insert(PseudoOrder::new(order));
    Some(request)
}

#[track_caller]
fn assert_same_headers(read: &HeaderMap, sent: &HeaderMap) {
    assert_eq!(read, sent);
    let mut pairs = read.values().zip(sent.values());
    assert!(pairs.all(|(read, sent)| read.is_sensitive() || !sent.is_sensitive()));
}

#[track_caller]
fn assert_same_request(read: &request::Parts, sent: &request::Parts) {
    let scheme = |request: &request::Parts| {
        request
            .uri
            .scheme()
            .or(request.extensions.get::<Scheme>())
            .cloned()
    };
    let mut authority = sent.uri.authority().map(|authority| authority.as_str());
    if scheme(sent).is_none_or(|scheme| scheme == Scheme::HTTP || scheme == Scheme::HTTPS) {
        authority = authority.and_then(|text| text.rsplit('@').next());
    }
    assert_eq!((&read.method, scheme(read)), (&sent.method, scheme(sent)));
    assert_eq!(
        read.uri.authority().map(|authority| authority.as_str()),
        authority
    );
    let target = |request: &request::Parts| {
        // Old versions of `http` hold a path such as `*a`, which is sent after a slash.
        let target = request.uri.path_and_query()?.as_str();
        Some(
            target
                .strip_prefix('/')
                .filter(|rest| rest.len() > 1)
                .unwrap_or(target)
                .to_owned(),
        )
    };
    assert_eq!(target(read), target(sent));
    assert_eq!(read.extensions.get::<Protocol>(), sent.extensions.get());
    let [read_order, sent_order] =
        [read, sent].map(|request| request.extensions.get::<PseudoOrder>().unwrap().as_slice());
    assert!(
        read_order
            .iter()
            .eq(sent_order.iter().filter(|kind| read_order.contains(kind)))
    );
    assert_same_headers(&read.headers, &sent.headers);
}

#[test]
fn whatever_is_sent_is_read_back_equal() {
    let (mut accepted, mut refused) = ([0; 3], [0; 3]);
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let (mut encoder, mut decoder) = (Encoder::new(), MessageDecoder::new());
        decoder.set_keep_pseudo_order(true);
        decoder.set_join_cookies(false);
        for _ in 0..300 {
            let (Some(request), mut block) = (random_request(rng), Vec::new()) else {
                continue;
            };
            let kind = rng.choice([0, 0, 0, 1, 2]).unwrap();
            let verdict = match kind {
                0 => encoder.encode_request(&request, &mut block).map(|()| {
                    assert_same_request(&decoder.decode_request(&block).unwrap(), &request);
                }),
                1 => {
                    let response = Response::builder().status(rng.u16(100..205)).body(());
                    let (mut response, ()) = response.unwrap().into_parts();
                    response.headers = request.headers;
                    encoder.encode_response(&response, &mut block).map(|()| {
                        let read = decoder.decode_response(&block).unwrap();
                        assert_eq!(read.status, response.status);
                        assert_same_headers(&read.headers, &response.headers);
                    })
                }
                _ => encoder
                    .encode_headers(&request.headers, &mut block)
                    .map(|()| {
                        assert_same_headers(
                            &decoder.decode_headers(&block).unwrap(),
                            &request.headers,
                        );
                    }),
            };
            accepted[kind] += usize::from(verdict.is_ok());
            refused[kind] += usize::from(verdict.is_err());
            assert_in_step(&encoder, decoder.decoder());
        }
    }
    assert!(
        accepted.iter().chain(&refused).all(|&count| count > 100),
        "{accepted:?} {refused:?}"
    );
}
