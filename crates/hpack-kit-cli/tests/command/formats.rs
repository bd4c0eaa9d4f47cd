//! `encode`, `decode` and `verify` in the four older formats.

use serde_json::{Value, json};

use crate::support::{FORMATS, SAMPLE, ok, run, stories};

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn json_has_all_that_is_needed_to_read_it_back() {
    let input = format!(":status: 200\n$'X-Long': {}\n", "v".repeat(200));
    for format in FORMATS {
        let options = ["--length-prefix=8", "--deflate", "--table-size=256"];
        let args = [
            &["encode", "--json", "--format", format, "-", SAMPLE],
            &options[..],
        ];
        let story = ok(&args.concat(), &input);
        assert!(ok(&["verify"], &story).starts_with("3 stories passed"));
        ok(&["verify"], ok(&["decode", "--json"], &story));
    }
}

#[test]
fn hex_without_a_context_is_read_by_a_guess_that_is_announced() {
    let expected = ok(&["decode"], ok(&["encode", SAMPLE], ""));
    for format in ["draft-03", "draft-01", "headerdiff"] {
        let hex = ok(&["encode", "--format", format, SAMPLE], "");
        let guessed = run(&["decode", "--format", format], &hex);
        assert_eq!(sorted_lines(&guessed.stdout), sorted_lines(&expected));
        assert!(guessed.stderr.contains("story 1 holds requests"));
        assert!(guessed.stderr.contains("story 2 holds responses"));
    }
    let told = run(
        &["decode", "--format=draft-03", "--context=response", "80"],
        "",
    );
    assert_eq!((&*told.stdout, &*told.stderr), (":status: 200\n", ""));
}

#[test]
fn an_option_overrides_the_key_of_a_story() {
    let text = format!("a: {}\n", "v".repeat(200));
    for (format, written, read) in [
        (
            "--format=draft-01",
            "--length-prefix=8",
            "--length-prefix=0",
        ),
        ("--format=headerdiff", "--deflate", "--deflate=false"),
    ] {
        let story = ok(&["encode", "--json", format, written], &text);
        assert_eq!(run(&["verify", read], &story).status, 1);
        assert_eq!(
            ok(&["decode"], ok(&["encode", "--json", read], &story)),
            text
        );
    }
    let story = json!({"format": "draft-01", "length_prefix": 7, "cases": [{"wire": ""}]});
    run(&["decode"], story.to_string()).assert_bad_data("must be 0 or 8");
}

#[test]
fn no_stale_key_survives_another_format() {
    let story = json!({"format": "headerdiff", "deflate": true, "length_prefix": 8, "cases": [
        {"headers": [{"a": "1"}], "never_indexed": [0], "error": "truncated",
         "table": {"entries": [], "size": 9}},
        {"headers": [], "header_table_size": 100},
    ]});
    let encode = |format| ok(&["encode", "--json", "--format", format], story.to_string());
    let draft = encode("draft-06");
    for key in [
        "deflate",
        "length_prefix",
        "never_indexed",
        "error",
        "table",
    ] {
        assert!(!draft.contains(&format!("\"{key}\"")), "{draft}");
    }
    assert!(draft.contains("header_table_size"));
    assert!(!encode("headerdiff").contains("header_table_size"));
}

#[test]
fn drafts_compare_as_multisets() {
    for format in FORMATS {
        let mut story = stories(&ok(
            &["encode", "--json", "--format", format],
            "a: 1\nb: 2\na: 1\n",
        ))
        .remove(0);
        let mut verify = |headers: Value| {
            story["cases"][0]["headers"] = headers;
            run(&["verify"], story.to_string())
        };
        let reordered = verify(json!([{"b": "2"}, {"a": "1"}, {"a": "1"}]));
        assert_eq!(reordered.status == 0, format.starts_with("draft"));
        verify(json!([{"a": "1"}, {"b": "2"}, {"b": "2"}]))
            .assert_bad_data("expected `b: 2`, got `a: 1`");
    }
}

#[test]
fn delimiter_prefixes_hide_how_much_of_a_guess_is_right() {
    let length = |end, guess| {
        let text = format!("x: /account/key/abcdefgh\n\nx: /account/key/{guess}\n");
        ok(
            &["encode", "--format=headerdiff", "--delta-prefix", end],
            text,
        )
        .len()
    };
    assert!(length("longest", "abcdzzzz") < length("longest", "zzzzzzzz"));
    assert_eq!(
        length("delimiter", "abcdzzzz"),
        length("delimiter", "zzzzzzzz")
    );
}
