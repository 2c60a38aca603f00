"""Handing freed memory back to the system."""

import ctypes
import gc
import sys


def release_freed_memory() -> None:
    """Arrow and glibc each keep what was freed, by thread, where neither the other nor another thread can use it."""
    gc.collect(0)  # Recent cycles, such as a workbook's. A full collection takes a tenth of a second.
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
