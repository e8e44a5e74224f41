"""A nightly job, for the tests of the ledger."""

import json
from pathlib import Path

import pandas as pd

from lotgate.base.database import Database

PLAN = '[plans.p]\nkind = "time_terminated"\nn = 5\nr = 1\nstop_time = 1000\n'
GOOD, RUNNING, BAD = [1000] * 5, [400] * 5, [-300, 1000, 1000, 1000, 1000]


def rows(**lots):
    """A time below zero is a failure."""
    lines = [
        f"{lot},s{unit},{abs(time)},{'failed' if time < 0 else 'survived'}\n"
        for lot, times in lots.items()
        for unit, time in enumerate(times, 1)
    ]
    return "lot,serial,time,status\n" + "".join(lines)


def sql(url, statement):
    with Database(url, "test").engine().begin() as connection:
        result = connection.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None


class Job:
    def __init__(self, cli, url):
        self.cli, self.url = cli, url
        self.configure(PLAN)

    def configure(self, text):
        Path("config.toml").write_text(text)

    def night(self, *more, log=None, **lots):
        """Each lot's disposition in the report."""
        if log or lots:
            Path("logs").mkdir(exist_ok=True)
            Path("logs/log.csv").write_text(log or rows(**lots))
        self.last = self.cli("audit logs --config config.toml --out report --ledger", self.url, *more)
        assert self.last.status < 2, self.last.err
        self.decisions, self.findings = (
            pd.read_parquet("report/decisions.parquet").set_index("lot"),
            pd.read_csv("report/findings.csv"),
        )
        return self.decisions.disposition.to_dict()

    def review(self, words, by="A. Reviewer", reason="Seen in the laboratory"):
        return self.cli(f"review {words} --by", by, "--reason", reason, "--ledger", self.url)

    def status(self, *more):
        return json.loads(self.cli("status --json --ledger", self.url, *more).out)

    def dispositions(self, *more):
        return {lot["lot"]: lot["disposition"] for lot in self.status(*more)["lots"]}

    def history(self, lot):
        return self.cli("history", lot, "--ledger", self.url).out

    @property
    def entries(self):
        return sql(self.url, "select count(*) from lotgate_entries")[0][0]

    def verifies(self, *report):
        return self.cli("verify --ledger", self.url, *report).status == 0
