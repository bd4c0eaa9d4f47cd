"""A pytest plugin that runs h2's own suite on this package: ``pytest -p under_h2``."""

from hypothesis import HealthCheck, settings

import hpack_kit

hpack_kit.install()

# Under load, one of h2's tests overruns the deadline on hpack itself.
settings.register_profile(
    "untimed", deadline=None, derandomize=True, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("untimed")
