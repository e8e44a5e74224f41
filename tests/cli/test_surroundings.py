"""The program among pipes, code pages, other systems and other tools."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pandera.pandas as pandera
import pytest

from lotgate.config.key_help import KEY_HELP
from lotgate.report import record
from tests.support import ROOT

PROGRAM = f"{shlex.quote(sys.executable)} -m lotgate"
CONFIG = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'


def shell(command, **environment):
    return subprocess.run(command, shell=True, capture_output=True, env=os.environ | environment, check=False)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("audit log.csv --config c.toml >&- 2>&-", 0),
        ("audit log.csv --config c.toml --fail-on warning >&-", 1),
        ("plan nonsense 2>&-", 2),
    ],
)
def test_closed_output_leaves_the_status_alone(write, command, status):
    write(CONFIG, "c.toml")
    write("time,status\n100,0\n")
    result = shell(f"{PROGRAM} {command}")
    assert (result.returncode, result.stdout, result.stderr) == (status, b"", b"")


def test_an_error_sent_to_a_closed_pipe_is_still_status_2():
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run(f"{PROGRAM} plan nonsense", shell=True, stderr=writer, check=False).returncode == 2
    os.close(writer)


@pytest.mark.parametrize(
    ("kind", "plain"),
    [
        ("compare", b"true alpha"),
        ("sequential --stress.activation-energy 1 --stress.use-temperature 55 --stress.test-temperature 85", b" - 1/"),
    ],
)
def test_a_code_page_without_greek_gets_plain_spellings(kind, plain):
    out = shell(f"{PROGRAM} plan {kind} --theta0 3 --theta1 1 --alpha 0.1 --beta 0.1", PYTHONIOENCODING="cp1252").stdout
    assert plain in out
    assert b"?" not in out and b"\\u" not in out


def test_a_report_made_on_windows_verifies(cli, write):
    write("time,status\n100,S\n", "logs/A7.csv")
    cli("audit logs --out report --config", write(CONFIG, "c.toml"))
    stored = json.loads(Path("report/run.json").read_text())
    stored["inputs"][0] |= {"path": "logs\\A7.csv", "location": "C:\\lab\\logs\\A7.csv"}
    write(record.sealed(stored), "report/run.json")
    assert cli("verify report").status == cli("verify report --logs logs").status == 0


def test_verify_names_a_log_that_the_report_never_read(cli, site, write):
    cli(site)
    write("time\n5\n", "logs/late.csv")
    assert "never read logs/late.csv" in cli("verify report --logs logs").out


def test_other_tools_can_read_the_report(cli, site):
    cli(site)
    failures = ElementTree.parse("report/junit.xml").findall(".//failure")
    assert failures and all(one.text and one.text in one.get("message") for one in failures)


def test_the_decisions_meet_their_published_schema(cli, site):
    cli(site)
    schema = pandera.DataFrameSchema.from_json(ROOT / "schemas/decisions.json")
    assert len(schema.validate(pd.read_parquet("report/decisions.parquet"))) > 10


def test_help_is_whole(cli):
    usage, keys = cli("--help").out, cli("plan --help").out
    assert "..." not in usage.partition("Commands:")[2]
    assert "--install-completion" in usage
    described = json.loads((ROOT / "schemas/config.schema.json").read_text())["$defs"]["sequential"]["properties"]
    assert described["h0"]["description"] in keys
    assert all(words in keys for words in KEY_HELP.values())


def test_a_missing_key_names_only_the_nearest_sets(cli):
    error = cli("plan time_terminated --theta0 900 --alpha 0.1 --r 3").err
    assert "add n, for `theta0 alpha r n`" in error
    assert error.count("for `") <= 2


def test_a_repeated_finding_is_one_line_and_a_count(cli, write):
    out = cli("check", write("lot,time,status\n" + "".join(f"L{n},x,S\n" for n in range(40)))).out
    assert out.count("bad_time") == 1
    assert "(and 39 more)" in out
