"""What the ledger remembers, and what people can decide."""

import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotgate
from benchmarks.benches import HABITS, Bench
from tests.ledger.job import BAD, GOOD, PLAN, RUNNING, Job, rows, sql
from tests.support import ROOT, codes


def test_the_job_is_red_until_a_person_decides_and_a_new_reject_stands_alone(job):
    assert job.night(A=GOOD, B=BAD, C=RUNNING) == {"A": "release", "B": "hold", "C": "testing"}
    assert job.last.status == 1 and job.review("B scrap").status == 0
    assert job.dispositions()["B"] == "scrapped"
    assert job.night()["B"] == "scrapped" and job.last.status == 0
    job.night(A=GOOD, B=BAD, C=[-500, 600, 600, 600, 600])
    assert job.last.status == 1 and job.verifies("report")
    assert pd.read_csv("report/changes.csv")[["lot", "old_disposition", "disposition"]].values.tolist() == [
        ["C", "testing", "hold"]
    ]


def test_a_night_that_is_run_again_changes_nothing_and_a_reader_misses_nothing(job):
    job.night(A=GOOD, B=RUNNING, C=RUNNING)
    seen, entries = job.status()["last_change"], job.entries
    job.night("--as-of", "2031-01-01")
    assert (job.entries, job.dispositions("--after", seen), len(pd.read_csv("report/changes.csv"))) == (entries, {}, 0)
    job.night(A=GOOD, B=GOOD, C=[500] * 5)
    job.night(A=GOOD, B=GOOD, C=[600] * 5, D=BAD)
    assert job.dispositions("--after", seen) == {"B": "release", "D": "hold"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("first", "then", "words"),
    [
        (BAD, GOOD, "no longer has the failure of unit s1 at 300"),
        (BAD, [-900, *GOOD[1:]], "now has the failure of unit s1 at 900"),
        (BAD, [1000, -300, *GOOD[2:]], "now has the failure of unit s2"),
        (RUNNING, [300] * 5, "was 2000, and is now 1500"),
        (GOOD, BAD, "logged late"),
        ([400] * 6, GOOD, "had 6 units"),
    ],
)
def test_a_changed_past_is_held_until_it_is_amended(job, first, then, words):
    job.night(A=first)
    assert job.night(A=then) == {"A": "hold"} and job.last.status == 1
    assert words in job.findings.query("code == 'history_changed'").message.item() and job.verifies("report")
    assert job.night(A=first) == job.night(A=then) == {"A": "hold"}
    job.review("A amend")
    job.night()
    assert "history_changed" not in set(job.findings.code) and words in job.history("A")
    job.review("A undo")
    assert job.dispositions() == job.night() == {"A": "hold"}


def test_a_failure_cannot_be_erased_behind_a_night_of_bad_data_or_a_replan(job):
    job.night(A=BAD, B=BAD)
    job.night(log=rows(A=GOOD, B=BAD).replace("A,s1,1000", "A,s1,oops"))
    job.review("B replan")
    assert job.night(A=GOOD, B=GOOD) == {"A": "hold", "B": "hold"}


def test_only_released_and_closed_lots_may_leave_the_logs(job):
    job.night(A=GOOD, B=BAD, C=RUNNING, D=BAD, E=GOOD)
    job.review("D scrap")
    assert job.night(E=GOOD) == {"B": "hold", "C": "hold", "E": "release"} and job.verifies("report")
    assert job.dispositions() == {"A": "release", "B": "hold", "C": "hold", "D": "scrapped", "E": "release"}
    assert job.review("C amend").status == 2
    job.review("B scrap"), job.review("C retest --as C2")
    assert job.night() == {"E": "release"} and job.last.status == 0


def test_a_released_lot_that_only_the_lots_file_still_has_stays_released(job, write):
    write("lot,units\nA,5\nB,5\n", "lots.csv")
    job.night("--lots", "lots.csv", A=GOOD, B=GOOD)
    assert job.night("--lots", "lots.csv", B=GOOD) == {"A": "release", "B": "release"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("habit", "replaced"), [(name, one) for name in HABITS for one in (False, True) if HABITS[name].layouts[one]]
)
def test_honest_growth_is_never_a_changed_past(tmp_path, habit, replaced):
    habit = HABITS[habit]
    bench = Bench.run(np.random.default_rng(21), (25, 20), 1500, 1, "none", replaced, habit)
    plan = {"kind": "demonstration", "goal": 900, "looks": "any", "replacement": replaced}
    for now in (100, 350, 750, 1500):
        log = habit.write(bench.at(now))
        listed = (
            pd.DataFrame({"lot": range(25), "units": 20, "elapsed": now}) if "failures_only" in habit.keys else None
        )
        keys = {
            "strict": True,
            "columns": {role: role for role in log},
            "failed": ["failed"],
            "survived": ["survived", "running", "withdrawn"],
        }
        result = lotgate.audit(
            log, {"plans": {"p": plan}, "input": keys | habit.keys}, listed, ledger=tmp_path / "ledger.db"
        )
        assert not codes(result, "error")
    assert "release" in set(result.decisions.disposition)


def test_split_files_and_a_new_format_for_the_same_facts_are_no_change(job, write):
    job.configure('[input]\ntime_unit = "h"\n' + PLAN.replace("r = 1", "r = 2"))
    job.night(A=[-300, 400, 400, 400, 400])
    Path("logs/log.csv").unlink()
    write("Lot;Time (min);Status;Qty\na;18000;F;1\na;30000;S;2\n", "logs/1.csv")
    write("Lot;Time (min);Status;Qty\na;31000;S;2\n", "logs/2.csv")
    assert job.night() == {"a": "testing"}
    shutil.rmtree("logs")
    assert job.night(log="Lot,Hours,Sample Size,Failures\nA,168,5,0\nA,500,5,1\nA,1000,4,0\n") == {"A": "release"}
    job.configure('[input]\ntime_unit = "min"\n' + PLAN)
    assert "ledger's times are in h" in job.cli("audit logs --config config.toml --ledger", job.url).err


def test_a_waiver_covers_only_what_its_author_saw(job):
    job.night(A=BAD)
    job.review("A waive")
    assert job.night(A=[-300, *[1200] * 4]) == {"A": "waived"}
    assert job.night(A=[-300, -1300, *[1400] * 3]) == {"A": "hold"}


def test_an_excluded_failure_stays_visible_and_a_further_unit_takes_its_place(job):
    job.night(A=BAD)
    job.review("a exclude --unit S1", reason="The fixture shorted")
    assert job.dispositions() == job.night() == {"A": "hold"}
    assert job.night(A=[*BAD, 1000]) == {"A": "release"} and job.verifies("report")
    assert job.decisions.loc["A", ["verdict", "failures", "excluded", "verdict_as_logged"]].tolist() == [
        "accept",
        0,
        1,
        "reject",
    ]
    for text in (job.cli("explain report A").out, Path("report/report.html").read_text(), job.history("A")):
        assert "The fixture shorted" in text and "A. Reviewer" in text and "reject" in text
    job.review("A undo")
    assert job.dispositions() == job.night() == {"A": "hold"}


def test_an_exclusion_sets_aside_one_failure_of_several_at_its_last_good_time(job):
    job.configure('[plans.p]\nkind = "demonstration"\ngoal = 1\n')
    job.night(log="Lot,Hours,Sample Size,Failures\nA,168,10,0\nA,500,10,2\n")
    job.review("A exclude --time 500")
    job.night()
    assert job.decisions.loc["A", ["failures", "total_life"]].tolist() == [1, 8 * 500 + 2 * 168]


def test_a_retest_shows_its_earlier_attempts_and_their_joint_risk(job):
    job.configure('[plans.p]\nkind = "time_terminated"\nn = 5\nstop_time = 1000\nconfidence = 0.9\n')
    job.night(A=BAD)
    job.review("A retest --as A2")
    job.night(A2=BAD)
    assert job.review("A2 retest --as a").status == 2
    job.review("A2 retest --as A3")
    assert job.night(A3=GOOD) == {"A3": "release"}
    for text in (job.cli("explain report A3").out, job.history("A3")):
        assert "retest of lot A," in text and "27.1%" in text


def test_a_lot_keeps_its_plan_until_it_is_replanned(job):
    job.night(A=GOOD, B=RUNNING, C=BAD)
    job.configure(PLAN.replace("1000", "2000").replace("r = 1", "r = 2"))
    assert job.night(A=GOOD, B=GOOD, C=BAD, D=GOOD) == {"A": "release", "B": "release", "C": "hold", "D": "testing"}
    assert set(job.decisions.plan) == {"p"} and job.verifies("report")
    assert "1,000" in job.cli("explain report A").out.split("Plan p")[1]
    job.review("C replan")
    assert job.night()["C"] == "testing"
    job.review("C undo")
    assert job.night()["C"] == "hold" and "history_changed" not in set(job.findings.code)


def test_clear_answers_the_present_doubts_and_no_later_ones(job):
    log = rows(A=GOOD).replace("\n", ",\n").replace("status,", "status,Remarks")
    first = log.replace("s1,1000,survived,", "s1,1000,survived,lamp failed")
    assert job.night(log=first) == {"A": "hold"}
    job.review("A clear")
    assert job.night(log=first.replace("1000", "1100")) == {"A": "release"} and job.verifies("report")
    assert job.night(log=first.replace("s2,1000,survived,", "s2,1000,survived,found dead").replace("1000", "1100")) == {
        "A": "hold"
    }


def test_a_feed_that_stands_still_is_stale(job):
    job.configure(PLAN + '[ledger]\nstale_after = "3d"\n')
    for day, lots, stale in (
        (1, {"A": RUNNING, "B": RUNNING}, []),
        (3, {}, []),
        (5, {"A": GOOD, "B": RUNNING}, ["B"]),
        (6, {"A": GOOD, "B": GOOD}, []),
        (10, {}, [""]),
    ):
        job.night("--as-of", f"2026-03-{day:02}", **lots)
        assert job.findings.query("code == 'stale'").lot.astype(object).fillna("").tolist() == stale
        assert job.last.status == len(stale)


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("Z scrap", {}),
        ("A scrap", {"reason": " "}),
        ("A waive", {"by": ""}),
        ("A exclude --unit s2", {}),
        ("A exclude --time 7", {}),
        ("A exclude", {}),
        ("A retest", {}),
        ("A ship", {}),
        ("A undo", {}),
        ("A amend", {}),
        ("A clear", {}),
    ],
)
def test_a_review_that_cannot_be_right_writes_nothing(job, words, keys):
    job.night(A=BAD)
    entries = job.entries
    assert (job.review(words, **keys).status, job.entries) == (2, entries)


def test_without_a_ledger_the_lots_file_gives_the_dispositions(write):
    log = write(rows(A=BAD, B=BAD, C=BAD, D=BAD, E=BAD, F=GOOD, G=GOOD, H=RUNNING))
    listed = "lot,recorded,by,reason\nA,scrapped,QA,Cracks\nB,waived,QA,Agreed\nC,waived,,\n"
    listed += "D,shipped,,\nE,retested,QA,Fault\nF,on hold,,\nH,shipped,,\n"
    result = lotgate.audit(log, tomllib.loads(PLAN), write(listed, "lots.csv"))
    assert result.decisions.disposition.tolist() == [
        "scrapped",
        "waived",
        "hold",
        "hold",
        "retested",
        "hold",
        "release",
        "hold",
    ]
    with_ledger = lotgate.audit(log, tomllib.loads(PLAN), "lots.csv", ledger="ledger.db")
    assert (
        with_ledger.changes.set_index("lot").disposition.sort_index().tolist() == result.decisions.disposition.tolist()
    )
    write(rows(B=[-300, -1000, *GOOD[2:]]))
    assert lotgate.audit(log, tomllib.loads(PLAN), "lots.csv", ledger="ledger.db").decisions.disposition[1] == "hold"


@pytest.mark.parametrize(
    "edit",
    [
        "update lotgate_entries set reason = 'Other' where action = 'scrap'",
        "delete from lotgate_entries where number = 2",
        "delete from lotgate_entries where action = 'scrap'",
        "update lotgate_lots set disposition = 'release' where lot = 'B'",
    ],
)
def test_verify_finds_an_edit(cli, database, edit):
    job = Job(cli, database)
    job.night(A=GOOD, B=BAD), job.review("B scrap")
    sql(database, edit)
    assert not job.verifies()


def test_a_report_tells_a_ledger_that_was_put_back(cli):
    job = Job(cli, "ledger.db")
    job.night(A=RUNNING)
    shutil.copy("ledger.db", "old.db")
    job.night(A=BAD)
    shutil.copy("old.db", "ledger.db")
    assert job.verifies() and not job.verifies("report")


def test_a_newer_ledger_is_refused(cli, database):
    (job := Job(cli, database)).night(A=GOOD)
    sql(database, "update lotgate_meta set version = 3")
    assert "Upgrade lotgate" in cli("status --ledger", database).err and job.review("A scrap").status == 2


def test_a_stored_ledger_still_opens(cli):
    with closing(sqlite3.connect("ledger.db")) as copy:
        copy.executescript((ROOT / "tests/stored/ledger-1.sql").read_text())
    job = Job(cli, "ledger.db")
    assert job.verifies() and job.dispositions() == {"A": "release", "B": "scrapped", "C": "testing", "D": "release"}
    assert job.night(A=GOOD, B=BAD, C=GOOD, D=[*BAD, 1000])["C"] == "release" and job.last.status == 0
    assert job.night(A=GOOD, C=GOOD, D=[1000] * 6)["D"] == "hold"
