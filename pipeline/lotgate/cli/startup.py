"""Settings for the whole process, which the program may choose and a library may not.

Each saves at least a tenth of the time or the memory. docs/performance.md has the figures.
"""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from typing import NoReturn

_ARENA_MAX = -8
"""An option of glibc's mallopt."""


def prepare() -> None:
    # Importing pandas makes a great many lasting objects, which the collector need not keep searching.
    gc.set_threshold(1_000_000)
    if sys.platform == "linux":
        use_one_heap()


def use_one_heap() -> None:
    """Let Arrow, NumPy and all threads share their memory, so that what one of them frees can serve the others."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def finish(status: int, is_on_cluster: bool) -> NoReturn:
    """Every file and the ledger are closed by now, so the libraries need not be taken apart. Dask must tidy up."""
    if is_on_cluster:
        sys.exit(status)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
