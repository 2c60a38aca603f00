"""Vega-Lite specifications drawn as SVG, without a browser or a network."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from pensionlens.compute.worker import Worker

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
    with closing(
        Worker(_draw_here, {"mark": {"type": "text", "text": "0"}, "data": {"values": [{}]}})
    ) as _worker:
        try:
            yield
        finally:
            _worker = None


def _draw_here(spec: dict[str, Any]) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
