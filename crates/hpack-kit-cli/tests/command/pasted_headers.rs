//! Headers as people have them.

use crate::support::{ok, run, through_hex};

fn request(method: &str, scheme: &str, path: &str) -> String {
    format!(":method: {method}\n:scheme: {scheme}\n:authority: a.test\n:path: {path}\n")
}

#[test]
fn header_text_takes_any_case_spacing_and_accents() {
    assert_eq!(
        through_hex("X-Name:Zoë\nB:\nc: 1"),
        "x-name: Zoë\nb: \nc: 1\n"
    );
}

#[test]
fn requests_take_all_four_forms_of_target() {
    let tunnel = ":method: CONNECT\n:authority: b.test:443\n".to_owned();
    for (line, host, expected) in [
        ("GET /a?b:c", "a.test", request("GET", "https", "/a?b:c")),
        (
            "GET HTTP://u@a.test?q#f",
            "b.test",
            request("GET", "http", "/?q"),
        ),
        ("OPTIONS *", "a.test", request("OPTIONS", "https", "*")),
        ("CONNECT b.test:443", "a.test", tunnel),
    ] {
        let message = format!("{line} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n");
        assert_eq!(through_hex(message), expected);
    }
    let hostless = ":method: GET\n:scheme: https\n:path: /\n";
    assert_eq!(through_hex("GET / HTTP/1.0"), hostless);
}

#[test]
fn folded_lines_are_joined_even_in_an_indented_message() {
    let text = through_hex("  HTTP/1.1 200 OK\n  A: $'1\n  \t  2: 3\n  B:4\n");
    assert_eq!(text, ":status: 200\na: $'$\\'1 2: 3'\nb: 4\n");
}

#[test]
fn bodies_are_skipped_whether_whole_shortened_or_left_out() {
    for (length, body) in [
        (3, "a=1"),
        (2, "ok"),
        (2, ""),
        (500, ""),
        (12, "x: 1\r\n\r\n#y\r\n"),
        (19, "x\nGET /no HTTP/1.1\n"),
    ] {
        let post = format!("POST / HTTP/1.1\nHost: a.test\nContent-Length: {length}\n\n{body}");
        let list = format!(
            "{}content-length: {length}\n",
            request("POST", "https", "/")
        );
        assert_eq!(
            through_hex(post.repeat(2)),
            format!("{list}\n{list}"),
            "{body}"
        );
    }
}

#[test]
fn requests_and_responses_are_separate_stories() {
    let exchange = "GET / HTTP/1.1\nHost: a.test\n\nHTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n\
                    1\n0\n4\na: b\n0\nX-Sum: 1\n\n";
    let (get, answer) = (request("GET", "https", "/"), ":status: 200\n\nx-sum: 1\n");
    let expected = format!("{get}\n{get}\n---\n\n{answer}\n{answer}");
    assert_eq!(through_hex(exchange.repeat(2)), expected);
}

#[test]
fn held_messages_are_bounded_and_outlive_an_error() {
    let exchange = "GET / HTTP/1.1\n\nHTTP/1.1 200 OK\n\n";
    let cut = run(&["encode"], format!("{exchange}GET / HTTP/1.1\nbad"));
    cut.assert_bad_data("line 6: expected `name: value`");
    assert_eq!(cut.stdout, "828784\n---\n88\n");
    run(&["encode", "--limit=json=1K"], exchange.repeat(9)).assert_bad_data("--limit json");
}

#[test]
fn curl_output_gives_its_messages_and_their_scheme() {
    let meter = "\r  0     0    0     0    0     0      0      0 --:--:-- --:--:-- --:--:--     0";
    let old_h2 = "* h2h3 [:method: GET]\n* h2h3 [:scheme: https]\n* Using Stream ID: 1\n";
    for (opening, version, scheme) in [
        (
            format!("  % Total    % Received\n{meter}*   Trying 127.0.0.1:81...\n"),
            "1.1",
            "http",
        ),
        (
            "* ALPN: curl offers h2\n} [5 bytes data]\n* Connected to a port 8443\n".into(),
            "1.1",
            "https",
        ),
        (old_h2.into(), "2", "https"),
        ("* [HTTP/2] [1] [:scheme: http]\n".into(), "2", "http"),
    ] {
        let exchange = format!(
            "> GET / HTTP/{version}\r\n> Host: a.test\r\n>\r\n{meter}< HTTP/{version} 200 \r\n\
             {{ [5 bytes data]\n< A: 1\r\n< \r\nb: 2\n< c: 3\n<p>no line end</p>"
        );
        let text = through_hex(format!("{opening}{exchange}* Re-using it\n{exchange}"));
        let (get, answer) = (request("GET", scheme, "/"), ":status: 200\na: 1\n");
        assert_eq!(text, format!("{get}\n{get}\n---\n\n{answer}\n{answer}"));
    }
}

#[test]
fn developer_tools_copies_alternate_names_and_values() {
    let clean =
        ":authority: localhost:80\nx-full: 1\nreferer: https://a/\ncolor: #fff\nx-empty: \n";
    for colon in ["", ":"] {
        let copy = format!(
            ":authority{colon}\nlocalhost:80\nX-Full{colon}\n1\n\
             referer{colon}\nhttps://a/\ncolor{colon}\n#fff\nx-empty{colon}\n\n"
        );
        assert_eq!(through_hex(copy), clean);
    }
}

#[test]
fn what_decode_prints_is_never_taken_for_another_form() {
    for text in [
        "a: \nb: \n",
        "a: \nb: c\n",
        "*: 1\n",
        ">: GET / HTTP/1.1\n",
        "get: / HTTP/1.1\n",
    ] {
        assert_eq!(through_hex(text), text);
    }
}

#[test]
fn doubtful_headers_are_refused_with_their_cause() {
    for (text, cause) in [
        (
            "host:\nlocalhost:80",
            "`--input text` or `--input devtools`",
        ),
        ("a:\n1\nb:\nc:\n2", "line 5: expected a name"),
        ("x\n1\ny", "line 3: no value follows `y`"),
        (
            "GET / HTTP/1.1\n\nHost: a",
            "line 3: this looks like a field",
        ),
        ("GET a HTTP/1.1", "expected a path or a URL"),
        (
            "HTTP/1.1 200\nContent-Length: 99\n\n...\nHTTP/1.1 204",
            "line 5: this could start",
        ),
        ("* Could not resolve host", "no request or status line"),
        ("PRI * HTTP/2.0\n\nSM\n\n", "hpack-kit inspect"),
    ] {
        run(&["encode"], text).assert_bad_data(cause);
    }
}

#[test]
fn the_kind_can_be_forced() {
    for (kind, text, expected) in [
        ("--input=text", "a:\nb:1", "a: \nb: 1\n"),
        ("--input=devtools", "a:\nb:1", "a: b:1\n"),
        ("--input=curl", "{body}\n< HTTP/2 204", ":status: 204\n"),
        ("--input=http", "HTTP/2 204", ":status: 204\n"),
    ] {
        assert_eq!(ok(&["decode"], ok(&["encode", kind], text)), expected);
    }
}
