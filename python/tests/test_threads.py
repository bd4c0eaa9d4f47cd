"""Sharing an encoder or a decoder. ``.ci/python`` also runs this on free-threaded Python."""

import gc
import sys
import sysconfig
import threading

import pytest

from hpack_kit import Decoder, Encoder, TolerantDecoder

THREADS = 4


def in_threads(work):
    """Return the threads' results, and fail if one raises or does not end."""
    start, results = threading.Barrier(THREADS, timeout=60), {}

    def run(number):
        start.wait()
        results[number] = work(number)

    threads = [threading.Thread(target=run, args=(n,), daemon=True) for n in range(THREADS)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(60)
    return [results[number] for number in range(THREADS)]


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_the_gil_stays_off():
    assert not sys._is_gil_enabled()


def test_threads_may_share_an_encoder_even_in_the_middle_of_their_iterables():
    encoder, barrier = Encoder(), threading.Barrier(THREADS, timeout=60)

    def headers():
        yield (":method", "GET")
        barrier.wait()
        yield (":path", "/")

    blocks = in_threads(lambda _: {encoder.encode(headers()) for _ in range(50)})
    assert blocks == [{b"\x82\x84"}] * THREADS


def test_a_shared_encoder_takes_one_whole_block_at_a_time():
    encoder, headers = Encoder(), [(f"x-{number}", "1") for number in range(20)]
    blocks = in_threads(lambda _: [encoder.encode(headers) for _ in range(2000)])
    first, *others = sorted((block for own in blocks for block in own), key=len, reverse=True)
    decoder = Decoder()
    assert decoder.decode(first) == headers
    assert [decoder.decode(block) for block in set(others)] == [headers]


@pytest.mark.parametrize("kind", [Decoder, TolerantDecoder])
def test_a_shared_decoder_takes_one_whole_block_at_a_time(kind):
    decoder = kind()

    def work(number):
        # The block inserts an entry and then refers to the newest one.
        block = b"\x40\x01a\x01%d" % number + b"\xbe" * 20
        return {header for _ in range(2000) for header in decoder.decode(block)}

    assert in_threads(work) == [{("a", str(number))} for number in range(THREADS)]


def test_an_iterable_may_use_its_own_encoder():
    encoder, inner = Encoder(), []

    def headers():
        inner.append(encoder.encode([(":path", "/")]))
        yield (":method", "GET")

    assert (encoder.encode(headers()), inner) == (b"\x82", [b"\x84"])


def test_the_garbage_collector_may_use_a_decoder_in_the_middle_of_a_block():
    decoder, inner, thresholds = Decoder(), [], gc.get_threshold()

    def on_collection(phase, info):
        inner.append(decoder.decode(b"\x82"))

    gc.callbacks.append(on_collection)
    gc.set_threshold(1)
    try:
        headers = decoder.decode(b"\x00\x01a\x011" * 500)
        gc.collect()
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(on_collection)
    assert headers == [("a", "1")] * 500
    assert inner and all(result == [(":method", "GET")] for result in inner)
