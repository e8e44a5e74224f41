"""Each rule has a file in `cases/`. It fires on the tables there whose names begin with `fires`, and on no other.

A case is as in layouts/test_cases.py. In a workbook, a form feed begins a sheet and `^` merges a cell with that above.
"""

import io
import tomllib
from pathlib import Path

import openpyxl
import pytest

from lotgate.validate.doubts.registry import RULES
from tests.support import SHOW, run

CASES = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in Path(__file__).with_name("cases").iterdir()}


def workbook(text):
    book = openpyxl.Workbook()
    for number, part in enumerate(text.split("\f")):
        sheet = book.create_sheet() if number else book.active
        for row, line in enumerate(part.splitlines(), 1):
            cells = line.split(",")
            sheet.append([int(cell) if cell.isdigit() else cell for cell in cells])
            if "^" in cells:
                column = cells.index("^") + 1
                sheet.merge_cells(start_row=row - 1, end_row=row, start_column=column, end_column=column)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_every_rule_has_cases_of_both_kinds():
    assert CASES.keys() == {rule.id for rule in RULES}
    assert all(cases.keys() >= {"fires", "quiet"} for cases in CASES.values())


@pytest.mark.parametrize(
    ("rule", "name"),
    [(rule, name) for rule in sorted(CASES) for name in CASES[rule] if name.startswith(("fires", "quiet"))],
)
def test_a_rule_fires_or_stays_quiet(write, rule, name):
    case = CASES[rule] | CASES[rule][name]
    for file, text in case["files"].items():
        write(workbook(text) if file.endswith(".xlsx") else text, f"logs/{file}")
    lots = write(case["lots"], "lots.csv") if "lots" in case else None
    result = run("logs", case.get("plan", SHOW | {"goal": case.get("goal", 1)}), lots, **case.get("input", {}))
    assert (rule in set(result.findings.rule)) == name.startswith("fires")
    if name.startswith("quiet"):
        assert "invalid" not in set(result.decisions.verdict) or result.findings.rule.notna().any()
