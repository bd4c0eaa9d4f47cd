"""``install()``, each time in a new interpreter."""

import subprocess
import sys
from pathlib import Path


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-I", *arguments], capture_output=True, text=True, timeout=60, check=False
    )


def test_hpack_and_its_submodules_become_ours():
    result = run(
        "-c",
        "import hpack_kit; hpack_kit.install(); hpack_kit.install()\n"
        "import hpack.hpack, hpack.struct, hpack.exceptions, h2.connection\n"
        "print(hpack.struct.HeaderTuple, hpack.exceptions.HPACKError,"
        " type(h2.connection.H2Connection().decoder))",
    )
    assert result.stdout.count("'hpack_kit.") == 3, result.stderr


def test_too_late_says_so():
    result = run("-c", "import h2.connection, hpack_kit; hpack_kit.install()")
    assert "RuntimeError: hpack_kit.install() was called too late" in result.stderr


def test_httpx_fetches_from_hypercorn_over_http2():
    result = run(str(Path(__file__).with_name("fetch_over_loopback.py")))
    expected = [f"HTTP/2 200 echo {number}" for number in range(3)]
    assert result.stdout.splitlines() == [*expected, "hpack_kit"], result.stderr
