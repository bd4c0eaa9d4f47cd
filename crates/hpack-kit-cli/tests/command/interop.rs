//! QPACK's offline format.

use std::fs;

use serde_json::json;

use crate::support::{BINARY, Run, SAMPLE, ok, run, stories, through_hex};

const INSERT_A: &str = "41610131";
const INSERT_B: &str = "41620132";
/// Sections of one field: the first entry, the second, and `:method: GET`.
const FIRST: &str = "020080";
const SECOND: &str = "030080";
const GET: &str = "0000d1";

fn head(stream: u64, length: usize) -> Vec<u8> {
    [&stream.to_be_bytes()[..], &(length as u32).to_be_bytes()].concat()
}

fn file(records: &[(u64, &str)]) -> Vec<u8> {
    let record = |&(stream, octets): &(u64, &str)| {
        [head(stream, octets.len() / 2), hex::decode(octets).unwrap()].concat()
    };
    records.iter().flat_map(record).collect()
}

/// The table has room for one entry.
fn decode(options: &[&str], input: &[u8]) -> Run {
    let args = ["decode", "--input=interop", "--table-size=64"];
    run(&[&args, options].concat(), input)
}

/// Asserts that a file decodes to `text`, and that so does the story made of it.
#[track_caller]
fn assert_reads(records: &[(u64, &str)], text: &str) {
    let direct = decode(&[], &file(records));
    assert_eq!((direct.status, &*direct.stdout), (0, text), "{direct:?}");
    let story = decode(&["--json"], &file(records)).stdout;
    assert_eq!(ok(&["decode"], &story), text, "{story}");
    assert!(ok(&["verify"], &story).starts_with("1 story passed"));
    assert_eq!(through_hex(&story), text);
    ok(&["explain"], &story);
    let cases = stories(&story).remove(0)["cases"].take();
    let cases = cases.as_array().unwrap().iter();
    let kept = cases.map(|case| case["encoder_stream"].as_str().unwrap());
    let sent = records.iter().filter(|it| it.0 == 0).map(|it| it.1);
    assert_eq!(String::from_iter(kept), String::from_iter(sent));
}

#[test]
fn a_section_may_come_before_its_instructions() {
    let records = [(1, FIRST), (2, GET), (0, INSERT_A)];
    assert_reads(&records, "a: 1\n\n:method: GET\n");
    let story = decode(&["--json"], &file(&[records[0], records[2]])).stdout;
    let case = json!({"seqno": 0, "stream": 1, "header_table_size": 64,
        "encoder_stream": INSERT_A, "wire": FIRST, "headers": [{"a": "1"}]});
    let expected = json!({"format": "qpack", "blocked_streams": 100, "cases": [case]});
    assert_eq!(stories(&story), [expected]);
}

#[test]
fn instructions_may_be_cut_at_any_octet() {
    for cut in [2, 4, 6] {
        let (start, rest) = INSERT_A.split_at(cut);
        let records = [(0, start), (1, GET), (2, FIRST), (0, ""), (0, rest)];
        assert_reads(&records, ":method: GET\n\na: 1\n");
    }
}

#[test]
fn stream_order_holds_even_where_it_is_no_order_to_decode_in() {
    // The second insertion evicts what stream 8 needs.
    let records = [(0, INSERT_A), (8, FIRST), (0, INSERT_B), (4, SECOND)];
    assert_reads(&records, "b: 2\n\na: 1\n");
    assert_reads(&records[..3], "a: 1\n");
}

#[test]
fn any_numbering_of_streams_reads_back() {
    let mut random = fastrand::Rng::with_seed(9204);
    for _ in 0..5 {
        let mut streams = Vec::from_iter(1..=12);
        random.shuffle(&mut streams);
        let (mut records, mut fields) = (Vec::new(), Vec::new());
        for (count, &stream) in (1..).zip(&streams) {
            // The Required Insert Count wraps around at 4.
            let mut pair = [
                (0, format!("416101{:02x}", b'a' + count)),
                (stream, format!("{:02x}0080", count % 4 + 1)),
            ];
            random.shuffle(&mut pair);
            records.extend(pair);
            fields.push((stream, format!("a: {}\n", char::from(b'a' + count))));
        }
        fields.sort();
        let records = Vec::from_iter(records.iter().map(|(stream, hex)| (*stream, &**hex)));
        let text = Vec::from_iter(fields.into_iter().map(|field| field.1)).join("\n");
        assert_reads(&records, &text);
    }
}

#[test]
fn a_fault_names_its_cause_and_place_after_what_came_before() {
    let after_good = |rest: &[u8]| [&file(&[(4, GET)]), rest].concat();
    for (rest, message) in [
        (vec![0; 5], "record at offset 15: truncated"),
        (head(2, 9), "stream 2, record at offset 15: truncated"),
        (head(0, 0xffff_ffff), "its length is 4294967295"),
        (head(u64::MAX, 0), "offset 15: these octets are no stream"),
        (file(&[(4, GET)]), "offset 15: this stream number is used"),
        (file(&[(2, FIRST)]), "(stream 2, record at offset 15): the"),
        (file(&[(2, FIRST)]), "(blocked)"),
        (file(&[(2, FIRST), (3, FIRST)]), "--blocked-streams raises"),
        (file(&[(2, "")]), "(truncated)"),
        (file(&[(0, "4161")]), "(truncated)"),
        (file(&[(0, "3f7f")]), "--table-size raises it"),
        (
            file(&[(0, "4161013105")]),
            "at offset 4 of the encoder stream",
        ),
    ] {
        let input = after_good(&rest);
        let text = decode(&["--blocked-streams=1"], &input);
        text.assert_bad_data(message);
        assert_eq!(text.stdout, ":method: GET\n");
        let story = decode(&["--blocked-streams=1", "--json"], &input).stdout;
        assert!(ok(&["verify"], story).contains("(1 block)"));
    }
}

#[test]
fn what_waits_is_bounded() {
    let limit = ["--limit=sections=4K"];
    let many = |section| Vec::from_iter((2..100).map(|stream| (stream, section)));
    let large = [head(1, 5000), vec![0; 5000]].concat();
    let late = [many(GET), vec![(1, GET)]].concat();
    for input in [large, file(&many(FIRST)), file(&late)] {
        decode(&limit, &input).assert_bad_data("--limit sections=N raises it");
    }
    let in_order = decode(&limit, &file(&many(GET)));
    assert_eq!(in_order.status, 0);
    assert_eq!(in_order.stdout.matches("GET").count(), 98);
}

#[test]
fn settings_come_from_the_options_or_else_from_the_name() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name, option: &[&str]| {
        let path = folder.path().join(name);
        fs::write(&path, file(&[(1, FIRST), (0, INSERT_A)])).unwrap();
        let args = ["decode", "--input=interop", path.to_str().unwrap()];
        run(&[&args, option].concat(), "")
    };
    let named = read("a.out.b.out.64.1.0", &["--format=qpack"]);
    assert_eq!((&*named.stdout, &*named.stderr), ("a: 1\n", ""));
    read("a.out.64.0.1", &[]).assert_bad_data("limit of 0 blocked streams");
    assert_eq!(read("a.out.64.0.1", &["--blocked-streams=1"]).status, 0);
    assert_eq!(read("a.out.0.1.1", &[]).status, 1);
    assert_eq!(read("a.out.0.1.1", &["--table-size=64"]).status, 0);
    read("a.out.4000000000.1.1", &[]).assert_bad_data("--limit table=N");
    assert!(
        read("a.bin", &[])
            .stderr
            .contains("assuming a table of 4096")
    );
}

#[test]
fn other_input_is_told_from_it() {
    run(&["decode"], file(&[(1, GET)])).assert_bad_data("--input interop");
    for text in ["0000d1\n", ":method\tGET\n:path\t/\n", "{\"cases\": []}"] {
        decode(&[], text.as_bytes()).assert_bad_data("is this QPACK's offline format?");
    }
    for option in ["--format=rfc7541", "--join", "--frames"] {
        assert_eq!(decode(&[option], b"").status, 2);
    }
    decode(&["--midway"], &file(&[(1, GET)])).assert_bad_data("--midway applies to rfc7541");
}

#[test]
fn encode_writes_one_story_in_it() {
    let sample = fs::read_to_string(SAMPLE).unwrap();
    let requests = sample.split("\n---").next().unwrap();
    let encode = |options: &[&str], input: &str| {
        let mut command = assert_cmd::Command::new(BINARY);
        command.args(["encode", "--output=interop"]).args(options);
        command.write_stdin(input).output().unwrap()
    };
    for options in [
        ["--table-size=4096", "--blocked-streams=100"],
        ["--table-size=256", "--blocked-streams=0"],
    ] {
        let args = [&["decode", "--input=interop"][..], &options].concat();
        let written = encode(&options, requests).stdout;
        assert_eq!(ok(&args, written), through_hex(requests));
    }
    let two = encode(&["--table-size=0"], ":method: GET\n---\n:status: 200\n");
    assert_eq!(
        (two.status.code(), two.stdout),
        (Some(1), file(&[(1, GET)]))
    );
    for option in ["--format=draft-03", "--json"] {
        assert_eq!(encode(&[option], "").status.code(), Some(2));
    }
}
