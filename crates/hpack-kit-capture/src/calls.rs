//! Gathers blocks and signals into calls, and gives each call out once it has ended.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::block::{Block, Side};
use crate::call::{Call, Ending, GoAway, Reset};
use crate::event::Event;
use crate::options::Limit;
use crate::problem::Cause;
use crate::signal::{Kind, Signal};
use crate::stamp::Stamp;
use crate::stream_set::StreamSet;

/// How long an ended call waits for frames that were already on their way, by the capture's clock.
/// It is more than a round trip across the world.
const LINGER: Duration = Duration::from_millis(500);
/// What a call costs beyond its blocks, with its places in the maps.
const CALL_OVERHEAD: usize = size_of::<Call>() + 256;
/// A real call has a handful. The bound keeps the searches through them short.
const MAX_BLOCKS: usize = 64;

/// A connection and a stream.
type Key = (u64, u32);

#[derive(Default)]
pub(crate) struct Calls {
    max_held: usize,
    held: usize,
    has_noted_limit: bool,
    connections: HashMap<u64, ConnectionState>,
    calls: BTreeMap<Key, Tracked>,
    /// The calls that have not ended, by their serial numbers, so the oldest is first.
    open: BTreeMap<u64, Key>,
    next_serial: u64,
    /// The calls that have ended and are still held, in order of ending.
    ended: VecDeque<Key>,
    ready: VecDeque<Event>,
}

#[derive(Default)]
struct ConnectionState {
    /// This keeps a late frame from starting a second call on its stream.
    seen: StreamSet,
    /// The latest from the server and from the client. A stream's parity is its index here.
    go_aways: [Option<GoAway>; 2],
    closing: Option<(Ending, Option<Duration>)>,
    is_closed: bool,
}

struct Tracked {
    call: Box<Call>,
    serial: u64,
    cost: usize,
    is_request_open: bool,
}

/// The index in `go_aways` of the side that receives a stream.
fn receiver(stream: u32) -> usize {
    usize::from(stream.is_multiple_of(2))
}

impl Calls {
    pub(crate) fn new(max_held: usize) -> Self {
        Self {
            max_held,
            ..Self::default()
        }
    }

    /// `now` is the time of the latest packet.
    pub(crate) fn add_event(&mut self, event: Event, now: Option<Duration>) {
        match event {
            Event::Block(block) => self.add_block(block),
            Event::Closed { connection } => {
                self.close(connection, now);
                self.connections.remove(&connection);
                // Calls that ended after this connection's last one may go on waiting.
                let keys = (connection, 0)..=(connection, u32::MAX);
                while self.calls.range(keys.clone()).next().is_some() && self.release_first() {}
                self.ready.push_back(event);
            }
            _ => self.ready.push_back(event),
        }
        self.make_room(now);
    }

    pub(crate) fn add_signal(&mut self, signal: Signal) {
        let Signal {
            connection,
            from,
            addresses,
            stamp,
            kind,
        } = signal;
        match kind {
            Kind::Data {
                stream,
                ends_stream,
            } => {
                let key = (connection, stream);
                if let Some(tracked) = self.track(key, from, addresses, stamp) {
                    let from = match from {
                        // The request is the likelier to end first, and a wrong guess only delays.
                        Side::Unknown if tracked.is_request_open => Side::Client,
                        Side::Unknown if tracked.call.responses().next().is_none() => Side::Client,
                        known => known,
                    };
                    if ends_stream {
                        self.end_stream(key, from, stamp.time);
                    }
                }
            }
            Kind::Reset { stream, code } => {
                let key = (connection, stream);
                if let Some(tracked) = self.track(key, from, addresses, stamp) {
                    let resets = &mut tracked.call.resets;
                    if resets.iter().all(|reset| reset.by != from) {
                        resets.push(Reset { by: from, code });
                    }
                    self.end(key, Ending::Reset, stamp.time);
                }
            }
            Kind::GoAway {
                last_stream,
                code,
                debug_data,
            } => {
                let frame = GoAway {
                    by: from,
                    code,
                    last_stream,
                    debug_data,
                };
                self.go_away(connection, frame, stamp.time);
            }
            Kind::Closing { ending, is_final } => {
                let state = self.connections.entry(connection).or_default();
                if !state.is_closed {
                    (state.closing, state.is_closed) = (Some((ending, stamp.time)), is_final);
                    if is_final {
                        self.close(connection, stamp.time);
                    }
                }
            }
        }
        self.make_room(stamp.time);
    }

    pub(crate) fn pop_ready(&mut self) -> Option<Event> {
        self.ready.pop_front()
    }

    /// Gives the next call that need not wait for late frames. None waits once the input
    /// `is_paused`, since its next packet may be long in coming.
    pub(crate) fn pop_ended(&mut self, now: Option<Duration>, is_paused: bool) -> Option<Event> {
        let first = &self.calls[self.ended.front()?];
        let times = first.call.end.zip(now);
        let is_recent = times.is_none_or(|(end, now)| now.abs_diff(end) < LINGER);
        if is_paused || !is_recent {
            self.release_first();
        }
        self.pop_ready()
    }

    fn add_block(&mut self, block: Block) {
        let (from, ends_stream, time) = (block.from, block.ends_stream, block.time);
        let stream = block.promised_stream.unwrap_or(block.stream);
        let key = (block.connection, stream);
        let number = block.packet;
        let Some(tracked) = self.track(key, from, block.addresses, Stamp { number, time }) else {
            return self.ready.push_back(Event::Block(block));
        };
        tracked.is_request_open |= from == Side::Client && tracked.call.blocks.is_empty();
        if tracked.call.blocks.len() < MAX_BLOCKS {
            let cost = block.memory();
            tracked.cost += cost;
            tracked.call.blocks.push(block);
            self.held += cost;
        } else {
            self.ready.push_back(Event::Block(block));
        }
        if ends_stream {
            self.end_stream(key, from, time);
        }
        // A request may have been on its way when its receiver sent GOAWAY.
        let go_away = &self.connections[&key.0].go_aways[receiver(stream)];
        if go_away.as_ref().is_some_and(|frame| refuses(frame, stream)) {
            self.end(key, Ending::GoAway, time);
        }
    }

    /// Finds or starts the call of a stream. There is none if it has been given out.
    fn track(
        &mut self,
        key: Key,
        from: Side,
        addresses: Option<[SocketAddr; 2]>,
        stamp: Stamp,
    ) -> Option<&mut Tracked> {
        let state = self.connections.entry(key.0).or_default();
        if state.seen.insert(key.1) {
            let call = Box::new(Call {
                connection: key.0,
                stream: key.1,
                addresses,
                knows_client: false,
                packet: stamp.number,
                start: stamp.time,
                end: None,
                blocks: Vec::new(),
                ending: Ending::EndOfInput,
                resets: Vec::new(),
                go_away: None,
            });
            let tracked = Tracked {
                call,
                serial: self.next_serial,
                cost: CALL_OVERHEAD,
                is_request_open: false,
            };
            self.open.insert(self.next_serial, key);
            self.next_serial += 1;
            self.held += tracked.cost;
            self.calls.insert(key, tracked);
        }
        let tracked = self.calls.get_mut(&key)?;
        if from != Side::Unknown && !tracked.call.knows_client {
            tracked.call.knows_client = true;
            tracked.call.addresses = addresses.map(|[source, destination]| match from {
                Side::Client => [source, destination],
                _ => [destination, source],
            });
        }
        Some(tracked)
    }

    /// A request's own fields name its sender, so a block from an unknown side is a response.
    fn end_stream(&mut self, key: Key, from: Side, time: Option<Duration>) {
        if from != Side::Client {
            self.end(key, Ending::Complete, time);
        } else if let Some(tracked) = self.calls.get_mut(&key) {
            tracked.is_request_open = false;
        }
    }

    /// Ends a call, unless something has ended it before.
    fn end(&mut self, key: Key, ending: Ending, time: Option<Duration>) {
        let Some(tracked) = self.calls.get_mut(&key) else {
            return;
        };
        if self.open.remove(&tracked.serial).is_none() {
            return;
        }
        (tracked.call.ending, tracked.call.end) = (ending, time);
        let go_aways = &self.connections[&key.0].go_aways;
        let go_away = match ending {
            Ending::Complete | Ending::Reset | Ending::Limit(_) => None,
            Ending::GoAway => go_aways[receiver(key.1)].as_ref(),
            // If both sides sent one, an error explains more.
            _ => (go_aways.iter().flatten()).min_by_key(|frame| frame.code.0 == 0),
        };
        let cost = go_away.map_or(0, |frame| frame.debug_data.len());
        tracked.call.go_away = go_away.cloned();
        tracked.cost += cost;
        self.held += cost;
        self.ended.push_back(key);
    }

    fn streams(&self, connection: u64, range: RangeInclusive<u32>) -> Vec<u32> {
        let keys = (connection, *range.start())..=(connection, *range.end());
        self.calls.range(keys).map(|(key, _)| key.1).collect()
    }

    fn go_away(&mut self, connection: u64, mut frame: GoAway, time: Option<Duration>) {
        let sender = usize::from(frame.by == Side::Client);
        let slot = &mut self.connections.entry(connection).or_default().go_aways[sender];
        let accepted = slot.as_ref().map_or(u32::MAX, |before| before.last_stream);
        // A sender may lower its last stream and never raise it (RFC 9113 §6.8).
        frame.last_stream = frame.last_stream.min(accepted);
        *slot = Some(frame.clone());
        for stream in self.streams(connection, frame.last_stream..=accepted) {
            if receiver(stream) == sender && refuses(&frame, stream) {
                self.end((connection, stream), Ending::GoAway, time);
            }
        }
    }

    fn close(&mut self, connection: u64, now: Option<Duration>) {
        let state = self.connections.get(&connection);
        let closing = state.and_then(|state| state.closing);
        let (ending, time) = closing.unwrap_or((Ending::EndOfInput, now));
        for stream in self.streams(connection, 0..=u32::MAX) {
            self.end((connection, stream), ending, time);
        }
    }

    /// Tells whether there was an ended call to give out.
    fn release_first(&mut self) -> bool {
        let first = self.ended.pop_front();
        let Some(tracked) = first.and_then(|key| self.calls.remove(&key)) else {
            return false;
        };
        self.held -= tracked.cost;
        self.ready.push_back(Event::Call(tracked.call));
        true
    }

    fn make_room(&mut self, now: Option<Duration>) {
        while self.held > self.max_held {
            if !self.release_first()
                && let Some(&oldest) = self.open.values().next()
            {
                if !std::mem::replace(&mut self.has_noted_limit, true) {
                    let message = "too many calls are open, so the oldest are shown unfinished";
                    let problem = Cause::Limit(Limit::Calls).with(message);
                    self.ready.push_back(Event::Note(problem));
                }
                self.end(oldest, Ending::Limit(Limit::Calls), now);
            }
        }
    }
}

/// A frame from an unknown side may be about the other side's streams, so it refuses none.
fn refuses(frame: &GoAway, stream: u32) -> bool {
    frame.by != Side::Unknown && stream > frame.last_stream
}
