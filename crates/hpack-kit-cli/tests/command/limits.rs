//! Input that is made to cost much, and large input that must still work.

use std::io::Write;

use serde_json::json;

use crate::support::{BINARY, FORMATS, Run, ok, run, through_hex};

/// Runs the command; on Linux, within 512 MiB of address space.
pub(crate) fn capped(args: &[&str], stdin: &(impl AsRef<[u8]> + ?Sized)) -> Run {
    if !cfg!(target_os = "linux") {
        return run(args, stdin);
    }
    let output = assert_cmd::Command::new("sh")
        .args(["-c", r#"ulimit -v 524288 && exec "$0" "$@""#, BINARY])
        .args(args)
        .write_stdin(stdin.as_ref())
        .output()
        .unwrap();
    Run {
        status: output.status.code().expect("ended by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[track_caller]
fn assert_refused(args: &[&str], stdin: &str, message: &str) {
    let mut run = capped(args, stdin);
    if args[0] != "verify" {
        run.stdout.clear();
    }
    assert!(run.stdout.len() + run.stderr.len() < 600, "a long message");
    run.assert_bad_data(message);
}

/// Tries a block as hex and as a story, decoded and verified.
#[track_caller]
fn assert_block_refused(format: &str, options: &[&str], wire: &str, message: &str) {
    let story = format!(r#"{{"cases":[{{"wire":"{wire}","headers":[]}}]}}"#);
    let options = [&["--format", format, "--context=request"], options].concat();
    for (command, input) in [(&["decode", "--json"][..], wire), (&["verify"], &story)] {
        assert_refused(&[command, &options].concat(), input, message);
    }
}

/// The large cases are tried at a tenth of a million, to keep a debug build quick.
const MANY: usize = 100_000;

#[test]
fn one_entry_referred_to_without_end() {
    let field = format!("x-a: {}", "a".repeat(4000));
    for (format, index) in FORMATS.into_iter().zip(["be", "81", "9e", "a6", "80"]) {
        let first = ok(&["encode", "--format", format, "--table-size=8192"], &field);
        let mut wire = first.trim().to_owned() + &index.repeat(MANY);
        if format == "headerdiff" {
            wire.replace_range(..8, &format!("{:08x}", MANY + 1));
        }
        let story = json!({"format": format, "context": "request", "cases": [
            {"wire": wire, "header_table_size": 8192, "max_header_list_size": u32::MAX}]});
        // Draft 01 emits only what is left in its working set.
        if format == "draft-01" {
            let decoded = capped(&["decode"], &story.to_string());
            assert_eq!((decoded.status, decoded.stdout.trim()), (0, field.as_str()));
            continue;
        }
        assert_block_refused(format, &["--table-size=8192"], &wire, "--max-list-size");
        assert_refused(&["decode"], &story.to_string(), "--limit list=N");
    }
}

#[test]
fn endless_empty_fields_integers_and_claims() {
    let endless = "ff".repeat(1000);
    for (format, wire, message) in [
        ("rfc7541", "000000".repeat(MANY), "--max-list-size"),
        ("draft-06", "400000".repeat(MANY), "--max-list-size"),
        ("draft-03", "6100".repeat(MANY), "--max-list-size"),
        ("draft-01", "6100".repeat(MANY), "--max-list-size"),
        (
            "headerdiff",
            format!("{MANY:08x}") + &"0100".repeat(MANY),
            "--max-list-size",
        ),
        (
            "qpack",
            "0000".to_owned() + &"2000".repeat(MANY),
            "--max-list-size",
        ),
        ("qpack", endless.clone(), "integer-overflow"),
        ("rfc7541", endless.clone(), "integer-overflow"),
        ("draft-06", endless.clone(), "integer-overflow"),
        ("draft-03", endless.clone(), "integer-overflow"),
        ("draft-01", endless.clone(), "integer-overflow"),
        ("headerdiff", endless, "integer-overflow"),
        ("rfc7541", "017f81ffffff07".into(), "truncated"),
        ("draft-06", "417f81ffffff07".into(), "truncated"),
        ("draft-03", "618080808008".into(), "truncated"),
        ("draft-01", "618080808008".into(), "truncated"),
        ("headerdiff", "00000001018080808008".into(), "truncated"),
        ("headerdiff", "80000000".into(), "truncated"),
    ] {
        assert_block_refused(format, &[], &wire, message);
    }
}

#[test]
fn size_updates_are_bounded_by_the_block_cap() {
    assert_eq!(capped(&["decode"], &"20".repeat(MANY)).stdout, "-\n");
    for format in FORMATS {
        let wire = "20".repeat(1025);
        assert_block_refused(format, &["--limit=block=1K"], &wire, "--limit block=N");
    }
}

#[test]
fn headerdiff_caps_are_named_and_can_be_changed() {
    let mut deflate = flate2::write::DeflateEncoder::new(vec![0, 0, 0, 1], Default::default());
    deflate.write_all(&vec![0; 2 << 20]).unwrap();
    deflate.flush().unwrap();
    let bomb = hex::encode(deflate.get_ref());
    assert_block_refused("headerdiff", &["--deflate"], &bomb, "--limit inflated=N");
    let lifted = ["--deflate", "--limit=inflated=3M"];
    assert_block_refused("headerdiff", &lifted, &bomb, "trailing-octets");

    let new_name = |number| format!("0005{}00", hex::encode(format!("{number:05}")));
    let names = format!("{:08x}", 20_000) + &(0..20_000).map(new_name).collect::<String>();
    assert_block_refused("headerdiff", &[], &names, "--limit names=N");
    assert_block_refused(
        "headerdiff",
        &["--limit=names=1M"],
        &names,
        "--max-list-size",
    );
    let few_octets = ["--limit=name-octets=9"];
    assert_block_refused("headerdiff", &few_octets, &names, "--limit name-octets=N");
    let entries = format!("{:08x}", 20_000) + &"2100".repeat(20_000);
    assert_block_refused("headerdiff", &[], &entries, "--limit entries=N");
    assert_block_refused(
        "headerdiff",
        &["--limit=entries=1M"],
        &entries,
        "--max-list-size",
    );
}

#[test]
fn a_story_cannot_lift_the_table_limit() {
    let case =
        json!({"header_table_size": u32::MAX, "wire": "4001610131", "headers": [{"a": "1"}]});
    let story = json!({"cases": [case, case, case]}).to_string();
    for command in ["decode", "verify", "encode", "compare"] {
        ok(&[command], &story);
        assert_refused(&[command, "--limit=table=50"], &story, "--limit table=N");
    }
    for format in &FORMATS[1..] {
        assert_refused(&["decode", "--format", format], &story, "--limit table=N");
    }
}

#[test]
fn each_limit_of_the_readers_is_named_and_can_be_changed() {
    let long = "a".repeat(2000);
    let story = |case| json!({"cases": [case]}).to_string();
    let entry = |n| json!({"request": {"method": "GET", "url": format!("http://h{n}.test/")}});
    let har = |entries: Vec<_>| json!({"log": {"entries": entries}}).to_string();
    let repeated = json!({"request": {"headers": [{"name": "a", "value": "1\n".repeat(100)}]}});
    for (limit, input) in [
        ("line", format!("a: {long}")),
        ("list", "a: 1\n".repeat(100)),
        ("list", story(json!({"headers": [{"a": long}]}))),
        ("list", har(vec![repeated])),
        ("string", story(json!({"headers": [{"a": long}]}))),
        (
            "json",
            story(json!({"headers": vec![json!({"": ""}); 100]})),
        ),
        ("json", har((0..100).map(entry).collect())),
        (
            "depth",
            format!(
                r#"{{"cases":[],"a":{}{}}}"#,
                "[".repeat(2000),
                "]".repeat(2000)
            ),
        ),
    ] {
        for command in ["encode", "compare"] {
            let advice = format!("--limit {limit}=N");
            assert_refused(&[command, &format!("--limit={limit}=1K")], &input, &advice);
        }
        ok(&["encode", &format!("--limit={limit}=1M")], &input);
    }
    for bad in ["line", "lines=1", "line=4G", "line=-1"] {
        assert_eq!(run(&["encode", "--limit", bad], "").status, 2);
    }
}

#[test]
fn json_that_is_deep_or_misplaced_gets_a_short_message() {
    let deep = r#"{"a":"#.repeat(200_000);
    let misplaced = json!({"cases": "\x7f".repeat(MANY)}).to_string();
    for command in ["decode", "verify", "encode", "compare"] {
        assert_refused(&[command], &deep, "--limit depth=N");
        assert_refused(&[command], &misplaced, "where none belongs");
    }
    let case = json!({"wire": "82", "never_indexed": Vec::from_iter(0..10_000)});
    assert_refused(&["verify"], &json!({"cases": [case]}).to_string(), "...]");
}

#[test]
fn bodies_count_toward_no_limit() {
    let body = json!({"text": "a".repeat(2 * MANY)});
    let entry = json!({
        "request": {"method": "POST", "url": "http://a.test/", "postData": body},
        "response": {"status": 200, "content": body}, "_messages": [body]});
    let har = json!({"log": {"entries": [entry], "comment": body}, "more": body}).to_string();
    let utf16: Vec<u8> = har.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [har.into_bytes(), utf16] {
        let hex = ok(
            &[
                "encode",
                "--limit=string=100",
                "--limit=json=8K",
                "--limit=line=9",
            ],
            input,
        );
        assert!(ok(&["decode"], hex).contains(":status: 200"));
    }
}

#[test]
fn a_har_may_give_numbers_as_strings_and_strings_as_numbers() {
    for status in ["200.0", "2e2", r#""200""#, r#""200 OK""#] {
        let har = format!(
            r#"{{"log":{{"entries":[{{"request":{{"method":"GET","url":"http://a.test/"}},
            "response":{{"status": {status},"headers":[{{"name":"a","value":12}},
            {{"value": null,"name":"b"}},{{"name":"c","value":
            -1.5}},{{"name":"d","value":true}},{{"name":"e","value":"x:1"}}]}}}}]}}}}"#
        );
        let expected = ":status: 200\na: 12\nb: \nc: -1.5\nd: true\ne: x:1\n";
        assert!(through_hex(har).ends_with(expected));
    }
}
