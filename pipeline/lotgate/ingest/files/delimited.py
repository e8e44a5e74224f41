"""Delimited text, parsed by Arrow, with every row accounted for."""

import re
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import WarningCode
from ...base.tables.cells import is_blank, mask, matches, trim
from ...stats.arrays import Array
from .decoding import Decoded, as_scalar
from .dialect import Dialect
from .dialect import width as named_width
from .head_start import Cells
from .problems import LONGEST_LINE, MOST_SWOLLEN_CELLS, Unreadable, check_columns, check_sparse_cells
from .sheet import FILLER, Origin, Sheet
from .splitting import Splitting, split


def read_delimited(decoded: Decoded, dialect: Dialect, ready: Cells | None = None) -> Sheet:
    """`ready` has this text's cells, if they were split ahead."""
    _, encoding, guessed = decoded
    text, start = _normalise(decoded.text, dialect)
    body = pa.py_buffer(text)[start:]
    has_quotes = text.find(b'"', start) >= 0
    splitting = Splitting(dialect.separator.character, dialect.width, has_quotes)
    if ready and not (text is decoded.text and (ready.start, ready.how) == (start, splitting)):
        ready = None
    if len(text) * dialect.width > MOST_SWOLLEN_CELLS:
        lines = ready.table.num_rows if ready else _count_lines(text, start, len(text))
        check_sparse_cells(lines * max(dialect.width, 2), len(text))
    try:
        try:
            table, fields = ready.table if ready else split(body, splitting), None
        except pa.ArrowInvalid:
            _check_quotes(text, start, dialect)
            table, fields = _parse_ragged(body, dialect)
    except pa.ArrowInvalid as error:
        raise Unreadable(f"it cannot be parsed as a table ({str(error)[:200]}). Export it again.") from None
    if has_quotes:
        _check_swallowed_rows(text, start, dialect, table)
    rows = np.arange(dialect.first_row, dialect.first_row + table.num_rows, dtype=np.int32)
    ends_short = fields is not None and 0 < fields[-1] < dialect.width and text[-1:] not in b"\r\n"
    if ends_short and not all(matches(trim(column[-1:]), FILLER)[0] for column in table.columns):
        raise Unreadable(f"the file ends in the middle of row {rows[-1]}, so it seems cut off. Copy it again.")
    # Text beyond the header's last cell has no column to belong to.
    for place in range(len(dialect.names), dialect.width):
        fields = np.where(is_blank(table[place]), 0 if fields is None else fields, dialect.width)
    names = dialect.names[: dialect.width]
    origin = Origin("text", encoding, dialect.separator.name, header_row=dialect.header_row)
    message = f'The file is not UTF-8, and was read as {encoding}. If names look wrong, set [input] encoding = "…".'
    cautions = [(WarningCode.ENCODING_GUESSED, message)] if guessed else []
    open_ends = [] if text[-1:] in b'\r\n"' else rows[-1:].tolist()
    titles = {0: dialect.title}
    return Sheet(names, cache(table.column), rows, origin, fields, cautions, dialect.units, titles, open_ends=open_ends)


def _normalise(text: bytes, dialect: Dialect) -> tuple[bytes, int]:
    """Text that Arrow can split on one character, and where its rows begin."""
    character, run = dialect.separator.character, dialect.separator.run
    if not run and not dialect.padded_quotes:
        return text, dialect.header_bytes
    body = as_scalar(text[dialect.header_bytes :].replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    if run:
        body = pc.replace_substring_regex(pc.replace_substring_regex(body, r"(?m)^[ \t]+|[ \t]+$", ""), run, character)
    else:
        body = pc.replace_substring_regex(body, f'([{character}]) +"', r'\1"')
    return body[0].as_buffer().to_pybytes(), 0


def _parse_ragged(body: pa.Buffer, dialect: Dialect) -> tuple[pa.Table, Array]:
    """The table with its ragged rows cut or padded to fit, so that their lots can be named; and their field counts."""
    texts, places = defaultdict(list), defaultdict(list)

    def keep(row: Any) -> str:
        texts[row.actual_columns].append(row.text)
        places[row.actual_columns].append(row.number - 1)
        return "skip"

    separator = dialect.separator.character
    tables = [split(body, Splitting(separator, dialect.width, has_quotes=True), keep)]
    fields = np.zeros(tables[0].num_rows + sum(map(len, places.values())), np.int32)
    is_regular = np.ones(len(fields), bool)
    for count, lines in texts.items():
        check_columns(count)
        part = split(pa.py_buffer(("\n".join(lines) + "\n").encode()), Splitting(separator, count, has_quotes=True))
        cells = part.columns
        if count == 1:
            cells = [pc.if_else(matches(cells[0], r"^\s*#(\s|#|$)"), "", cells[0])]  # A comment.
        harmless = np.full(len(lines), count >= named_width(dialect.names))
        for column in cells[len(dialect.names) :] + cells[dialect.width :]:
            harmless &= is_blank(column)
        padding = [pa.repeat("", len(lines))] * (dialect.width - count)
        tables.append(pa.table([*cells[: dialect.width], *padding], names=tables[0].column_names))
        fields[places[count]] = np.where(harmless, 0, count)
        is_regular[places[count]] = False
        if count > dialect.width:
            # A row that is blank but for its surplus must not pass for a blank row.
            first = pc.if_else(~harmless & is_blank(cells[0]), "?", cells[0])
            tables[-1] = tables[-1].set_column(0, "0", first)
    order = np.argsort(np.concatenate([np.flatnonzero(is_regular), *places.values()]))
    return pa.concat_tables(tables).take(order), fields


def _record_pattern(dialect: Dialect) -> str:
    """One well-quoted row. Text may follow a closing quote only if the cell stayed on one line."""
    stop = dialect.separator.character
    cell = rf'(?:"(?:[^"]|"")*" *|"(?:[^"\r\n]|"")*"[^"{stop}\r\n][^{stop}\r\n]*|[^"{stop}\r\n][^{stop}\r\n]*|)'
    return rf"{cell}(?:[{stop}]{cell})*"


def _check_quotes(text: bytes, start: int, dialect: Dialect) -> None:
    """Arrow lets an unclosed quote swallow the rows below it without a word."""
    if text.find(b'"', start) < 0:
        return
    record, body = _record_pattern(dialect), as_scalar(pa.py_buffer(text)[start:])
    if not matches(body, rf"\A(?:{record}[\r\n])*{record}\z")[0]:
        sound = re.match(rf"(?:{record}(?:\r\n|[\r\n]))*+".encode(), memoryview(text)[start:])
        line = dialect.header_lines + _count_lines(text, start, start + (sound.end() if sound else 0)) + 1
        raise Unreadable(
            f'a quote (") opens in row {line} and is not closed, or the file is cut off. Close or remove it.'
        )


def _count_lines(text: bytes, start: int, end: int) -> int:
    returns = text.count(b"\r", start, end) - text.count(b"\r\n", start, end) if b"\r" in text else 0
    return text.count(b"\n", start, end) + returns


def _check_swallowed_rows(text: bytes, start: int, dialect: Dialect, table: pa.Table) -> None:
    ends_in_line_end = text[-1:] in b"\r\n"
    if _count_lines(text, start, len(text)) + (not ends_in_line_end) == table.num_rows:
        # No cell spans lines, so only the last line can hold an open quote.
        tail = text[max(start, len(text) - 2 * LONGEST_LINE) :].rstrip(b"\r\n")
        last = tail[max(tail.rfind(b"\n"), tail.rfind(b"\r")) + 1 :]
        if matches(as_scalar(last), rf"\A{_record_pattern(dialect)}\z")[0]:
            return
    _check_quotes(text, start, dialect)
    # Two stray quotes, such as ditto marks, make valid CSV in which one cell holds whole rows.
    stop = dialect.separator.character
    row_inside = rf"[\r\n](?:[^{stop}\r\n]*[{stop}]){{{min(max(named_width(dialect.names) - 1, 1), 500)}}}"
    for column in table.columns:
        spanning = np.flatnonzero(mask(pc.match_substring(column, "\n")) | mask(pc.match_substring(column, "\r")))
        cells = column.take(spanning)
        # Prose has commas too, but seldom a bare number between them.
        suspects = spanning[
            matches(cells, row_inside) & matches(cells, rf"[\r\n{stop}] *[0-9][0-9.:]* *([\r\n{stop}]|$)")
        ]
        if suspects.size:
            raise Unreadable(
                f"a quoted cell in row {dialect.first_row + suspects[0]} holds what looks like further rows, so "
                'a quote (") there is not closed where it should be. Close or remove it.'
            )
