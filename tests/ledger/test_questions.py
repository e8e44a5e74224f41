"""`history` over the whole ledger, and `status --as-of`."""

import csv
import io
import json
import uuid
from urllib.parse import urlsplit

import pytest

from tests.ledger.job import sql
from tests.ledger.plant import FAILED, PASSED, PLAN, RUNNING, Plant


@pytest.fixture
def quarter(cli, database):
    """A passes. B is waived on 3 March, and C is scrapped on 1 April. D waits, and its waiver is in the lots file."""
    plant = Plant(cli, database)
    plant.night(A=RUNNING, B=FAILED, C=FAILED, D=FAILED)
    plant.review("B waive --as-of 2025-03-03T23:30", by="Ann", reason="=1+1")
    plant.listed = "D,waived,Bo,Agreed"
    plant.night(A=PASSED, B=FAILED, C=FAILED, D=FAILED, on="2025-03-31")
    plant.review("C scrap --as-of 2025-04-01", by="Bo")
    return plant


def events(plant, filters):
    done = plant.cli(f"history {filters} --json --ledger", plant.url)
    assert done.status == 0, done.err
    return [(event["action"], event["lot"]) for event in json.loads(done.out)["entries"]]


def test_filters_choose_by_action_person_and_both_ends_of_a_period(quarter):
    assert events(quarter, "--action waive") == [("waive", "B"), ("waive", "D")]
    assert events(quarter, "--by bo") == [("waive", "D"), ("scrap", "C")]
    assert events(quarter, "--from 2025-03-03 --to 2025-03-31") == [("waive", "B"), ("audit", "A"), ("waive", "D")]
    assert events(quarter, "--action scrap --to 2025-03-31") == []
    quarter.listed = "D,waived,Bo,Agreed by letter"
    quarter.night(on="2025-04-02")
    assert events(quarter, "--action waive --from 2025-04-01") == []

    rows = list(csv.DictReader(io.StringIO(quarter.cli("history --csv --by Ann --ledger", quarter.url).out)))
    assert [(row["lot"], row["reason"], row["disposition"]) for row in rows] == [("B", "'=1+1", "waived")]


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("history --action waiver", "The nearest is 'waive'"),
        ("history --by Anne", "The nearest is 'Ann'"),
        ("history --from 2024-01-01 --to 2024-03-31", "It runs from 2025-03-02 to 2025-03-03"),
        ("history --from 3/1/2025", "Write it as 2026-03-31"),
        ("history --from 2025-04-01 --to 2025-03-01", "Swap the dates"),
        ("history --json --csv", "Give one of them"),
        ("status --as-of 2025-02-30", "is not a date"),
        ("status --as-of 2024-01-01", "knew of no lot"),
        ("status --as-of 2025-03-02 --after 1", "Give one of them"),
        ("scorecard --by Suplier", "has no column 'Suplier'"),
        ("scorecard --by plan --from 2026-01-01", "no lot is dated since 2026-01-01"),
        ("scorecard --by plan --where plan=fan", "no lot has plan = 'fan'"),
        ("scorecard --by plan --where plan", "Write it as Customer=Acme"),
    ],
)
def test_a_slip_in_a_question_is_an_error(plant, command, said):
    plant.night(B=FAILED)
    plant.review("B waive --as-of 2025-03-03", by="Ann")
    done = plant.cli(f"{command} --config config.toml")
    assert (done.status, done.out) == (2, "")
    assert said in done.err


def test_the_past_is_what_status_said_then(plant):
    said = {}

    def remember(day):
        said[day] = plant.status()

    plant.night(A=RUNNING, B=FAILED, C=PASSED)
    remember("2025-03-02")
    plant.review("B waive --as-of 2025-03-03T18:00")
    remember("2025-03-03")
    plant.night(A=PASSED, B=FAILED, C=FAILED, D=RUNNING, on="2025-03-05")
    remember("2025-03-05")
    plant.review("B undo --as-of 2025-03-06")
    plant.review("C scrap --as-of 2025-03-06")
    remember("2025-03-06")
    assert {day: plant.status("--as-of", day) for day in said} == said
    assert plant.dispositions("--as-of", "2025-03-03T17:00")["B"] == "hold"
    rows = csv.DictReader(io.StringIO(plant.cli("status --csv --as-of 2025-03-04 --ledger ledger.db").out))
    assert {row["lot"]: row["disposition"] for row in rows} == {"A": "testing", "B": "waived", "C": "release"}


def test_a_change_of_plan_shows_both_sides_and_who_approved_it(plant):
    plant.configure(PLAN + 'revision = "A"\n')
    plant.night(OLD=RUNNING)
    plant.configure(PLAN.replace("500", "400") + 'revision = "B"\napproved_by = "Ann"\n')
    plant.night(OLD=RUNNING, NEW=RUNNING.replace("a", "n"))
    _, change = json.loads(plant.cli("history --action plan --json --ledger ledger.db").out)["entries"]
    assert [(side["revision"], side["keys"]["stop_time"], side["lots"]) for side in (change["old"], change["new"])] == [
        ("A", 500, ["OLD"]),
        ("B", 400, ["NEW"]),
    ]
    assert (change["by"], change["as_of"][:10]) == ("Ann", "2025-03-03")
    assert "stop_time: 500 → 400" in change["words"]


def test_a_role_that_cannot_write_gets_every_answer(cli, postgres):
    Plant(cli, postgres).night(A=PASSED, B=FAILED)
    role, place = f"reader_{uuid.uuid4().hex}", urlsplit(postgres)
    sql(postgres, f"create role {role} login password 'read'")
    sql(postgres, f"grant select on all tables in schema public to {role}")
    sql(postgres, f"alter role {role} set default_transaction_read_only = on")
    url = place._replace(netloc=f"{role}:read@{place.hostname}:{place.port}").geturl()
    for question in ("history", "history B", "status --as-of 2025-03-02", "scorecard --by plan"):
        done = cli(f"{question} --json --ledger", url)
        assert (done.status, done.out) == (0, cli(f"{question} --json --ledger", postgres).out)


def test_a_change_of_approver_or_of_confidence_is_named(plant):
    for plan in ('approved_by = "Ann"', 'approved_by = "Cy"', 'approved_by = "Cy"\n[limits]\nconfidence = 0.6'):
        plant.configure(PLAN + plan)
        plant.night(A=PASSED)
    said = plant.cli("history --action plan --ledger ledger.db").out
    assert 'approved_by: "Ann" → "Cy".' in said
    assert "limits.confidence: 0.9 → 0.6." in said
