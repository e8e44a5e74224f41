"""Read pieces of logs into the canonical table."""

from collections.abc import Iterable

import pyarrow as pa

from ..config import InputKeys
from .log import parse_log
from .parsed import Account, Parsed
from .pieces import Piece, naming, open_sheet
from .roles import Expected
from .validation import validate_logs

_ROWS_VALIDATED_TOGETHER = 200_000


def read_logs(pieces: Iterable[tuple[int, Piece]], keys: InputKeys) -> tuple[pa.Table, dict[int, Account]]:
    """The rows of numbered pieces, each with its piece's number in `file`; and an account of each piece."""
    expected = Expected(keys, is_log=True)
    tables, accounts = [], {}
    waiting: dict[bool, list[tuple[int, Parsed]]] = {}
    held = 0
    for number, piece in pieces:
        with naming(piece.source.name), open_sheet(piece, expected) as (sheet, account):
            parsed = parse_log(sheet, piece.source, account, expected)
        accounts[number] = account
        waiting.setdefault("total_life" in parsed.columns, []).append((number, parsed))
        held += account.read + 100
        if held > _ROWS_VALIDATED_TOGETHER:
            tables += [validate_logs(files) for files in waiting.values()]
            waiting, held = {}, 0
    tables += [validate_logs(files) for files in waiting.values()]
    return pa.concat_tables(tables, promote_options="default"), accounts
