"""A line for the tests of switching. Five units run for 1,000 h, and none may fail. The checkpoint is at 301 h."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import lotgate

FIRST = datetime(2025, 1, 1)
FORMAT = """[input]
strict = true
layout = "units"
columns = { lot = "lot", unit = "unit", time = "time", status = "status" }
failed = ["FAIL"]
running = ["RUNNING"]
time_unit = "h"
"""
FULL = '[plans.pump]\nkind = "time_terminated"\nn = 5\nr = 1\nstop_time = 1000\n'
REDUCED = FULL + "reduced = { after = 2 }\n"
TIGHTENED = 'tightened = "strict"\n[plans.strict]\nkind = "time_terminated"\nn = 5\nr = 1\nstop_time = 2000\n'


class Line:
    """The logs have each lot as it was last given. Each night is a day after the last."""

    def __init__(self, cli, plans=REDUCED, url="ledger.db"):
        self.cli, self.url, self.now = cli, url, FIRST
        self.logs, self.listed = {}, {}
        self.configure(plans)

    def configure(self, plans):
        Path("config.toml").write_text(f"{FORMAT}\n{plans}\n[ledger]\nurl = {json.dumps(self.url)}\n", encoding="utf-8")

    def log(self, lot, hours, *failures, units=5, group="Acme", recorded=None):
        rows = [f"{lot},{lot}-{unit},{time},FAIL" for unit, time in enumerate(failures)]
        rows += [f"{lot},{lot}-{unit},{hours},RUNNING" for unit in range(len(failures), units)]
        self.logs[lot] = rows
        date = self.listed[lot][0] if lot in self.listed else self.now + timedelta(minutes=len(self.listed))
        self.listed[lot] = (date, group, recorded or "")

    def write(self):
        rows = [row for rows in self.logs.values() for row in rows]
        Path("log.csv").write_text("\n".join(["lot,unit,time,status", *rows, ""]), encoding="utf-8")
        listed = [f"{lot},{date or ''},{group},{word}" for lot, (date, group, word) in self.listed.items()]
        Path("lots.csv").write_text("\n".join(["lot,date,group,recorded", *listed, ""]), encoding="utf-8")

    def audit(self, *more, on=None):
        self.write()
        if on is None:
            self.now += timedelta(days=1)
        words = "audit log.csv --config config.toml --lots lots.csv --out report --as-of"
        self.last = self.cli(words, (on or self.now).isoformat(), *more)
        return self.last

    def night(self, on=None, **hours):
        """Log these lots with no failure, audit, and return each lot's disposition and level."""
        for lot, so_far in hours.items():
            self.log(lot, so_far)
        self.write()
        if on is None:
            self.now += timedelta(days=1)
        result = lotgate.audit("log.csv", "config.toml", "lots.csv", as_of=on or self.now)
        return self._states(result)

    def report(self, *more, on=None, **hours):
        """The same through the command, which is slower."""
        for lot, so_far in hours.items():
            self.log(lot, so_far)
        assert self.audit(*more, on=on).status < 2, self.last.err
        return self._states(lotgate.load("report"))

    def _states(self, result):
        self.decisions, self.groups = result.decisions.set_index("lot"), result.groups.set_index("group")
        return {lot: f"{row.disposition} {row.inspection}" for lot, row in self.decisions.iterrows()}

    def earn(self):
        self.night(P1=1000, P2=1000)
        assert self.next_level == "reduced"
        return self

    @property
    def next_level(self):
        return self.groups.next_inspection["Acme"]

    def review(self, words):
        result = self.cli(f"review {words} --by QA --reason Seen --ledger", self.url)
        assert result.status == 0, result.err

    def status(self):
        lots = json.loads(self.cli("status --json --ledger", self.url).out)["lots"]
        return {lot["lot"]: lot["disposition"] for lot in lots}

    def verifies(self):
        result = self.cli("verify report --ledger", self.url)
        assert result.status == 0, result.out
        return True
