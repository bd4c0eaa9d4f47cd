"""A pytest plugin that runs the suites of h2 and hpack on this package: ``pytest -p installed``."""

import pytest
from hypothesis import HealthCheck, settings

import hpack_kit

hpack_kit.install()

# Under load, one of h2's tests overruns the deadline on hpack itself.
settings.register_profile(
    "untimed", deadline=None, derandomize=True, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("untimed")

# The tests of hpack that must fail here. The README gives the reason for each.
DELIBERATE_DIFFERENCES = {
    "test_to_bytes",
    "test_sensitive_headers",
    "test_sensitive_headers_with_header_tuples",
    "test_resizing_header_table_sends_multiple_updates",
    "test_resizing_header_table_to_same_size_ignored",
}


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name == "test_hpack.py" and item.name in DELIBERATE_DIFFERENCES:
            item.add_marker(pytest.mark.xfail(strict=True, raises=AssertionError))
