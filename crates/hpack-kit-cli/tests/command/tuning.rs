//! Rules by name, and the Huffman mode.

use crate::support::{FORMATS, ok, run, stories, wire_octets};

const TWICE: &str = "a: 1\n\na: 1\n";

/// The hex lines for `input`, without Huffman coding so that they can be read.
fn plain(options: &[&str], input: &str) -> String {
    ok(
        &[&["encode", "--huffman", "never"], options].concat(),
        input,
    )
}

#[test]
fn each_rule_picks_its_representation() {
    for (option, hex) in [
        ("--always-index", "4001610131\nbe\n"),
        ("--do-not-index", "0001610131\n0001610131\n"),
        ("--never-index", "1001610131\n1001610131\n"),
    ] {
        assert_eq!(plain(&[option, "a"], TWICE), hex, "{option}");
    }
    assert_eq!(
        plain(&["--index-name-only", "a"], "a: 1\n\na: 2\n\na: 2\n"),
        "4001610131\n0f2f0132\n0f2f0132\n"
    );
}

#[test]
fn names_can_be_listed_and_repeated_in_any_case() {
    let options = [
        "encode",
        "--json",
        "--never-index",
        "A, b",
        "--never-index",
        ":path,a",
    ];
    let written = stories(&ok(&options, ":path: /\na: 1\nc: 3\nb: 2\n"));
    assert_eq!(
        written[0]["cases"][0]["never_indexed"],
        serde_json::json!([0, 1, 3])
    );
}

#[test]
fn only_always_index_exposes_a_credential_and_nothing_exposes_a_marked_field() {
    for (option, hex) in [
        ("--do-not-index", "1f080178\n"),
        ("--index-name-only", "1f080178\n"),
        ("--always-index", "570178\n"),
    ] {
        assert_eq!(plain(&[option, "authorization"], "authorization: x\n"), hex);
    }
    let story = r#"{"cases":[{"headers":[{"a":"1"}],"never_indexed":[0]}]}"#;
    assert_eq!(plain(&["--always-index", "a"], story), "1001610131\n");
}

#[test]
fn huffman_modes() {
    // Coding shortens the first value, and lengthens the second.
    for (mode, hex) in [
        ("shorter", "4485000000000044017e\n"),
        ("always", "448500000000004482ffef\n"),
        ("never", "4408303030303030303044017e\n"),
    ] {
        let options = ["encode", "--always-index", ":path", "--huffman", mode];
        assert_eq!(ok(&options, ":path: 00000000\n:path: ~\n"), hex, "{mode}");
    }
}

#[test]
fn every_format_follows_the_rules_and_still_verifies() {
    let input = "x-a: a value worth keeping\n\n".repeat(3);
    for format in FORMATS {
        let encode = |option| {
            ok(
                &["encode", "--json", "--format", format, option, "x-a"],
                &input,
            )
        };
        let indexed = wire_octets(&stories(&encode("--always-index")));
        for option in ["--do-not-index", "--never-index"] {
            let story = encode(option);
            assert!(wire_octets(&stories(&story)) > indexed, "{format} {option}");
            ok(&["verify"], story);
        }
    }
}

#[test]
fn compare_follows_the_options() {
    let octets = |options: &[&str]| {
        let json = ok(
            &[&["compare", "--json"], options].concat(),
            "a: 00000000\n\na: 00000000\n",
        );
        stories(&json)[0]["formats"]["rfc7541"]["bytes"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(octets(&[]), 10);
    assert_eq!(octets(&["--huffman", "never"]), 13);
    assert_eq!(octets(&["--do-not-index", "a"]), 18);
}

#[test]
fn a_format_that_lacks_a_feature_says_so_once() {
    for [option, value] in [
        ["--huffman", "never"],
        ["--index-name-only", "a"],
        ["--never-index", "a"],
    ] {
        for (command, notes) in [
            (&["encode"][..], 0),
            (&["encode", "--format", "draft-06"], 1),
            (&["compare"], 1),
        ] {
            let run = run(&[command, &[option, value]].concat(), "a: 1\n---\na: 1\n");
            assert_eq!(
                (run.status, run.stderr.matches(option).count()),
                (0, notes),
                "{run:?}"
            );
        }
    }
}

#[test]
fn bad_rules_are_usage_errors() {
    for (options, message) in [
        (
            &["--always-index", "a", "--never-index", "b,A"][..],
            "both --always-index and --never-index",
        ),
        (&["--never-index", "a,,b"], "cannot be empty"),
        (&["--never-index", "a b"], "commas"),
        (&["--never-index", "cookie:"], "names alone"),
        (&["--huffman", "sometimes"], "shorter, always, never"),
    ] {
        for command in ["encode", "compare"] {
            let run = run(&[&[command], options].concat(), "");
            assert!(run.status == 2 && run.stderr.contains(message), "{run:?}");
        }
    }
}
