"""Writes the same model-made HTTP/2 traffic as clear.pcap and as tls.pcap, with keys.log.

Usage: make-capture.py BINARY FOLDER MEGABYTES

Half of the connections are a browser's, with bodies of a few KB, and half carry small gRPC calls.
BINARY is the hpack-kit command, which encodes the blocks. TLS 1.3 comes from Python's ssl module,
and its certificate from the openssl command. No socket is opened.
"""

import random
import ssl
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

CLIENT, SERVER = 0, 1
DATA, HEADERS, SETTINGS, WINDOW_UPDATE = 0, 1, 4, 8
END_STREAM, END_HEADERS, SETTINGS_ACK = 1, 4, 1
FIN, SYN, ACK = 1, 2, 16
PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
SEGMENT_SIZE = 1460
FRAME_SIZE = 16384
OPEN_CONNECTIONS = 8
EXCHANGES_PER_CONNECTION = 200

# A header list as text, or a body.
Part = str | bytes
# The parts of a request, and those of its response.
Exchange = tuple[list[Part], list[Part]]


def page_resource(rng: random.Random, session: str) -> Exchange:
    body = rng.randbytes(1 + min(int(rng.lognormvariate(8.3, 1.4)), 1 << 20))
    request = f"""\
:method: GET
:scheme: https
:authority: www.example.com
:path: /assets/{rng.randbytes(8).hex()}
user-agent: Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0
accept: */*
accept-language: en-US,en;q=0.5
accept-encoding: gzip, deflate, br
referer: https://www.example.com/page/{rng.randrange(5)}
cookie: session={session}
"""
    response = f"""\
:status: 200
date: Tue, 14 Nov 2023 22:13:{rng.randrange(60):02} GMT
server: example
content-type: application/octet-stream
content-length: {len(body)}
cache-control: public, max-age=86400
etag: "{rng.randbytes(8).hex()}"
"""
    return [request], [response, body]


def grpc_call(rng: random.Random, session: str) -> Exchange:
    def message() -> bytes:
        length = int(rng.lognormvariate(5.5, 1))
        return struct.pack(">BI", 0, length) + rng.randbytes(length)

    request = f"""\
:method: POST
:scheme: https
:authority: api.example.com
:path: /shop.Catalog/{rng.choice(["GetItem", "ListItems", "Search"])}
content-type: application/grpc
te: trailers
grpc-timeout: {rng.randrange(100, 1000)}m
traceparent: 00-{rng.randbytes(16).hex()}-{rng.randbytes(8).hex()}-01
x-session: {session}
"""
    response = ":status: 200\ncontent-type: application/grpc\n"
    return [request, message()], [response, message(), "grpc-status: 0\n"]


def frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return len(payload).to_bytes(3, "big") + struct.pack(">BBI", kind, flags, stream) + payload


def encode(binary: str, messages: list[list[Part]]) -> Iterator[bytes]:
    """Gives the frames of each message of one direction."""
    text = "\n".join(part for parts in messages for part in parts if isinstance(part, str))
    encoded = subprocess.run(
        [binary, "encode"], input=text, capture_output=True, text=True, check=True
    )
    blocks = map(bytes.fromhex, encoded.stdout.split())
    for position, parts in enumerate(messages):
        frames = []
        for part in parts:
            if isinstance(part, str):
                frames.append((HEADERS, END_HEADERS, next(blocks)))
            else:
                starts = range(0, len(part), FRAME_SIZE)
                frames += [(DATA, 0, part[start : start + FRAME_SIZE]) for start in starts]
        kind, flags, payload = frames.pop()
        frames.append((kind, flags | END_STREAM, payload))
        stream = 2 * position + 1
        yield b"".join(frame(kind, flags, stream, payload) for kind, flags, payload in frames)


def conversation(binary: str, number: int) -> Iterator[tuple[int, bytes]]:
    """Gives each write of one connection, with the end that makes it."""
    rng = random.Random(number)
    make, session = [page_resource, grpc_call][number % 2], rng.randbytes(16).hex()
    exchanges = [make(rng, session) for _ in range(EXCHANGES_PER_CONNECTION)]
    window = 1 << 30
    opening = frame(SETTINGS, 0, 0, struct.pack(">HI", 4, window))
    opening += frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", window))
    yield CLIENT, PREFACE + opening
    yield SERVER, opening + frame(SETTINGS, SETTINGS_ACK, 0)
    yield CLIENT, frame(SETTINGS, SETTINGS_ACK, 0)
    requests = encode(binary, [request for request, _ in exchanges])
    responses = encode(binary, [response for _, response in exchanges])
    for request, response in zip(requests, responses, strict=True):
        yield CLIENT, request
        yield SERVER, response


class Pcap:
    """A capture of Ethernet frames, one every 20 microseconds."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.microseconds = 1_700_000_000 * 10**6
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))

    def write(self, packet: bytes) -> None:
        self.microseconds += 20
        time = divmod(self.microseconds, 10**6)
        self.file.write(struct.pack("<IIII", *time, len(packet), len(packet)) + packet)


class Tcp:
    """A connection without loss, in which every second segment is acknowledged."""

    def __init__(self, pcap: Pcap, ports: tuple[int, int]) -> None:
        self.pcap, self.ports = pcap, ports
        self.next = [ports[CLIENT] << 16, ports[CLIENT] << 12]
        for end, flags in [(CLIENT, SYN), (SERVER, SYN | ACK), (CLIENT, ACK)]:
            self.segment(end, flags)

    def segment(self, end: int, flags: int, data: bytes = b"") -> None:
        peer = 1 - end
        macs = bytes([2, 0, 0, 0, 0, peer, 2, 0, 0, 0, 0, end])
        # The SYN scales the window by 2^7.
        options = b"\x01\x03\x03\x07" if flags & SYN else b""
        ip = struct.pack(">BxHxxHBBxx", 0x45, 40 + len(options + data), 0x4000, 64, 6)
        ip += bytes([192, 0, 2, 2 - end, 192, 0, 2, 2 - peer])
        numbers = self.next[end], self.next[peer] if flags & ACK else 0
        offset = (20 + len(options)) << 2
        ports = self.ports[end], self.ports[peer]
        tcp = struct.pack(">HHIIBBHxxxx", *ports, *numbers, offset, flags, 65535)
        self.pcap.write(macs + b"\x08\x00" + ip + tcp + options + data)
        self.next[end] = (self.next[end] + len(data) + bool(flags & (SYN | FIN))) % 2**32

    def send(self, end: int, data: bytes) -> None:
        for position, start in enumerate(range(0, len(data), SEGMENT_SIZE)):
            self.segment(end, ACK, data[start : start + SEGMENT_SIZE])
            if position % 2:
                self.segment(1 - end, ACK)

    def close(self) -> None:
        for end, flags in [(CLIENT, FIN | ACK), (SERVER, FIN | ACK), (CLIENT, ACK)]:
            self.segment(end, flags)


class Tls:
    """Both ends of a TLS connection, which talk through memory and are recorded in `tcp`."""

    def __init__(self, tcp: Tcp, contexts: list[ssl.SSLContext]) -> None:
        self.tcp = tcp
        self.incoming = [ssl.MemoryBIO(), ssl.MemoryBIO()]
        self.outgoing = [ssl.MemoryBIO(), ssl.MemoryBIO()]
        self.ends = [
            context.wrap_bio(self.incoming[end], self.outgoing[end], server_side=end == SERVER)
            for end, context in enumerate(contexts)
        ]
        for end in [CLIENT, SERVER, CLIENT, SERVER]:
            with suppress(ssl.SSLWantReadError):
                self.ends[end].do_handshake()
            flight = self.outgoing[end].read()
            self.incoming[1 - end].write(flight)
            tcp.send(end, flight)

    def send(self, end: int, data: bytes) -> None:
        self.ends[end].write(data)
        self.tcp.send(end, self.outgoing[end].read())


def tls_contexts(folder: Path) -> list[ssl.SSLContext]:
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], capture_output=True, check=True)
    client = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    client.check_hostname = False
    client.load_verify_locations(certificate)
    client.keylog_filename = str(folder / "keys.log")
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(certificate, key)
    for context in client, server:
        context.minimum_version = ssl.TLSVersion.TLSv1_3
        context.set_alpn_protocols(["h2"])
    return [client, server]


def main(binary: str, folder: Path, megabytes: float) -> None:
    contexts = tls_contexts(folder)
    with (folder / "clear.pcap").open("wb") as clear, (folder / "tls.pcap").open("wb") as secret:
        clear_pcap, tls_pcap = Pcap(clear), Pcap(secret)
        connections: list[tuple[Iterator[tuple[int, bytes]], Tcp, Tls]] = []
        opened = 0
        while clear.tell() < megabytes * 1e6:
            if len(connections) < OPEN_CONNECTIONS:
                port = 32768 + opened % 28000
                tcp, tls = Tcp(clear_pcap, (port, 8080)), Tls(Tcp(tls_pcap, (port, 443)), contexts)
                connections.append((conversation(binary, opened), tcp, tls))
                opened += 1
            writes, tcp, tls = connections.pop(0)
            if write := next(writes, None):
                tcp.send(*write)
                tls.send(*write)
                connections.append((writes, tcp, tls))
            else:
                tcp.close()
                tls.tcp.close()


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]))
