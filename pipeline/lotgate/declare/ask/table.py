"""Where is the header?"""

from ..archive import Group, Opened
from ..guess.vocabulary import read_header
from ..keys import Keys, Option, Question
from ..profile import is_number
from ..trial import questions_of

_NO_HEADER = Option({"header_row": 0}, "there is no header, and the columns go by their numbers")
_MOST_ROWS_ABOVE = 20


def header_above(group: Group, stated: Keys) -> Keys:
    """Where a row of data was taken for the header, return the key for the row of names above it, if there is one."""
    file = group.files[0]
    if "header_row" in stated or not _header_looks_like_data(file):
        return {}
    first_file = Group([file], group.config, group.entry)
    taken = _header_row(file)
    for row in reversed(range(max(1, taken - _MOST_ROWS_ABOVE), taken)):
        above = first_file.opened_under(stated | {"header_row": row}).files[0]
        is_whole = len(above.columns) == len(file.columns) and not _has_unnamed_column(above)
        if is_whole and not any(map(is_number, above.headers)):
            return {"header_row": row}
    return {}


def questions(group: Group, stated: Keys) -> list[Question]:
    if problem := next((file.problem for file in group.files if file.problem), None):
        if "no header row" in problem.cause and "header_row" not in stated:
            name = group.pieces[0].source.name
            return [Question(f"{name} has no row that names the columns.", [_NO_HEADER])]
        return questions_of(problem, stated)
    file = group.files[0]
    if "header_row" in stated or "header_rows" in stated or not (row := _header_row(file)):
        return []
    as_found = Option({"header_row": row}, f"row {row} alone is the header")
    if _header_looks_like_data(file):
        return [Question(f"Is row {row} the header? It reads: {_cells(file.headers)}.", [as_found, _NO_HEADER])]
    if _first_row_looks_like_header(file):
        both = Option({"header_rows": 2, "header_row": row}, "the header runs over both lines")
        return [
            Question(
                f"Is the line under row {row} part of the header? It reads: {_cells(file.first_row)}.", [both, as_found]
            )
        ]
    if row > 1 and (_has_unnamed_column(file) or len(set(file.headers)) < len(file.headers)):
        both = Option({"header_rows": 2, "header_row": row - 1}, "the header runs over both lines")
        return [
            Question(
                f"Row {row} leaves a column with no name of its own. Is the line above it part of the header?",
                [both, as_found],
            )
        ]
    return []


def _header_row(file: Opened) -> int:
    return (file.origin.header_row if file.origin else None) or 0


def _cells(row: list[str] | tuple[str, ...]) -> str:
    return ", ".join(repr(cell[:30]) for cell in row[:8])


def _has_unnamed_column(file: Opened) -> bool:
    return any(header == f"column {place}" for place, header in enumerate(file.headers, 1))


def _header_looks_like_data(file: Opened) -> bool:
    """A number may head a column, as in `Lot, 168, 500`, but then a word such as Lot stands beside it."""
    has_number = any(is_number(column.header) for column in file.columns)
    names_lots = any("lot" in read_header(header).clear for header in file.headers)
    return bool(_header_row(file)) and has_number and not names_lots


def _first_row_looks_like_header(file: Opened) -> bool:
    """It has words over the columns of numbers, and no number of its own."""
    over_numbers = [cell for cell, column in zip(file.first_row, file.columns, strict=True) if column.may_hold_times]
    has_words = any(sum(map(str.isalpha, cell)) > 1 for cell in over_numbers)
    has_own_number = any(cell[:1].isdigit() for cell in over_numbers)
    return has_words and not has_own_number
