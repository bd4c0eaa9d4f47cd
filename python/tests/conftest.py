import os
import subprocess
import sys

import pytest


@pytest.fixture
def environment():
    return {name: value for name, value in os.environ.items() if name != "HPACK_KIT_INSTALL"}


@pytest.fixture
def python(environment, tmp_path):
    """Runs a new interpreter, away from the source folder, with ``HPACK_KIT_INSTALL`` as given."""

    def run(*arguments, variable=None):
        extra = {} if variable is None else {"HPACK_KIT_INSTALL": variable}
        return subprocess.run(
            [sys.executable, *arguments],
            env=environment | extra,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )

    return run
