"""Each rule has a file in `cases/`. It fires on the tables there whose names begin with `fires`, and on no other.

The table `strict` declares a strict format for the files of `fires`, or for files of its own. A rule that runs under
such a format fires there, and any other is silent.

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
SILENT_UNDER_STRICT = """
    another_time codes_against_header count_is_no_count daily_checks earlier_export file_in_another_unit
    intervals_end_to_end lot_column_lost lots_pooled merged_count named_unit_with_count one_failure_or_all
    ones_end_the_test placeholder_time repeated_names row_for_each_measurement second_block
    time_of_whole_row times_are_dates unnamed_count unnamed_tally unused_status
"""
"""Listed here, so that a rule which is switched off under a strict format fails its case."""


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


def audit_case(write, case):
    for file, text in case["files"].items():
        write(workbook(text) if file.endswith(".xlsx") else text, f"logs/{file}")
    lots = write(case["lots"], "lots.csv") if "lots" in case else None
    return run("logs", case.get("plan", SHOW | {"goal": case.get("goal", 1)}), lots, **case.get("input", {}))


def test_every_rule_has_cases_of_both_kinds():
    assert CASES.keys() == {rule.id for rule in RULES}
    assert all(cases.keys() >= {"fires", "quiet"} for cases in CASES.values())


@pytest.mark.parametrize(
    ("rule", "name"),
    [(rule, name) for rule in sorted(CASES) for name in CASES[rule] if name.startswith(("fires", "quiet"))],
)
def test_a_rule_fires_or_stays_quiet(write, rule, name):
    case = CASES[rule] | CASES[rule][name]
    result = audit_case(write, case)
    assert (rule in set(result.findings.rule)) == name.startswith("fires")
    if name.startswith("quiet"):
        assert "invalid" not in set(result.decisions.verdict) or result.findings.rule.notna().any()


def strict_case(rule):
    cases = CASES[rule]
    case = cases | cases["fires"] | cases["strict"]
    return case | {"input": case.get("input", {}) | {"strict": True}}


def test_every_rule_has_a_case_under_a_strict_format():
    assert [rule.id for rule in RULES if "strict" not in CASES[rule.id]] == []


def test_the_rules_that_a_strict_format_silences_are_the_listed_ones():
    assert {rule.id for rule in RULES if not rule.under_strict} == set(SILENT_UNDER_STRICT.split())


@pytest.mark.parametrize("rule", sorted(CASES.keys() - SILENT_UNDER_STRICT.split()))
def test_a_rule_fires_under_a_strict_format(write, rule):
    findings = audit_case(write, strict_case(rule)).findings
    assert rule in set(findings.rule)


@pytest.mark.parametrize("rule", SILENT_UNDER_STRICT.split())
def test_a_rule_whose_question_the_format_answers_is_silent(write, rule):
    result = audit_case(write, strict_case(rule))
    assert rule not in set(result.findings.rule)
    # The files must have been read: a lot with a bad row would silence any rule.
    assert result.findings[(result.findings.severity == "error") & result.findings.rule.isna()].empty
