"""Start or join a cluster, check that it runs the same code, and turn its failures into clear errors."""

import importlib.metadata
import logging
import os
import platform
import re
import time
import warnings
from collections.abc import Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

import dask
import distributed

from ...base.errors import LotgateError
from ...ingest.files.problems import memory_bytes

CONNECT_SECONDS = 5
REPLACEMENT_SECONDS = 20
"""How long a run waits for a new worker once it has none."""

_PACKAGES = ("lotgate", "dask", "distributed", "numpy", "pandas", "pandera", "pyarrow", "scipy")
_WORKER_BYTES = 2 << 30
_HELD_BYTES = 256 << 20
"""A local worker spills shuffled rows to disk past this."""


@contextmanager
def connect(scheduler: str) -> Iterator[Any]:
    if scheduler != "local" and not re.fullmatch(r"(tcp|tls)://\S+:\d{1,5}", scheduler):
        raise LotgateError(f"--scheduler takes `local`, or an address such as tcp://HOST:8786, not {scheduler!r}.")
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed")
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        try:
            address = _start_local(stack) if scheduler == "local" else scheduler
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, ValueError, TypeError) as error:
            raise LotgateError(
                f"the scheduler {scheduler} cannot be reached ({error}). Check that it is running."
            ) from None
        stack.callback(client.close)
        stack.enter_context(client.as_current())
        try:
            _check_versions(client)
            yield client
        except (distributed.KilledWorker, CancelledError, OSError) as error:
            raise LotgateError(
                "the cluster lost a worker or its scheduler, and could not recover "
                f"({type(error).__name__}). No report "
                "was written. Check its logs and its memory, and run again."
            ) from None


def _start_local(stack: ExitStack) -> Any:
    memory = min(memory_bytes(), 1 << 50)
    workers = int(max(min(os.cpu_count() or 2, memory // _WORKER_BYTES, 16), 1))
    share = memory / workers
    settings = {
        "distributed.worker.memory.target": min(_HELD_BYTES / share, 0.5),
        "distributed.worker.profile.enabled": False,
    }
    stack.enter_context(dask.config.set(settings))
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=int(share),
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    return stack.enter_context(cluster)


def _check_versions(client: Any) -> None:
    """Only functions of the standard library are sent, so that this works where lotgate is not installed."""
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise LotgateError("the scheduler has no workers. Start some with `dask worker ADDRESS`.") from None
    asks: dict[str, tuple[Any, ...]] = {name: (importlib.metadata.version, name) for name in _PACKAGES}
    for name, (function, *arguments) in ({"Python": (platform.python_version,)} | asks).items():
        here = function(*arguments)
        there = client.run(function, *arguments, on_error="return")
        try:
            there["the scheduler"] = client.run_on_scheduler(function, *arguments)
        except ImportError:
            there["the scheduler"] = None
        for machine, version in there.items():
            found = version if isinstance(version, str) else "none"
            if found != here and not (name == "Python" and found.split(".")[:2] == here.split(".")[:2]):
                raise LotgateError(
                    f"version mismatch: {name} is {here} here, but {found} on {machine}. Install the same on both."
                )


def wait_for_any(client: Any, futures: Collection[Any]) -> set[Any]:
    """Dask would wait for ever for a worker to come back."""
    staffed = time.monotonic()
    while True:
        try:
            return set(distributed.wait(list(futures), timeout=2, return_when="FIRST_COMPLETED").done)
        except TimeoutError:
            if client.status != "running":
                raise ConnectionError from None
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > REPLACEMENT_SECONDS:
                raise ConnectionError from None
