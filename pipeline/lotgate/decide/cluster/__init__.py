"""Logs larger than memory, on Dask. Workers run the default path's reader and engine on shares of the lots."""

from collections.abc import Callable

from ...base.errors import LotgateError
from ...ingest.formats.choice import Formats
from ...ingest.inputs import Inputs
from ...ingest.manifest import Manifest
from ..partition import DecideLots, Partition


def decide_on_cluster(
    inputs: Inputs, formats: Formats, decide_lots: DecideLots, scheduler: str, say: Callable[[str], None]
) -> tuple[list[Partition], Manifest]:
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise LotgateError(
            '--scheduler needs the extra lotgate[dask]. From the source folder, run: pip install ".[dask]"'
        ) from None
    from .connection import connect
    from .job import run_job

    say("Joining the cluster")
    with connect(scheduler) as client:
        packed, manifest = run_job(client, inputs, formats, decide_lots, say)
    partitions = []
    while packed:  # Each is let go as it is unpacked.
        partitions.append(packed.pop(0).unpacked())
    return partitions, manifest
