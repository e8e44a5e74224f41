"""Random nights, edits and reviews through the public commands, held against a plain model after every step."""

import csv
import io
import json
import random
import re
import shutil
import xml.etree.ElementTree as ElementTree
from collections import Counter
from datetime import timedelta
from pathlib import Path

import pytest

from tests.ledger import stream_model
from tests.ledger.model import PLANS, SHIPPING, STEP, UNITS, Log, Lot, Made
from tests.ledger.plant import Plant
from tests.switching import line

WORDS = 'failed = ["FAIL"]\nrunning = ["RUNNING"]\n'


def unit_rows(name, log):
    for unit in range(UNITS):
        status = "FAIL" if unit in log.failures else "RUNNING"
        remark = "found dead" if log.has_remark and unit == UNITS - 1 else ""
        yield [name, f"{log.series}{unit}", log.failures.get(unit, log.hours), status, remark]


def counted_rows(name, log):
    for time, count in sorted(Counter(log.failures.values()).items()):
        yield [name, count, time, "FAIL"]
    yield [name, UNITS - len(log.failures), log.hours, "RUNNING"]


def readpoint_rows(name, log):
    times = list(log.failures.values())
    for hours in range(STEP, log.hours + 1, STEP):
        yield [name, UNITS - sum(time < hours for time in times), hours, times.count(hours)]


def reading_rows(name, log):
    for unit in range(UNITS):
        for hours in range(STEP, log.failures.get(unit, log.hours) + 1, STEP):
            yield [name, f"{log.series}{unit}", hours, 9 if log.failures.get(unit) == hours else 1]


LAYOUTS = {
    "units": (unit_rows, ("lot", "unit", "time", "status", "Remarks"), WORDS + 'unused = ["Remarks"]'),
    "counts": (counted_rows, ("lot", "count", "time", "status"), WORDS),
    "readpoints": (readpoint_rows, ("lot", "units", "time", "failures"), 'layout = "readpoints"\nfailures_are = "new"'),
    "readings": (reading_rows, ("lot", "unit", "time", "reading"), "fails_above = 5"),
}


def plan_text(name, like):
    rejecting, hours = PLANS[like]
    return f'[plans.{name}]\nkind = "time_terminated"\nn = 4\nr = {rejecting}\nstop_time = {hours}\n'


class Trial:
    def __init__(self, plant, layout, seed):
        self.plant, self.draw = plant, random.Random(seed)
        self.rows, self.roles, self.keys = LAYOUTS[layout]
        self.has_serials = "unit" in self.roles
        self.lots, self.usual_plan, self.made = {}, "usual", Counter()
        self.earlier_nights, self.untold, self.changes_seen = [], {}, {}
        self.configure()

    def configure(self):
        columns = ", ".join(f'{role} = "{role}"' for role in self.roles if role != "Remarks")
        form = f'default_plan = "usual"\n[input]\nstrict = true\ncolumns = {{ {columns} }}\n{self.keys}\n'
        self.plant.configure(plan_text("usual", self.usual_plan) + plan_text("strict", "strict"), form)

    def run(self, nights):
        for _ in range(nights):
            self.work_a_day()
            self.night()
            for _ in range(self.draw.randrange(6, 20)):
                self.review()
            self.draw.choice(
                [self.run_an_earlier_night, self.replace_the_ledger, self.run_dated_ahead, *[lambda: 0] * 5]
            )()
        assert self.plant.cli("verify --ledger", self.plant.url).status == 0

    # The laboratory.

    def work_a_day(self):
        draw = self.draw
        for _ in range(3):
            lot = Lot(self.has_serials, Log(is_there=draw.random() < 0.9))
            lot.is_honest = draw.random() < 0.3
            self.lots[f"L{len(self.lots)}"] = lot
        for lot in self.lots.values():
            self.grow(lot)
            if not lot.is_honest and draw.random() < 0.35:
                self.slip(lot)
        if draw.random() < 0.1:
            self.usual_plan = draw.choice(["usual", "loosened"])
            self.configure()

    def grow(self, lot):
        draw, log = self.draw, lot.log
        if lot.nights and log.hours < 500:
            log.hours += STEP
            if draw.random() < 0.3:
                self.fail(log, log.hours)
        log.has_typo = draw.random() < 0.08
        log.is_there = draw.random() < (0.92 if log.is_there else 0.6)
        if lot.word in ("", "hold") and draw.random() < (0.5 if lot.word else 0.05):
            lot.word = "" if lot.word else "hold"

    def fail(self, log, time):
        working = [unit for unit in range(UNITS - 1) if unit not in log.failures]
        if len(working) > 1:
            log.failures[self.draw.choice(working)] = time

    def slip(self, lot):
        draw, log = self.draw, lot.log
        slip = draw.choice(["late", "erase", "erase", "word", "word", "plan", "reuse", "remark"])
        if slip == "late":
            self.fail(log, draw.randrange(STEP, log.hours + 1, STEP))
        elif slip == "erase" and log.failures:
            del log.failures[draw.choice(list(log.failures))]
        elif slip == "word":
            lot.word = draw.choice(["", "", "hold", "rejected", "waived", "waived", "scrapped"])
        elif slip == "plan":
            lot.named_plan = draw.choice(["", "strict"])
        elif slip == "reuse" and self.has_serials and lot.audited and not lot.is_stranger:
            lot.log = Log(series=log.series + "x")
        elif slip == "remark":
            log.has_remark = "Remarks" in self.roles
        self.made[slip] += 1

    def files(self):
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self.roles)
        writer.writerows(self.rows("Always", Log(hours=500)))
        for name, lot in self.lots.items():
            rows = list(self.rows(name, lot.log)) if lot.log.is_there else []
            if rows and lot.log.has_typo:
                self.draw.choice(rows)[2] = "1OO"
            writer.writerows(rows)
        listed = [
            f"{name},{lot.word},QA,{self.draw.choice(['minr', 'minor'])},{lot.named_plan}"
            for name, lot in self.lots.items()
            if lot.word or lot.named_plan or not lot.audited
        ]
        return text.getvalue(), "\n".join(listed)

    # The audits.

    def night(self, **when):
        plant = self.plant
        log, plant.listed = self.files()
        plant.lots_header = "lot,recorded,by,reason,plan"
        plant.night(log=log, **when)
        for lot in self.lots.values():
            if lot.log.is_there:
                lot.is_stranger |= bool(lot.audited) and lot.log.series != lot.audited.series
            lot.see(self.usual_plan)
        status = self.check()
        self.check_that_all_outputs_agree(status)
        for name, lot in self.lots.items():
            assert not lot.is_honest or status[name]["disposition"] == lot.expected, self.story(name)
        if not when:
            self.earlier_nights.append((plant.today, log, plant.listed, self.usual_plan))

    def run_an_earlier_night(self):
        nights = [night for night in self.earlier_nights[:-1] if night[3] == self.usual_plan]
        if not nights:
            return
        self.night()  # Whatever a review has left for the next audit is not this night's doing.
        before = self.plant.status()
        day, log, self.plant.listed, _ = self.draw.choice(nights)
        self.plant.night(log=log, on=day)
        for lot, lot_before in zip(self.plant.status()["lots"], before["lots"], strict=True):
            assert lot == lot_before, self.story(lot["lot"])
        self.made["earlier night"] += 1

    def run_dated_ahead(self):
        self.work_a_day()
        self.night(on=self.plant.today + timedelta(days=13_000))
        self.made["dated ahead"] += 1

    def replace_the_ledger(self):
        if not Path(self.plant.url).is_file():
            return
        shutil.move(self.plant.url, "moved.db")
        assert self.plant.audit(on=self.plant.today).status == 2
        shutil.move("moved.db", self.plant.url)

    # The reviewers.

    def review(self):
        draw = self.draw
        known = [name for name, lot in self.lots.items() if lot.nights and not lot.is_honest]
        if not known:
            return
        lot = self.lots[name := draw.choice(known)]
        offered = [self.plant.offered[name]] * 6 if name in self.plant.offered else []
        actions = [
            "scrap",
            "waive",
            "waive",
            "retest",
            "hold",
            "exclude",
            "exclude",
            "amend",
            "replan",
            "void",
            "rename",
        ]
        action = draw.choice([*actions, *["undo"] * 4, *offered])
        words, named = self.words_for(name, lot, action)
        if words is None:
            return
        before, reason = self.plant.status(), f"Reason {self.made.total()}"
        if self.plant.review(words, reason=reason).status:
            assert self.plant.status() == before
            return
        self.made[action] += 1
        self.note_review(name, lot, action, named)
        status = self.check()
        if draw.random() < 0.3:
            assert "on record already" in self.plant.review(words, reason=reason).out
            assert self.check() == status

    def words_for(self, name, lot, action):
        """Return the command's words, and the failures that it names."""
        if action == "exclude":
            if not (lot.audited and lot.audited.failures) or len(lot.standing("exclude")) > 1:
                return None, None
            unit, time = self.draw.choice(list(lot.audited.failures.items()))
            which = f"--unit {lot.audited.series}{unit}" if self.has_serials else f"--time {time}"
            return f"{name} exclude {which}", lot.failures_in(Log(failures={unit: time}, series=lot.audited.series))
        if action == "undo" and (not lot.reviews or lot.is_scrapped_in_file):
            return None, None
        if action == "amend":
            return f"{name} amend", lot.owed - lot.failures_in(lot.audited or Log())
        return f"{name} {action}" + (f" --as {name}R" if action in ("retest", "rename") else ""), lot.owed

    def note_review(self, name, lot, action, named):
        if action == "undo":
            undone = lot.reviews.pop()
            lot.plan = undone.plan_before or lot.plan
            lot.names_another_plan &= undone.action != "replan"
        elif action == "new":
            self.lots[name] = Lot(self.has_serials, lot.log, lot.word, lot.named_plan, is_honest=False)
            self.lots[name].audited_word = lot.audited_word
        else:
            lot.reviews.append(Made(action, named, lot.nights, lot.plan if action == "replan" else None))
            if action == "replan":
                lot.plan = None
            if action == "amend" and lot.is_stranger:
                lot.is_stranger = False

    # What must hold.

    def story(self, name):
        return f"{self.lots.get(name)}\n{self.plant.history(name)}"

    def check(self):
        status = {lot["lot"]: lot for lot in self.plant.status()["lots"]}
        for name, lot in self.lots.items():
            if name not in status:
                continue
            disposition = status[name]["disposition"]
            assert lot.why_not(disposition) is None, self.story(name)
            lot.has_shipped |= disposition in SHIPPING
            if disposition == "hold" and lot.has_shipped:
                assert "may have shipped" in status[name]["why"]
            if self.changes_seen.get(name) != status[name]["change"]:
                self.changes_seen[name] = status[name]["change"]
                self.untold[status[name]["change"]] = (name, disposition)
            self.made[f"ends {disposition}"] += 1
        return status

    def check_that_all_outputs_agree(self, status):
        with Path("report/changes.csv").open(encoding="utf-8-sig") as file:
            told = {int(row["change"]): (row["lot"], row["disposition"]) for row in csv.DictReader(file)}
        assert self.untold.items() <= told.items()
        assert all(status[name]["disposition"] == disposition for name, disposition in dict(told.values()).items())
        self.untold = {}

        held = {name for name, lot in status.items() if lot["disposition"] == "hold"}
        cases = ElementTree.parse("report/junit.xml").iter("testcase")
        assert {case.get("name") for case in cases if case.find("failure") is not None} == held
        assert self.plant.last.status == bool(held)
        count = re.search(r"Needs a decision(?: \((?:\d+ of )?(\d+)\))?", self.plant.last.out)[1]
        assert int(count or 0) == len(held)
        page = Path("report/report.html").read_text("utf-8")
        on_page = dict(re.findall(r"<summary[^>]*><b>(\w+)</b>.*>(\w+)</span></summary>", page))
        assert on_page == {name: status[name]["disposition"] for name in self.plant.decisions.index}
        assert json.loads(Path("report/run.json").read_text("utf-8"))["counts"]["hold"] == len(held)


@pytest.mark.parametrize(("layout", "seed"), [("units", 1), ("readpoints", 2)])
def test_a_few_nights(cli, database, layout, seed):
    Trial(Plant(cli, database.removeprefix("sqlite:///")), layout, seed).run(nights=4)


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
def test_many_nights(cli, database, layout):
    trial = Trial(Plant(cli, database.removeprefix("sqlite:///")), layout, f"{layout} 11 {database[:6]}")
    trial.run(nights=15)
    assert {"ends release", "ends waived", "ends hold", "ends testing", "erase", "undo"} <= trial.made.keys()


class SwitchingTrial:
    """Several streams, with failures, late logs, edits and reviews. One lot starts in each on every night."""

    def __init__(self, cli, url, seed, streams):
        plans = line.FULL.replace("1000", str(stream_model.FULL)) + "reduced = { after = 2, full_every = 100 }\n"
        self.line = line.Line(cli, plans + line.TIGHTENED.replace("2000", str(stream_model.TIGHTENED)), url)
        self.draw, self.made, self.night = random.Random(seed), Counter(), 0
        self.streams = {f"S{number}": stream_model.Stream() for number in range(streams)}

    def run(self, nights):
        for self.night in range(nights):
            for group, stream in self.streams.items():
                self.work_a_day(group, stream)
            self.audit()
            for _ in range(len(self.streams) // 3):
                self.review()
                self.check(self.line.status())
        assert self.line.cli("verify --ledger", self.line.url).status == 0

    def work_a_day(self, group, stream):
        draw = self.draw
        for lot in stream.lots.values():
            lot.has_typo = draw.random() < 0.005
            is_done = lot.hours >= (stream_model.TIGHTENED if lot.level == "tightened" else stream_model.FULL)
            is_off_the_bench = lot.left_early is not None and draw.random() < 0.8
            if not (is_done or is_off_the_bench or lot.failure or draw.random() < 0.2):
                lot.hours += stream_model.STEP
            if lot.failure is None and draw.random() < (0.06 if lot.left_early is not None else 0.012):
                lot.failure = draw.randrange(stream_model.STEP, lot.hours + 1, stream_model.STEP)
            elif lot.failure and draw.random() < 0.2:
                lot.failure = None
        for number in range(1 if self.night else 2):
            hours = stream_model.FULL if not self.night else draw.choice([100, 100, 200])
            stream.lots[f"{group}-{self.night}-{number}"] = stream_model.StreamLot(hours)
        for name, lot in stream.lots.items():
            self.line.log(name, "1OO" if lot.has_typo else lot.hours, *filter(None, [lot.failure]), group=group)

    def audit(self):
        self.line.night()
        dispositions = self.line.status()
        for group, stream in self.streams.items():
            stream.see(self.night, dispositions)
            stream.announced = self.line.groups.next_inspection[group]
            assert stream.why_not_announced(stream.announced) is None, stream
            self.made[stream.announced] += 1
        self.check(dispositions)

    def review(self):
        stream = self.draw.choice(list(self.streams.values()))
        name, other = self.draw.sample(list(stream.lots), 2)
        reviewed = [name for name, lot in stream.lots.items() if lot.reviews]
        action = self.draw.choice(["hold", "scrap", "waive", "retest", "replan", "amend", "exclude", "undo", "undo"])
        name = self.draw.choice(reviewed) if action == "undo" and reviewed else name
        more = {"retest": ["--as", other], "exclude": ["--unit", f"{name}-0"]}.get(action, [])
        signed = ("--by", "QA", "--reason", f"Reason {self.made.total()}", "--ledger", self.line.url)
        if self.line.cli("review", name, action, *more, *signed).status:
            return
        self.made[action] += 1
        reviews = stream.lots[name].reviews
        if action == "undo":
            reviews.pop()
        else:
            reviews.append(f"retest {other}" if action == "retest" else action)
        for name, lot in stream.lots.items():
            lot.is_retest = any(f"retest {name}" in earlier.reviews for earlier in stream.lots.values())

    def check(self, dispositions):
        for stream in self.streams.values():
            for name, lot in stream.lots.items():
                if dispositions[name] == "release":
                    assert stream.why_not_released(lot, self.night) is None, (name, lot, stream.last_bad_night)
                self.made["left early"] += lot.left_early == self.night
                self.made["taken back"] += lot.left_early is not None and dispositions[name] == "hold"


def test_a_few_nights_of_switching(cli):
    trial = SwitchingTrial(cli, "ledger.db", 1, streams=9)
    trial.run(nights=4)
    assert trial.made["left early"]


@pytest.mark.long
def test_many_nights_of_switching(cli, database):
    trial = SwitchingTrial(cli, database, database[:6], streams=30)
    trial.run(nights=10)
    assert {"left early", "taken back", "tightened", "retest", "replan", "undo"} <= (+trial.made).keys()
