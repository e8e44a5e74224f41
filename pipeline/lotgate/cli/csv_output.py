"""Rows as CSV on standard output, for the commands that load no table library."""

import csv
import io
from collections.abc import Iterable, Sequence

from ..base.errors import LotgateError
from ..base.text import inert
from .terminal import verbatim


def print_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    verbatim(f"{','.join(header)}\n{text.getvalue()}".removesuffix("\n"))


def check_one_format(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise LotgateError("--json and --csv cannot both be printed. Give one of them.")
