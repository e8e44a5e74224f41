"""A small plant for the tests of the ledger's rules: three pumps run for 500 h, and none may fail."""

import json
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

FORMAT = """[input]
strict = true
layout = "units"
columns = { lot = "Lot", unit = "Serial", time = "Hours", status = "Result" }
failed = ["FAIL"]
running = ["RUNNING"]
survived = ["PASS"]
time_unit = "h"
"""
PLAN = '[plans.pump]\nkind = "time_terminated"\nn = 3\nr = 1\nstop_time = 500\n'
PASSED = "a1,500,PASS a2,500,PASS a3,500,PASS"
RUNNING = "a1,200,RUNNING a2,200,RUNNING a3,200,RUNNING"
FAILED = "a1,150,FAIL a2,500,PASS a3,500,PASS"
FAILED_TWICE = "a1,150,FAIL a2,600,FAIL a3,600,PASS"


def log_of(lots):
    rows = [f"{lot},{row}\n" for lot, units in lots.items() for row in units.split()]
    return "Lot,Serial,Hours,Result\n" + "".join(rows)


class Plant:
    """Each night is a day after the last. `listed` is the text of the lots file, below its header."""

    def __init__(self, cli, url):
        self.cli, self.url, self.today = cli, url, date(2025, 3, 1)
        self.listed, self.lots_header = None, "lot,recorded,by,reason"
        self.configure()

    def configure(self, plans=PLAN, form=FORMAT, ledger="", name="config.toml"):
        Path(name).write_text(f"{form}\n{plans}\n[ledger]\nurl = {json.dumps(self.url)}\n{ledger}", encoding="utf-8")

    def audit(self, *more, log=None, on=None, days=1, config="config.toml", out="report", **lots):
        if log or lots:
            Path("log.csv").write_text(log or log_of(lots), encoding="utf-8")
        if on is None:
            self.today += timedelta(days=days)
        if self.listed is not None:
            Path("lots.csv").write_text(f"{self.lots_header}\n{self.listed}\n", encoding="utf-8")
            more = (*more, "--lots", "lots.csv")
        self.last = self.cli("audit log.csv --config", config, "--out", out, "--as-of", on or self.today, *more)
        return self.last

    def night(self, *more, **keys):
        """Audit, and return each lot's disposition in the ledger. The report must agree."""
        assert self.audit(*more, **keys).status < 2, self.last.err
        out = keys.get("out", "report")
        self.decisions = pd.read_parquet(f"{out}/decisions.parquet").set_index("lot")
        self.findings = pd.read_csv(f"{out}/findings.csv", dtype=str, keep_default_na=False)
        self.changes = pd.read_csv(f"{out}/changes.csv")[["lot", "disposition"]].values.tolist()
        dispositions = self.dispositions("--config", keys.get("config", "config.toml"))
        in_both = dispositions.keys() & set(self.decisions.index)
        assert all(dispositions[lot] == self.decisions.disposition[lot] for lot in in_both)
        return dispositions

    def review(self, words, *more, by="A. Reviewer", reason="Seen in the laboratory"):
        return self.cli(f"review {words} --by", by, "--reason", reason, "--ledger", self.url, *more)

    def status(self, *more):
        return json.loads(self.cli("status --json --ledger", self.url, *more).out)

    def dispositions(self, *more):
        return {lot["lot"]: lot["disposition"] for lot in self.status(*more)["lots"]}

    def why(self, lot):
        return next(one["why"] for one in self.status()["lots"] if one["lot"] == lot)

    def history(self, lot, *more):
        return self.cli("history", lot, "--ledger", self.url, *more).out

    @property
    def offered(self):
        """The action of each review command that the last audit printed, by lot."""
        commands = [line.split() for line in self.last.out.splitlines() if line.strip().startswith("lotgate review")]
        return {words[2]: words[3] for words in commands}

    def certify(self, *more):
        """Return the lots that get a certificate, and not only a record."""
        assert self.cli("certify report --out certificates", *more).status == 0
        pages = Path("certificates").glob("*.html")
        return {page.stem for page in pages if "Life test certificate" in page.read_text("utf-8")}
