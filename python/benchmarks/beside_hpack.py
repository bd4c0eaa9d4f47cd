"""Times hpack_kit beside hpack and jh2, taking turns in one process.

python benchmarks/beside_hpack.py FOLDER_OF_STORIES
"""

import argparse
import importlib
import json
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import hpack
from jh2 import _hazmat as jh2  # type: ignore[import-untyped]

import hpack_kit

Story = list[list[tuple[str, str]]]

REQUEST = [
    (":method", "GET"),
    (":scheme", "https"),
    (":authority", "example.com"),
    ("user-agent", "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"),
    ("accept", "application/json, text/plain, */*"),
    ("accept-encoding", "gzip, deflate, br"),
    ("accept-language", "en-US,en;q=0.5"),
]
RESPONSE = [
    (":status", "200"),
    ("content-type", "application/json"),
    ("cache-control", "private, max-age=60"),
    ("server", "example"),
]
REQUESTS = 500


def read_stories(folder: Path) -> list[Story]:
    cases = (json.loads(path.read_bytes())["cases"] for path in sorted(folder.glob("*.json")))
    return [
        [[pair for header in case["headers"] for pair in header.items()] for case in story]
        for story in cases
    ]


def encode(make: Callable[[], Any], stories: list[Any]) -> list[list[bytes]]:
    return [list(map(make().encode, story)) for story in stories]


def decode(make: Callable[[], Any], stories: list[list[bytes]], raw: bool) -> None:
    for blocks in stories:
        decoder = make()
        for block in blocks:
            decoder.decode(block, raw)


def overriding(base: Any, name: str) -> Any:
    """Returns a subclass with an override that only calls the original."""
    original = getattr(base, name)
    return type(base.__name__, (base,), {name: lambda *args, **kwargs: original(*args, **kwargs)})


def with_table_read(make: Callable[[], Any]) -> Any:
    codec = make()
    assert not codec.header_table.dynamic_entries
    return codec


def import_h2() -> Any:
    """Imports a copy of h2 of its own, on whatever ``hpack`` names now."""
    for name in [name for name in sys.modules if name.split(".")[0] == "h2"]:
        del sys.modules[name]
    importlib.import_module("h2.connection")
    return sys.modules["h2"]


def exchange_requests(h2: Any) -> None:
    client, server = (
        h2.connection.H2Connection(h2.config.H2Configuration(client_side=is_client))
        for is_client in (True, False)
    )
    client.initiate_connection()
    server.initiate_connection()
    for number in range(REQUESTS):
        stream = client.get_next_available_stream_id()
        client.send_headers(stream, [(":path", f"/items/{number}"), *REQUEST], end_stream=True)
        server.receive_data(client.data_to_send())
        request_id = ("x-request-id", f"{number * 0x9E3779B97F4A7C15:032x}")
        server.send_headers(stream, [*RESPONSE, request_id])
        server.send_data(stream, b"{}", end_stream=True)
        client.receive_data(server.data_to_send())


def seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def report(job: str, count: int, rounds: int, runs: list[Callable[[], object]]) -> None:
    """The runs are those of hpack, of hpack_kit, and of jh2 if it can do the job."""
    times = [[seconds(run) for run in runs] for _ in range(rounds)]
    cells = [f"{statistics.median(side) * 1e9 / count:,.0f}" for side in zip(*times, strict=True)]
    speeds = [
        f"{statistics.median(turn[rival] / turn[1] for turn in times):.1f} ×"
        for rival in range(0, len(runs), 2)
    ]
    blank = [""] * (3 - len(runs))
    print("|", " | ".join([job, *cells, *blank, *speeds, *blank]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times hpack_kit beside hpack and jh2.")
    parser.add_argument("folder", type=Path, help="a folder of stories")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    stories = read_stories(arguments.folder)
    fields = sum(len(headers) for story in stories for headers in story)
    if fields == 0:
        parser.error(f"{arguments.folder} has no story with a field")
    blocks = encode(hpack.Encoder, stories)
    for wire, story in zip(blocks, stories, strict=True):
        decoded: list[Any] = list(map(hpack_kit.Decoder().decode, wire))
        if decoded != story:
            sys.exit("hpack_kit misread what hpack wrote")

    # jh2 takes only triples of bytes. Making them is not timed, which favours it.
    triples = [
        [[(name.encode(), value.encode(), False) for name, value in headers] for headers in story]
        for story in stories
    ]
    encoders: list[Any] = [hpack.Encoder, hpack_kit.Encoder]
    decoders: list[Any] = [hpack.Decoder, hpack_kit.Decoder]
    jobs: dict[str, list[Callable[[], object]]] = {
        "Encode a field": [
            *(partial(encode, make, stories) for make in encoders),
            partial(encode, jh2.Encoder, triples),
        ],
        "Decode a field to `str`": [
            partial(decode, make, blocks, False) for make in (*decoders, jh2.Decoder)
        ],
        "Decode a field to `bytes`": [
            partial(decode, make, blocks, True) for make in (*decoders, jh2.Decoder)
        ],
        "Encode, with `add` overridden": [
            partial(encode, overriding(make, "add"), stories) for make in encoders
        ],
        "Decode, once `header_table` was read": [
            partial(decode, partial(with_table_read, make), blocks, True) for make in decoders
        ],
        "Decode, with a private step overridden": [
            partial(decode, overriding(make, "_decode_indexed"), blocks, True) for make in decoders
        ],
    }
    print("| Nanoseconds | hpack | hpack_kit | jh2 | Beside hpack | Beside jh2 |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for job, runs in jobs.items():
        report(job, fields, arguments.rounds, runs)

    on_theirs = partial(exchange_requests, import_h2())
    del sys.modules["hpack"]
    hpack_kit.install()
    on_ours = partial(exchange_requests, import_h2())
    job = "An h2 request and response, both ends"
    report(job, REQUESTS, arguments.rounds, [on_theirs, on_ours])


if __name__ == "__main__":
    main()
