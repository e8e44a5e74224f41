"""`init --from` writes a whole format and no guess; and the faults that guessing once had."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotgate
from lotgate import LotgateError
from tests.support import codes, log_of, offered, run, totals, verdicts

PLAN = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'
PUMPS = "Build,Pump S/N,Test Hours,P/F\nB1,P1,1000,PASS\nB1,P2,400,FAIL\nB2,P3,1000,PASS\nB2,P4,1000,PASS\n"


def answered(*lines):
    text = Path("lotgate.toml").read_text()
    for line in lines:
        assert f"# {line}" in text
        text = text.replace(f"# {line}", line)
    Path("lotgate.toml").write_text(text + PLAN)
    return text


def test_what_cannot_be_told_is_left_open_and_audit_names_it(cli, write):
    shown = cli("init --from", write(PUMPS)).out
    assert re.search(r"P/F +status +2 +PASS, FAIL", shown) and "3400" in shown
    assert "replacement" not in answered()
    assert "columns.lot" in cli("audit log.csv --config lotgate.toml").err


def test_a_new_column_is_a_change_of_format_and_never_the_count(cli, write):
    cli("init --from", write(PUMPS))
    answered('columns.lot = "Build"')
    assert totals(lotgate.audit("log.csv", "lotgate.toml")) == {"B1": (2, 1, 1400), "B2": (2, 0, 2000)}
    write(PUMPS.replace("\n", ",50\n").replace("F,50", "F,Frequency"))
    result = lotgate.audit("log.csv", "lotgate.toml")
    assert codes(result) == {"format_changed"} and set(verdicts(result).values()) == {"invalid"}


def test_on_a_terminal_it_asks(cli, write, monkeypatch):
    replies = iter(["7", "1", "1100"])
    monkeypatch.setattr("builtins.input", lambda _: next(replies))
    monkeypatch.setattr("lotgate.cli.declare._is_terminal", lambda: True)
    cli("init --from", write(PUMPS))
    keys = tomllib.loads(Path("lotgate.toml").read_text())["input"]
    assert keys["columns"]["lot"] == "Build" and keys["checks"] == {"Test Hours": {"max": 1100}}
    assert "unanswered" not in keys


def test_each_format_of_an_archive_gets_an_entry(cli, write):
    write("Lot,Hours,Status\nA,500,ok\n", "logs/north/1.csv")
    write("Lot;Hours;Sample Size;Failures\nB;100,0;77;0\n", "logs/south/1.csv")
    cli("init --from logs")
    assert len(tomllib.loads(answered())["input"]["files"]) == 2
    write("Lot,Hours,Status\nC,300,ok\n", "logs/north/2.csv")
    assert totals(lotgate.audit("logs", "lotgate.toml")) == {"A": (1, 0, 500), "B": (77, 0, 7700), "C": (1, 0, 300)}


def test_a_file_that_lost_its_lots_is_not_declared_to_be_one_lot(cli, write):
    write("Lot,Hours,Status\nA,500,ok\n", "logs/n1.csv")
    write("Hours,Status\n700,ok\n", "logs/n2.csv")
    cli("init --from logs")
    text = answered()
    assert "columns.lot" in cli("audit logs --config lotgate.toml").err
    write(text, "lotgate.toml")
    answered('columns.lot = ""')
    assert totals(lotgate.audit("logs", "lotgate.toml")) == {"A": (1, 0, 500), "n2": (1, 0, 700)}


def test_check_asks_everything_at_once(cli, write):
    result = cli("check", write("Xa,Xb,Status\nA,5,blown\nA,7,fine-ish\n"))
    assert all(word in result.err for word in ("as time", "'blown'", "'fine-ish'"))


def test_a_column_of_counts_is_not_taken_for_codes(write):
    with pytest.raises(LotgateError, match='layout = "readpoints"'):
        run(write("days,fail\n10,5\n20,1\n30,2\n40,9\n"))


def test_an_answer_that_keeps_the_failures_comes_first(write):
    first, *_ = offered(run(write("time,event,n_events\n10,1,4\n20,1,3\n90,0,5\n")))
    assert 'count = "n_events"' in first


def test_there_is_no_limit_on_the_columns_that_raise_doubts():
    checks = {f"Check {at} Result": ["FAIL", "PASS"] if at < 60 else ["PASS", "FAIL"] for at in range(61)}
    log = pd.DataFrame({"lot": ["A", "B"], "time": 500, "status": "ok"} | checks)
    assert verdicts(run(log)) == {"A": "invalid", "B": "invalid"}


@pytest.mark.parametrize("header", ["Hours", "HOURS"])
def test_stacked_files_are_each_held_to_their_dates(write, header):
    text = "Lot,Start Date,End Date,{},Status\n{},2026-01-01,{},1000,ok\n"
    write(text.format("Hours", "A", "2026-03-01"), "logs/a.csv")
    write(text.format(header, "B", "2026-01-05"), "logs/b.csv")
    assert verdicts(run("logs")) == {"A": "accept", "B": "invalid"}


def test_diff_names_the_data_when_only_the_withdrawals_changed(cli, write):
    for name, gone in (("old", 0), ("new", 40)):
        log = write(f"Lot,Hours,Failures,Withdrawn\nA,500,0,{gone}\nA,1000,0,0\n")
        run(log, {"kind": "time_terminated", "n": 77, "r": 1, "stop_time": 1000}, layout="readpoints").write(name)
    assert json.loads(cli("diff old new --json").out)["lots"][0]["cause"] == "data"


@pytest.mark.parametrize("later", ["A,s1,200,withdrawn", "A,s1,900,failed"])
def test_a_failure_that_is_undone_or_moved_is_an_error(write, later):
    write("lot,serial,time,status\nA,s1,100,failed\nA,s2,100,running\n", "logs/1.csv")
    write(f"lot,serial,time,status\n{later}\nA,s2,900,running\n", "logs/2.csv")
    assert codes(run("logs", repeats="latest")) == {"failure_dropped"}


def test_a_fleet_with_thousands_of_survivors_in_each_month_is_not_questioned():
    rng, months = np.random.default_rng(0), np.arange(1, 25)
    log = log_of(rng.choice(months, 60), zip(months, np.sort(rng.integers(4800, 5200, 24))[::-1], strict=True))
    assert verdicts(run(log)) == {"A": "accept"}
