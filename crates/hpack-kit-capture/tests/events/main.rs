//! Captures made in code, read through the public API.

mod calls;
mod files;
mod fragments;
mod http2;
mod losses;
mod midway;
mod packets;
mod preambles;
mod times;
mod tls;
mod tunnels;

use hpack_kit_capture::{Cause, Event, Events, Limit, Options, SeenField};
use hpack_kit_testkit::captures::{CLIENT, Talk, headers, line};
use serde_json::{Value, json};

/// What an input shows, with its blocks in the form of [`line`].
#[derive(Debug, Default)]
struct Shown {
    lines: Vec<Value>,
    /// The notes and the omissions, a line each.
    notes: String,
    faults: Vec<String>,
}

impl Shown {
    #[track_caller]
    fn assert_fault(&self, message: &str) {
        assert!(self.faults.concat().contains(message), "{self:?}");
    }
}

fn events(input: &[u8]) -> Vec<Event> {
    Events::new(input, &Options::default())
        .unwrap()
        .flatten()
        .collect()
}

fn read(input: impl AsRef<[u8]>) -> Shown {
    read_with(input.as_ref(), &Options::default())
}

fn read_with(input: impl std::io::Read, options: &Options) -> Shown {
    let mut events = Events::new(input, options).unwrap();
    let mut shown = Shown::default();
    for event in &mut events {
        match event {
            Ok(Event::Block(block)) => {
                let fields = block.fields.iter().map(as_json).collect();
                let mut line = line(&block.from.to_string(), block.stream, fields);
                line["connection"] = block.connection.into();
                if block.promised_stream.is_some() {
                    line["frame"] = "PUSH_PROMISE".into();
                }
                shown.lines.push(line);
            }
            Ok(Event::Note(note)) => shown.notes += &format!("{note}\n"),
            Ok(Event::Fault(fault)) | Err(fault) => shown.faults.push(fault.to_string()),
            Ok(_) => {}
        }
    }
    shown
        .notes
        .extend(events.omissions().map(|note| format!("{note}\n")));
    shown
}

#[track_caller]
fn lines(input: impl AsRef<[u8]>) -> Vec<Value> {
    let shown = read(input);
    assert!(shown.faults.is_empty(), "{shown:?}");
    shown.lines
}

fn as_json(field: &SeenField) -> Value {
    let index = field.unknown_index();
    match [field.name(), field.value()].map(|text| text.map(str::from_utf8)) {
        [Some(Ok(name)), Some(Ok(value))] => json!({name: value}),
        [None, Some(Ok(value))] => json!({"unknown_index": index, "value": value}),
        [None, None] => json!({"unknown_index": index}),
        _ => {
            json!({"name_hex": field.name().map(hex::encode), "value_hex": field.value().map(hex::encode)})
        }
    }
}

#[test]
fn a_problem_names_the_limit_that_caused_it() {
    let mut talk = Talk::open();
    talk.exchange();
    let capture = talk.pcap();
    for (limit, value) in [
        (Limit::List, 50),
        (Limit::Block, 5),
        (Limit::Packet, 60),
        (Limit::Memory, 20),
    ] {
        let options = Options::default().with_limit(limit, value);
        let cause = Events::new(&capture[..], &options)
            .unwrap()
            .find_map(|event| match event {
                Ok(Event::Note(problem) | Event::Fault(problem)) | Err(problem) => {
                    Some(problem.cause())
                }
                Ok(_) => None,
            });
        assert_eq!(cause, Some(Cause::Limit(limit)));
    }
}

#[test]
fn a_reader_and_what_it_gives_can_be_shared_between_threads() {
    fn shown(value: impl Send + Sync + std::fmt::Debug) -> String {
        format!("{value:?}")
    }
    let options = Options::default();
    let events = || Events::new(&b""[..], &options).unwrap();
    assert_eq!(shown(events()), "Events { packets: 0, .. }");
    assert_eq!(shown(events().next()), "None");
    assert!(shown(options).starts_with("Options"));
}

#[test]
fn a_never_indexed_value_keeps_its_mark_and_stays_out_of_debug_output() {
    let mut talk = Talk::midway();
    talk.send(CLIENT, &headers(1, b"\x82\x1f\x2f\x06hunter"));
    let events = events(&talk.pcap());
    let Event::Block(block) = &events[1] else {
        panic!("{events:?}")
    };
    assert!(block.fields[1].is_never_indexed());
    assert_eq!(block.fields[1].value(), Some(&b"hunter"[..]));
    assert!(!format!("{block:?}").contains("hunter"));
}
