//! Header lists in JSON.

use serde_json::json;

use crate::support::{ok, run, through_hex};

#[test]
fn every_shape_gives_the_same_fields() {
    let shapes = [
        r#"{":status": 200, "Set-Cookie": ["a=1", "b=2"], "e": null}"#,
        r#"{":status": "200", "set-cookie": "a=1", "set-cookie": "b=2", "e": ""}"#,
        r#"[[":status", 200], ["Set-Cookie", "a=1"], ["set-cookie", "b=2"], ["e", ""]]"#,
        r#"[{"name": ":status", "value": "200"}, {"Value": ["a=1", "b=2"], "Name": "set-cookie"},
            {"key": "e", "value": ""}]"#,
        r#"[{":status": "200"}, {"set-cookie": "a=1"}, {"set-cookie": "b=2"},
            {"name_hex": "65", "value_hex": ""}]"#,
        r#"{"headers": [{":status": "200"}, {"set-cookie": ["a=1", "b=2"]}, {"e": ""}], "seq": 0}"#,
        r#"{"headers": [":status", "200", "Set-Cookie", "a=1", "Set-Cookie", "b=2", "e", ""]}"#,
        r#"{"headers": [":status: 200", "Set-Cookie: a=1", "Set-Cookie:b=2", "e:"]}"#,
    ];
    let fields = ":status: 200\nset-cookie: a=1\nset-cookie: b=2\ne: \n";
    let twice = format!("{fields}\n{fields}");
    for shape in shapes {
        assert_eq!(through_hex(shape), fields, "{shape}");
        assert_eq!(through_hex(format!("[{shape}, {shape}]")), twice, "{shape}");
        assert_eq!(through_hex(format!("{shape}\n{shape}\n")), twice, "{shape}");
    }
}

#[test]
fn a_name_may_be_a_key_of_a_story() {
    let object = r#"{"description": "a", "format": "b", "c": "d"}"#;
    assert_eq!(through_hex(object), "description: a\nformat: b\nc: d\n");
    let forced = ok(
        &["encode", "--input=json"],
        r#"{"log": "a", "context": "b"}"#,
    );
    assert_eq!(ok(&["decode"], forced), "log: a\ncontext: b\n");
    let mixed = r#"{"a": "1"} {"b": "2", "cases": [{"headers": [{"c": "3"}]}]} {"d": "4"}"#;
    assert_eq!(through_hex(mixed), "a: 1\n\n---\n\nc: 3\n\n---\n\nd: 4\n");
}

#[test]
fn a_list_of_cases_keeps_its_marks_and_sizes() {
    let cases = json!([{"headers": [{"a": "b"}], "never_indexed": [0], "header_table_size": 64}]);
    let story = json!({"cases": cases}).to_string();
    let args = ["encode", "--json"];
    assert_eq!(ok(&args, cases.to_string()), ok(&args, story));
}

#[test]
fn other_json_is_refused_or_noted() {
    for (text, cause) in [
        ("{}", "expected a header list"),
        (r#"{"format": "rfc7541"}"#, "expected a header list"),
        (
            r#"{"case": [{"headers": []}]}"#,
            "`case` holds no header's value",
        ),
        (r#"{"name": "a", "value": "1"}"#, "this is one field"),
        (
            r#"[{"name": "a", "value": "1"}, {"name": "b"}]"#,
            "item 1 is not",
        ),
        (r#"[["a", "1"], ["b"]]"#, "item 1 is not"),
        (r#"["a", "1", "b"]"#, "the last value is missing"),
        (r#"["82", "86"]"#, "hpack-kit decode"),
        ("[130, 134]", "hpack-kit decode"),
        (r#"{"headers": [{"unknown_index": 62}]}"#, "joined midway"),
        (r#"[["a", "1"], ["b", "#, "malformed JSON"),
    ] {
        let run = run(&["encode"], text);
        run.assert_bad_data(cause);
        assert_eq!(run.stdout, "");
    }
    let noted = run(&["encode"], r#"{"method": "GET", "headers": {"a b": "1"}}"#);
    assert!(
        noted.stderr.contains("skipped the key `method`"),
        "{noted:?}"
    );
    assert!(
        noted.stderr.contains("`a b` is read as a name"),
        "{noted:?}"
    );
    let cut = run(&["encode"], r#"[[[":method", "GET"]], [[":pa"#);
    assert_eq!((cut.status, &cut.stdout[..]), (1, "82\n"));
}

#[test]
fn the_limits_hold() {
    let long = "a".repeat(2000);
    for (limit, list) in [
        ("string", json!({"a": long})),
        ("string", json!([["a", long]])),
        ("list", json!({"a": vec![""; 100]})),
        ("json", json!({"a": long})),
        ("json", json!({"a": vec![0; 100]})),
        ("json", json!(vec![["a", "1"]; 100])),
    ] {
        let refused = run(
            &["encode", &format!("--limit={limit}=1K")],
            list.to_string(),
        );
        refused.assert_bad_data(&format!("--limit {limit}=N"));
        ok(&["encode"], list.to_string());
    }
    run(&["encode"], "[".repeat(200_000)).assert_bad_data("--limit depth=N");
    let story = format!(r#"{{"skipped": "{long}", "cases": [{{"headers": []}}]}}"#);
    let args = ["encode", "--limit=string=1K", "--limit=json=1K"];
    assert_eq!(ok(&args, story), "-\n");
}
