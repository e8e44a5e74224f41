"""A finished format holds a lot only on what is plainly said, however the rows are dealt into files.

All logs here are simulated.
"""

import tomllib

import numpy as np
import pandas as pd
import pytest

from tests.support import SHOW, codes, offered, run, totals, verdicts

ROLES = {"lot": "Lot", "time": "Hours", "status": "Result", "count": "Qty"}
FORMAT = {"strict": True, "columns": ROLES, "failed": ["Fail"], "survived": ["Pass"], "time_unit": "h", "decimal": "."}
LOTS, ROWS = 40, 4


def honest_log(rng):
    """Each lot has a failure, which in half the lots is its last row in time."""
    size = LOTS * ROWS
    log = pd.DataFrame({"Lot": np.arange(size) // ROWS, "Hours": 1000, "Result": "Pass", "Qty": 5})
    is_failure = log.index % ROWS == 0
    log.loc[is_failure, ["Result", "Qty"]] = "Fail", 1
    log.loc[is_failure, "Hours"] = rng.choice([700, 1000], LOTS)
    return log.assign(Row=log.index)


def audit_dealt(write, log, file_of_row, folder, **keys):
    for file, rows in log.groupby(file_of_row):
        write(rows.to_csv(index=False), f"{folder}/{file}.csv")
    return run(folder, **FORMAT, unused=[header for header in log if header not in ROLES.values()], **keys)


MEASURED = {
    "Tj (C)": (120, 130),
    "discharge_bar": (5, 9),
    "DoD (%)": (75, 85),
    "Leak Rate (sccm)": (0, 3),
    "Starts": (1, 400),
    "Start-up time (ms)": (20, 90),
    "Off time (s)": (10, 30),
    "Dwell (min)": (10, 30),
    "Breakdown Voltage (V)": (600, 700),
    "Bit errors": (0, 4),
    "Net": (2, 50),
    "Run": (1, 3),
}


def test_measurements_hold_no_lot(write):
    rng = np.random.default_rng(1)
    log = honest_log(rng)
    log = log.assign(**{header: rng.integers(*span, len(log)) for header, span in MEASURED.items()})
    log["Fab"] = np.where(log.Lot % 2, "F", "G")
    result = audit_dealt(write, log, (log.Result == "Fail") * (1 + log.Lot % 3), "logs")
    assert set(verdicts(result).values()) == {"accept"}
    assert result.findings.rule.isna().all()


TELLING = {
    "Leg": ["Stress", "Control 1"],
    "Powered": ["no", "yes"],
    "Visual": ["OK", "Short", "", "scrapped", "cracked"],
    "Check": ["P", "F", "G"],
    "Final": ["0/5", "1/5", ""],
    "Rejects": ["0", "1", "0.5", "2000"],
    "Passed": ["5", "1", "4"],
    "Failed at (h)": ["", "300"],
    "Notes": ["", "dead at 200 h", "noisy after 100 h"],
    "Prior hours": ["0", "300", "5000"],
    "Oven": ["1", "All"],
    "Actual hours": ["1000", "800", "1"],
}


@pytest.mark.parametrize("header", TELLING)
def test_no_verdict_depends_on_how_rows_are_dealt_into_files(write, header):
    rng = np.random.default_rng(2)
    log = honest_log(rng)
    usual, *odd = TELLING[header]
    share_of_odd = rng.choice([0, 0.3, 1], LOTS)[log.Lot]
    log[header] = np.where(rng.random(len(log)) < share_of_odd, rng.choice(odd, len(log)), usual)
    in_one_file = verdicts(audit_dealt(write, log, log.Row * 0, "one"))
    assert set(in_one_file.values()) == {"accept", "invalid"}
    deals = {"by word": pd.factorize(log[header])[0], "at random": rng.integers(6, size=len(log))}
    for folder, file_of_row in deals.items():
        assert verdicts(audit_dealt(write, log, file_of_row, folder)) == in_one_file


def test_a_file_of_controls_alone_is_held(write):
    log = honest_log(np.random.default_rng(3))[:ROWS].assign(Leg="Control 1")
    assert set(audit_dealt(write, log, log.Row * 0, "logs").findings.rule) == {"not_on_test"}


@pytest.mark.parametrize(
    ("header", "cell", "rule"),
    [
        ("Failed at (days)", 10, "failure_has_own_time"),
        ("TTF", 240, "failure_has_own_time"),
        ("Downtime (min)", 600, "shorter_times"),
        ("Last good (h)", 500, "shorter_times"),
        ("Actual days", 30, "shorter_times"),
    ],
)
def test_a_header_that_says_so_still_holds(header, cell, rule):
    log = pd.DataFrame({"Lot": "A", "Hours": 1000, "Result": ["Fail", "Pass"], "Qty": [1, 9], header: [cell, None]})
    result = run(log, **FORMAT, unused=[header])
    assert verdicts(result) == {"A": "invalid"}
    assert set(result.findings.rule) == {rule}


def test_two_suppliers_lots_of_one_name_are_not_pooled():
    log = pd.DataFrame(
        {"Supplier": ["Acme", "Borel"], "Lot": "2610", "Hours": 1000, "Result": ["Pass", "Fail"], "Qty": 9}
    )
    keys = FORMAT | {"columns": ROLES | {"group": "Supplier"}}
    result = run(log, **keys)
    assert verdicts(result) == {"2610": "invalid"}
    (line,) = offered(result)
    assert 'lot = ["Supplier", "Lot"]' in line
    assert totals(run(log, **keys | tomllib.loads(line))) == {"Acme/2610": (9, 0, 9000), "Borel/2610": (9, 9, 9000)}
    assert verdicts(run(log.assign(Supplier=["Acme", "ACME"]), **keys)) == {"2610": "accept"}


@pytest.mark.parametrize("mark", ["NaN", "N/A", "NULL", "-"])
@pytest.mark.parametrize("check", [{"required": True}, {"min": 120}, {"max": 130}])
def test_a_mark_for_no_value_passes_no_check(write, mark, check):
    log = write(f"Lot,Hours,Result,Qty,Oven\nA,1000,Pass,9,125\nA,1000,Pass,9,{mark}\n")
    keys = FORMAT | {"unused": ["Oven"], "checks": {"Oven": check}}
    assert codes(run(log, SHOW, **keys), "error") == {"failed_check"}
    assert bool(codes(run(log, SHOW, **keys, missing=[mark]), "error")) == ("required" in check)


@pytest.mark.parametrize(
    ("header", "odd", "usual"), [("Check", "F", "P"), ("Gate", "1/5", "0/5"), ("Passed", "1", "5")]
)
def test_a_contrast_counts_across_the_files_of_a_lot_and_not_across_lots(write, header, odd, usual):
    log = pd.DataFrame({"Lot": list("AAB"), "Hours": 1000, "Result": "Pass", "Qty": 5, header: [odd, usual, odd]})
    assert verdicts(audit_dealt(write, log, [0, 1, 1], "logs")) == {"A": "invalid", "B": "accept"}
