"""The commands, as a user meets them."""

import json
import os
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import lotgate
from lotgate.cli import main
from lotgate.decide import partition
from lotgate.plans.kinds import KINDS
from tests.support import ROOT

B4 = "plan sequential --code B-4 --theta0 1500 --n 20 --replacement"


def test_exit_statuses(cli, site, monkeypatch, capsys):
    options = ("", "--fail-on invalid", "--fail-on none", "--fail-on rejct", "--unknown", "--scheduler moon")
    assert [cli(f"{site} {option}").status for option in options] == [1, 0, 0, 2, 2, 2]
    monkeypatch.setattr(partition, "fingerprints", lambda *_: 1 / 0)
    monkeypatch.delenv("LOTGATE_DEBUG", raising=False)
    assert main(site.split()) == 3
    assert "Traceback" not in capsys.readouterr().err


def test_the_summary_fits_one_screen_and_piped_output_is_plain(cli, write):
    rows = ["A,-1,F,1", "B,1,x,1", "C,1,F,.5", ",1,F,1", "D,1", *(f"L{n},1,F,1" for n in range(3000))]
    write("lot,time,status,count\n" + "\n".join(rows) + "\n")
    write("lot,recorded\nA,pass\n", "lots.csv")
    result = cli("audit log.csv --lots lots.csv --config", write('[plans.p]\nkind="demonstration"\ngoal=99', "c.toml"))
    assert len(result.out.splitlines()) <= 23 and "3,004 lots" in result.out and "audit-report" in result.out
    assert (result.err, "\x1b" in result.out) == ("", False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(site):
    import pty

    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "lotgate", *site.split()]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(screen, 4096):
                shown += chunk
        except OSError:  # Linux's way to say that the other end has closed.
            os.close(screen)
        assert b"Writing the report" in shown and b"Writing" not in process.stdout.read()


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["plan", "--help"]])
def test_help_loads_no_heavy_library(arguments):
    script = f"import sys, lotgate.cli as c; print(c.main({arguments}), {{'pandas', 'numpy'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("0 set()\n")


def test_the_library_does_not_print(site, capsys):
    lotgate.audit("logs", "config.toml").write("report")
    lotgate.design("sequential", code="B-4", theta0=1)
    assert capsys.readouterr() == ("", "")


def test_check(cli, write):
    write("Batch;Hours;State;Qty;Operator\nA;1,5;F;1;x\nA;10;S;2;y\n")
    result = cli("check log.csv")
    assert result.status == 0 and not Path("audit-report").exists()
    for expected in ("semicolon", "time ← Hours", "ignored:  Operator", "2 read = 2 used"):
        assert expected in result.out
    assert ["A", "3", "1", "21.5"] in [line.split() for line in result.out.splitlines()]
    assert cli("check", write("time\n-1\n")).status == 1
    totals = json.loads(cli("check --json", write("last_good,time,status\n1,2,F\n,3,S\n")).out)["totals"]
    assert totals == {"lots": 1, "units": 2, "failures": 1, "total_life": 5, "least_life": 4}


def test_init_prints_a_command_that_works_and_overwrites_nothing(cli):
    command = shlex.split(cli("init", "my site").out.splitlines()[-1])
    assert cli(*command[1:]).status == 0
    Path("my site/lotgate.toml").write_text("mine")
    assert (cli("init", "my site").status, Path("my site/lotgate.toml").read_text()) == (2, "mine")


def test_init_from_a_log(cli, write):
    command = shlex.split(cli("init --from", write('Batch,"Time (h)",State\nA,5,F\n')).out.splitlines()[-1])
    assert cli(*command[1:]).status == 0
    fitted = tomllib.loads(Path("lotgate.toml").read_text())["input"]
    columns = {"lot": "Batch", "time": "Time (h)", "status": "State"}
    marks = {"time_unit": "h", "decimal": "."}
    assert fitted == {"strict": True, "columns": columns, "failed": ["F"], "unused": []} | marks
    assert "both ways" in cli("init asks --from", write("time,cens\n5,1\n")).out
    assert '# failed = ["1"]' in Path("asks/lotgate.toml").read_text()


@pytest.mark.parametrize(
    "command",
    [
        B4,
        "plan sequential --h0 870 --h1 -1118 --s 613 --no-truncate",
        "plan sequential --accept-at 440,579 --reject-at -1,70 --theta0=200",
        "plan failure_terminated --theta0 1e3 --alpha .1 --r 10 --time-cost 1 --unit-cost 100 --early-accept false",
        "plan time_terminated --theta1 75 --beta 0.05 --r 1 --stop_time 60 --weibull-shape 1.5",
        "plan nonparametric --shape log_concave --target mean --goal 1 --stop-time 1.6 --c 2 --confidence 0.75",
        "plan demonstration --goal 5 --confidence 0.95",
    ],
)
def test_the_printed_block_gives_the_same_plan(cli, write, command):
    out = cli(command).out
    config = write(out[out.index("[plans.") :], "c.toml")
    assert json.loads(cli("plan --json --config", config).out) == json.loads(cli(command, "--json").out)


def test_plan_shows_true_risks_and_the_bench_table_in_clock_time(cli):
    out = cli(B4, "--plot", "plan.svg").out
    assert "producer's risk 2.95%" in out and "exceeds the stated 10%" in out
    assert ["5", "1946.86", "3935.63", "97.3431", "196.782"] in [line.split() for line in out.splitlines()]
    for title in ("Operating characteristic", "Expected failures", "Expected wait", "Decision lines"):
        assert title in Path("plan.svg").read_text()


def test_a_comparison_is_drawn_on_shared_axes(cli):
    cli("plan compare --theta0 1500 --theta1 500 --alpha 0.05 --beta 0.1 --plot all.svg")
    drawing = Path("all.svg").read_text()
    assert [drawing.count(f">{title}<") for title in ("Operating characteristic", "Expected wait")] == [1, 1]
    assert drawing.count(">sequential exact<") == drawing.count(">time-terminated handbook<") == 3


def test_a_plot_overwrites_only_a_plot(cli, write):
    assert [cli(B4, "--plot", name).status for name in ("a.png", "a.png", write("mine", "b.png"), "c.pdf")] == [
        0,
        0,
        2,
        2,
    ]
    assert Path("b.png").read_text() == "mine"


def test_compare(cli):
    command = "plan compare --theta0 900 --theta1 300 --alpha 0.05 --beta 0.1"
    assert "nearest handbook code is B-8" in cli(command).out
    plans = json.loads(cli(command, "--json", "--stop-time", 100).out)
    assert len(plans) == 7 and round(plans["failure_terminated exact"]["acceptability_constant"], 2) == 447.84
    assert cli(command.replace("300", "901")).status == 2


def test_plan_help_names_every_key_that_a_set_needs(cli):
    words = cli("plan --help").out.replace("--", "").replace("-", "_").split()
    assert {key for kind in KINDS.values() for one in kind.KEY_SETS for key in one.needs.split()} <= set(words)


@pytest.mark.parametrize("config", sorted((ROOT / "config").iterdir()), ids=lambda path: path.name)
def test_example_configs_can_be_described_and_drawn(cli, config):
    described = cli("plan --plot plans.svg --config", config).out
    assert described.count("For the config") == config.read_text().count("[plans.")
