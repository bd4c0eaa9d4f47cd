//! Never-indexed marks and table sizes, on their way to another program.

use hpack_kit_testkit::nghttp2::Inflater;
use serde_json::{Value, json};

use crate::support::{SAMPLE, ok, run, stories};

#[test]
fn text_notes_a_mark_that_it_drops() {
    let marked = run(&["decode", "1001610162"], "");
    assert_eq!(marked.stdout, "a: b\n");
    assert!(marked.stderr.contains("--marks"), "{marked:?}");
    assert_eq!(run(&["decode", "4001610162"], "").stderr, "");
}

#[test]
fn marks_survive_a_pipe() {
    for (block, text) in [
        ("1001610162", "(never indexed) a: b\n"),
        ("14012f82", "(never indexed) :path: /\n:method: GET\n"),
        ("400161001001410120", "a: \n(never indexed) $'A': $' '\n"),
    ] {
        let decoded = run(&["decode", "--marks", block], "");
        assert_eq!((&decoded.stdout[..], &decoded.stderr[..]), (text, ""));
        assert_eq!(ok(&["decode", "--marks", "--midway", block], ""), text);
        assert_eq!(ok(&["encode"], text).trim(), block);
        assert_eq!(ok(&["encode", "--input=text"], text).trim(), block);
    }
}

/// Decodes as hpack-test-case's users do: from the default table, with each size as a setting.
fn nghttp2_accepts(story: &Value) -> bool {
    let mut inflater = Inflater::new();
    story["cases"].as_array().unwrap().iter().all(|case| {
        if let Some(size) = case["header_table_size"].as_u64() {
            inflater
                .set_allowed_table_size(size.try_into().unwrap())
                .unwrap();
        }
        let wire = hex::decode(case["wire"].as_str().unwrap()).unwrap();
        inflater.decode_to_vec(&wire).is_ok_and(|fields| {
            let headers = fields.iter().map(|field| {
                let [name, value] = [field.name(), field.value()].map(String::from_utf8_lossy);
                json!({name: value})
            });
            Value::from_iter(headers) == case["headers"]
        })
    })
}

#[test]
fn nghttp2_accepts_an_announced_table_size() {
    let long = format!("a: {0}\nb: {0}\n\n", "v".repeat(3000)).repeat(4);
    for size in ["0", "256", "4096", "65536"] {
        let args = ["encode", "--json", "--table-size", size, SAMPLE, "-"];
        let plain = run(&args, &long);
        let is_default = size == "4096";
        assert_eq!(
            stories(&plain.stdout).iter().all(nghttp2_accepts),
            is_default
        );
        assert_eq!(plain.stderr.contains("--announce-table-size"), !is_default);
        let announced = ok(&[&args[..], &["--announce-table-size"]].concat(), &long);
        assert!(stories(&announced).iter().all(nghttp2_accepts), "{size}");
        ok(&["verify"], announced);
    }
}
