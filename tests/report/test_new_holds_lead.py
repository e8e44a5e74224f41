"""Tonight's holds lead the morning's lists, and no list says the opposite of a disposition."""

import re
from pathlib import Path

import pytest

from tests.ledger.job import BAD, GOOD, Job
from tests.report.test_morning import lists_in


@pytest.mark.parametrize("old", [6, pytest.param(210, marks=pytest.mark.long)])
def test_old_recalls_are_counted_but_do_not_bury_new_holds(cli, old):
    job, names = Job(cli, "ledger.db"), [f"K{number}" for number in range(old)]
    job.night(**dict.fromkeys(names, GOOD), RECALL=GOOD)
    job.night(**dict.fromkeys(names, BAD), RECALL=GOOD)
    job.night("--summary", "s.md", **dict.fromkeys(names, BAD), RECALL=BAD, PLAIN=BAD)
    page = Path("report/report.html").read_text("utf-8").partition('id="new"')[2]
    for text in (job.last.out, Path("s.md").read_text("utf-8"), page):
        new, held, _, _ = lists_in(text)
        in_sight = held.partition("<details>")[0]
        assert list(dict.fromkeys(re.findall(r"\b(RECALL|PLAIN|K\d+)\b", in_sight)))[:3] == ["RECALL", "PLAIN", "K0"]
        assert f"may have shipped: 1 new, {old} from earlier runs." in " ".join(in_sight.split())
        assert in_sight.lower().count("new, may have shipped") == 1
        assert new.count("(may have shipped)") == 1


def test_a_held_accept_is_shown_as_held_and_names_no_file(cli):
    job = Job(cli, "ledger.db")
    job.night(A=GOOD)
    job.review("A hold")
    job.night()
    page = Path("report/report.html").read_text("utf-8").partition('id="new"')[2]
    for text in (job.last.out, page):
        held = lists_in(text)[1]
        assert "on hold" in held
        assert "accept" not in held
        assert "correct the file" not in held.lower()
