//! `hpack-kit inspect`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use hpack_kit_testkit::captures::{
    self as build, CLIENT, SERVER, Talk, assert_agrees, frame, headers,
};
use hpack_kit_testkit::data;
use serde_json::{Value, json};

use crate::support::{BINARY, ok, run, stories};

const SAMPLE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../samples/joined-midway.pcap"
);

#[track_caller]
fn lines(capture: impl AsRef<[u8]>) -> Vec<Value> {
    core_keys(&ok(&["inspect", "--json"], capture))
}

/// Lines of `inspect --json` with only the keys that the recorded answers have.
pub(crate) fn core_keys(json_lines: &str) -> Vec<Value> {
    let keys = ["connection", "from", "stream", "frame", "headers"];
    let core = |line: Value| keys.iter().map(|&key| (key, line[key].clone())).collect();
    stories(json_lines).into_iter().map(core).collect()
}

#[test]
fn recorded_captures_give_their_lines() {
    let folder = data::path("captures");
    let found = |name| lines(std::fs::read(folder.join(name)).unwrap());
    let expected = |name| stories(&std::fs::read_to_string(folder.join(name)).unwrap());
    assert_eq!(
        found("nghttp-node.pcap"),
        expected("nghttp-node.expected.jsonl")
    );
    let grpc = expected("grpc.expected.jsonl");
    assert_eq!(found("grpc.pcapng"), grpc);
    let tail = found("grpc-mid-connection.pcapng");
    assert_eq!(tail.len(), grpc.len() - 3);
    tail.iter()
        .zip(&grpc[3..])
        .for_each(|(line, truth)| assert_agrees(line, truth));
}

#[test]
fn the_manual_shows_what_the_sample_gives() {
    let shown = run(&["inspect", SAMPLE], "");
    let manual = include_str!("../../../../docs/command.md");
    assert_eq!(shown.status, 0);
    for line in shown.stdout.lines().chain(shown.stderr.lines()) {
        assert!(manual.contains(line), "{line}");
    }
}

#[test]
fn text_is_escaped_and_the_saving_is_summed() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &headers(1, b"\x82\x00\x01a\x04\x1b[2J"));
    let shown = run(&["inspect"], talk.pcap());
    let heading = "# connection 0, client 192.0.2.2:40000 > 192.0.2.1:8080, stream 1, HEADERS, 1970-01-01T00:00:00.000000Z, packet 6\n";
    assert!(
        shown.stdout.starts_with(heading) && !shown.stdout.contains('\x1b'),
        "{shown:?}"
    );
    let saving = "15 octets of names and values took 9 octets: 6 octets (40.0%) saved\n";
    assert!(shown.stderr.ends_with(saving), "{shown:?}");
}

#[test]
fn blocks_are_printed_while_the_pipe_is_open() {
    let mut talk = Talk::open();
    let expected = talk.exchange();
    for capture in [
        talk.pcap(),
        build::pcapng(build::RAW_IP, &talk.packets, u32::to_le_bytes),
    ] {
        let mut command = Command::new(BINARY);
        command
            .args(["inspect", "--json"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&capture).unwrap();
        let printed = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .take(expected.len());
        let printed: Vec<_> = printed.map(Result::unwrap).collect();
        assert_eq!(core_keys(&printed.join("\n")), expected);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn compare_and_encode_take_a_capture_and_decode_points_to_inspect() {
    let mut talk = Talk::open();
    talk.exchange();
    assert!(ok(&["compare"], talk.pcap()).starts_with("2 stories, 4 blocks, 8 fields"));
    let encoded = stories(&ok(&["encode", "--json"], talk.pcap()));
    assert_eq!(
        encoded[1]["cases"][1]["headers"],
        json!([{":status": "200"}, {"a": "1"}])
    );
    run(&["decode"], talk.pcap()).assert_bad_data("`hpack-kit inspect`");
}

#[test]
fn each_limit_is_named() {
    let mut talk = Talk::open();
    talk.exchange();
    let with = |option, value| run(&["inspect", option, value], talk.pcap());
    with("--limit", "packet=60").assert_bad_data("--limit packet=N");
    with("--limit", "block=5").assert_bad_data("--limit block=N");
    with("--max-list-size", "50").assert_bad_data("--max-list-size");
    assert!(
        with("--limit", "capture=20")
            .stderr
            .contains("--limit capture=N")
    );

    let mut second = Talk {
        port: 40001,
        ..Talk::midway()
    }
    .with_greetings();
    second.exchange();
    talk.packets.extend(second.packets);
    let crowded = run(&["inspect", "--limit", "connections=1"], talk.pcap());
    assert!(
        crowded.stderr.contains("--limit connections=N"),
        "{crowded:?}"
    );
    assert_eq!(crowded.stdout.matches("a: 1").count(), 8);
}

#[test]
fn promises_and_unknown_or_binary_fields_have_their_forms() {
    let mut talk = Talk::midway();
    talk.send(SERVER, &frame(5, 4, 1, b"\0\0\0\x02\x82\xbe\x0f\x2f\x01x"));
    talk.send(SERVER, &headers(1, b"\x00\x01t\x01\xff"));
    let shown = lines(talk.pcap());
    let promised =
        json!([{":method": "GET"}, {"unknown_index": 62}, {"unknown_index": 62, "value": "x"}]);
    assert_eq!(shown[0]["frame"], "PUSH_PROMISE");
    assert_eq!(shown[0]["headers"], promised);
    assert_eq!(
        shown[1]["headers"],
        json!([{"name_hex": "74", "value_hex": "ff"}])
    );
    assert!(
        ok(&["inspect"], talk.pcap())
            .contains("PUSH_PROMISE of stream 2, 1970-01-01T00:00:00.000000Z, packet 1\n:method: GET\n?: ?\n?: x\n")
    );
}

#[test]
fn bad_input_fails_after_all_that_could_be_read() {
    let mut talk = Talk::open();
    talk.exchange();
    let whole = talk.pcap();
    let cut = run(&["inspect", "--json"], &whole[..whole.len() - 1]);
    cut.assert_bad_data("cut short");
    assert_eq!(cut.stdout.lines().count(), 3);
    run(&["inspect"], "828684").assert_bad_data("no HTTP/2 frames");

    let crowded = run(&["encode", "--limit=capture=700"], whole);
    crowded.assert_bad_data("--limit capture=N");
    assert!(crowded.stdout.starts_with("82"), "{crowded:?}");
}
