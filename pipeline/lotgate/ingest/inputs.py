"""A run's inputs: found from what the user named, and read in this process."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ..base.errors import LotgateError
from ..base.findings import Findings
from ..config.input_keys import InputKeys
from ..config.loading import Config
from .files import feeds
from .files.head_start import HeadStart
from .files.parquet_file import open_parquet
from .files.pieces import Piece, naming
from .files.problems import memory_bytes
from .files.search import find_logs
from .files.sources import Source
from .files.unread_logs import UnreadLogs
from .formats.choice import Formats
from .logs.lots_file import TypedLotsFile, read_lots_file
from .logs.reader import Batch, read_logs

TOO_LARGE = "Run it with --scheduler local, which needs lotgate[dask] and spills to disk."
_LEAST_BYTES_PER_ROW = 60
_MOST_UNREAD = 20
"""One is enough to hold back the accepts, so the search ends with these."""


@dataclass(frozen=True)
class Inputs:
    logs: list[Piece]
    lots: Piece | None
    passed_over: list[str] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    unread_logs: list[str] = field(default_factory=list)
    """Those of `passed_over` that look like logs."""


def gather(
    logs: Any, lots: Any, config: Config, head_start: HeadStart | None = None, ledger: str | None = None
) -> Inputs:
    """Each log, and `lots`, is a path or else what one of `files.feeds` claims. `logs` may be one, or several."""
    is_several = isinstance(logs, Iterable) and not isinstance(logs, str | bytes) and not feeds.kind_of(logs)
    named, findings, fed, paths = list(logs) if is_several else [logs], Findings(), [], []
    once = Counter(one for one in (*named, lots) if isinstance(one, str) and feeds.kind_of(one))
    for twice in [one for one, count in once.items() if count > 1]:
        raise LotgateError(f"{twice} is named twice, and would count twice. Name it once.")
    for number, one in enumerate(named, 1):
        if kind := feeds.kind_of(one):
            fed.append(kind.fetch(one, config, f"DataFrame {number}" if len(named) > 1 else "DataFrame"))
        else:
            paths.append(_path(one))
    listing, lots_path = None, None
    if kind := feeds.kind_of(lots):
        listing = kind.fetch(lots, config, "lots DataFrame")
    elif lots is not None:
        listing = Piece(Source.at(lots_path := _path(lots)))
    if fed and not paths:
        return Inputs(fed, listing)
    own = [ledger.removeprefix("sqlite:///") + end for end in ("", "-journal")] if ledger else []
    sources, others = find_logs(paths, [config.path, lots_path, *own], config.input, findings)
    alike = UnreadLogs(config, sources).among(others)
    pieces = [*map(Piece, sources), *fed]
    if head_start and [source.location for source in sources] == [str(head_start.path)]:
        pieces[0] = Piece(sources[0], head_start=head_start)
    return Inputs(pieces, listing, [other.name for other in others], findings, list(islice(alike, _MOST_UNREAD)))


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise LotgateError(f"expected a path, a DataFrame or an Arrow table, not {type(value).__name__}.")
    return os.fspath(value)


@dataclass(frozen=True)
class TypedInputs:
    """What ingest gives validation."""

    inputs: Inputs
    keys: InputKeys
    lots: TypedLotsFile | None
    logs: Iterator[Batch]
    """Each batch is read when it is asked for, so these can be gone through only once."""


def read_inputs(inputs: Inputs, formats: Formats, say: Callable[[str], None] = lambda _: None) -> TypedInputs:
    def announced() -> Iterator[tuple[int, Piece]]:
        for number, piece in enumerate(inputs.logs):
            say(f"Reading file {number + 1:,} of {len(inputs.logs):,}")
            yield number, piece

    _check_fits([piece.source for piece in inputs.logs if piece.frame is None])
    return TypedInputs(inputs, formats.keys, read_listing(inputs, formats), read_logs(announced(), formats))


def read_listing(inputs: Inputs, formats: Formats) -> TypedLotsFile | None:
    return None if inputs.lots is None else read_lots_file(inputs.lots, formats.of_lots_file())


def _check_fits(sources: list[Source]) -> None:
    """Refuse only what plainly cannot fit: the estimate is a floor."""
    needed = 0
    for source in sources:
        with naming(source.name):
            size = source.size()
            if size > 1 << 18 and source.name.lower().endswith((".parquet", ".pq")):
                # A file that is not what it is named gets its error when it is read.
                with source.open() as file, suppress(LotgateError):
                    size = open_parquet(file, weighs_text=False).metadata.num_rows * _LEAST_BYTES_PER_ROW
            needed += size
    if needed > (memory := memory_bytes()):
        raise LotgateError(
            f"the logs need at least {needed / 1e9:.1f} GB of memory, and this machine has "
            f"{memory / 1e9:.1f} GB. {TOO_LARGE}"
        )
