"""A lot that is scrapped or retested after its release may have shipped, and every report of it says so."""

from pathlib import Path

import pytest

from tests.ledger.job import BAD, GOOD, Job


@pytest.mark.parametrize(("review", "disposition"), [("scrap", "scrapped"), ("retest --as A2", "retested")])
def test_closing_a_released_lot_warns_everywhere(cli, review, disposition):
    job = Job(cli, "ledger.db")
    job.night(A=GOOD, B=BAD)
    assert "may have shipped" in job.review(f"A {review}").out
    assert "may have shipped" not in job.review("B scrap").out
    assert "may have shipped" in " ".join(job.history("A").split())
    for more in ((), ("--as-of", "2999-01-01")):
        assert job.status(*more)["lots"][0]["may_have_shipped"]
        assert "may_have_shipped" not in job.status(*more)["lots"][-1]

    job.night()
    assert f"now {disposition}: A (may have shipped)" in job.last.out
    assert "Seen in the laboratory" in Path("report/changes.csv").read_text().splitlines()[1]
    assert job.verifies()


def test_scrapping_a_recall_still_closes_it(cli):
    job = Job(cli, "ledger.db")
    job.night(A=GOOD)
    job.night(A=BAD)
    job.review("A scrap")
    job.night()
    assert "Needs a decision: None." in job.last.out
    job.night()
    assert "may have shipped" not in job.last.out
