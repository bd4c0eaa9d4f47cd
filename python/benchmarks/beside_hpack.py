"""Times hpack_kit beside hpack, taking turns in one process.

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
from types import ModuleType
from typing import Any

import hpack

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


def encode(package: ModuleType, stories: list[Story]) -> list[list[bytes]]:
    return [list(map(package.Encoder().encode, story)) for story in stories]


def decode(package: ModuleType, stories: list[list[bytes]], raw: bool) -> None:
    for blocks in stories:
        decoder = package.Decoder()
        for block in blocks:
            decoder.decode(block, raw)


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


def report(
    job: str, count: int, rounds: int, theirs: Callable[[], object], ours: Callable[[], object]
) -> None:
    times = [(seconds(theirs), seconds(ours)) for _ in range(rounds)]
    their_ns, our_ns = (statistics.median(side) * 1e9 / count for side in zip(*times, strict=True))
    speed = statistics.median(their_time / our_time for their_time, our_time in times)
    print(f"| {job} | {their_ns:,.0f} | {our_ns:,.0f} | {speed:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description="Times hpack_kit beside hpack.")
    parser.add_argument("folder", type=Path, help="a folder of stories")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    stories = read_stories(arguments.folder)
    fields = sum(len(headers) for story in stories for headers in story)
    if fields == 0:
        parser.error(f"{arguments.folder} has no story with a field")
    blocks = encode(hpack, stories)
    for wire, story in zip(blocks, stories, strict=True):
        decoded: list[Any] = list(map(hpack_kit.Decoder().decode, wire))
        if decoded != story:
            sys.exit("hpack_kit misread what hpack wrote")

    print("| Nanoseconds | hpack | hpack_kit | Speed |\n| --- | ---: | ---: | ---: |")
    jobs: dict[str, Callable[[ModuleType], object]] = {
        "Encode a field": partial(encode, stories=stories),
        "Decode a field to `str`": partial(decode, stories=blocks, raw=False),
        "Decode a field to `bytes`": partial(decode, stories=blocks, raw=True),
    }
    for job, run in jobs.items():
        report(job, fields, arguments.rounds, partial(run, hpack), partial(run, hpack_kit))

    on_theirs = partial(exchange_requests, import_h2())
    del sys.modules["hpack"]
    hpack_kit.install()
    on_ours = partial(exchange_requests, import_h2())
    report("An h2 request and response, both ends", REQUESTS, arguments.rounds, on_theirs, on_ours)


if __name__ == "__main__":
    main()
