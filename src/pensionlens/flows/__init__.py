"""Prefect flows. Importing this package sets Prefect's defaults, so it must come before Prefect itself."""

import os

from pensionlens.curves.download import exempt_loopback

# Users hold confidential data: nothing is reported to anyone.
_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    # For a flow that is called from Python with no server named. A first start takes longer than Prefect allows.
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}
for _name, _value in _DEFAULTS.items():
    os.environ.setdefault(_name, _value)
exempt_loopback()
