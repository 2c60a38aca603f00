"""A pension sponsor's assumptions against the market and its peers.

The names in `__all__` are the public API, described in docs/api.md. They load on first use, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import Any

from pensionlens.errors import CheckFailedError, InputError
from pensionlens.version import __version__

_HOMES = {
    "load_study": "pensionlens.study.loading",
    "assess_reports": "pensionlens.assessment.sponsor",
    "extract_reports": "pensionlens.api",
    "run_study": "pensionlens.api",
    "benchmark_rate": "pensionlens.api",
    "verify_run": "pensionlens.pipeline.verify",
    "project_run": "pensionlens.restatement.from_run",
    "compare_runs": "pensionlens.runs.comparison",
    "check_scheme": "pensionlens.screening.check",
    "open_run": "pensionlens.runs.folder",
    "read_shortlist": "pensionlens.reviews.decisions",
    "record_decision": "pensionlens.reviews.decisions",
    "list_decisions": "pensionlens.reviews.decisions",
    "restate_obligation": "pensionlens.measures.ratios",
    "hidden_share": "pensionlens.measures.ratios",
}

__all__ = ["CheckFailedError", "InputError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pensionlens' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
