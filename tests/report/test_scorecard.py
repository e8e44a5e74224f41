"""`lotgate scorecard`. The limits that it must give come from SciPy's χ² and sums made by hand."""

import json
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
    plant.lots_header, plant.listed = "lot,date,Supplier", LISTED
    lots = {"A": PASSED, "B": FAILED_TWICE, "C": FAILED, "D": FAILED, "E": RUNNING}
    plant.night(**{lot: units.replace("a", lot) for lot, units in lots.items()}, on="2025-04-02")
    plant.review("B waive", by="Ann", reason="Acme's customer agreed")
    plant.review("C scrap")
    plant.review("D exclude --unit D1", by="Bo", reason="Bolt's fixture broke")
    plant.night(on="2025-04-03")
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
    plant.night(F=PASSED, on="2025-04-04")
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
