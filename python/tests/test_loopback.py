"""Real programs on this package, over loopback."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx

HERE = Path(__file__).parent
APP = """
import os, sys

async def app(scope, receive, send):
    if scope["type"] == "http":
        encoder = sys.modules["h2.connection"].Encoder.__module__
        headers = [(b"x-encoder", encoder.encode()), (b"x-pid", b"%d" % os.getpid())]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": b""})
"""


def test_httpx_fetches_from_hypercorn_over_http2(python):
    result = python(str(HERE / "fetch_over_loopback.py"))
    expected = [f"HTTP/2 200 echo {number}" for number in range(3)]
    assert result.stdout.splitlines() == [*expected, "hpack_kit"], result.stderr


def test_grpclib_calls_grpclib(python):
    result = python(str(HERE / "call_over_loopback.py"), variable="1")
    expected = [f"ping {number} note {number}" for number in range(3)]
    assert result.stdout.splitlines() == [*expected, "hpack_kit.hpack"], result.stderr


def test_the_variable_reaches_every_hypercorn_worker(environment, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url, descriptor = f"http://127.0.0.1:{listener.getsockname()[1]}/", listener.fileno()
        server = subprocess.Popen(
            [sys.executable, "-m", "hypercorn", "-w", "2", "-b", f"fd://{descriptor}", "app:app"],
            env=environment | {"HPACK_KIT_INSTALL": "1"},
            cwd=tmp_path,
            pass_fds=[descriptor],
        )

    def ask():
        with httpx.Client(http1=False, http2=True, trust_env=False, timeout=120) as client:
            headers = client.get(url).headers
        return int(headers["x-pid"]), headers["x-encoder"]

    try:
        first = ask()
        # While one worker is paused, the other has to answer.
        os.kill(first[0], signal.SIGSTOP)
        try:
            second = ask()
        finally:
            os.kill(first[0], signal.SIGCONT)
    finally:
        server.terminate()
        server.wait(60)
    assert first[0] != second[0]
    assert first[1] == second[1] == "hpack_kit.hpack"
