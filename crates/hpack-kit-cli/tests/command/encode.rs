//! `encode`, and the forms of text that it reads.

use serde_json::json;

use crate::support::{SAMPLE, ok, run, stories, through_hex, write};

#[test]
fn prints_hex_and_the_saving() {
    let run = run(&["encode"], ":method: GET\n:path: /\n\n-\n\n:status: 200");
    assert_eq!(run.stdout, "8284\n-\n88\n");
    assert_eq!(
        run.stderr,
        "3 blocks, 3 fields: 26 octets of names and values -> 3 (88.5% saved)\n"
    );
}

#[test]
fn the_sample_shrinks_and_reads_back() {
    let text = std::fs::read_to_string(SAMPLE).unwrap().replace('\r', "");
    let hex = ok(&["encode", SAMPLE], "");
    assert!(hex.len() / 2 < text.len() / 4);
    assert_eq!(ok(&["decode"], hex), text.split_once("\n\n").unwrap().1);
}

#[test]
fn typed_text_means_what_it_says() {
    let typed = "\n# note\n  Host:a:80 \nX-Dir : C:\\new\\x41\nx-json:\t{\"a\":\"\\n\"}\n\
                 ETag: \"é\"\n:PATH:/#x\nempty:\n \n\n\nb: 2";
    let clean = "host: a:80\nx-dir: C:\\new\\x41\nx-json: {\"a\":\"\\n\"}\n\
                 etag: \"é\"\n:path: /#x\nempty: \n\nb: 2\n";
    assert_eq!(through_hex(typed), clean);
}

#[test]
fn qif_is_taken_exactly() {
    let qif = "# a: comment\n:authority\ta:80\nEmpty\t\n# more\n\nb\t x\ty\n";
    assert_eq!(
        through_hex(qif),
        ":authority: a:80\n$'Empty': \n\nb: $' x\\ty'\n"
    );
}

#[test]
fn the_kind_of_input_can_be_forced() {
    let hex = ok(&["encode", "--input", "qif"], "a:b\tc\n");
    assert_eq!(ok(&["decode"], hex), "$'a:b': c\n");
    run(&["encode", "--input", "har"], r#"{"cases":[]}"#).assert_bad_data("expected a HAR");
}

#[test]
fn every_encoding_and_line_end_reads_alike() {
    let story =
        "{\"cases\": [\n{\"headers\": [{\"a\": \"é😀\"}]},\n{\"headers\": [{\"b\": \"2\"}]}]}";
    for input in ["a: é😀\n\nb: 2", "a\té😀\n\nb\t2\n", story] {
        for (start, line_end) in [("", "\r\n"), ("\u{feff}", "\r\n"), ("\n \n", "\r")] {
            let text = format!("{start}{input}").replace('\n', line_end);
            let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for octets in [
                utf16(u16::to_le_bytes),
                utf16(u16::to_be_bytes),
                Vec::from(&*text),
            ] {
                assert_eq!(through_hex(octets), "a: é😀\n\nb: 2\n");
            }
        }
    }
}

#[test]
fn a_stray_octet_is_kept_and_noted() {
    let run = run(&["encode"], b"a: caf\xe9\n");
    assert!(run.stderr.contains("line 1 is not UTF-8"), "{run:?}");
    assert_eq!(ok(&["decode"], run.stdout), "a: $'caf\\xe9'\n");
}

#[test]
fn a_bad_line_is_named_after_the_blocks_before_it() {
    for (line, cause) in [
        ("no colon", "expected `name: value`, found `no colon`"),
        ("GET http://a/", "expected `name: value`"),
        ("8284", "expected `name: value`, found `8284`; for hex"),
        ("a: $'open", "$'...' lacks its closing quote"),
        (r"a: $'\q'", "bad escape"),
        ("a: $'b' c", "` c` follows the closing quote"),
    ] {
        let run = run(&["encode"], format!("\n:method: GET\n\n{line}\n"));
        run.assert_bad_data(&format!("standard input: line 4: {cause}"));
        assert_eq!(run.stdout, "82\n");
        assert_eq!(run.stderr.lines().count(), 1, "no saving is claimed");
    }
}

#[test]
fn unusable_input_says_why() {
    let cases: [(&[u8], &str); 8] = [
        (
            b"{\"cases\":[{\"headers\":[{\"a\":\"\xe9\"}]}]}",
            "not UTF-8",
        ),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"\xff\xfea\0:\0b", "line 1: malformed UTF-16"),
        (b"a\t1\nb 2\n", "line 2: expected QIF"),
        (b"\n\n{\"cases\": 3}", "expected a list at line 3"),
        (
            br#"{"cases":[{"wire":"82"}]}"#,
            "block 1 (cases[0]): no `headers`",
        ),
        (
            br#"{"cases":[{"headers":[{"a":"1","b":"2"}]}]}"#,
            "expected a field",
        ),
        (
            br#"{"cases":[{"headers":[],"never_indexed":[0]}]}"#,
            "past the last field",
        ),
    ];
    for (input, message) in cases {
        run(&["encode"], input).assert_bad_data(message);
    }
}

#[test]
fn limits_are_named() {
    let deep = format!(r#"{{"x":{}"#, "[".repeat(200_000));
    run(&["encode"], deep).assert_bad_data("deeper than the limit of 1000");
    run(&["encode"], vec![b'a'; 65 << 20]).assert_bad_data("line 1: longer than the limit");
    let endless = format!("a: {}\n", "v".repeat(1 << 20)).repeat(17);
    run(&["encode"], endless).assert_bad_data("line 16: the header list is larger than the limit");
}

#[test]
fn each_file_is_a_story_and_a_bad_one_stops_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "a.txt", "a: 1\n");
    let block = ok(&["encode", &file], "");
    let run = run(&["encode", &file, "missing.txt", "-"], "a: 1\n");
    run.assert_bad_data("error: missing.txt: ");
    assert_eq!(run.stdout, format!("{block}---\n{block}"));
}

#[test]
fn later_table_sizes_are_announced_and_recorded() {
    let get = json!([{":method": "GET"}]);
    let story = json!({"cases": [
        {"headers": get, "header_table_size": null},
        {"headers": get, "header_table_size": [0, 4096]},
        {"headers": get, "header_table_size": 0},
    ]});
    let hex = run(&["encode"], story.to_string());
    assert_eq!(hex.stdout, "82\n203fe11f82\n2082\n");
    assert!(hex.stderr.contains("hex does not record"), "{hex:?}");
    let written = ok(&["encode", "--json"], story.to_string());
    assert_eq!(
        stories(&written)[0]["cases"][1]["header_table_size"],
        json!([0, 4096])
    );
    ok(&["verify"], written);
}

#[test]
fn options_override_the_story() {
    let case = json!({"headers": [{"a": "v".repeat(5000)}]});
    let mut story = json!({"cases": [case, case], "format": "draft-99"});
    story["cases"][0]["header_table_size"] = json!(256);
    run(&["encode"], story.to_string()).assert_bad_data("format is `draft-99`");
    let args = ["encode", "--json", "--format=rfc7541", "--table-size=65536"];
    let written = ok(&args, story.to_string());
    let cases = &stories(&written)[0]["cases"];
    assert_eq!(cases[0]["header_table_size"], 65536);
    assert_eq!(cases[1]["wire"], "be");
    ok(&["verify"], written);
}

#[test]
fn json_records_what_verify_needs() {
    let text = format!("a: 1\nauthorization: x\n\nbig: {}\n", "v".repeat(300_000));
    let written = ok(&["encode", "--json"], text);
    let cases = &stories(&written)[0]["cases"];
    assert_eq!(cases[0]["never_indexed"], json!([1]));
    assert_eq!(cases[1]["max_header_list_size"], 300_035);
    assert_eq!(
        ok(&["verify"], written),
        "1 story passed (2 blocks), 0 failed\n"
    );
}
