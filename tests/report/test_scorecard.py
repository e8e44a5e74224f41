"""`lotgate scorecard`. The limits that it must give come from SciPy's χ² and sums made by hand."""

import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import chi2

import lotgate
from tests.ledger.plant import FAILED, FAILED_TWICE, FORMAT, PASSED, PLAN, RUNNING, Plant

LISTED = "A,2025-01-31,Acme\nB,2025-03-31,ACME \nC,2025-04-01,Bolt\nD,2025-03-01,Bolt\nE,2025-03-01,"
OUTCOMES = ["lots", "released", "rejected", "waived", "scrapped", "on_hold", "on_test", "excluded"]


@pytest.fixture
def plant(cli):
    plant = Plant(cli, "ledger.db")
    plant.configure(PLAN.replace("r = 1", "confidence = 0.9"))
    plant.today = date(2025, 4, 1)
    plant.lots_header, plant.listed = "lot,date,Supplier", LISTED
    lots = {"A": PASSED, "B": FAILED_TWICE, "C": FAILED, "D": FAILED, "E": RUNNING}
    plant.night(**{lot: units.replace("a", lot) for lot, units in lots.items()})
    plant.review("B waive", by="Ann", reason="Acme's customer agreed")
    plant.review("C scrap")
    plant.review("D exclude --unit D1", by="Bo", reason="Bolt's fixture broke")
    plant.night()
    return plant


def rows(plant, words):
    done = plant.cli(f"scorecard --json {words}")
    assert done.status == 0, done.err
    return pd.DataFrame(json.loads(done.out)["rows"])


@pytest.mark.parametrize("source", ["--ledger ledger.db", "report"])
def test_outcomes_and_pooled_limits(plant, source):
    card = rows(plant, f"{source} --by supplier").set_index("supplier")
    assert card.index.tolist() == ["ACME", "Bolt", "unknown"]
    assert card.loc["ACME", OUTCOMES].tolist() == [2, 1, 1, 1, 0, 0, 0, 0]
    assert card.loc["Bolt", ["lots", "rejected", "scrapped", "excluded"]].tolist() == [2, 2, 1, 1]
    assert card.failures.tolist() == [2, 1, 0]
    assert card.total_life.tolist() == [1500 + 1350, 1150 + 1150, 600]
    lower = 2 * card.total_life / chi2.ppf(0.9, 2 * card.failures + 2)
    assert card.mean_lower.tolist() == pytest.approx(lower.tolist())
    assert card.fit_upper.tolist() == pytest.approx((1e9 / lower).tolist())


def test_a_period_has_both_its_ends_and_the_lots_that_left_the_logs(plant):
    plant.listed = "F,2025-03-15,Acme"
    plant.night(F=PASSED)
    card = rows(plant, "--ledger ledger.db --by quarter month --from 2025-01-31 --to 2025-03-31")
    assert card[["quarter", "month", "lots"]].values.tolist() == [["2025-Q1", "2025-01", 1], ["2025-Q1", "2025-03", 4]]
    frame = lotgate.scorecard(by="Supplier", ledger="ledger.db", where={"quarter": "2025-Q1"}, from_date="2025-02-01")
    assert dict(zip(frame.Supplier, frame.lots, strict=True)) == {"ACME": 2, "Bolt": 1, "unknown": 1}


def test_hours_are_not_pooled_with_cycles(plant):
    plant.configure(
        form=FORMAT.replace('"h"', '"cycles"').replace("Hours", "Cycles"), ledger='feed = "relays"', name="r.toml"
    )
    plant.listed = "R,2025-03-01,Acme"
    plant.night(log="Lot,Serial,Cycles,Result\nR,r1,500,PASS\nR,r2,500,PASS\nR,r3,500,PASS\n", config="r.toml", out="r")
    card = rows(plant, "--ledger ledger.db --by Supplier --where Supplier=acme")
    assert card[["time_unit", "total_life"]].values.tolist() == [["cycles", 1500], ["h", 2850]]
    assert card.fit_upper.isna().tolist() == [True, False]


@pytest.mark.parametrize("source", ["--ledger ledger.db", "report"])
def test_where_leaves_nothing_of_the_others(plant, source):
    done = plant.cli(f"scorecard {source} --by lot month --where Supplier=Bolt --out card")
    assert "1 lot may belong here" in done.err
    assert sorted(path.name for path in Path("card").iterdir()) == ["scorecard.csv", "scorecard.html"]
    assert pd.read_csv("card/scorecard.csv").lot.tolist() == ["C", "D"]
    page = Path("card/scorecard.html").read_text("utf-8")
    assert "fixture broke" in page
    assert not any(word in page for word in ("Acme", "ACME", "Ann", "2025-01"))


def test_a_group_has_the_figures_of_groups_csv(cli):
    cli("init line --example nightly")
    listed = pd.read_csv("line/lots.csv").assign(group=lambda lots: lots.Part)
    listed.to_csv("line/lots.csv", index=False)
    done = cli("audit line/logs --config line/lotgate.toml --lots line/lots.csv --out report")
    assert done.status == 1, done.err
    figures = ["failures", "total_life", "mean_lower", "fit_upper"]
    groups = pd.read_csv("report/groups.csv")[figures]
    assert len(groups) == 3
    for card in (lotgate.scorecard("report"), lotgate.scorecard(config="line/lotgate.toml")):
        pd.testing.assert_frame_equal(card[figures], groups, check_dtype=False)


@pytest.mark.parametrize("is_listed_early", [False, True])
def test_a_reused_name_gives_no_lot_to_another_customer(plant, is_listed_early):
    def suppliers():
        return rows(plant, "--ledger ledger.db --by Supplier --where lot=B")[["Supplier", "failures"]].values.tolist()

    plant.listed = "B,2025-05-01,Cog"
    if is_listed_early:
        plant.night(A=PASSED.replace("a", "A"))
        assert suppliers() == [["ACME", 2]]
    plant.night(B=PASSED)
    assert suppliers() == [["ACME", 2]]
    assert json.loads(plant.cli("scorecard report --by lot --where lot=B --json").out)["concessions"] == []
    plant.review("B new")
    plant.night()
    assert suppliers() == [["ACME", 2], ["Cog", 0]]


def test_a_supplier_is_corrected_after_its_lot_has_left_the_logs(plant):
    plant.listed = "B,2025-03-31,Cog"
    plant.night(F=PASSED)
    assert rows(plant, "--ledger ledger.db --by Supplier --where lot=B").Supplier.tolist() == ["Cog"]


def test_a_failure_counts_until_it_is_amended_away(cli):
    def figures():
        return rows(plant, "--ledger ledger.db --by lot")[["lot", "rejected", "failures", "total_life"]].values.tolist()

    plant = Plant(cli, "ledger.db")
    others = {"RIGHT": RUNNING.replace("a", "r"), "TYPO": RUNNING.replace("a", "t")}
    plant.night(EDITED=FAILED, WRONG=FAILED.replace("a", "r"), **others)
    plant.review("WRONG rename --as RIGHT")
    plant.night(EDITED=PASSED, **others | {"TYPO": "t1,300,FAIL t2,oops,RUNNING t3,300,RUNNING"})
    assert figures() == [["EDITED", 1, 1, 1150], ["RIGHT", 1, 1, 1150], ["TYPO", 0, 1, 600]]
    plant.review("EDITED amend")
    assert figures()[0] == ["EDITED", 0, 0, 1500]
