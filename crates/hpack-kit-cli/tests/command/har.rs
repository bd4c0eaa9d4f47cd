//! HARs in HTTP/2 form.

use serde_json::{Value, json};

use crate::support::{ok, run, stories, through_hex};

type Headers<'a> = &'a [(&'a str, &'a str)];

fn entry(method: &str, url: &str, sent: Headers, status: i32, received: Headers) -> Value {
    let list = |headers: Headers| -> Value {
        let header = |(name, value): &(&str, &str)| json!({"name": name, "value": value});
        headers.iter().map(header).collect()
    };
    json!({
        "request": {"method": method, "url": url, "headers": list(sent)},
        "response": {"status": status, "headers": list(received), "content": {"text": "\\\"[{".repeat(2000)}},
    })
}

fn har(entries: &[Value]) -> String {
    json!({"log": {"version": "1.2", "entries": entries}}).to_string()
}

#[test]
fn http1_messages_take_their_http2_form() {
    let sent = [
        ("Accept", " */* "),
        ("Host", "b.example"),
        ("Connection", "keep-alive, X-Hop, TE"),
        ("X-Hop", "1"),
        ("TE", "gzip, Trailers"),
        ("Proxy-Connection", "close"),
        ("Upgrade", "h2c"),
    ];
    let received = [
        ("Set-Cookie", "a=1\r\nb=2\n"),
        ("Transfer-Encoding", "chunked"),
        ("Keep-Alive", "5"),
        ("TE", "gzip"),
    ];
    let entry = entry(
        "GET",
        "http://a.example/p/../q?r='s'#top",
        &sent,
        200,
        &received,
    );
    assert_eq!(
        through_hex(har(&[entry])),
        ":method: GET\n:scheme: http\n:authority: b.example\n:path: /p/../q?r='s'\n\
         accept: */*\nte: trailers\n\n---\n\n:status: 200\nset-cookie: a=1\nset-cookie: b=2\n"
    );
}

#[test]
fn pseudo_headers_follow_from_the_url() {
    for (method, url, rest) in [
        (
            "GET",
            "HTTPS://u:p@A.b:443",
            "https\n:authority: a.b\n:path: /",
        ),
        (
            "GET",
            "http://[::1]:81?q=/",
            "http\n:authority: [::1]:81\n:path: /?q=/",
        ),
        ("OPTIONS", "http://a.b", "http\n:authority: a.b\n:path: *"),
    ] {
        let text = through_hex(har(&[entry(method, url, &[], 0, &[])]));
        assert_eq!(text, format!(":method: {method}\n:scheme: {rest}\n"));
    }
    for url in ["https://a.b:8443", "https://a.b:443", "http://a.b:80"] {
        let text = through_hex(har(&[entry("CONNECT", url, &[], 0, &[])]));
        let authority = url.split_once("//").unwrap().1;
        assert_eq!(text, format!(":method: CONNECT\n:authority: {authority}\n"));
    }
}

#[test]
fn recorded_pseudo_headers_come_first_and_once() {
    let sent = [
        ("a", "1"),
        (":authority", "a.b"),
        (":method", "GET"),
        (":path", "/sent"),
        (":scheme", "https"),
        ("host", "a.b"),
    ];
    let entry = entry(
        "GET",
        "https://a.b/",
        &sent,
        204,
        &[("b", "2"), (":status", "204")],
    );
    assert_eq!(
        through_hex(har(&[entry])),
        ":authority: a.b\n:method: GET\n:path: /sent\n:scheme: https\na: 1\n\n---\n\n:status: 204\nb: 2\n"
    );
}

#[test]
fn each_origin_and_direction_is_a_story_and_the_rest_is_counted() {
    let entries = [
        ("https://a.b/1", 200),
        ("data:text/plain,http://a.b/", 200),
        ("http://a.b/", 0),
        ("wss://a.b/", 101),
        ("https://a.b:443/2", 404),
    ];
    let entries = entries.map(|(url, status)| entry("GET", url, &[], status, &[]));
    let run = run(&["encode", "--json"], har(&entries));
    let outline = |s: &Value| {
        json!([
            s["description"],
            s["context"],
            s["cases"].as_array().unwrap().len()
        ])
    };
    assert_eq!(
        stories(&run.stdout).iter().map(outline).collect::<Value>(),
        json!([
            ["https://a.b", "request", 2],
            ["https://a.b", "response", 2],
            ["http://a.b", "request", 1]
        ])
    );
    assert!(run.stderr.contains("left out 2 entries"), "{run:?}");
    assert!(
        run.stderr.contains("only the request of 1 entry"),
        "{run:?}"
    );
}

#[test]
fn a_byte_order_mark_and_stray_octets_are_no_obstacle() {
    let har = b"\xef\xbb\xbf{\"log\":{\"entries\":[{\"request\":{\"method\":\"GET\",\"url\":\"http://a/\xff\",\
        \"headers\":[{\"name\":\"a\",\"value\":\"\xe9\"},{\"name\":\"b\",\"value\":null}]},\
        \"response\":{\"status\":\"200\",\"content\":{\"text\":\"\xff\\ud800\"}}}]}}";
    let run = run(&["encode"], har);
    assert!(
        run.stderr.contains("2 values that are not UTF-8"),
        "{run:?}"
    );
    let text = ok(&["decode"], run.stdout);
    assert!(
        text.ends_with(":path: $'/\\xff'\na: $'\\xe9'\nb: \n\n---\n\n:status: 200\n"),
        "{text}"
    );
}

#[test]
fn a_har_cut_short_gives_the_entries_before_the_cut() {
    let entry = entry("GET", "http://a.b/", &[], 0, &[]);
    let whole = har(&[entry.clone(), entry]);
    let run = run(&["encode"], &whole[..whole.len() - 100]);
    run.assert_bad_data("malformed JSON");
    assert_eq!(run.stdout.lines().count(), 1);
}

fn paths(text: &str) -> Vec<&str> {
    text.lines()
        .filter_map(|line| line.strip_prefix(":path: /"))
        .collect()
}

#[test]
fn entries_are_sorted_by_their_instant() {
    let times = [
        json!("2024-03-04T05:00:00.5Z"),
        json!(null),
        json!("2024-03-04T06:00:00.25+01:00"),
        json!("2024-03-04T05:00:00.250000Z"),
        json!("yesterday"),
        json!("2024-03-03T23:59:00-0500"),
        json!("2024-03-04T05:00:00"),
    ];
    let entries = times.iter().enumerate().map(|(position, time)| {
        let host = if position == 5 { "b" } else { "a" };
        let mut entry = entry("GET", &format!("http://{host}/{position}"), &[], 200, &[]);
        entry["startedDateTime"] = time.clone();
        entry
    });
    let run = run(&["encode"], har(&Vec::from_iter(entries)));
    let text = ok(&["decode"], &run.stdout);
    assert_eq!(paths(&text), ["5", "6", "2", "3", "4", "0", "1"]);
    assert!(
        run.stderr.contains("with 2 entries out of order"),
        "{run:?}"
    );
    assert!(run.stderr.contains("did not sort 1 entry"), "{run:?}");
}

#[test]
fn entries_from_the_cache_are_left_out() {
    let marks = [
        ("_fromCache", json!("memory"), 200),
        ("_fromCache", json!(true), 200),
        ("_fetchType", json!("Disk Cache"), 200),
        ("_fromCache", json!(false), 200),
        ("_fromCache", json!("disk"), 304),
        ("_fetchType", json!("Network Load"), 200),
        // WebPageTest marks a repeat view so, and its requests were sent.
        ("_cached", json!(1), 200),
    ];
    let entries = marks
        .iter()
        .enumerate()
        .map(|(position, (key, mark, status))| {
            let mut entry = entry("GET", &format!("http://a/{position}"), &[], *status, &[]);
            entry[key] = mark.clone();
            entry
        });
    let run = run(&["encode"], har(&Vec::from_iter(entries)));
    assert_eq!(paths(&ok(&["decode"], &run.stdout)), ["3", "4", "5", "6"]);
    assert!(
        run.stderr.contains("3 entries served from the cache"),
        "{run:?}"
    );
}

#[test]
fn a_start_line_among_the_headers_is_left_out() {
    let sent = [
        ("GET http", "//a/ HTTP/1.1"),
        ("x-line", "GET / HTTP/1.1"),
        ("x y", "1"),
    ];
    let entry = entry(
        "GET",
        "http://a/",
        &sent,
        500,
        &[("HTTP/1.1 500 Error", "no")],
    );
    let run = run(&["encode"], har(&[entry]));
    let text = ok(&["decode"], &run.stdout);
    assert!(text.ends_with(":path: /\nx-line: GET / HTTP/1.1\n$'x y': 1\n\n---\n\n:status: 500\n"));
    assert!(run.stderr.contains("left out 2 headers"), "{run:?}");
    assert!(run.stderr.contains("`x y` is read as a name"), "{run:?}");
}
