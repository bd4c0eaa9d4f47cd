//! `inspect --calls`, the filters, and the other details of a capture that a debugger needs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::data;
use serde_json::json;

use crate::limits::capped;
use crate::support::{BINARY, ok, run, stories};

fn recorded(name: &str) -> Vec<u8> {
    std::fs::read(data::path("captures").join(name)).unwrap()
}

fn get(stream: u32) -> Vec<u8> {
    frame(1, 5, stream, b"\x82\x84")
}

#[test]
fn the_manual_shows_the_call_that_timed_out() {
    let manual = include_str!("../../../../docs/command.md");
    let text = ok(&["inspect", "--calls"], recorded("grpc-deadline.pcap"));
    for part in [
        "0.301916 s",
        "DEADLINE_EXCEEDED",
        "reset by client (CANCEL)",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let json = ok(
        &["inspect", "--calls", "--json"],
        recorded("grpc-deadline.pcap"),
    );
    let call = &stories(&json)[0];
    assert_eq!(
        (&call["duration"], &call["grpc_status"]),
        (&json!(0.301916), &json!(4))
    );
    assert_eq!(
        call["resets"][1],
        json!({"by": "client", "code": 8, "name": "CANCEL"})
    );
    assert!(
        manual.contains(&text) && manual.contains(&json),
        "{text}{json}"
    );
}

#[test]
fn each_ending_has_its_words_and_messages_are_escaped() {
    let mut talk = Talk::open();
    talk.send(
        CLIENT,
        &[get(1), get(3), frame(1, 5, 5, b"\x82\x04\x04/a b")].concat(),
    );
    talk.send(
        SERVER,
        &frame(
            1,
            5,
            1,
            b"\x88\0\x0bgrpc-status\x012\0\x0cgrpc-message\x09%1B[2J%0A",
        ),
    );
    talk.send(SERVER, &frame(7, 0, 0, b"\0\0\0\x03\0\0\0\0bye"));
    let text = ok(&["inspect", "--calls"], talk.pcap());
    let expected = [
        r" 0.000000 s  connection 0, stream 1  GET - /  200  UNKNOWN (2) $'\x1b[2J\n'",
        r#" 0.000000 s  connection 0, stream 5  GET - $'/a b'  -  refused by GOAWAY from server (NO_ERROR, last stream 3, "bye")"#,
        r#">0.000000 s  connection 0, stream 3  GET - /  -  GOAWAY from server (NO_ERROR, last stream 3, "bye"), unfinished when the capture ended"#,
    ];
    assert_eq!(
        text.lines().map(|line| &line[29..]).collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn a_call_is_printed_while_the_pipe_is_open() {
    for ending in [frame(1, 5, 1, b"\x88"), frame(3, 0, 1, &[0, 0, 0, 7])] {
        let mut talk = Talk::open();
        talk.send(CLIENT, &[get(1), get(3)].concat());
        talk.send(SERVER, &ending);
        let mut command = Command::new(BINARY);
        command
            .args(["inspect", "--calls"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(&talk.pcap())
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.next().unwrap().unwrap().contains("stream 1  GET"));
        assert!(child.wait().unwrap().success());
        assert!(lines.next().unwrap().unwrap().contains("unfinished"));
    }
}

#[test]
fn calls_that_never_end_stay_within_the_limit() {
    // Each request is 60 references to an entry of 4,000 octets: 720 MB in all.
    let entry = [&b"\x82\x40\x01a\x7f\xa1\x1e"[..], &[b'x'; 4000]].concat();
    let mut talk = Talk::open();
    talk.send(CLIENT, &headers(1, &entry));
    (3..6000)
        .step_by(2)
        .for_each(|stream| talk.send(CLIENT, &headers(stream, &[0xbe; 60])));
    let shown = capped(&["inspect", "--calls"], &talk.pcap());
    assert_eq!((shown.status, shown.stdout.lines().count()), (0, 3000));
    assert!(shown.stderr.contains("--limit calls=N"), "{}", shown.stderr);
}

#[test]
fn blocks_that_are_released_at_once_are_decoded_one_at_a_time() {
    // Each request is 60 references to an entry of 4,000 octets: 720 MB in all.
    let entry = [&b"\x82\x40\x01a\x7f\xa1\x1e"[..], &[b'x'; 4000]].concat();
    let requests: Vec<_> = (3..6000)
        .step_by(2)
        .map(|stream| headers(stream, &[0xbe; 60]))
        .collect();
    let mut talk = Talk::open();
    let hole = talk.packets.len();
    talk.send(CLIENT, &frame(6, 0, 0, b"the hole"));
    talk.send(CLIENT, &headers(1, &entry));
    (requests.chunks(100)).for_each(|requests| talk.send(CLIENT, &requests.concat()));
    let late = talk.packets.remove(hole);
    let never_filled = talk.pcap();
    talk.packets.push(late);
    // The filter keeps the output small, and the summary still counts every block.
    for (capture, mode) in [(talk.pcap(), "--calls"), (never_filled, "--json")] {
        let shown = capped(&["inspect", mode, "--field=:method"], &capture);
        assert_eq!((shown.status, shown.stdout.lines().count()), (0, 1));
        assert!(
            shown.stderr.contains("719,943,951 octets of names"),
            "{shown:?}"
        );
    }
}

#[test]
fn a_block_has_its_place_and_marks_in_json() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &frame(1, 5, 1, b"\x82\x10\x01a\x011"));
    talk.send(SERVER, &frame(5, 5, 1, b"\0\0\0\x02\x82"));
    let lines = stories(&ok(&["inspect", "--json"], talk.pcap()));
    let expected = json!({
        "connection": 0, "from": "client", "stream": 1, "frame": "HEADERS",
        "headers": [{":method": "GET"}, {"a": "1"}], "never_indexed": [1], "end_stream": true,
        "promised_stream": null, "source": "192.0.2.2:40000", "destination": "192.0.2.1:8080",
        "time": 0.0, "packet": 6,
    });
    assert_eq!(lines[0], expected);
    assert_eq!(
        (&lines[1]["promised_stream"], &lines[1]["end_stream"]),
        (&json!(2), &json!(false))
    );
}

#[test]
fn filters_choose_blocks_and_calls() {
    let mut talk = Talk::open();
    talk.exchange();
    let mut second = Talk {
        port: 40001,
        ..Talk::midway()
    }
    .with_greetings();
    second.send(CLIENT, &frame(1, 5, 1, b"\x83\x04\x06/a?b=c"));
    second.send(SERVER, &frame(1, 5, 1, b"\x8d"));
    talk.packets.extend(second.packets);
    for (filter, blocks, calls) in [
        (&["--connection=1"][..], 2, 1),
        (&["--connection=0,1", "--port=40000"], 4, 2),
        (&["--port=8080"], 6, 3),
        (&["--port=1"], 0, 0),
        (&["--field=A"], 4, 2),
        (&["--field=:path=/a?b=c"], 1, 1),
        (&["--field=:path~b=c"], 1, 1),
        (&["--field=:status: 200"], 2, 2),
        (&["--field=:status!=200", "--field=:method=POST"], 0, 1),
    ] {
        let count = |mode: &[&str]| ok(&[mode, filter].concat(), talk.pcap()).lines().count();
        let found = (
            count(&["inspect", "--json"]),
            count(&["inspect", "--calls"]),
        );
        assert_eq!(found, (blocks, calls), "{filter:?}");
    }
    assert_eq!(run(&["inspect", "--field==1"], "").status, 2);
}

#[test]
fn a_filter_takes_a_grpc_status_by_name() {
    let calls = |test| {
        ok(
            &["inspect", "--calls", "--field", test],
            recorded("grpc.pcapng"),
        )
    };
    let failed = calls("grpc-status=5");
    assert_eq!(failed.lines().count(), 2);
    assert_eq!(calls("grpc-status=NOT_FOUND"), failed);
    assert_eq!(calls("grpc-status!=ok"), failed);
}

#[test]
fn compare_has_a_row_for_the_octets_as_captured() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    let mut talk = Talk::open();
    talk.exchange();
    let args = ["compare", "--json", "--plot", plot.to_str().unwrap()];
    let found = &stories(&ok(&args, talk.pcap()))[0];
    assert_eq!(found["captured"], json!({"bytes": 16, "unknown_fields": 0}));
    assert_eq!(
        std::fs::read_to_string(plot)
            .unwrap()
            .matches("As captured")
            .count(),
        2
    );
    let midway = ok(&["compare"], recorded("grpc-mid-connection.pcapng"));
    assert!(midway.contains("As captured") && midway.contains("the other rows leave out"));
    assert!(!ok(&["compare", "--json"], "a: 1").contains("captured"));
}
