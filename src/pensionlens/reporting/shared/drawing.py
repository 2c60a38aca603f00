"""Vega-Lite specifications drawn as SVG, without a browser or a network."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pensionlens.compute.worker import Worker

_FIRST_CHART = {"mark": {"type": "text", "text": "0"}, "data": {"values": [{}]}}
_worker: Worker | None = None


def draw(spec: dict[str, Any]) -> str:
    return _worker.call(_draw_here, spec) if _worker else _draw_here(spec)


@contextmanager
def drawing_apart() -> Iterator[None]:
    """vl-convert starts slowly, and stops other threads as it draws. In this block a worker does both."""
    global _worker
    if _worker or "vl_convert" in sys.modules:
        yield
        return
    _worker = Worker(_draw_here, _FIRST_CHART)
    try:
        yield
    finally:
        _worker.close()
        _worker = None


def _draw_here(spec: dict[str, Any]) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
