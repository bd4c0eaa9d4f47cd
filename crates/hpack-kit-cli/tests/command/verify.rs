//! `verify`.

use hpack_kit_testkit::data;
use serde_json::{Value, json};

use crate::support::{ok, run, write};

/// A right story that uses every key.
fn story() -> Value {
    json!({"format": "rfc7541", "cases": [
        {
            "header_table_size": 100,
            "max_header_list_size": 100,
            "wire": "40016101311001620132",
            "headers": [{"a": "1"}, {"name_hex": "62", "value_hex": "32"}],
            "never_indexed": [1],
            "table": {"entries": [{"a": "1"}], "size": 34},
        },
        {"wire": "bebebe", "error": "list-too-large", "table": {"entries": [{"a": "1"}], "size": 34}},
        {"header_table_size": [100], "wire": "be", "headers": [{"a": "1"}]},
        {"wire": "bf", "error": "bad-index"},
    ]})
}

#[test]
fn a_right_story_passes() {
    let report = ok(&["verify"], story().to_string());
    assert_eq!(report, "1 story passed (4 blocks), 0 failed\n");
}

#[test]
fn a_story_wrong_in_one_key_fails() {
    let folder = tempfile::tempdir().unwrap();
    let faults = [
        (
            "0/headers/0",
            json!({"a": "2"}),
            1,
            "headers[0]: expected `a: 2`, got `a: 1`",
        ),
        (
            "0/headers/0",
            json!({"A": "1"}),
            1,
            "headers[0]: expected `$'A': 1`",
        ),
        (
            "0/headers",
            json!([{"b": "2"}, {"a": "1"}]),
            1,
            "headers[0]: expected `b: 2`",
        ),
        (
            "0/headers",
            json!([{"a": "1"}]),
            1,
            "headers[1]: expected no field, got `b: 2`",
        ),
        (
            "2/wire",
            json!(""),
            3,
            "headers[0]: expected `a: 1`, got no field",
        ),
        (
            "0/never_indexed",
            json!([]),
            1,
            "never_indexed: expected [], got [1]",
        ),
        (
            "0/never_indexed",
            json!([1, 9]),
            1,
            "never_indexed: expected [1, 9], got [1]",
        ),
        (
            "0/table/entries/0",
            json!({"a": "2"}),
            1,
            "table.entries[0]: expected `a: 2`",
        ),
        (
            "0/table/entries",
            json!([]),
            1,
            "table.entries[0]: expected no field",
        ),
        (
            "0/table/size",
            json!(35),
            1,
            "table.size: expected 35, got 34",
        ),
        (
            "1/table/size",
            json!(0),
            2,
            "table.size: expected 0, got 34",
        ),
        (
            "0/header_table_size",
            json!(33),
            1,
            "table.entries[0]: expected `a: 1`",
        ),
        (
            "2/header_table_size",
            json!([0, 100]),
            3,
            "error: expected none, got ",
        ),
        (
            "0/max_header_list_size",
            json!(102),
            2,
            "error: expected `list-too-large`, got none",
        ),
        (
            "3/error",
            json!("truncated"),
            4,
            "error: expected `truncated`, got ",
        ),
        ("3/error", json!(null), 4, "error: expected none, got "),
        ("2/headers", json!(null), 3, "nothing to check"),
        ("2/wire", json!(null), 3, "nothing to check"),
    ];
    for (key, value, block, difference) in faults {
        let mut story = story();
        *story.pointer_mut(&format!("/cases/{key}")).unwrap() = value;
        let file = write(folder.path(), "wrong.json", &story.to_string());
        let place = format!("{file}: block {block} (cases[{}])", block - 1);
        run(&["verify", &file], "").assert_bad_data(&format!("{place}: {difference}"));
    }
}

#[test]
fn a_difference_late_in_a_long_value_is_in_view() {
    let value = "v".repeat(500);
    let story = ok(&["encode", "--json"], format!("a: {value}1")).replace("v1", "v2");
    let run = run(&["verify"], story);
    run.assert_bad_data("vv2`, got `...vv");
}

#[test]
fn folders_are_searched_and_every_failure_is_counted() {
    let folder = tempfile::tempdir().unwrap();
    let (right, wrong) = (story().to_string(), story().to_string().replace("34", "35"));
    write(folder.path(), "a.json", "{ broken");
    write(folder.path(), "b/c.jsonl", &format!("{wrong}\n{right}\n"));
    write(folder.path(), "d.json", &right);
    write(folder.path(), "README.md", "not a story");
    write(folder.path(), ".hidden/e.json", "not a story");
    let run = run(&["verify", folder.path().to_str().unwrap()], "");
    run.assert_bad_data("a.json: malformed JSON");
    run.assert_bad_data("2 stories passed (8 blocks), 2 failed");
}

#[test]
fn finding_nothing_to_check_is_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    run(&["verify", folder.path().to_str().unwrap()], "").assert_bad_data("nothing to check");
    run(&["verify"], "").assert_bad_data("nothing to check");
    run(&["verify"], r#"{"cases":[]}"#).assert_bad_data("nothing to check");
    run(&["verify"], "{}").assert_bad_data("expected a story");
}

#[test]
fn the_examples_and_edge_cases_pass() {
    for (name, count) in [("examples", 19), ("edge-cases", 86)] {
        let report = ok(&["verify", data::path(name).to_str().unwrap()], "");
        assert!(
            report.starts_with(&format!("{count} stories passed")),
            "{report}"
        );
    }
}
