"""What a doubt does to a lot, where it shows, and how an archive of several habits settles it."""

import json
import tomllib
from pathlib import Path

import pytest

from lotgate import LotgateError
from tests.support import SHOW, codes, decide, log_of, offered, run, totals, verdicts

TIMED = {"kind": "time_terminated", "n": 5, "r": 2, "stop_time": 500}
DOUBTFUL = """lot,time,status,count,Rejects
good,500,Pass,5,0
passes,500,Pass,5,3
waits,100,Pass,5,1
fails,10,F,2,
fails,10,Pass,3,1
"""
CONFIG = '[plans.p]\nkind = "time_terminated"\nn = 5\nr = 2\nstop_time = 500\n'


def test_a_doubt_holds_back_only_the_accepts_that_it_touches(write):
    result = run(write(DOUBTFUL), TIMED)
    assert verdicts(result) == {"fails": "reject", "good": "accept", "passes": "invalid", "waits": "continue"}
    assert result.findings.query("code != 'unlike_lots'")[["severity", "lot", "row", "column"]].values.tolist() == [
        ["error", "passes", 3, "Rejects"],
        ["warning", "waits", 4, "Rejects"],
        ["warning", "fails", 6, "Rejects"],
    ]
    settled = run("log.csv", TIMED, ignore=["rejects"])
    assert (verdicts(settled)["passes"], codes(settled) - {"unlike_lots"}) == ("accept", set())


def test_check_the_page_and_init_show_it(cli, write):
    write(DOUBTFUL)
    write(CONFIG, "config.toml")
    checked = cli("check log.csv")
    assert checked.status == 1 and 'ignore = ["Rejects"]  # if it does not matter' in checked.out
    assert [doubt["lots"] for doubt in json.loads(cli("check log.csv --json").out)["doubts"]] == [3]
    cli("audit log.csv --config config.toml")
    assert "Questions about the logs" in Path("audit-report/report.html").read_text(encoding="utf-8")
    assert cli("verify audit-report").status == 0
    assert "Rejects" in cli("init --from log.csv").out
    assert "ignore" not in tomllib.loads(Path("lotgate.toml").read_text(encoding="utf-8"))["input"]


def test_a_passed_over_file_holds_under_verify_and_each_answer_settles_it(cli, write):
    write("lot,time\nB,400\n", "logs/a.csv")
    write("lot,time\nA,10\nA,20\n", "logs/b.log")
    lots = write("lot,elapsed\nA,500\nB,500\n", "lots.csv")
    result = run("logs", TIMED, lots, failures_only=True)
    result.write("report")
    assert (set(verdicts(result).values()), cli("verify report").status) == ({"invalid"}, 0)
    answered = [run("logs", TIMED, lots, failures_only=True, **tomllib.loads(line)) for line in offered(result)]
    assert [verdicts(one)["A"] for one in answered] == ["reject", "accept"]


def test_one_archive_holds_several_laboratories(write):
    write("Charge;Dauer;Code\nA;30;2\nA;90;1\n", "logs/berlin/2025/a.csv")
    write("lot,Hours,status\nB,4,F\nB,9,S\n", "logs/Austin/b.csv")
    write("lot,Hours,status\nC,4,F\nC,9,S\n", "logs/c.csv")
    files = [
        {
            "match": "berlin/*",
            "columns": {"time": "Dauer", "status": "Code"},
            "failed": [2],
            "survived": [1],
            "time_unit": "min",
        },
        {"match": "austin/*.csv", "replacement": True},
        {"match": "b.csv", "failures_only": True},
    ]
    result = run("logs", time_unit="h", files=files)
    assert totals(result) == {"A": (2, 1, 2), "B": (1, 1, 9), "C": (2, 1, 13)}
    assert result.findings.message.tolist() == [
        "No log is read under the [[input.files]] entry for 'b.csv'. Check its pattern."
    ]


@pytest.mark.parametrize(
    ("entry", "advice"),
    [
        ({}, "add input.files.match"),
        ({"match": "*", "repeat": "add"}, "nearest is 'repeats'"),
        ({"match": "*", "merge_lots": False}, "unknown key"),
        ({"match": "x*", "failed": [1], "survived": [1]}, "match 'x\\*'.*both list"),
    ],
)
def test_a_bad_entry_is_named(entry, advice):
    with pytest.raises(LotgateError, match=advice):
        run(log_of([1]), files=[entry])


def test_twice_the_units_have_other_risks():
    """Binomial tails at a share of 1 - exp(-0.05): 5 or more of 39, and of 78."""
    plan = {"kind": "time_terminated", "n": 39, "r": 5, "stop_time": 500, "theta0": 10000}
    (message,) = run(log_of([], [(500, 78)]), plan).findings.message
    assert "from 4% to 33.2%" in message


def test_the_size_of_the_sample_is_not_offered_as_a_count(write):
    result = run(write("lot,time,status,n\nA,5,F,3\nA,9,S,3\nA,9,S,3\n"))
    assert (totals(result), codes(result)) == ({"A": (3, 1, 23)}, set())


@pytest.mark.parametrize(
    "plan",
    [
        SHOW | {"weibull_shape": 2},
        SHOW | {"shape": "ifr"},
        {"kind": "failure_terminated", "r": 2, "acceptability_constant": 50, "weibull_shape": 1.5},
        {
            "kind": "nonparametric",
            "shape": "ifr",
            "target": "mean",
            "goal": 50,
            "stop_time": 100,
            "c": 1,
            "confidence": 0.7,
        },
    ],
)
def test_units_that_were_new_at_their_start_are_judged_by_their_own_age(plan):
    by_age = log_of([40], [(100, 4), (100, 7)])
    staggered = by_age.assign(start=[10, 0, 300], time=[50, 100, 400])
    on_clock, in_ages = decide(staggered, plan, start_is="clock"), decide(by_age, plan)
    # A plan that goes by total life decides on the lot's clock, and so at another moment.
    same = ["verdict", "failures"] if plan["kind"] in ("sequential", "failure_terminated") else list(in_ages)
    assert [on_clock[key] for key in same] == [in_ages[key] for key in same]
    assert decide(staggered, plan)["verdict"] != "accept"


def test_a_weibull_unit_that_was_already_old_earns_the_life_between_its_ages():
    """With shape 2, ages 3 to 5 are worth 25 - 9, as are ages 0 to 4."""
    plan = SHOW | {"weibull_shape": 2}
    old = decide(log_of([], [(5, 1)], start=3), plan, start_is="age")
    assert (old["mean_lower"], old["total_life"]) == (
        pytest.approx(decide(log_of([], [(4, 1)]), plan)["mean_lower"]),
        2,
    )
