"""One audit on a cluster: survey the files, read and shuffle them, and decide each share of the lots."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import dask

from ...base.errors import LotgateError
from ...ingest.file_index import Files
from ...ingest.files.file_summary import FileSummary
from ...ingest.files.pieces import Piece
from ...ingest.formats.choice import Formats
from ...ingest.inputs import Inputs, read_listing
from ...ingest.manifest import Manifest, agree
from ...validate.files.examination import validate_lots_file
from ...validate.files.whole_input import validate_run
from ..partition import DecideLots
from . import tasks
from .connection import wait_for_any

PIECE_ROWS = 2_000_000
SHARE_ROWS = 1_500_000
_FILES_PER_TASK = 100

Say = Callable[[str], None]


def run_job(
    client: Any, inputs: Inputs, formats: Formats, decide_lots: DecideLots, say: Say
) -> tuple[list[tasks.PackedShare], Manifest]:
    listing = read_listing(inputs, formats)
    lots = validate_lots_file(listing) if listing else None
    groups = [inputs.logs[first : first + _FILES_PER_TASK] for first in range(0, len(inputs.logs), _FILES_PER_TASK)]
    surveys = [client.submit(tasks.survey, group, formats, PIECE_ROWS, pure=False) for group in groups]
    files = [file for survey in _results(client, surveys, say, "Surveying") for file in survey]
    shares = max(sum(rows for _, rows in files) // SHARE_ROWS + 1, len(client.nthreads()))
    readings, file_summaries, stamps = _read_all(client, inputs, files, formats, shares, say)
    manifest = validate_run(inputs, file_summaries, lots, formats.keys)
    listed = tasks.split(lots.rows, formats.keys, shares) if lots else [None] * shares
    results = _decide_all(client, readings, listed, (manifest.files, decide_lots), say)
    if any(share.stamps != stamps for share in results):
        raise LotgateError("a log changed while the cluster read it. No report was written. Run again.")
    return results, manifest


def _results(client: Any, futures: list[Any], say: Say, stage: str) -> list[Any]:
    waiting = set(futures)
    while waiting:
        say(f"{stage}: {len(futures) - len(waiting)} of {len(futures)}")
        waiting -= wait_for_any(client, waiting)
    return [_result(client, future) for future in futures]


def _result(client: Any, future: Any) -> Any:
    """A finished task is run again if its worker has since been lost."""
    while True:
        wait_for_any(client, [future])
        try:
            return future.result(timeout=60)
        except TimeoutError:
            continue


def _read_all(
    client: Any, inputs: Inputs, files: list[tuple[list[Piece], int]], formats: Formats, shares: int, say: Say
) -> tuple[list[list[Any]], list[dict[int, FileSummary]], set[bytes]]:
    """Each task's futures for the shares, each file's accounts, and the tasks' stamps."""
    numbers = count()
    opaque_formats = dask.delayed(formats, traverse=False)

    def read(groups: list[list[tuple[int, Piece]]]) -> list[tuple[dict[int, int], tasks.Receipt, list[Any]]]:
        """For each group of pieces: their files by number, the receipt, and the futures for the shares."""
        numbered = [{next(numbers): one for one in group} for group in groups]
        task = dask.delayed(tasks.read, nout=shares + 1)
        opaque = [dask.delayed([(n, piece) for n, (_, piece) in group.items()], traverse=False) for group in numbered]
        futures = client.compute([output for pieces in opaque for output in task(pieces, opaque_formats, shares)])
        receipts = _results(client, futures[:: shares + 1], say, "Reading")
        starts = range(0, len(futures), shares + 1)
        return [
            ({number: file for number, (file, _) in group.items()}, receipt, futures[first + 1 : first + 1 + shares])
            for group, receipt, first in zip(numbered, receipts, starts, strict=True)
        ]

    done = read(_grouped(files))
    # A choice that rests on a whole column may differ between a file's pieces. Such a file is read again, whole.
    for file in [file for file, (pieces, _) in enumerate(files) if len(pieces) > 1]:
        own = [receipt for owners, receipt, _ in done if file in owners.values()]
        if any(one.error for one in own) or agree([a for one in own for a in one.file_summaries.values()]) is None:
            done = [one for one in done if file not in one[0].values()] + read([[(file, inputs.logs[file])]])
    file_summaries: list[dict[int, FileSummary]] = [{} for _ in files]
    for owners, receipt, _ in sorted(done, key=lambda one: min(one[0].values())):
        if receipt.error:
            raise receipt.error
        for number, file in owners.items():
            file_summaries[file][number] = receipt.file_summaries[number]
    return [futures for _, _, futures in done], file_summaries, {receipt.stamp for _, receipt, _ in done}


def _grouped(files: list[tuple[list[Piece], int]]) -> list[list[tuple[int, Piece]]]:
    """A task for each piece of a large file, and one for each run of small files."""
    groups: list[list[tuple[int, Piece]]] = []
    room = 0
    for file, (pieces, rows) in enumerate(files):
        if len(pieces) == 1 and rows < room and len(groups[-1]) < _FILES_PER_TASK:
            groups[-1].append((file, pieces[0]))
        else:
            groups += [[(file, piece)] for piece in pieces]
            room = PIECE_ROWS if len(pieces) == 1 else 0
        room -= rows
    return groups


def _decide_all(
    client: Any, readings: list[list[Any]], listed: Sequence[bytes | None], run: tuple[Files, DecideLots], say: Say
) -> list[tasks.PackedShare]:
    """A few shares at a time, so that workers neither fetch far ahead nor hold finished results."""
    shared = client.compute(dask.delayed(run, traverse=False))
    results: list[tasks.PackedShare] = []
    running: set[Any] = set()
    begun = 0
    while len(results) < len(listed):
        say(f"Deciding: {len(results)} of {len(listed)}")
        while begun < len(listed) and len(running) <= sum(client.nthreads().values()):
            parts = [futures[begun] for futures in readings]
            running.add(client.submit(tasks.decide_packed, parts, listed[begun], shared, pure=False))
            begun += 1
        for future in wait_for_any(client, running):
            results.append(_result(client, future))
            running.remove(future)
    return results
