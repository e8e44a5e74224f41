"""`verify`, `diff` and `explain` on stored reports."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from lotgate.stats import limits
from tests.report.test_folder import FILES
from tests.support import ROOT, log_of, run

KINDS = ("edited report", "changed input", "missing input", "different result")


def complaints(result):
    assert result.status == (1 if "Not verified" in result.out else 0)
    return [kind for kind in KINDS if f"{kind}:" in result.out]


@pytest.mark.long
def test_one_changed_byte_in_any_file_is_caught_and_named(cli, site):
    cli(site)
    assert not complaints(cli("verify report"))
    files = dict.fromkeys((f"report/{name}" for name in FILES), "edited report")
    for name, kind in (files | dict.fromkeys(["logs/log.csv", "lots.csv", "config.toml"], "changed input")).items():
        original = Path(name).read_bytes()
        for place in (1, len(original) // 3, len(original) // 2, len(original) - 10, len(original) - 1):
            Path(name).write_bytes(original[:place] + bytes([original[place] ^ 1]) + original[place + 1 :])
            result = cli("verify report")
            assert kind in complaints(result) and Path(name).name in result.out, (name, place)
            assert name == "report/run.json" or complaints(result) == [kind]
        Path(name).write_bytes(original)


def test_missing_files(cli, site):
    cli(site)
    Path("config.toml").unlink()
    assert not complaints(cli("verify report"))
    Path("lots.csv").unlink()
    Path("report/junit.xml").unlink()
    assert complaints(cli("verify report")) == ["edited report", "missing input"]


def test_a_result_that_now_computes_differently(cli, site, monkeypatch):
    cli(site)
    quantile = limits.gamma_quantile
    monkeypatch.setattr(limits, "gamma_quantile", lambda p, k: 1.001 * quantile(p, k))
    result = cli("verify report")
    assert complaints(result) == ["different result"] and "FAN-W01 has mean_lower" in result.out


def test_moved_together_or_apart(cli, site, write):
    write("time,status\n5,S\n", "logs/lot=FAN-X/log.csv")
    write("time,status\n5,S\n", "logs/FAN-Y.csv")
    Path("config.toml").write_text(Path("config.toml").read_text().replace("columns =", "# columns ="))
    cli(site)
    Path("archive").mkdir()
    for name in ("logs", "lots.csv", "report"):
        shutil.move(name, "archive")
    assert not complaints(cli("verify archive/report"))
    shutil.move("archive/logs", "elsewhere")
    assert complaints(cli("verify archive/report")) == ["missing input"]
    assert not complaints(cli("verify archive/report --logs elsewhere"))


def test_moved_partitions_that_share_a_file_name_are_told_apart(cli, write):
    for lot in range(1, 6):
        write(f"time,status\n{lot},S\n", f"logs/lot={lot}/part.csv")
    run("logs").write("report")
    shutil.move("logs", "moved")
    assert not complaints(cli("verify report --logs moved"))
    write("time,status\n9,S\n", "moved/lot=3/part.csv")
    result = cli("verify report --logs moved")
    assert result.out.count("changed input") == 1 and "logs/lot=3/part.csv is not as it was" in result.out


def test_a_report_from_a_dataframe_keeps_it(cli):
    result = run(log := log_of([1.5], [(2.0, 1)]).assign(time=[1.234, "2"]), decimal=",")
    log.loc[0, "count"] = 7
    result.write("report")
    assert cli("verify report").status == 0
    Path("report/inputs.zip").unlink()
    assert complaints(cli("verify report")) == ["edited report", "missing input"]


def test_diff(cli):
    def night(name, stop=10, **lots):
        rows = pd.concat([log_of(*lives, lot=lot) for lot, lives in lots.items()])
        run(rows, {"kind": "time_terminated", "n": 2, "r": 1, "stop_time": stop}).write(name)

    good, running, bad = ([], [(10, 2)]), ([], [(5, 2)]), ([3], [(10, 1)])
    night("old", same=good, flips=good, ends=running, runs=running, gone=good)
    night("new", same=([], [(10, 1), (10, 1)]), flips=bad, ends=good, runs=([], [(6, 2)]), fresh=bad)
    night("stricter", 11, same=good, flips=good, ends=running, runs=running, gone=bad)

    def changes(other):
        return [
            (lot["lot"], lot["change"], lot["cause"]) for lot in json.loads(cli(f"diff old {other} --json").out)["lots"]
        ]

    assert changes("new") == [
        ("flips", "final_changed", "data"),
        ("ends", "decided", "data"),
        ("gone", "gone", None),
        ("fresh", "new", None),
        ("runs", "updated", "data"),
    ]
    assert changes("stricter")[1:3] == [("gone", "final_changed", "data and plan"), ("same", "final_changed", "plan")]
    assert cli("diff old new").out.startswith("A final verdict changed: 1")
    assert (cli("diff old new").status, cli("diff old old").status, cli("diff old nowhere").status) == (1, 0, 2)


def test_explain_needs_only_the_report(cli):
    shutil.copy(ROOT / "sample_data/handbook_examples.csv", "log.csv")
    cli("audit log.csv --config", ROOT / "config/handbook_examples.toml")
    Path("log.csv").unlink()
    rows = [line.split() for line in cli("explain audit-report EX-21 --plot lot.png").out.splitlines()]
    assert ["5", "160", "3,200", "1,946", "3,936", "continue"] in rows
    assert ["12", "335", "6,700", "any", "–", "reject"] in rows
    assert Path("lot.png").read_bytes().startswith(b"\x89PNG")
    assert "nearest is 'ex-21'" in cli("explain audit-report ex21").err


STORED = ROOT / "tests/stored/format-1"


def test_a_report_of_format_1_still_opens(cli):
    shutil.copytree(STORED, "site")
    verified = cli("verify site/report")
    assert complaints(verified) == ["different result"]
    assert "lot PSU-2 has mean_lower" in verified.out
    assert "Correction in 0.4.0, limits of a running lot" in verified.out
    for lot in pd.read_parquet("site/report/decisions.parquet").itertuples():
        assert f"Lot {lot.lot}: {lot.verdict}" in cli("explain site/report --html c.html", lot.lot).out
    assert cli("audit site/logs --config site/config.toml --lots site/lots.csv --out site/report").status == 1
    assert not list(Path("site/report").glob("edited-*"))
    moved = cli("diff site/report", STORED / "report").out
    assert moved.startswith("Same verdict, other figures: 1\n")
    assert "PSU-2" in moved


@pytest.mark.parametrize("name", ["evidence.parquet", "decisions.parquet"])
def test_a_damaged_table_is_named(cli, site, name):
    cli(site)
    Path("report", name).write_bytes(b"PAR1")
    for command in ("explain report FAN-W01", "diff report report"):
        result = cli(command)
        assert result.status == 2 and f"{name} cannot be read" in result.err
