//! What a terminal shows of curl and nghttp, and the commands that browsers copy.

use crate::support::{ok, run, through_hex};

const METER: &str = "  % Total    % Received % Xferd  Average Speed   Time    Time     Time  Current\n\
    \x20                Dload  Upload   Total   Spent    Left  Speed\n\
    \r  0     0    0     0    0     0      0      0 --:--:-- --:--:-- --:--:--     0";

#[test]
fn a_response_may_follow_a_prompt_or_a_meter() {
    let (response, fields) = (
        "HTTP/2 200 \r\ncontent-length: 900\r\n\r\n",
        ":status: 200\ncontent-length: 900\n",
    );
    for before in [
        "$ curl -I a.test\n",
        "me@host:~/a$ curl -sI \\\n>   -H 'a: 1' a.test\n",
        "[me@host ~]$ curl -I a.test\n",
        "host:a me$ curl -I a.test\n",
        "C:\\Users\\me>curl.exe -I a.test\n",
        "➜  a git:(main) curl -I a.test\n",
        METER,
        &format!("$ curl -I a.test\n{METER}\n"),
    ] {
        let text = through_hex(format!("{before}{response}").repeat(2));
        assert_eq!(text, format!("{fields}\n{fields}"), "{before}");
    }
    let titled = run(&["encode"], "The response\n\nHTTP/2 200\n");
    assert_eq!(titled.stdout, "88\n");
    assert!(titled.stderr.contains("line 1: skipped text"), "{titled:?}");
    let meter = METER.rsplit('\n').next().unwrap();
    run(
        &["encode"],
        format!("HTTP/2 200\r\na: 1\r\n{meter}b: 2\r\n"),
    )
    .assert_bad_data("progress meter");
}

#[test]
fn colours_go_but_an_escape_in_a_value_stays() {
    let link = "\x1b[1mlocation\x1b[0m: \x1b]8;;http://a/b\x1b\\/b\r\r\n\x1b]8;;\x1b\\";
    let text = through_hex(format!(
        "HTTP/2 301 \r\r\n{link}\x1b[1ma\x1b[0m: 1\r\r\nb: \x1b[m\r\r\n"
    ));
    assert_eq!(text, ":status: 301\nlocation: /b\na: 1\nb: $'\\x1b[m'\n");
    assert_eq!(through_hex("\x1b[01;31m\x1b[Ka\x1b[m\x1b[K: 1"), "a: 1\n");
}

#[test]
fn a_response_may_run_on_from_a_body() {
    for (body, rest) in [
        ("{}HTTP/2 404 \na: 1\n", "\n:status: 404\na: 1\n"),
        (
            "<p>\n</p>HTTP/1.1 404 Not Found\na: 1\n",
            "\n:status: 404\na: 1\n",
        ),
        ("okHTTP/2 204\n\n", "\n:status: 204\n"),
        ("<p>We got HTTP/2 404 today</p>\n<p>\n", ""),
    ] {
        assert_eq!(
            through_hex(format!("HTTP/2 200\n\n{body}")),
            format!(":status: 200\n{rest}")
        );
    }
    run(
        &["encode"],
        "HTTP/2 200\ncontent-length: 99\n\n{}HTTP/2 404\na: 1\n",
    )
    .assert_bad_data("line 4: this could start");
}

#[test]
fn nghttp_output_gives_both_directions_exactly() {
    let log = "\
[  0.000] Connected
[  0.000] send SETTINGS frame <length=6, flags=0x00, stream_id=0>
          (niv=1)
          [SETTINGS_MAX_CONCURRENT_STREAMS(0x03):100]
\x1b[33m[  0.020]\x1b[0m send \x1b[1;35mHEADERS\x1b[0m frame <length=46, flags=0x25, stream_id=13>
          ; END_STREAM | END_HEADERS | PRIORITY
          (padlen=0, dep_stream_id=11, weight=16, exclusive=0)
          ; Open new stream
          \x1b[1;34m:path\x1b[0m: /a
          :method: GET
body: 1
no line end[  0.029] recv (stream_id=13) :status: 200
[  0.029] recv (stream_id=13, sensitive) a: (b) c
[  0.029] recv HEADERS frame <length=92, flags=0x04, stream_id=13>
          ; END_HEADERS
body: 2
[  0.029] recv (stream_id=13) grpc-status: 0
[1000.029] recv (stream_id=15) :status: 404
";
    let fields = ":path: /a\n:method: GET\n\n---\n\n:status: 200\n(never indexed) a: (b) c\n\n\
                  grpc-status: 0\n\n:status: 404\n";
    let read = |log: String| ok(&["decode", "--marks"], ok(&["encode"], log));
    assert_eq!(read(format!("$ nghttp -v a.test\n{log}")), fields);
    assert_eq!(read(log.replace('\n', "  \n")), fields);
    assert_eq!(read(log.repeat(2)), format!("{fields}\n---\n\n{fields}"));
}

#[test]
fn copied_commands_are_read_in_each_quoting() {
    let fields = ":method: POST\n:scheme: https\n:authority: a.test\n:path: /?q[0]=%2F&r\n\
                  x-brand: \"A\";v='1!'\nx-empty: \ncookie: a=1; b=\\\n";
    for command in [
        r#"curl 'https://a.test/?q\[0\]=%2F&r' \
  -H $'X-Brand: "A";v=\'1\u0021\'' \
  -H 'x-empty;' -H 'Connection: close' \
  -b 'a=1; b=\' \
  --data-raw $'{\n}' --compressed"#,
        r#"curl ^"https://a.test/?q^\[0^\]=^%^2F^&r^" ^
  -H ^"X-Brand: ^\^"A^\^";v='1^!'^" ^
  -H ^"x-empty;^" ^
  -b ^"a=1; b=^\^\^" ^
  --data-raw ^"^{^

^}^""#,
        r#"curl "https://a.test/?q[0]="%"2F&r" -H "X-Brand: ""A"";v='1!'" -H "x-empty;" -H "Cookie: a=1; b=\\" --data "a""#,
        r#"$ curl -sSXPOST -H'X-Brand: "A";v='\''1!'\' -H x-empty\; -H accept: --cookie 'a=1; b=\' --url 'https://a.test/?q[0]=%2F&r' 2>&1 | less"#,
    ] {
        assert_eq!(through_hex(command), fields, "{command}");
    }
    let all = through_hex("curl a.test -H 'Host: b' ;\ncurl -I http://a.test:81/x &\n");
    assert_eq!(
        all,
        ":method: GET\n:scheme: http\n:authority: b\n:path: /\n\n\
         :method: HEAD\n:scheme: http\n:authority: a.test:81\n:path: /x\n"
    );
}

#[test]
fn a_command_that_only_curl_can_read_says_so() {
    for (command, cause) in [
        ("curl -u me:secret a.test", "`-u` may change the request"),
        ("curl -H @headers.txt a.test", "has no `name: value`"),
        ("curl -b jar.txt a.test", "names a file"),
        ("curl a.test b.test", "expected one URL"),
        ("curl 'a.test", "never closed"),
        ("$ curl a.test\n<html/>", "line 2: expected a curl command"),
    ] {
        run(&["encode"], command).assert_bad_data(cause);
    }
    let noted = run(&["encode"], r#"curl a.test -H "authorization: $TOKEN""#);
    assert!(noted.stderr.contains("shell variable"), "{noted:?}");
}
