//! QPACK in stories and in hex.

use serde_json::{Value, json};

use crate::support::{SAMPLE, ok, run, stories, wire_octets};

/// The exchange of RFC 9204 Appendix B, with no more keys than another encoder would write.
fn appendix_b() -> Value {
    json!({"format": "qpack", "cases": [
        {"header_table_size": 220, "wire": "0000510b2f696e6465782e68746d6c"},
        {"wire": "03811011",
         "encoder_stream": "3fbd01c00f7777772e6578616d706c652e636f6dc10c2f73616d706c652f70617468"},
        {"wire": "050080c181",
         "encoder_stream": "4a637573746f6d2d6b65790c637573746f6d2d76616c7565"},
        {"encoder_stream": "02"},
        {"encoder_stream": "810d637573746f6d2d76616c756532"},
    ]})
}

const APPENDIX_B_TEXT: &str = ":path: /index.html\n\n\
    :authority: www.example.com\n:path: /sample/path\n\n\
    :authority: www.example.com\n:path: /\ncustom-key: custom-value\n";

fn encode(options: &[&str], input: &str) -> String {
    ok(&[&["encode", "--format=qpack"], options].concat(), input)
}

fn story(cases: Value) -> String {
    json!({"format": "qpack", "cases": cases}).to_string()
}

#[test]
fn what_encode_writes_needs_no_option_to_read() {
    let text = ok(&["decode", "--marks"], ok(&["encode", SAMPLE], ""));
    for (table, blocked) in [(0, 0), (256, 0), (4096, 100), (65536, 1)] {
        let options = format!("--table-size={table} --blocked-streams={blocked}");
        let written = encode(&Vec::from_iter(options.split(' ').chain([SAMPLE])), "");
        for story in stories(&written) {
            assert_eq!(story["blocked_streams"], blocked);
            assert_eq!(story["cases"][0]["header_table_size"], table);
        }
        assert_eq!(ok(&["decode", "--marks"], &written), text);
        assert_eq!(ok(&["decode", "--json"], &written), written);
        assert_eq!(ok(&["encode"], &written), written);
        assert!(ok(&["verify"], &written).starts_with("2 stories passed"));
        let explained = ok(&["explain"], &written);
        assert!(explained.lines().all(|line| line.len() <= 80));
    }
}

#[test]
fn the_defaults_are_recorded() {
    let case = json!({"seqno": 0, "header_table_size": 4096, "wire": "0000d1",
        "headers": [{":method": "GET"}]});
    let mut written = stories(&encode(&[], ":method: GET\n")).remove(0);
    let keys = written["cases"][0].as_object_mut().unwrap();
    assert!(keys.remove("encoder_stream").unwrap().is_string());
    let expected = json!({"format": "qpack", "blocked_streams": 100, "cases": [case]});
    assert_eq!(written, expected);
}

#[test]
fn sections_are_acknowledged_so_the_table_is_used_without_blocking() {
    let block = format!("x: {}\n\n", "v".repeat(100));
    let written = encode(&["--blocked-streams=0"], &block.repeat(5));
    let wire = stories(&written)[0]["cases"][4]["wire"].take();
    assert!(wire.as_str().unwrap().len() < 2 * 10, "{wire}");
}

#[test]
fn hex_is_for_sections_that_need_no_instructions() {
    let hex = encode(&["--output=hex", "--table-size=0"], ":method: GET\n\n-\n");
    assert_eq!(hex, "0000d1\n0000\n");
    assert_eq!(
        ok(&["decode", "--format=qpack"], hex),
        ":method: GET\n\n-\n"
    );
    let args = [
        "encode",
        "--format=qpack",
        "--output=hex",
        "--always-index=a",
    ];
    run(&args, "a: 1\n").assert_bad_data("hex has no place for QPACK's encoder stream");
    run(&["decode", "--format=qpack", "020080"], "").assert_bad_data("(blocked)");
    // These are also the octets of a HEADERS frame.
    let args = ["decode", "--format=qpack", "000001010400000001c1"];
    assert!(!run(&args, "").stderr.contains("frame"));
}

#[test]
fn the_encoder_options_apply() {
    let input = "a: secret\nauthorization: x\n(never indexed) b: 2\nc: plain\n";
    let options = ["--never-index=a", "--huffman=never", "--index-name-only=c"];
    let noted = run(
        &[&["encode", "--format=qpack"][..], &options].concat(),
        input,
    );
    assert!(!noted.stderr.contains("note"), "{noted:?}");
    let case = stories(&noted.stdout)[0]["cases"][0].take();
    assert_eq!(case["never_indexed"], json!([0, 1, 2]));
    let has_secret = |key: &str| case[key].as_str().unwrap().contains(&hex::encode("secret"));
    assert!(has_secret("wire") && !has_secret("encoder_stream"));

    let entries = |option| {
        let explained = ok(&["explain", "--json"], encode(&[option], "a: 1\n"));
        stories(&explained)[0]["table"]["entries"].take()
    };
    assert_eq!(entries("--always-index=a"), json!([{"a": "1"}]));
    assert_eq!(entries("--do-not-index=a"), json!([]));

    let crumb = format!("k={}", "v".repeat(20));
    let split = encode(&["--split-cookies"], &format!("cookie: {crumb}; {crumb}\n"));
    assert_eq!(
        ok(&["decode"], split),
        format!("cookie: {crumb}\n").repeat(2)
    );
}

#[test]
fn settings_of_other_formats_get_a_note_and_leave_no_key() {
    let noted = run(&["encode", "--json", "--blocked-streams=5"], "a: 1\n");
    assert!(
        noted
            .stderr
            .contains("--blocked-streams applies to qpack only")
    );
    let converted = ok(
        &["encode", "--json", "--format=rfc7541"],
        encode(&[], "a: 1\n"),
    );
    for text in [noted.stdout, converted] {
        assert!(!text.contains("blocked_streams") && !text.contains("encoder_stream"));
    }
    let resized = story(json!([{"headers": []}, {"headers": [], "header_table_size": 0}]));
    assert!(
        run(&["encode"], resized)
            .stderr
            .contains("qpack cannot change")
    );
    let unnamed = json!({"cases": [{"wire": "020080", "encoder_stream": "41610131"}]});
    run(&["decode"], unnamed.to_string()).assert_bad_data("try --format qpack");
    assert_eq!(
        ok(&["decode", "--format=qpack"], unnamed.to_string()),
        "a: 1\n"
    );
}

#[test]
fn appendix_b_decodes_though_a_section_comes_early() {
    let mut story = appendix_b();
    assert_eq!(ok(&["decode"], story.to_string()), APPENDIX_B_TEXT);
    let decoded = ok(&["decode", "--json"], story.to_string());
    assert_eq!(
        ok(&["verify"], &decoded),
        "1 story passed (3 blocks), 0 failed\n"
    );
    assert_eq!(ok(&["decode"], ok(&["encode"], &decoded)), APPENDIX_B_TEXT);
    story["blocked_streams"] = json!(0);
    run(&["decode"], story.to_string()).assert_bad_data("block 3 (cases[2])");
}

#[test]
fn verify_checks_errors_and_tables_on_either_stream() {
    let table = json!({"entries": [{"a": "1"}, {"b": "2"}], "size": 68});
    let insertions = "3fe11f4161013141620132";
    let passing = [
        json!([{"encoder_stream": insertions, "table": table}, {"wire": "0000", "headers": []}]),
        json!([{"wire": "020080", "error": "blocked"}]),
        json!([{"wire": "0000ff7f", "error": "bad-index"}]),
        json!([{"wire": "0000", "encoder_stream": "05", "error": "bad-index"}]),
        json!([{"wire": "0000d1", "max_header_list_size": 9, "error": "list-too-large"},
            {"wire": "0000", "headers": []}]),
    ];
    for cases in passing {
        ok(&["verify"], story(cases));
    }
    let late = json!([{"wire": "020080", "headers": [{"b": "2"}]},
        {"wire": "0000", "headers": [], "encoder_stream": insertions}]);
    run(&["verify"], story(late)).assert_bad_data("block 1 (cases[0]): headers[0]");
    let bad_hex = story(json!([{"wire": "0000", "encoder_stream": "4"}]));
    run(&["verify"], bad_hex).assert_bad_data("`encoder_stream`: odd number");
}

#[test]
fn verify_notes_an_encoder_that_sets_no_capacity() {
    let notes = |instructions: &str| {
        let case =
            json!({"wire": "020080", "headers": [{"a": "1"}], "encoder_stream": instructions});
        let verified = run(&["verify"], story(json!([case])));
        assert_eq!(verified.status, 0, "{verified:?}");
        verified.stderr
    };
    assert!(notes("41610131").contains("without setting the table's capacity"));
    assert_eq!(notes("3fe11f41610131"), "");
}

#[test]
fn the_limits_apply() {
    let written = encode(&[], &format!("a: {}\n\nb: 2\n", "~".repeat(200)));
    let refused = run(&["decode", "--max-list-size=99"], &written);
    refused.assert_bad_data("--max-list-size raises it");
    assert_eq!(refused.stdout, "# refused\n\nb: 2\n");
    run(&["decode", "--limit=block=2"], &written).assert_bad_data("--limit block=N");
    run(&["decode", "--limit=table=99"], &written).assert_bad_data("--limit table=N");
}

#[test]
fn compare_counts_both_streams_and_states_its_settings() {
    for blocked in [0, 100] {
        let option = format!("--blocked-streams={blocked}");
        let report = stories(&ok(&["compare", "--json", &option, SAMPLE], "")).remove(0);
        let octets = wire_octets(&stories(&encode(&[&option, SAMPLE], "")));
        assert_eq!(report["formats"]["qpack"], json!({"bytes": octets}));
        assert_eq!(report["qpack"]["blocked_streams"], blocked);
    }
    let text = ok(&["compare", SAMPLE], "");
    assert!(text.contains("\n  qpack ") && text.contains("100 blocked streams"));
}

#[test]
fn explain_shows_instructions_the_prefix_and_field_lines() {
    let text = ok(&["explain"], appendix_b().to_string());
    for line in [
        "001|11111  set the capacity to 220",
        "11|000000  insert with a name reference",
        "required insert count: 2",
        "1|0000001  base: 0",
        "0001|0001  indexed [1], post-base 1",
        "000|00010  duplicate [0], relative 2",
        "10|000001  indexed [2], relative 1",
        "11|000001  indexed static 1",
        "inserted at [4]",
        "evicted :authority: www.example.com",
        "table: 4 entries, 215 octets\n    [1] :path: /sample/path",
    ] {
        assert!(text.contains(line), "no {line:?} in\n{text}");
    }
    let blocks = stories(&ok(&["explain", "--json"], appendix_b().to_string()));
    let resumed = blocks.iter().find(|it| it["was_blocked"] == true).unwrap();
    assert_eq!(resumed["block"], 3);
    assert_eq!(resumed["instructions"][0]["kind"], "duplicate");
    assert_eq!(resumed["steps"][0]["resolved"], 4);
    let line = json!({"offset": 2, "wire": "80", "kind": "indexed", "leading_bits": "10",
        "number": 0, "reference": "relative", "resolved": 3,
        "field": {":authority": "www.example.com"}});
    assert_eq!(resumed["steps"][2], line);
}

#[test]
fn explain_points_at_a_bad_instruction() {
    let bad = story(json!([{"wire": "0000", "encoder_stream": "4161013105"}]));
    let explained = run(&["explain"], bad);
    assert_eq!(explained.status, 1);
    assert!(
        explained.stdout.contains("     4  05\n        ^^"),
        "{explained:?}"
    );
}
