//! Frames, packets and capture files, made in code.

use etherparse::PacketBuilder;
use hpack_kit::{Encoder, OwnedField};
use serde_json::{Value, json};

/// What a client sends first.
pub const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// The client's index in a [`Talk`].
pub const CLIENT: usize = 0;
/// The server's index.
pub const SERVER: usize = 1;
/// The link type of packets with no link header.
pub const RAW_IP: u32 = 101;

/// Any HTTP/2 frame.
pub fn frame(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_be_bytes();
    [&length[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
}

/// A HEADERS frame with a whole block.
pub fn headers(stream: u32, block: &[u8]) -> Vec<u8> {
    frame(1, 4, stream, block)
}

/// A SETTINGS frame that sets the table size.
pub fn table_setting(size: u32) -> Vec<u8> {
    frame(4, 0, 0, &[&[0, 1][..], &size.to_be_bytes()].concat())
}

/// An empty SETTINGS frame.
pub fn settings() -> Vec<u8> {
    frame(4, 0, 0, b"")
}

/// The acknowledgement of a SETTINGS frame.
pub fn ack() -> Vec<u8> {
    frame(4, 1, 0, b"")
}

/// A block of connection 0, as `inspect --json` prints it.
pub fn line(from: &str, stream: u32, headers: Value) -> Value {
    json!({"connection": 0, "from": from, "stream": stream, "frame": "HEADERS", "headers": headers})
}

/// A TCP connection, and its IP packets so far.
pub struct Talk {
    /// What was captured.
    pub packets: Vec<Vec<u8>>,
    /// Each end's next sequence number.
    pub next: [u32; 2],
    /// The client's port.
    pub port: u16,
    /// Whether packets are IPv6.
    pub is_ipv6: bool,
}

impl Talk {
    /// A connection of which nothing is captured yet.
    pub fn midway() -> Self {
        Self {
            packets: Vec::new(),
            next: [1000, 900_000],
            port: 40000,
            is_ipv6: false,
        }
    }

    /// Adds the SYN of each end.
    pub fn with_handshake(mut self) -> Self {
        for from in [CLIENT, SERVER] {
            self.packets.push(self.packet(from, None));
            self.next[from] = self.next[from].wrapping_add(1);
        }
        self
    }

    /// Adds the handshake, the preface and the settings.
    pub fn with_greetings(self) -> Self {
        let mut talk = self.with_handshake();
        talk.send(CLIENT, &[PREFACE, &settings()].concat());
        talk.send(SERVER, &[settings(), ack()].concat());
        talk.send(CLIENT, &ack());
        talk
    }

    /// A connection that is ready for requests.
    pub fn open() -> Self {
        Self::midway().with_greetings()
    }

    /// No payload makes a SYN.
    pub fn packet(&self, from: usize, payload: Option<&[u8]>) -> Vec<u8> {
        let (hosts, ports, to) = ([2, 1], [self.port, 8080], 1 - from);
        let ip = if self.is_ipv6 {
            let address = |end: usize| {
                std::net::Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, hosts[end].into()).octets()
            };
            PacketBuilder::ipv6(address(from), address(to), 64)
        } else {
            PacketBuilder::ipv4([192, 0, 2, hosts[from]], [192, 0, 2, hosts[to]], 64)
        };
        let mut tcp = ip.tcp(ports[from], ports[to], self.next[from], u16::MAX);
        if payload.is_none() {
            tcp = tcp.syn();
        }
        if payload.is_some() || from == SERVER {
            tcp = tcp.ack(self.next[to]);
        }
        let mut packet = Vec::new();
        tcp.write(&mut packet, payload.unwrap_or_default()).unwrap();
        packet
    }

    /// Sends a segment.
    pub fn send(&mut self, from: usize, payload: &[u8]) {
        self.packets.push(self.packet(from, Some(payload)));
        self.send_unseen(from, payload);
    }

    /// Sends a segment that the capture misses.
    pub fn send_unseen(&mut self, from: usize, payload: &[u8]) {
        self.next[from] = self.next[from].wrapping_add(payload.len() as u32);
    }

    /// Sends `a: 1` and then its index from each end, and gives the lines for that.
    pub fn exchange(&mut self) -> Vec<Value> {
        let mut lines = Vec::new();
        for (stream, field) in [(1, &b"\x40\x01a\x011"[..]), (3, b"\xbe")] {
            self.send(CLIENT, &headers(stream, &[b"\x82", field].concat()));
            self.send(SERVER, &headers(stream, &[b"\x88", field].concat()));
            lines.push(line(
                "client",
                stream,
                json!([{":method": "GET"}, {"a": "1"}]),
            ));
            lines.push(line(
                "server",
                stream,
                json!([{":status": "200"}, {"a": "1"}]),
            ));
        }
        lines
    }

    /// The packets as a pcap file.
    pub fn pcap(&self) -> Vec<u8> {
        pcap(RAW_IP, &self.packets, u32::to_le_bytes)
    }
}

/// A client's requests with binary bodies, the lines for them, and where each request starts.
pub fn requests(random: &mut fastrand::Rng) -> (Vec<u8>, Vec<Value>, Vec<usize>) {
    let (mut octets, mut lines, mut starts) = (Vec::new(), Vec::new(), Vec::new());
    let mut encoder = Encoder::new();
    for stream in (1..40).step_by(2) {
        let (path, tenant) = (format!("/{}", random.u8(..4)), random.u8(..6).to_string());
        let fields = [(":method", "POST"), (":path", &path), ("x-tenant", &tenant)];
        let mut block = Vec::new();
        encoder.encode(
            fields.map(|(name, value)| OwnedField::new(name, value)),
            &mut block,
        );
        // Small numbers look most like frame headers.
        let body: Vec<_> = (0..random.usize(1..300))
            .map(|_| random.u8(..12).saturating_sub(5))
            .collect();
        starts.push(octets.len());
        octets.extend([headers(stream, &block), frame(0, 1, stream, &body)].concat());
        lines.push(line(
            "client",
            stream,
            fields.map(|(name, value)| json!({name: value})).into(),
        ));
    }
    (octets, lines, starts)
}

type Order = fn(u32) -> [u8; 4];

fn words(values: &[u32], order: Order) -> Vec<u8> {
    values.iter().copied().flat_map(order).collect()
}

/// Two 16-bit numbers, as the word that `order` writes them as.
fn halves(first: u32, second: u32, order: Order) -> u32 {
    if order(1)[0] == 1 {
        second << 16 | first
    } else {
        first << 16 | second
    }
}

/// A pcap file in either byte order.
pub fn pcap(link: u32, packets: &[Vec<u8>], order: Order) -> Vec<u8> {
    let mut file = words(
        &[0xa1b2_c3d4, halves(2, 4, order), 0, 0, 65535, link],
        order,
    );
    for packet in packets {
        let length = packet.len() as u32;
        file.extend(words(&[0, 0, length, length], order));
        file.extend(packet);
    }
    file
}

/// A pcapng file in either byte order, with the packets on its second interface.
pub fn pcapng(link: u32, packets: &[Vec<u8>], order: Order) -> Vec<u8> {
    let block = |kind, head: &[u32], data: &[u8]| {
        let mut body = [&words(head, order), data].concat();
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [words(&[kind, length], order), body, words(&[length], order)].concat()
    };
    let section = [0x1a2b_3c4d, halves(1, 0, order), u32::MAX, u32::MAX];
    let mut file = block(0x0a0d_0d0a, &section, b"");
    for link in [147, link] {
        file.extend(block(1, &[halves(link, 0, order), 0], b""));
    }
    for packet in packets {
        let length = packet.len() as u32;
        file.extend(block(6, &[1, 0, 0, length, length], packet));
    }
    file
}

/// Asserts that a line says nothing but what `truth` does.
#[track_caller]
pub fn assert_agrees(line: &Value, truth: &Value) {
    let mut completed = line.clone();
    let fields = completed["headers"].as_array_mut().unwrap();
    for (field, true_field) in fields.iter_mut().zip(truth["headers"].as_array().unwrap()) {
        let true_value = true_field.as_object().unwrap().values().next_back();
        let value = field.get("value").or(field.get("value_hex"));
        if field.get("unknown_index").is_some() && (value.is_none() || value == true_value) {
            field.clone_from(true_field);
        }
    }
    assert_eq!(&completed, truth);
}
