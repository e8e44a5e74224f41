"""Settings for the whole process, which the program may choose and a library may not.

Without any one of them, an audit takes about a tenth longer. docs/performance.md has the figures.
"""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from typing import NoReturn

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8
"""Options of glibc's mallopt."""


def prepare(is_on_cluster: bool) -> None:
    # Importing pandas makes a great many lasting objects, which the collector need not keep searching.
    gc.set_threshold(1_000_000)
    if sys.platform == "linux" and not is_on_cluster:
        # An audit frees and asks for large arrays all the time. Keeping that memory saves faulting it in again.
        with suppress(AttributeError):
            for option, value in ((_TRIM_THRESHOLD, 2**31 - 1), (_MMAP_MAX, 0), (_ARENA_MAX, 1)):
                ctypes.CDLL(None).mallopt(option, value)


def finish(status: int, is_on_cluster: bool) -> NoReturn:
    """Every file and the ledger are closed by now, so the libraries need not be taken apart. Dask must tidy up."""
    if is_on_cluster:
        sys.exit(status)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
