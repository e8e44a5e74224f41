"""Logs larger than memory, on Dask. Workers run the default path's reader and engine on shares of the lots."""

from collections.abc import Callable

from ..config import Config
from ..decisions.share import Share
from ..errors import LotgateError
from ..lots.inputs import Inputs
from ..lots.manifest import Manifest


def decide_on_cluster(
    inputs: Inputs, config: Config, scheduler: str, say: Callable[[str], None]
) -> tuple[list[Share], Manifest]:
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
        return run_job(client, inputs, config, say)
