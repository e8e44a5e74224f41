"""`lotgate backtest`, and the trend of a stream that slips."""

import json
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

import lotgate
from tests.switching.line import FIRST, FORMAT, FULL, REDUCED, TIGHTENED, Line


def past(cli, plans, lots):
    """Write a log of lots, each given as its start, its hours and its failures."""
    line = Line(cli, plans)
    for lot, (start, hours, *failures) in lots.items():
        line.log(lot, hours, *failures)
        line.listed[lot] = (FIRST + timedelta(hours=start), "Acme", "")
    line.write()
    Path("today.toml").write_text(FORMAT + FULL, encoding="utf-8")


def backtest():
    return lotgate.backtest("log.csv", "config.toml", lots="lots.csv").set_index("lot")


def test_the_worked_stream(cli):
    starts = {"A": 0, "B": 100, "C": 1050, "D": 1150, "E": 1200, "G": 1450, "H": 1600, "I": 2300}
    past(cli, REDUCED, {lot: (start, 1000) for lot, start in starts.items()} | {"F": (1300, 180, 180)})
    lots = backtest()
    assert list(lots.index[lots.inspection == "reduced"]) == ["D", "I"]
    assert list(lots.index[lots.verdict == "reject"]) == ["F"]
    assert lots.total_life.sum() == pytest.approx(5 * (6 * 1000 + 2 * 301.03 + 180), abs=0.1)
    assert not Path("ledger.db").exists()


def test_the_command_compares_two_configs(cli):
    lots = {"A": (0, 1000), "B": (1000, 1000), "C": (2000, 700, 700), "D": (3000, 1000), "E": (4000, 200)}
    past(cli, REDUCED, lots)
    words = "backtest log.csv --config config.toml --against today.toml --lots lots.csv --out out"
    result = json.loads(cli(words, "--json").out)
    counted = ("accept", "reject", "too_short", "invalid", "reduced", "reduced_but_rejected", "accept_share")
    assert [result["trial"][key] for key in counted] == [4, 0, 1, 0, 2, ["C"], [0.8, 1.0]]
    assert [result["against"][key] for key in counted] == [3, 1, 1, 0, 0, [], [0.6, 0.8]]
    assert result["differ"] == ["C"]
    assert result["against"]["total_life"] == 5 * 3900
    for text in (cli(words).out, Path("out/backtest.html").read_text("utf-8")):
        assert "The trial saves 5,490" in text
        assert "though the full test rejects: C." in text
        assert "Too short to tell: E." in text


def test_a_tightened_lot_is_too_short_if_it_ran_only_the_normal_test(cli):
    past(cli, FULL + TIGHTENED, {"A": (0, 50, 50), "B": (100, 50, 50), "C": (120, 1000), "D": (200, 1000)})
    lots = backtest()
    assert lots.verdict.tolist() == ["reject", "reject", "accept", "too_short"]
    assert lots.inspection.tolist() == ["normal", "normal", "normal", "tightened"]


def test_a_record_with_too_few_units_is_too_short_and_no_accept(cli):
    past(cli, FULL.replace("n = 5", "n = 8"), {"A": (0, 1000), "B": (0, 50, 50)})
    assert backtest().verdict.tolist() == ["too_short", "reject"]


def test_lots_with_no_clock_are_taken_one_at_a_time():
    log = pd.DataFrame({"lot": list("ABC"), "time": 1000, "status": "survived", "count": 5})
    dates = pd.DataFrame({"lot": list("ABC"), "date": ["2025-01-03", "2025-01-02", "2025-01-01"]})
    plan = {"kind": "time_terminated", "n": 5, "r": 1, "stop_time": 1000, "reduced": {"after": 2}}
    config = {"input": {"time_unit": "cycles"}, "plans": {"p": plan}}
    assert lotgate.backtest(log, config, lots=dates).inspection.tolist() == ["reduced", "normal", "normal"]
    with pytest.raises(lotgate.LotgateError, match="none of its lots has one"):
        lotgate.backtest(log, config)


def test_a_test_with_fewer_units_is_replayed_on_the_first_that_are_listed():
    rows = [("A", 100, "survived", 45), ("B", 100, "survived", 44), ("B", 60, "failed", 1)]
    rows += [("C", 60, "failed", 1), ("C", 100, "survived", 44)]
    log = pd.DataFrame(rows, columns=["lot", "time", "status", "count"])
    dates = pd.DataFrame({"lot": list("ABC"), "date": ["2025-01-01", "2025-02-01", "2025-03-01"]})
    plan = {"kind": "time_terminated", "reliability": 0.95, "mission_time": 100, "confidence": 0.9}
    lots = lotgate.backtest(log, {"plans": {"p": plan | {"reduced": {"after": 1}}}}, lots=dates)
    assert lots.verdict.tolist() == ["accept", "accept", "reject"]
    assert lots.total_life[1] == 1400


@pytest.mark.parametrize(("count", "has_slipped", "among"), [(4, False, "the 4"), (5, True, "the last 5")])
def test_the_second_score_catches_a_sudden_slip(cli, count, has_slipped, among):
    """The scores are 0, 1.943, 4.065, 5.738 and 7.770, and ln 1000 is 6.908."""
    lots = {"A": (0, 1000), "B": (1, 400, 400), "C": (2, 200, 200), "D": (3, 700, 700), "E": (4, 300, 300)}
    past(cli, FULL + "usual_life = 50000\n", dict(list(lots.items())[:count]))
    out = cli("audit log.csv --config config.toml --lots lots.csv --no-ledger --out report").out
    assert ("has risen since lot B" in out) == has_slipped
    assert f"Acme: {count - 1} rejects among {among} lots" in out
    assert "shows no slip" not in Path("report/report.html").read_text("utf-8")
