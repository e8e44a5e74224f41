"""A lot that has had more than one chance states the risk of all of them, wherever it states a confidence."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import gamma

from lotgate.stats.looks import risk_of_extending

COUNTS = '[input]\nstrict = true\ncolumns = { lot = "Lot", time = "Hours", status = "Result", count = "Qty" }\n'
COUNTS += 'failed = ["FAIL"]\nsurvived = ["PASS"]\ntime_unit = "h"\n'
SUCCESS_RUN = '[plans.p]\nkind = "time_terminated"\nreliability = 0.95\nmission_time = 1000\nconfidence = 0.9\n'
DEMONSTRATION = '[plans.p]\nkind = "demonstration"\ngoal = 1000\n'


def log(*rows):
    return "\n".join(["Lot,Hours,Result,Qty", *rows, ""])


def stated(plant, lot):
    """Return the confidence of the claim in `explain`, on the page and on the certificate, which must verify."""
    assert lot in plant.certify()
    assert plant.cli(f"verify certificates/{lot}.html").status == 0
    pages = (Path(name).read_text("utf-8") for name in ("report/report.html", f"certificates/{lot}.html"))
    texts = [plant.cli("explain report", lot).out, *pages]
    (confidence,) = {found for text in texts for found in re.findall(r"With ([\d.]+)% confidence", text)}
    return float(confidence), texts


def test_a_new_plan_after_a_reject_is_a_second_chance(plant):
    plant.configure(SUCCESS_RUN, COUNTS)
    plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,44"))
    plant.configure(SUCCESS_RUN + "c = 1\n", COUNTS)
    plant.review("A replan")
    assert plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,76")) == {"A": "release"}
    confidence, texts = stated(plant, "A")
    assert confidence == 81  # Two attempts at 10%. This very route passes 14.5% of lots with R = 0.95.
    assert all("after 1 failure, when its verdict was reject" in text for text in texts)


def test_a_new_plan_before_any_failure_is_none(plant):
    plant.configure(SUCCESS_RUN, COUNTS)
    plant.night(log=log("A,300,PASS,77"))
    plant.configure(SUCCESS_RUN + "c = 1\n", COUNTS)
    plant.review("A replan")
    plant.night(log=log("A,1000,PASS,77"))
    assert stated(plant, "A")[0] == 90


def test_a_retest_states_the_confidence_of_both_attempts(plant):
    plant.configure(SUCCESS_RUN, COUNTS)
    plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,44"))
    plant.review("A retest --as B")
    plant.night(log=log("B,1000,PASS,45"))
    assert stated(plant, "B")[0] == 81


def test_a_retest_keeps_its_first_attempt_when_that_name_is_used_again(plant):
    plant.configure(SUCCESS_RUN, COUNTS)
    plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,44"))
    plant.review("A retest --as B")
    plant.night(log=log("B,500,PASS,45"))
    plant.review("A new")
    plant.night(log=log("A,400,PASS,45", "B,1000,PASS,45"))
    assert stated(plant, "B")[0] == 81
    assert "Over all 2 attempts" in plant.history("B")
    assert '"as": "B"' not in json.dumps(json.loads(Path("report/ledger.json").read_text())["notes"]["A"])
    assert plant.cli("verify --ledger", plant.url).status == 0


def test_a_demonstration_that_was_extended_until_it_passed(plant):
    plant.configure(DEMONSTRATION, COUNTS)
    failures = [f"A,{hours},FAIL,1" for hours in (50, 100, 150, 200, 250)]
    nights = [plant.night(log=log(*failures, f"A,{hours},PASS,10"))["A"] for hours in (400, 600, 860)]
    assert nights == ["testing", "testing", "release"]
    confidence, texts = stated(plant, "A")
    assert confidence == pytest.approx(77, abs=0.6)
    assert all("fall short on 2 nights" in text for text in texts)


def test_waiting_for_the_first_accept_with_no_failure_is_one_chance(plant):
    plant.configure(DEMONSTRATION, COUNTS)
    for hours in (100, 200, 240):
        plant.night(log=log(f"A,{hours},PASS,10"))
    assert stated(plant, "A")[0] == 90


@pytest.mark.parametrize("most", [0, 2, 5])
def test_the_risk_of_extending_against_simulated_lots_at_the_goal(most):
    failure_times = np.random.default_rng(most).exponential(size=(200_000, most + 1)).cumsum(axis=1)
    passes = (failure_times > gamma.ppf(0.9, np.arange(most + 1) + 1)).any(axis=1)
    assert risk_of_extending(0.9, most) == pytest.approx(passes.mean(), abs=0.003)


@pytest.mark.parametrize(("renamed", "first", "second"), [("B rename --as C", "A", "C"), ("A rename --as Z", "Z", "B")])
def test_a_rename_neither_loses_an_attempt_nor_counts_it_twice(plant, renamed, first, second):
    plant.configure(SUCCESS_RUN, COUNTS)
    plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,44"))
    plant.review("A retest --as B")
    plant.night(log=log("A,300,FAIL,1", "A,1000,PASS,44", "B,500,PASS,45"))
    plant.review(renamed)
    plant.night(log=log(f"{first},300,FAIL,1", f"{first},1000,PASS,44", f"{second},1000,PASS,45"))
    assert stated(plant, second)[0] == 81
    assert "Over all 2 attempts" in plant.history(second)


@pytest.mark.parametrize("next_step", ["retest --as B", "replan"])
def test_missed_looks_still_count_after_a_retest_or_a_new_plan(plant, next_step):
    """Summed exactly, these five looks pass 21.8% of the lots at the goal. A further 10% makes that 29.6%."""
    plant.configure(DEMONSTRATION, COUNTS)
    for hours in (156, 314, 458, 594, 725):
        plant.night(log=log("A,150,FAIL,5", f"A,{hours},PASS,10"))
    plant.configure(DEMONSTRATION + 'looks = "any"\n', COUNTS)
    plant.review(f"A {next_step}")
    lot, rows = ("A", ["A,2000,PASS,10"]) if next_step == "replan" else ("B", ["A,725,PASS,10", "B,400,PASS,10"])
    plant.night(log=log("A,150,FAIL,5", *rows))
    assert 65 < stated(plant, lot)[0] < 100 - 29.6
