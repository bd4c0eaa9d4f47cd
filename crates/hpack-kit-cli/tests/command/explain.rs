//! `explain`, and `--midway`.

use hpack_kit_testkit::data;
use serde_json::{Value, json};

use crate::support::{FORMATS, SAMPLE, ok, run, stories};

const MIDWAY: &str = "be7e01784001610131bebf";

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Checks `explain` against `decode`, and that its steps add up to the block and to the table.
fn assert_agrees_with_decode(story: &str) {
    let decoded = stories(&ok(&["decode", "--json"], story));
    let cases: Vec<_> = decoded
        .iter()
        .flat_map(|story| list(&story["cases"]))
        .collect();
    let blocks = stories(&ok(&["explain", "--json"], story));
    assert_eq!(blocks.len(), cases.len());
    for (block, case) in blocks.iter().zip(&cases) {
        assert_eq!(block["headers"], case["headers"]);
        let octets: String = list(&block["steps"])
            .iter()
            .map(|step| step["wire"].as_str().unwrap())
            .collect();
        assert_eq!(*block.get("inflated").unwrap_or(&case["wire"]), octets);
    }
    for (pair, case) in blocks.windows(2).zip(&cases[1..]) {
        if pair[1]["block"] != 1 && case.get("header_table_size").is_none() {
            assert_steps_give_table(&pair[0], &pair[1]);
        }
    }
    let text = ok(&["explain"], story);
    assert!(text.lines().all(|line| line.chars().count() <= 80));
}

fn assert_steps_give_table(before: &Value, block: &Value) {
    let mut table = list(&before["table"]["entries"]).to_vec();
    let mut first = before["table"]["first_index"].as_u64().unwrap();
    let is_qpack = block["format"] == "qpack";
    for step in [list(&block["instructions"]), list(&block["steps"])].concat() {
        for evicted in list(&step["evicted"]) {
            let oldest = if first > 0 && !is_qpack {
                table.len() - 1
            } else {
                0
            };
            first += u64::from(is_qpack);
            assert_eq!(table.remove(oldest), *evicted);
        }
        if let Some(index) = step["inserted"].as_u64() {
            let position = (index - first) as usize;
            if let Some(old) = step.get("replaced") {
                assert_eq!(table.remove(position), old["field"]);
            }
            table.insert(position, step["field"].clone());
        }
    }
    assert_eq!(table, list(&block["table"]["entries"]));
}

#[test]
fn agrees_with_decode_on_the_published_examples() {
    let folder = data::path("examples");
    for file in folder.read_dir().unwrap() {
        assert_agrees_with_decode(&std::fs::read_to_string(file.unwrap().path()).unwrap());
    }
}

#[test]
fn agrees_with_decode_in_every_format() {
    for format in FORMATS {
        for option in ["--table-size=300", "--table-size=4096", "--deflate"] {
            assert_agrees_with_decode(&ok(
                &["encode", "--json", "--format", format, option, SAMPLE],
                "",
            ));
        }
    }
}

#[test]
fn shows_all_that_was_good_and_points_at_the_fault() {
    let run = run(&["explain", "824085f2b26c190b821c64", "be0481ff"], "");
    run.assert_bad_data("block 2");
    let expected = "\
block 1 (rfc7541): 11 octets
     0  82                       1|0000010  indexed [2]
        => :method: GET
     1  40                       01|000000  literal with incremental indexing
     2  85 f2 b2 6c 19 0b        name: 5 octets, Huffman saves 2
     8  82 1c 64                 value: 2 octets, Huffman saves 1
        => x-trace: abc
           inserted at [62]
  table: 1 entry, 42 octets
   [62] x-trace: abc

block 2 (rfc7541): 4 octets
     0  be                       1|0111110  indexed [62]
        => x-trace: abc
     1  04 81 ff
              ^^
        a Huffman string ends in bad padding at offset 3 (bad-huffman)
";
    assert_eq!(run.stdout, expected);
}

#[test]
fn shows_the_reference_set() {
    let expected = "\
block 2 (draft-06): 1 octet
     0  81                       1|0000001  indexed [1], leaves the set
        -- :scheme: http
  header set: 1 field
        :method: GET
  table: 2 entries, 85 octets, unchanged
  reference set:
        [2]
";
    let text = ok(&["explain", "--format=draft-06", "8287", "81"], "");
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn long_and_hidden_text_stays_harmless_and_within_the_width() {
    let fields = format!(
        "a: $'\\x1b[2J{}'\nb: {}\n",
        "x".repeat(900),
        "語".repeat(300)
    );
    let text = ok(&["explain"], ok(&["encode"], fields));
    assert!(text.contains(r"\x1b[2J") && !text.contains('\x1b'));
    let width = |line: &str| line.chars().count() + line.matches('語').count();
    assert!(text.lines().all(|line| width(line) <= 80), "{text}");
}

#[test]
fn bombs_and_floods_give_bounded_output() {
    let bomb = format!("4001617fa11e{}{}", "78".repeat(4000), "be".repeat(20_000));
    let refused = run(&["explain"], bomb);
    refused.assert_bad_data("list-too-large");
    assert!(refused.stdout.len() < 1 << 20);

    let toggles = ok(
        &[
            "explain",
            "--json",
            "--format=draft-01",
            "--context=request",
        ],
        "80".repeat(60_000),
    );
    let block = &stories(&toggles)[0];
    let (shown, omitted) = (
        list(&block["steps"]).len(),
        block["omitted_steps"].as_u64().unwrap(),
    );
    assert!(omitted > 0 && shown as u64 + omitted == 60_000);
}

#[test]
fn midway_shows_what_is_unknown() {
    assert_eq!(
        ok(&["decode", "--midway", MIDWAY], ""),
        "?: ?\n?: x\na: 1\na: 1\n?: x\n"
    );
    let expected = json!([
        {"unknown_index": 62},
        {"unknown_index": 62, "value": "x"},
        {"a": "1"},
        {"a": "1"},
        {"unknown_index": 63, "value": "x"},
    ]);
    let json = |command| stories(&ok(&[command, "--midway", "--json", MIDWAY], "")).remove(0);
    assert_eq!(json("decode")["cases"][0]["headers"], expected);
    assert_eq!(json("explain")["headers"], expected);
    assert!(ok(&["decode", "--midway", "--json", "7e01ff"], "").contains(r#""value_hex":"ff""#));
}

#[test]
fn a_real_question_mark_is_quoted() {
    assert_eq!(
        ok(&["decode", "--midway", "00013f013f7e013f"], ""),
        "$'?': ?\n?: $'?'\n"
    );
}

#[test]
fn midway_goes_on_after_a_bad_block_and_forgets_the_table() {
    let run = run(&["decode", "--midway", "4001610131", "4005", "82be"], "");
    run.assert_bad_data("block 2: the block is truncated");
    assert_eq!(run.stdout, "a: 1\n\n# refused\n\n:method: GET\n?: ?\n");
}

#[test]
fn midway_is_suggested_and_accepted_only_where_it_helps() {
    run(&["decode", "be"], "").assert_bad_data("try --midway");
    assert!(!run(&["decode", "80"], "").stderr.contains("--midway"));
    run(&["decode", "--midway", "--format=draft-06", "82"], "").assert_bad_data("rfc7541 only");
}

#[test]
fn entries_that_share_a_huge_name_are_not_all_copied() {
    // A name of 65,536 octets, which takes index 37, and 999 more entries with it.
    let block = format!(
        "000003e820808004{}00{}",
        "61".repeat(1 << 16),
        "2f1700".repeat(999)
    );
    let args = [
        "explain",
        "--json",
        "--format=headerdiff",
        "--context=request",
    ];
    let refused = run(&args, block);
    refused.assert_bad_data("list-too-large");
    let table = &stories(&refused.stdout)[0]["table"];
    assert_eq!(
        (list(&table["entries"]).len(), &table["omitted_entries"]),
        (16, &json!(984))
    );
}
