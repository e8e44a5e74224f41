"""A real scheduler and two worker processes, on loopback, against the default path."""

import hashlib
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import lotgate
from benchmarks.lives import unit_log
from lotgate import LotgateError
from lotgate.audit import AuditResult, run
from lotgate.config.loading import load_config
from lotgate.decide.cluster import connection, job
from lotgate.decide.engine.evidence import USUAL
from lotgate.ingest.inputs import gather
from lotgate.job import Job as Run
from lotgate.ledger.session import NoLedger
from tests.ingest.layouts import test_every_form as forms
from tests.ledger.job import BAD, GOOD, RUNNING, Job

pytestmark = pytest.mark.long

CONFIG = {
    "default_plan": "sequential",
    "input": {"time_unit": "h"},
    "plans": {
        "timed": {"kind": "time_terminated", "n": 12, "r": 5, "stop_time": 300, "lots": ["L1*"]},
        "shaped": {
            "kind": "failure_terminated",
            "code": "B-6",
            "theta0": 900,
            "lots": ["L2*"],
            "limits": {"shape": "ifr"},
        },
        "sequential": {"kind": "sequential", "code": "B-4", "theta0": 1500},
    },
}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


@pytest.fixture
def messy(write, monkeypatch):
    """Lots spread over files of several forms, which are cut into many pieces."""
    monkeypatch.setattr(job, "PIECE_ROWS", 2500)
    monkeypatch.setattr(job, "SHARE_ROWS", 6000)
    rng = np.random.default_rng(8)
    log = unit_log(np.round(900 * rng.weibull(rng.choice([1, 1, 6], (2500, 1)), (2500, 12)), 2), 1100)
    log = log.assign(lot="L" + log.lot.astype(str), unit=log.index.astype(str)).sample(frac=1, random_state=1)
    a, b, c, d = (log[part::4].reset_index(drop=True) for part in range(4))
    a.loc[::50, "lot"] = a.lot.str.lower() + " "
    a.loc[6000, ["lot", "unit"]] = b.loc[7000, ["lot", "unit"]].tolist()
    write(b"", "logs/a.parquet")
    a.to_parquet("logs/a.parquet", row_group_size=1000)
    b.loc[::6, "time"] *= np.where(b.lot[::6] > "L", -1, 1)
    write("Rig 2\n\n" + b.to_csv(index=False, sep=";", decimal=",").replace("\nL77;", "\n\nL77;"), "logs/b.csv")
    write(Path("logs/b.csv").read_bytes(), "logs/b copy.csv")
    # Only the last piece of this file shows that its 1.200 is twelve hundred.
    rows = c.assign(time=c.time.round().map("{:,.0f}".format).str.replace(",", ".")).to_csv(index=False, sep="\t")
    write(rows + "L5\t2,5\tTrue\tz\n", "logs/c.tsv")
    d.to_csv("logs/d.csv.gz", index=False)
    write("lot,time,status\nL300,5,S\n,5,F\nL301,5\n", "logs/e.csv")
    return write("lot,recorded,plan\nl7,pass,timed\nL8,scrapped,\nabsent,pass,\n", "lots.csv")


def evidence_of(result):
    """Units that fail at the same time may come in either order, and a list of usual values may be left out."""
    lots = result._report.evidence.to_pylist()
    for lot in lots:
        lists = {name[5:]: lot.pop(name) for name in list(lot) if name.startswith("span_") and name != "span_flags"}
        size = len(lists["time"] or [])
        full = [values or [USUAL.get(name)] * size for name, values in lists.items()]
        lot["spans"] = sorted(repr(span).replace("nan", "None") for span in zip(*full, strict=True))
    return lots


def assert_same(result, lots, config=CONFIG):
    expected = lotgate.audit("logs", config, lots)
    pd.testing.assert_frame_equal(result.decisions, expected.decisions, check_exact=True)
    pd.testing.assert_frame_equal(result.groups, expected.groups, check_exact=True)
    pd.testing.assert_frame_equal(result.findings, expected.findings)
    assert evidence_of(result) == evidence_of(expected)
    assert result._report.record | {"time": 0} == expected._report.record | {"time": 0}
    return expected


def test_the_cluster_gives_the_default_paths_result(cluster, messy):
    expected = assert_same(lotgate.audit("logs", CONFIG, messy, scheduler=cluster.scheduler_address), messy)
    spanning = {"merged_lots", "duplicate_file", "not_exponential", "duplicate_unit", "row_unplaced", "not_in_log"}
    assert spanning <= set(expected.findings.code)
    assert expected.findings.message.str.contains("Only the first").any()


@pytest.mark.parametrize("is_settled", [False, True])
def test_every_form_and_its_doubts_on_the_cluster(cluster, write, monkeypatch, is_settled):
    monkeypatch.setattr(job, "PIECE_ROWS", 150)
    monkeypatch.setattr(job, "SHARE_ROWS", 3000)
    rng, files = np.random.default_rng(5), []
    for form, plainly, settle in forms.FORMS:
        lots = forms.simulate(rng, plainly is forms.plain_sockets)
        for lot in lots:
            lot.lot = f"{form.__name__} {lot.lot}"
        for number, log in enumerate(form(lots)):
            write(log.to_csv(index=False), f"logs/{form.__name__}/{number}.csv")
        if is_settled or form in (forms.wide, forms.gaps):
            files.append({"match": f"{form.__name__}/*", **settle})
    config = {"input": {"files": files}, "plans": {"p": forms.PLANS[0]}}
    expected = assert_same(lotgate.audit("logs", config, scheduler=cluster.scheduler_address), None, config)
    assert ("invalid" in set(expected.decisions.verdict)) != is_settled


def test_stress_groups_and_the_trend_on_the_cluster(cluster, cli):
    cli("init --example htol")
    Path("readpoints").rename("logs")
    result = lotgate.audit("logs", "lotgate.toml", "lots.csv", scheduler=cluster.scheduler_address)
    assert result.groups.slipped.tolist() == [True]
    assert_same(result, "lots.csv", "lotgate.toml")


@pytest.mark.parametrize("stage", ["Reading", "Deciding"])
def test_a_killed_worker_changes_nothing(cluster, messy, stage):
    config, killed = load_config(CONFIG), []
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        victim = min(client.run(os.getpid).values())

    def kill_midway(progress):
        if progress.startswith(stage) and ": 0 " not in progress and not killed:
            psutil.Process(victim).kill()
            killed.append(progress)

    report = run(gather("logs", messy, config), Run(config), NoLedger(), cluster.scheduler_address, kill_midway)
    assert killed
    assert_same(AuditResult(report), messy)


@pytest.mark.parametrize("name", ["b.csv", "a.parquet"])
def test_a_log_replaced_after_it_was_hashed_stops_the_run(cluster, messy, monkeypatch, name):
    grouped, path = job._grouped, Path("logs", name)

    def replace_the_log(files):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 1
        path.write_bytes(data)
        return grouped(files)

    monkeypatch.setattr(job, "_grouped", replace_the_log)
    try:
        report = run(
            gather("logs", messy, config := load_config(CONFIG)), Run(config), NoLedger(), cluster.scheduler_address
        )
    except LotgateError as error:
        assert name in str(error)
    else:
        (entry,) = (one for one in report.record["inputs"] if one["path"].endswith(f"/{name}"))
        assert entry["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_a_bad_file_gives_the_same_error(cluster, messy):
    with Path("logs/b.csv").open("a") as file:
        file.write('L1;"5;True;x\nL1;5;True;y\n')
    messages = []
    for scheduler in (None, cluster.scheduler_address):
        with pytest.raises(LotgateError, match="quote") as raised:
            lotgate.audit("logs", CONFIG, scheduler=scheduler)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]


def test_a_local_cluster_listens_on_loopback_only(site):
    config, addresses = load_config("config.toml"), set()

    def look(_):
        for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
            addresses.update(one.laddr.ip for one in process.net_connections() if one.status == "LISTEN")

    report = run(gather(Path("logs").absolute().as_uri(), None, config), Run(config), NoLedger(), "local", look)
    assert addresses == {"127.0.0.1"}
    assert report.decisions.equals(run(gather("logs", None, config), Run(config), NoLedger()).decisions)


def test_a_missing_extra(cli, site, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "lotgate[dask]" in cli(site, "--scheduler", "local").err


def test_an_unreachable_scheduler(cli, site, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = cli(site, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert result.status == 2 and "cannot be reached" in result.err


@pytest.fixture
def bare(monkeypatch):
    """A scheduler with no workers, and a function that gives it one which nothing will restart."""
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 2)
    monkeypatch.setattr(connection, "REPLACEMENT_SECONDS", 1)
    with ExitStack() as stack:
        cluster = stack.enter_context(LocalCluster(n_workers=0, **LOOPBACK))

        def add_worker(**environment):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            options = ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            worker = stack.enter_context(subprocess.Popen(command + options, env=os.environ | environment))
            stack.callback(worker.kill)
            cluster.wait_for_workers(1, timeout=60)
            return worker

        yield cluster.scheduler_address, add_worker


def test_no_workers_and_then_one_of_another_version(cli, site, write, bare):
    address, add_worker = bare
    assert "no workers" in cli(site, "--scheduler", address).err
    metadata = write("Name: lotgate\nVersion: 0.0.1\n", "other/lotgate-0.0.1.dist-info/METADATA")
    add_worker(PYTHONPATH=str(metadata.absolute().parents[1]))
    assert "but 0.0.1 on tcp://127.0.0.1" in cli(site, "--scheduler", address).err


def test_losing_every_worker_is_a_clean_failure(site, bare):
    address, add_worker = bare
    worker, config = add_worker(), load_config("config.toml")
    with pytest.raises(LotgateError, match="lost a worker"):
        run(
            gather("logs", None, config),
            Run(config),
            NoLedger(),
            address,
            lambda stage: stage.startswith("Deciding") and worker.kill(),
        )


def test_a_lot_s_number_written_two_ways_is_doubted_there_too(cluster, write):
    config = {"plans": {"p": {"kind": "demonstration", "goal": 100}}}
    write("lot,time,status\n" + "".join(f"{lot:03},1000,S\n" for lot in range(20)), "logs/a.csv")
    write("lot,time,status\n" + "".join(f"{lot},1,F\n" for lot in range(20)), "logs/b.csv")
    result = lotgate.audit("logs", config, scheduler=cluster.scheduler_address)
    assert result.decisions.verdict.value_counts().to_dict() == {"invalid": 20, "reject": 20}
    assert_same(result, None, config)


def test_a_ledger_remembers_on_the_cluster(cluster, cli):
    nightly, on_cluster = Job(cli, "ledger.db"), ("--scheduler", cluster.scheduler_address)
    nightly.night(*on_cluster, A=[*BAD, 1000], B=BAD, C=RUNNING)
    nightly.review("A exclude --unit s1")
    assert nightly.night(*on_cluster, A=[*BAD, 1000], B=GOOD, C=GOOD) == {"A": "release", "B": "hold", "C": "release"}
    entries = nightly.entries
    assert nightly.verifies("report", *on_cluster)
    nightly.night()
    assert nightly.entries == entries
