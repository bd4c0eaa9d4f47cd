//! `decode`.

use serde_json::json;

use crate::support::{ok, run, stories};

#[test]
fn arguments_are_the_blocks_of_one_story() {
    let text = ok(&["decode", "4001610131", "82 BE"], "");
    assert_eq!(text, "a: 1\n\n:method: GET\na: 1\n");
}

#[test]
fn hex_lines_have_comments_empty_blocks_and_story_breaks() {
    let run = run(&["decode"], "# c\n4001610131\n\nbe\n-\n---\n82\nbe\n");
    assert_eq!(run.stdout, "a: 1\n\na: 1\n\n-\n\n---\n\n:method: GET\n");
    run.assert_bad_data("standard input: story 2, block 2 (line 8): ");
}

#[test]
fn bad_hex_names_its_place() {
    run(&["decode"], "82\n8 2\n").assert_bad_data("line 2: odd number of hex digits");
    run(&["decode", "82", "8g"], "").assert_bad_data("`g` in `8g` is not a hex digit");
    run(&["decode", "missing.hex"], "").assert_bad_data("error: missing.hex: ");
}

#[test]
fn a_bad_block_names_its_offset_and_leaves_whole_json() {
    let run = run(&["decode", "--json", "82", "828480", "82"], "");
    run.assert_bad_data("arguments: block 2: ");
    run.assert_bad_data("at offset 2 (bad-index)");
    let case = json!({"seqno": 0, "wire": "82", "headers": [{":method": "GET"}]});
    assert_eq!(stories(&run.stdout), [json!({"cases": [case]})]);
}

#[test]
fn a_story_cut_short_gives_the_blocks_before_the_cut() {
    let run = run(&["decode"], r#"{"cases":[{"wire":"82"},{"wire":"8"#);
    run.assert_bad_data("malformed JSON");
    assert_eq!(run.stdout, ":method: GET\n");
}

#[test]
fn stories_are_read_pretty_or_one_per_line() {
    let story = json!({"cases": [{"wire": "82"}]});
    let text = ok(&["decode"], format!("{story:#}\n{story}\n{story}"));
    assert_eq!(text, [":method: GET\n"; 3].join("\n---\n\n"));
}

#[test]
fn a_list_over_the_limit_is_refused_and_the_story_goes_on() {
    let mut args = vec!["decode", "--max-list-size=40", "824001610131", "be"];
    let text = run(&args, "");
    text.assert_bad_data("--max-list-size");
    assert_eq!(text.stdout, "# refused\n\na: 1\n");
    args.push("--json");
    ok(&["verify"], run(&args, "").stdout);
}

#[test]
fn the_table_size_bounds_size_updates() {
    run(&["decode", "3fe13f82"], "").assert_bad_data("size-update-too-large");
    assert_eq!(
        ok(&["decode", "--table-size=8192", "3fe13f82"], ""),
        ":method: GET\n"
    );
}
