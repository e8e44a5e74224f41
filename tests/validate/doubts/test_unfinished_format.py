"""While a config has the key `unanswered`, declaring is as safe as guessing."""

import pandas as pd
import pytest

from tests.support import run, totals

FORMAT = {
    "strict": True,
    "columns": {"time": "Y", "status": "CENS"},
    "unused": ["System"],
    "failed": ["F"],
    "survived": ["S"],
}
REPAIRS = pd.DataFrame(
    {"Y": [10, 25, 40, 12, 30, 45], "System": ["a", "a", "a", "b", "b", "b"], "CENS": ["F", "F", "S"] * 2}
)


@pytest.mark.parametrize(
    "keys",
    [
        FORMAT | {"unanswered": [["failed"]]},
        FORMAT | {"unanswered": []},
        FORMAT | {"files": [{"match": "*", "unanswered": [["failed"]]}]},
    ],
)
def test_every_rule_runs(keys):
    result = run(REPAIRS, **keys)
    assert "repeated_names" in set(result.findings.rule)
    assert set(totals(result).values()) == {"invalid"}


def test_a_finished_format_has_answered():
    result = run(REPAIRS, **FORMAT, files=[{"match": "*", "time_unit": "h"}])
    assert "repeated_names" not in set(result.findings.rule)


def test_the_report_says_how_to_finish(tmp_path):
    run(REPAIRS, **FORMAT, unanswered=[["failed"]]).write(tmp_path / "report")
    assert "To finish the format" in (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
