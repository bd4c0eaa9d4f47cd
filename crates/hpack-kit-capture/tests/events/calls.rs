//! Calls, and each way in which one can end.

use hpack_kit_capture::{Call, Ending, ErrorCode, Event, Events, Limit, Options, Side};
use hpack_kit_testkit::captures::*;
use hpack_kit_testkit::data;

const FIN: u8 = 1;
const RST: u8 = 4;

fn calls_with(input: &[u8], options: Options) -> Vec<Call> {
    let events = Events::new(input, &options.with_calls(true)).unwrap();
    let call = |event| match event {
        Ok(Event::Call(call)) => Some(*call),
        Ok(Event::Fault(_)) | Err(_) => panic!("{event:?}"),
        _ => None,
    };
    events.filter_map(call).collect()
}

fn calls(talk: &Talk) -> Vec<Call> {
    calls_with(&talk.pcap(), Options::default())
}

fn endings(calls: &[Call]) -> Vec<(u32, Ending)> {
    calls
        .iter()
        .map(|call| (call.stream, call.ending))
        .collect()
}

fn resets(call: &Call) -> Vec<(Side, u32)> {
    call.resets
        .iter()
        .map(|reset| (reset.by, reset.code.0))
        .collect()
}

fn get(stream: u32) -> Vec<u8> {
    frame(1, 5, stream, b"\x82\x84")
}

fn reset(stream: u32, code: u8) -> Vec<u8> {
    frame(3, 0, stream, &[0, 0, 0, code])
}

fn close(talk: &mut Talk, from: usize, flag: u8) {
    talk.send(from, b"");
    talk.packets.last_mut().unwrap()[33] |= flag;
}

#[test]
fn a_call_that_times_out_shows_its_status_and_both_resets() {
    let capture = std::fs::read(data::path("captures").join("grpc-deadline.pcap")).unwrap();
    let [call] = &calls_with(&capture, Options::default())[..] else {
        panic!()
    };
    assert_eq!(call.duration().unwrap().as_micros(), 301_916);
    assert_eq!(
        call.grpc_status().unwrap().name(),
        Some("DEADLINE_EXCEEDED")
    );
    assert_eq!((call.packet, call.status()), (Some(11), Some(200)));
    assert_eq!(resets(call), [(Side::Server, 0), (Side::Client, 8)]);
    assert_eq!(
        call.addresses.unwrap().map(|end| end.port()),
        [59308, 28672]
    );
}

#[test]
fn informational_responses_pushes_and_trailers() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &get(1));
    talk.send(SERVER, &headers(1, b"\x08\x03103"));
    talk.send(SERVER, &frame(5, 4, 1, b"\0\0\0\x02\x82\x85"));
    talk.send(
        SERVER,
        &[
            headers(1, b"\x88"),
            headers(2, b"\x8d"),
            frame(0, 1, 2, b"body"),
        ]
        .concat(),
    );
    let trailers = b"\0\x0bgrpc-status\x0299\0\x0cgrpc-message\x0c%C3%A9 100%!";
    talk.send(SERVER, &frame(1, 5, 1, trailers));
    let [push, page] = &calls(&talk)[..] else {
        panic!()
    };
    assert_eq!(push.request_field(":path"), Some(&b"/index.html"[..]));
    assert_eq!(
        (push.stream, push.status(), push.ending),
        (2, Some(404), Ending::Complete)
    );
    assert_eq!(push.addresses, page.addresses);
    assert!(page.informational_statuses().eq([103]) && page.status() == Some(200));
    assert_eq!(page.grpc_status().unwrap().to_string(), "99");
    assert_eq!(page.grpc_message().unwrap(), "é 100%!".as_bytes());
}

#[test]
fn trailers_may_cross_a_reset_and_late_frames_start_no_second_call() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &[get(1), get(3)].concat());
    talk.send(SERVER, &frame(1, 5, 3, b"\x88"));
    talk.send(CLIENT, &reset(1, 8));
    talk.send(SERVER, &frame(1, 5, 1, b"\x8e"));
    talk.send(CLIENT, &[reset(3, 8), reset(1, 5)].concat());
    let calls = calls(&talk);
    assert_eq!(endings(&calls), [(3, Ending::Complete), (1, Ending::Reset)]);
    assert_eq!(
        (calls[1].status(), resets(&calls[1])),
        (Some(500), vec![(Side::Client, 8)])
    );
}

#[test]
fn a_reset_after_a_complete_response_is_kept_wherever_a_read_or_a_file_ends() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &get(1));
    talk.send(SERVER, &headers(1, b"\x88"));
    talk.send(SERVER, &frame(0, 0, 1, &[0; 30_000]));
    // The response ends with the first 64 KiB that are read after the magic number.
    let overhead = 16 + talk.packet(SERVER, Some(&frame(0, 1, 1, b""))).len();
    let body = vec![0; 4 + (64 << 10) - talk.pcap().len() - overhead];
    talk.send(SERVER, &frame(0, 1, 1, &body));
    let first = talk.pcap();
    talk.send(CLIENT, &reset(1, 5));
    let [call] = &calls(&talk)[..] else { panic!() };
    assert_eq!(
        (call.ending, resets(call)),
        (Ending::Complete, vec![(Side::Client, 5)])
    );

    talk.packets.drain(..talk.packets.len() - 1);
    let files = [first, talk.pcap()].map(|file| (String::new(), std::io::Cursor::new(file)));
    let mut events = Events::rotated(files, &Options::default().with_calls(true));
    assert_eq!(events.next(), Some(Ok(Event::Call(Box::new(call.clone())))));
}

#[test]
fn a_call_waits_for_its_reset_while_another_connection_is_dropped() {
    let mut idle = Talk {
        port: 40001,
        ..Talk::midway()
    }
    .with_greetings();
    let mut talk = Talk::open();
    talk.packets.splice(..0, idle.packets.drain(..));
    talk.send(CLIENT, &get(1));
    talk.send(SERVER, &frame(1, 5, 1, b"\x88"));
    idle.port += 1;
    talk.packets.push(idle.packet(CLIENT, None));
    talk.send(CLIENT, &reset(1, 5));
    let calls = calls_with(
        &talk.pcap(),
        Options::default().with_limit(Limit::Connections, 2),
    );
    assert_eq!(resets(&calls[0]), [(Side::Client, 5)]);
}

#[test]
fn goaway_ends_the_streams_above_its_last_one() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &[get(1), get(3), get(5)].concat());
    talk.send(CLIENT, &frame(7, 0, 0, &[0; 8]));
    talk.send(SERVER, &frame(7, 0, 0, b"\x7f\xff\xff\xff\0\0\0\0"));
    talk.send(
        SERVER,
        &frame(7, 0, 0, b"\0\0\0\x03\0\0\0\x0btoo_many_pings"),
    );
    talk.send(CLIENT, &get(7));
    talk.send(SERVER, &frame(1, 5, 1, b"\x88"));
    close(&mut talk, SERVER, FIN);
    let calls = calls(&talk);
    let closed = Ending::ConnectionClosed(Side::Server);
    assert_eq!(
        endings(&calls),
        [
            (5, Ending::GoAway),
            (7, Ending::GoAway),
            (1, Ending::Complete),
            (3, closed)
        ]
    );
    let frame = calls[3].go_away.as_ref().unwrap();
    assert_eq!(
        (frame.by, frame.code, frame.last_stream),
        (Side::Server, ErrorCode(11), 3)
    );
    assert_eq!(frame.debug_data, b"too_many_pings");
    assert_eq!(calls[2].go_away, None);
}

#[test]
fn the_end_of_the_connection_or_the_input_ends_its_calls() {
    for (closes, ending) in [
        (&[][..], Ending::EndOfInput),
        (&[(CLIENT, FIN)], Ending::ConnectionClosed(Side::Client)),
        (
            &[(CLIENT, FIN), (SERVER, FIN)],
            Ending::ConnectionClosed(Side::Client),
        ),
        (
            &[(CLIENT, FIN), (SERVER, RST)],
            Ending::ConnectionReset(Side::Server),
        ),
    ] {
        let mut talk = Talk::open();
        talk.send(CLIENT, &get(1));
        closes
            .iter()
            .for_each(|&(from, flag)| close(&mut talk, from, flag));
        assert_eq!(endings(&calls(&talk)), [(1, ending)]);
    }
}

#[test]
fn a_close_counts_though_the_frames_before_it_are_found_later() {
    let mut talk = Talk::midway();
    // The search waits to see whether the request is only part of this frame's payload.
    talk.send(
        CLIENT,
        &[&frame(0, 0, 1, &[0; 99])[..9], &get(1), &get(3)].concat(),
    );
    close(&mut talk, SERVER, RST);
    let calls = calls(&talk);
    assert!(
        matches!(calls[0].ending, Ending::ConnectionReset(_)),
        "{calls:?}"
    );
}

#[test]
fn a_response_may_follow_either_fin() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &get(1));
    close(&mut talk, CLIENT, FIN);
    talk.send(SERVER, &frame(1, 5, 1, b"\x88"));
    close(&mut talk, SERVER, FIN);
    assert_eq!(endings(&calls(&talk)), [(1, Ending::Complete)]);
    talk.packets.swap(7, 8);
    assert_eq!(endings(&calls(&talk)), [(1, Ending::Complete)]);
}

#[test]
fn streams_joined_midway_are_calls_without_a_request() {
    let mut talk = Talk::midway();
    talk.send(
        SERVER,
        &[frame(0, 0, 3, b"more"), frame(0, 1, 5, b"last")].concat(),
    );
    talk.send(CLIENT, &[get(9), reset(7, 8)].concat());
    let calls = calls(&talk);
    let open = Ending::EndOfInput;
    assert_eq!(
        endings(&calls),
        [
            (5, Ending::Complete),
            (7, Ending::Reset),
            (3, open),
            (9, open)
        ]
    );
    assert!(
        calls
            .iter()
            .all(|call| call.request().is_some() == (call.stream == 9))
    );
}

#[test]
fn a_response_over_the_list_limit_still_ends_its_call() {
    let mut talk = Talk::open();
    talk.send(CLIENT, &get(1));
    talk.send(SERVER, &frame(1, 5, 1, &[0x88; 9]));
    let (capture, options) = (talk.pcap(), Options::default().with_limit(Limit::List, 100));
    let mut events = Events::new(&capture[..], &options.with_calls(true)).unwrap();
    assert!(matches!(events.next(), Some(Ok(Event::Fault(_)))));
    assert!(
        matches!(events.next(), Some(Ok(Event::Call(call))) if call.ending == Ending::Complete)
    );
}

#[test]
fn in_raw_input_the_end_of_a_request_does_not_end_its_call() {
    let start = [
        headers(1, b"\x83"),
        headers(1, b"\x88"),
        frame(0, 1, 1, b"up"),
    ]
    .concat();
    for (rest, ending) in [
        (vec![], Ending::EndOfInput),
        (frame(0, 1, 1, b"down"), Ending::Complete),
    ] {
        let calls = calls_with(&[&start[..], &rest].concat(), Options::default());
        assert_eq!(endings(&calls), [(1, ending)]);
    }
}

#[test]
fn the_oldest_calls_are_given_out_at_the_limit() {
    let mut talk = Talk::open();
    (1..200)
        .step_by(2)
        .for_each(|stream| talk.send(CLIENT, &get(stream)));
    let calls = calls_with(
        &talk.pcap(),
        Options::default().with_limit(Limit::Calls, 10_000),
    );
    assert!(calls.iter().map(|call| call.stream).eq((1..200).step_by(2)));
    assert_eq!(calls[80].ending, Ending::Limit(Limit::Calls));
    assert_eq!(calls[99].ending, Ending::EndOfInput);
}
