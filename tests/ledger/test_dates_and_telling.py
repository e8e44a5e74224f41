"""Rules 8 to 10: honest work costs no review, a ledger is never replaced in silence, and every change is told."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import lotgate
from tests.ledger.job import sql
from tests.ledger.plant import FAILED, FORMAT, PASSED, PLAN, RUNNING, log_of

HALFWAY = RUNNING.replace("200", "350")


def test_an_earlier_night_that_is_run_again_changes_nothing(plant):
    first = {"A": RUNNING, "B": RUNNING, "C": RUNNING.replace("a1,200", "a1,2OO")}
    plant.listed = "B,hold,,"
    plant.night(**first)
    told, first_day = plant.changes, plant.today
    plant.listed = "C,hold,,"
    plant.night(A=FAILED, B=PASSED, C=PASSED, D=RUNNING)
    before = plant.status()
    plant.listed = "B,hold,,"
    plant.night(on=first_day, **first)
    assert plant.status() == before
    assert plant.changes == told
    assert "from a later night" in plant.last.out
    assert plant.cli("verify report").status == 0


def test_a_run_that_is_dated_before_yesterdays_still_counts_its_new_facts(plant):
    plant.night(A=RUNNING, B=RUNNING, C=RUNNING, on="2025-03-01")
    plant.night(A=HALFWAY, B=HALFWAY, C=HALFWAY, on="2025-03-05")
    plant.review("B hold")
    behind = "a1,250,FAIL a2,300,RUNNING a3,300,RUNNING"
    assert plant.night(A=PASSED, B=PASSED, C=behind, on="2025-03-04") == {"A": "release", "B": "hold", "C": "hold"}
    assert "unit a1 at 250" in plant.why("C")


def test_an_earlier_date_excuses_no_loss_of_what_was_known_by_then(plant):
    plant.configure(PLAN.replace("r = 1", "r = 2"))
    plant.night(A="a1,150,FAIL a2,200,RUNNING a3,200,RUNNING", on="2025-03-01")
    plant.night(A="a1,150,FAIL a2,300,RUNNING a3,300,RUNNING", on="2025-03-05")
    assert plant.night(A=PASSED, on="2025-03-04") == {"A": "hold"}


def test_lots_that_were_only_missing_or_listed_early_need_no_review(plant):
    plant.listed = "A,,,\nB,,,"
    assert plant.night(A=RUNNING) == {"A": "testing", "B": "hold"}
    assert plant.night(Other=PASSED)["A"] == "hold"
    assert plant.offered == {}
    assert plant.night(A=PASSED, B=PASSED) == {"A": "release", "B": "release", "Other": "release"}


def test_a_run_dated_far_ahead_turns_off_no_later_check(plant):
    plant.configure(PLAN.replace("r = 1", "r = 2"), ledger='stale_after = "3d"')
    plant.night(A=RUNNING, B=RUNNING)
    plant.night(A="a1,250,FAIL a2,300,RUNNING a3,300,RUNNING", B=HALFWAY, on="2062-03-03")
    assert plant.night(A=PASSED, B=HALFWAY) == {"A": "hold", "B": "testing"}
    plant.night(days=4)
    assert "B" in set(plant.findings.query("code == 'stale'").lot)
    assert plant.audit(on="0001-01-01").status == 2


@pytest.mark.parametrize(
    "plan",
    [
        "stop_time = 1000\nn = 120\nr = 2",
        "n = 120\ntheta0 = 30000\ntheta1 = 10000\nalpha = 0.1\nbeta = 0.1\nreadpoints = [168, 500, 1000]",
    ],
)
def test_a_lot_is_not_overdue_before_its_next_readpoint_is(plant, plan):
    kind = "sequential" if "readpoints" in plan else "time_terminated"
    form = '[input]\nstrict = true\nlayout = "readpoints"\n'
    form += 'columns = { lot = "Lot", time = "Hours", units = "Units", failures = "Failed" }\n'
    plant.configure(f'[plans.p]\nkind = "{kind}"\n{plan}\n', form, 'stale_after = "3d"')
    assert plant.night(log="Lot,Hours,Units,Failed\nA,168,120,1\n") == {"A": "testing"}
    plant.night(days=16)
    assert plant.last.status == 0
    plant.night(days=2 if kind == "sequential" else 23)
    assert "A" in set(plant.findings.query("code == 'stale'").lot)


@pytest.mark.parametrize("slip", ["moved", "emptied", "restored", "another"])
def test_a_ledger_is_never_replaced_in_silence(plant, slip):
    plant.night(A=PASSED)
    assert plant.last.out.startswith("This run starts a new ledger")
    shutil.copy("ledger.db", "old.db")
    plant.review("A scrap")
    plant.night()
    Path("ledger.db").rename("true.db")
    if slip == "emptied":
        Path("ledger.db").touch()
    elif slip == "restored":
        shutil.copy("old.db", "ledger.db")
    elif slip == "another":
        plant.night(out="elsewhere")
    assert plant.audit().status == 2
    assert "--new-ledger" in plant.last.err
    assert Path("ledger.db").exists() == (slip != "moved")
    assert plant.cli("certify report --out certificates").status == 2
    assert not Path("certificates").exists()
    assert plant.audit("--new-ledger").status == 0
    assert plant.audit().status == 0
    assert sql("ledger.db", "select count(*) from lotgate_entries where action = 'new-ledger'") == [(1,)]


@pytest.mark.parametrize("is_meant", [False, True])
def test_a_run_without_the_ledger_says_so_and_certifies_nothing_unasked(plant, is_meant):
    plant.night(A=PASSED)
    plant.review("A scrap")
    if not is_meant:
        Path("config.toml").write_text(FORMAT + PLAN)
    assert plant.audit(*["--no-ledger"] * is_meant).out.startswith("This run has no ledger")
    assert plant.cli("certify report --out certificates").status == 2
    assert plant.certify("--ledger", "ledger.db") == set()
    plant.configure()
    Path("ledger.db").unlink()
    assert plant.audit().status == 2


def test_the_id_in_the_config_guards_a_run_into_a_new_folder(plant):
    plant.night(A=PASSED)
    plant.configure(ledger=re.search(r'id = "\w+"', plant.last.out)[0])
    assert plant.night(out="second") == {"A": "release"}
    Path("ledger.db").unlink()
    assert plant.audit("--new-ledger", out="third").status == 2
    with pytest.raises(lotgate.LotgateError, match="with the id"):
        lotgate.audit("log.csv", "config.toml")
    assert not Path("ledger.db").exists()


def test_a_relative_url_starts_from_the_configs_folder(cli, write):
    write(FORMAT + PLAN + '[ledger]\nurl = "sqlite:///ledger.db"\n', "line/config.toml")
    write(log_of({"A": PASSED}))
    assert cli("audit log.csv --config line/config.toml").status == 0
    Path("line/ledger.db").rename("ledger.db")
    assert "move it there" in cli("audit log.csv --config line/config.toml --out other").err


def test_a_dry_run_shows_the_changes_and_writes_nothing(plant):
    plant.audit("--dry-run", A=RUNNING)
    assert not Path("ledger.db").exists()
    plant.night()
    before = Path("ledger.db").read_bytes()
    assert "now released: A" in plant.audit("--dry-run", A=PASSED).out
    assert lotgate.audit("log.csv", "config.toml", dry_run=True).changes.disposition.tolist() == ["release"]
    assert Path("ledger.db").read_bytes() == before
    assert plant.cli("verify report --ledger ledger.db").status == 0
    for command in (
        "certify report --out certificates",
        "certify report --out certificates --no-ledger",
        "explain report A --html A.html",
    ):
        assert "dry run" in plant.cli(command).err
    plant.night()
    assert plant.changes == [["A", "release"]]


def test_a_certificate_says_that_the_ledger_was_not_asked(plant):
    plant.night(A=PASSED)
    assert plant.certify("--no-ledger") == {"A"}
    assert "The ledger was not asked" in Path("certificates/A.html").read_text("utf-8")
    assert plant.cli("verify certificates/A.html").status == 0


def test_a_change_that_no_report_has_told_is_told_by_the_next(plant, monkeypatch):
    plant.night(A=PASSED)

    def refuse(*_):
        raise PermissionError(13, "It is open in a spreadsheet")

    with monkeypatch.context() as patch:
        patch.setattr("lotgate.report.folder._swap_in", refuse)
        assert plant.audit(A=FAILED).status == 2
    assert plant.dispositions() == {"A": "hold"}
    plant.night()
    assert plant.changes == [["A", "hold"]]
    plant.night()
    assert plant.changes == []


def test_a_release_that_was_taken_back_is_not_told_again(plant):
    plant.night(A=PASSED, B=PASSED)
    first_day = plant.today
    plant.review("A scrap")
    plant.night()
    plant.night(on=first_day)
    assert plant.changes == [["B", "release"]]


def test_a_review_that_is_sent_twice_is_one_review(plant):
    form = FORMAT.replace('unit = "Serial", ', "") + 'unused = ["Serial"]\nignore = ["Serial"]\n'
    plant.configure(form=form)
    plant.night(A="a1,100,FAIL a2,100,FAIL a3,500,PASS a4,500,PASS a5,500,PASS")
    for _ in range(2):
        assert plant.review("A exclude --time 100").status == 0
        assert plant.night() == {"A": "hold"}
    plant.review("A exclude --time 100", reason="The second clamp broke too")
    assert plant.night() == {"A": "release"}
    plant.review("A scrap")
    for _ in range(2):
        assert plant.review("A undo").status == 0
    assert plant.night() == {"A": "release"}


def test_a_review_is_never_dated_before_the_facts_that_it_saw(plant):
    plant.night(A=FAILED)
    plant.review("A waive --as-of 2024-01-01")
    review = json.loads(plant.history("A", "--json"))["entries"][-1]
    assert review["as_of"].startswith("2025-03-02")
    assert f"Recorded {review['time'][:10]}" in plant.history("A").splitlines()[-1]


@pytest.mark.parametrize("signature", [{"by": "NAME"}, {"reason": "TEXT"}])
def test_the_placeholders_of_an_offered_command_are_refused(plant, signature):
    plant.night(A=FAILED)
    before = Path("ledger.db").read_bytes()
    assert plant.review("A scrap", **signature).status == 2
    assert Path("ledger.db").read_bytes() == before


def test_an_entry_holds_only_what_is_new(write):
    config = tomllib.loads(FORMAT + '[plans.p]\nkind = "demonstration"\ngoal = 1e9\n')
    for night in range(1, 21):
        rows = [
            f"a{unit:02},{unit}0,FAIL" if unit <= night else f"a{unit:02},{night}0,RUNNING" for unit in range(1, 31)
        ]
        lotgate.audit(write(log_of({"A": " ".join(rows)})), config, ledger="ledger.db")
    sizes = [
        size for (size,) in sql("ledger.db", "select length(new) from lotgate_entries where lot = 'A' order by number")
    ]
    assert len(sizes) == 20
    assert sizes[-1] < 1.2 * sizes[1]


def test_a_hold_gives_its_times_in_the_logs_unit(plant):
    plant.night(A="a1,120,FAIL a2,500,PASS a3,500,PASS")
    plant.night(A="a1,100,PASS a2,400,PASS a3,500,PASS")
    (lot,) = plant.status()["lots"]
    assert "the failure of unit a1 at 120 h" in lot["why"]
    assert "was 1120 h, and is now 1000 h" in lot["why"]


def test_an_earlier_night_does_not_bring_back_its_bad_row(plant):
    first, second = "a1,1OO,PASS a2,500,PASS a3,500,PASS", "a1,500,PASS a2,500,PASS a3,1OO,PASS"
    plant.night(A=first)
    then = plant.today
    plant.night(A=second)
    plant.night(A=first, on=then)
    assert "Row 4" in plant.why("A")
