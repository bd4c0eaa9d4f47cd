//! Input that resembles header text, and is something else.

use std::fs;

use hpack_kit_testkit::data;
use serde_json::{Value, json};

use crate::support::{ok, run, stories, through_hex};

/// The files that are named and not read, with the words that name them.
const NAMED: [(&str, &str); 6] = [
    ("curl-trace.txt", "curl --trace"),
    ("curl-vvv.txt", "-vvv"),
    ("python-headers.txt", "a Python literal"),
    ("quoted-lines.txt", "quoted names, as in source code"),
    ("wget-s.txt", "wget output; add -q"),
    ("wireshark-tree.txt", "Wireshark's packet details"),
];

#[test]
fn every_pasted_file_is_read_or_named() {
    let answers = stories(&fs::read_to_string(data::path("pasted/expected.jsonl")).unwrap());
    let answers = Vec::from_iter(
        answers
            .iter()
            .filter(|answer| answer["subcommand"] == "encode"),
    );
    assert!(answers.len() > NAMED.len());
    for answer in answers {
        let name = answer["file"].as_str().unwrap();
        let input = fs::read(data::path(&format!("pasted/{name}"))).unwrap();
        if let Some((_, words)) = NAMED.iter().find(|named| named.0 == name) {
            assert!(answer["or_name"].is_string(), "{name} must be read");
            run(&["encode"], &input).assert_bad_data(words);
            run(&["compare"], &input).assert_bad_data(words);
            continue;
        }
        let text = through_hex(&input).replace("---\n\n", "");
        let block = |block: &str| -> Value {
            block
                .lines()
                .map(|line| json!(line.split_once(": ")))
                .collect()
        };
        let blocks: Value = text.split("\n\n").map(block).collect();
        assert_eq!(blocks, answer["blocks"], "{name}");
        let compared = stories(&ok(&["compare", "--json"], &input));
        assert_eq!(compared[0]["blocks"], blocks.as_array().unwrap().len());
    }
}

#[test]
fn a_sign_says_what_the_input_is() {
    for (text, words) in [
        ("[(':method', 'GET'), (':path', '/')]", "Python"),
        ("(':method', 'GET'),\n(':path', '/'),", "Python"),
        ("[\n    (b':method', b'GET'),\n]", "Python"),
        ("headers = {\n    'a': '1',\n}", "source code"),
        ("{\n  host: 'a',\n  'user-agent': 'b'\n}", "source code"),
        ("\"accept\": \"text/html\",", "quoted names"),
        ("'Accept: text/html',", "quoted names"),
        ("':method', 'GET'", "quoted names"),
        ("{host: 1}", "source code"),
        ("```json\n[[\"a\", \"1\"]]", "Markdown"),
        ("map[Accept:[*/*]]", "Go value"),
        ("-H 'accept: */*' \\", "part of a curl command"),
        (r"HTTP/1.1 200 OK\r\nServer: a\r\n\r\n", "escaped line ends"),
        ("10:30:01 accept: */*", "a log"),
        ("https://a.test/", "a URL"),
        (
            "a: 1\n  Header: b: 2",
            "line 2: `Header: b: 2` looks like Wireshark",
        ),
        ("HTTP/1.1 200 OK\n  Server: a\nLength: 5", "wget"),
        (
            "== Info: Trying\n=> Send header, 9 bytes (0x9)",
            "curl --trace",
        ),
        (
            "$ curl -I a.test\ncurl: (6) Could not resolve host",
            "an error from curl",
        ),
    ] {
        run(&["encode"], text).assert_bad_data(words);
    }
}

#[test]
fn whatever_decode_prints_is_read_with_at_most_a_warning() {
    for (text, warning) in [
        ("(': method', 'GET')\n", "Python"),
        ("'accept': 'text/html',\n", "quoted names"),
        ("0000: GET / HTTP/1.1\n", "--trace"),
        ("curl: (6) no\n", "curl"),
        ("a/b: 1\n", "`a/b` is read as a name"),
        ("é: curl a\n", "`é` is read as a name"),
        ("header: :method: GET\n", ""),
        ("1: 00:00:00 * a\n", ""),
        ("$: curl a.test\n", ""),
        ("a: [  0.002] Connected\n", ""),
        ("$'a b': 1\n", ""),
    ] {
        let run = run(&["encode"], text);
        assert_eq!(ok(&["decode"], &run.stdout), text);
        assert!(run.stderr.contains(warning), "{run:?}");
        assert_eq!(run.stderr.contains("note:"), !warning.is_empty(), "{run:?}");
    }
}

#[test]
fn forced_text_is_taken_as_it_stands() {
    for (text, fields) in [
        ("Header: a: 1", "header: a: 1\n"),
        ("  'A': 'b',", "'a': 'b',\n"),
        ("a: 1\r\r\nb: 2", "a: 1\n\nb: 2\n"),
    ] {
        let run = run(&["encode", "--input=text"], text);
        assert_eq!(ok(&["decode"], &run.stdout), fields);
        assert!(!run.stderr.contains("note:"), "{run:?}");
    }
}

#[test]
fn what_stands_around_a_story_is_named() {
    let story = json!({"cases": [{"wire": "82", "headers": [{":method": "GET"}]}]});
    let lines = [
        ("```json", "remove the Markdown fence"),
        ("// recorded", "remove the comment"),
        ("/* recorded */", "remove the comment"),
        ("$ cat story.json", "remove the prompt"),
    ];
    for story in [story.to_string(), format!("{story:#}")] {
        for (line, advice) in lines {
            let before = format!("{line}\n{story}\n");
            run(&["verify"], &before).assert_bad_data(advice);
            let decoded = run(&["decode"], &before);
            decoded.assert_bad_data("no Markdown fence, comment or prompt before it");
            assert_eq!(decoded.stdout, "");

            let decoded = run(&["decode"], format!("{story}\n{line}\n"));
            decoded.assert_bad_data(advice);
            assert_eq!(decoded.stdout, ":method: GET\n");
        }
    }
    let cut = run(&["decode"], r#"{"cases": [{"headers": [{":path": "/"#);
    cut.assert_bad_data("malformed JSON");
    assert!(!cut.stderr.contains("remove"), "{cut:?}");
}
