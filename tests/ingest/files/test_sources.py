"""Files, folders, globs and URLs; and the config file."""

import codecs
import gzip
from pathlib import Path

import pandas as pd
import pytest

import lotgate
from lotgate import LotgateError
from lotgate.ingest import inputs
from tests.support import SHOW, codes, run, totals

ROW = "time,status\n10,S\n"
CONFIG = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'


def test_partitioned_folders_name_their_lots(write, tmp_path):
    pd.DataFrame({"lot": ["007", "a/b", "a/b"], "time": [1, 2, 3]}).to_parquet(
        tmp_path / "logs", partition_cols=["lot"]
    )
    for name in ("_SUCCESS", ".part.crc", "~$open.xlsx"):
        write("", f"logs/{name}")
    assert totals(run("logs")) == totals(run("logs/**/*.parquet")) == {"007": (1, 1, 1), "a/b": (2, 2, 5)}


def test_a_file_in_a_folder_that_is_not_read_draws_a_warning(write):
    write(ROW, "logs/A.CSV")
    write("The oven was serviced.", "logs/B.log")
    assert run("logs").findings[["code", "file"]].values.tolist() == [["skipped_file", "logs/B.log"]]


def test_a_file_reached_twice_or_copied_counts_once(write):
    log = write("lot,time,status\nA,10,S\n", "logs/a.csv")
    Path("link.csv").symlink_to(log)
    for other in (
        "logs",
        "link.csv",
        write(log.read_bytes(), "copy.csv"),
        write(gzip.compress(log.read_bytes()), "a.csv.gz"),
    ):
        result = run([log, other])
        assert (totals(result), codes(result)) == ({"A": (1, 0, 10)}, {"duplicate_file"})


def test_identical_files_without_a_lot_column_are_different_lots(write):
    logs = [write(ROW, name) for name in ("A.csv", "B.csv", "lot=C/x.csv", "lot=D/x.csv", "backup/A.csv")]
    assert totals(run(logs)) == dict.fromkeys("ABCD", (1, 0, 10))


def test_the_report_the_config_and_the_lots_file_are_never_logs(write):
    write(ROW, "A.csv")
    arguments = write(CONFIG, "c.toml"), write("lot,recorded\nA,pass\n", "lots.csv")
    lotgate.audit(".", *arguments).write("report")
    for logs in (".", "**/*.csv", "*", ["A.csv", "report/decisions.csv"]):
        result = lotgate.audit(logs, *arguments)
        assert (totals(result), codes(result)) == ({"A": (1, 0, 10)}, set())
    with pytest.raises(LotgateError, match="never read as logs"):
        run("report")


@pytest.mark.parametrize("missing", ["nothing.csv", "*.parquet", "empty"])
def test_a_name_that_finds_nothing_stops_the_run(write, missing):
    Path("empty").mkdir()
    with pytest.raises(LotgateError, match=missing.lstrip("*")):
        run([write(ROW), missing])


def test_urls(write):
    fsspec = pytest.importorskip("fsspec")
    fsspec.filesystem("memory").pipe({"/bucket/lot=A/1.csv": ROW.encode(), "/bucket/lot=B/1.csv": ROW.encode()})
    assert list(totals(run("memory://bucket"))) == list(totals(run("memory://bucket/*/*.csv"))) == ["A", "B"]
    assert list(totals(run(write(ROW).absolute().as_uri()))) == ["log"]
    with pytest.raises(LotgateError, match="driver"):
        run("nosuchscheme://logs")


def test_input_too_large_for_memory_points_to_the_cluster(write, monkeypatch):
    monkeypatch.setattr(inputs, "memory_bytes", lambda: 5)
    with pytest.raises(LotgateError, match="--scheduler local"):
        run(write(ROW))


@pytest.mark.parametrize("content", [codecs.BOM_UTF8 + CONFIG.replace("\n", "\r\n").encode(), CONFIG.encode("utf-16")])
def test_a_config_as_windows_saves_it(write, content):
    assert list(totals(lotgate.audit(write(ROW), write(content, "c.toml")))) == ["log"]


@pytest.mark.parametrize(
    ("config", "advice"),
    [
        ("", "there is no plan"),
        ("plans = 3", "should be a table"),
        ("[plans.p\n", "not valid TOML.*line 1"),
        ("fail_onn = []\n" + CONFIG, "nearest is 'fail_on'"),
        ('fail_on = ["rejected"]\n' + CONFIG, "nearest is 'reject'"),
        ('fail_on = ["none", "reject"]\n' + CONFIG, "one or the other"),
        ('default_plan = "pp"\n' + CONFIG, "nearest is 'p'"),
        (CONFIG + '[input]\ncolumns = { tim = "x" }', "input.columns.tim.*nearest is 'time'"),
        (CONFIG + '[input]\ncolumns = { time = "x", count = "x" }', "both time and count"),
        (CONFIG + '[input]\nfailed = ["x"]\nsurvived = ["X"]', "both list"),
        (CONFIG + '[input]\ntimezone = "Mars"', "time zone"),
        (CONFIG + '[input]\nencoding = "hex"', "an encoding"),
        (CONFIG + "[limits]\nconfidence = 90", "limits.confidence = 90"),
        (CONFIG + '[plans.unused]\nkind = "sequential"', r"\[plans.unused\]: add code, theta0"),
    ],
)
def test_the_config_is_checked_before_any_log_is_read(write, config, advice):
    with pytest.raises(LotgateError, match=f"^c.toml: .*{advice}"):
        lotgate.audit("no such log.csv", write(config, "c.toml"))


def test_a_plans_limits_override_the_configs(write):
    config = {"limits": {"confidence": 0.5, "coverage": 0.5}, "plans": {"p": SHOW | {"limits": {"confidence": 0.75}}}}
    assert lotgate.audit(write(ROW), config).decisions.tolerance_lower[0] == pytest.approx(5)  # 10·ln 2 / ln 4
