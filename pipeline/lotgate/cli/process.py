"""Settings for the whole process, which the program may choose and a library may not."""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from types import ModuleType
from typing import NoReturn, cast

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8
"""Options of glibc's mallopt."""


def prepare(is_on_cluster: bool) -> None:
    # Importing pandas makes a great many lasting objects, which the collector need not keep searching.
    gc.set_threshold(1_000_000)
    # Where Hypothesis is installed, Pandera imports it to make up data, which an audit never does.
    sys.modules.setdefault("hypothesis", cast(ModuleType, None))
    # A thread that comes back from Arrow or NumPy should not wait long for one that renders the page.
    sys.setswitchinterval(5e-4)
    if sys.platform == "linux" and not is_on_cluster:
        # An audit frees and asks for large arrays all the time. Keeping that memory saves faulting it in again.
        with suppress(AttributeError):
            for option, value in ((_TRIM_THRESHOLD, 2**31 - 1), (_MMAP_MAX, 0), (_ARENA_MAX, 1)):
                ctypes.CDLL(None).mallopt(option, value)


def finish(status: int, is_on_cluster: bool) -> NoReturn:
    """Every file is closed by now, so the libraries need not be taken apart. Dask does have to tidy up."""
    if is_on_cluster:
        sys.exit(status)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
