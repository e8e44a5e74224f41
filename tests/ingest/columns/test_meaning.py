"""Headers, status words and times: what is understood, and what is asked."""

import tomllib

import pandas as pd
import pytest

from lotgate import LotgateError
from tests.support import SHOW, codes, run, totals


@pytest.mark.parametrize(
    "header",
    [
        "Batch,Hours,State,Qty",
        "Lot No.,Time (h),Event,Freq",
        "LOT_ID,Cycles,Censoring Indicator,Frequency",
        "Batch #,State End Time,State F or S,Number in State",
        "lotNumber,time_hrs,Status,Count",
        "lot,Hours to Failure,Result,Quantity",
        "lot,Thousands of Cycles,Failure Flag,No. of units",
        "lot,Time in minutes [min],Pass/Fail,count",
        "Charge,Zeit in Sekunden,Zustand,Anzahl",
    ],
)
def test_headers(write, header):
    assert totals(run(write(f"{header}\nA,5,F,1\nA,10,S,2\n"))) == {"A": (3, 1, 25)}


@pytest.mark.parametrize(
    ("header", "failed", "survived", "warns"),
    [
        *[
            ("status", *pair.split("/"), False)
            for pair in (
                "failure/suspended",
                "F/S",
                "FAILED/Censored",
                "f/C",
                "fail/pass",
                "Failed/Right",
                "dead/running",
            )
        ],
        ("status", "1", "0", True),
        ("status", "true", "false", True),
        ("failed", "yes", "no", False),
        ("Event", "1.0", "0.0", False),
        ("dead", "T", "F", False),
        ("censored", "0", "1", False),
        ("censored", "No", "Yes", False),
    ],
)
def test_status_words(write, header, failed, survived, warns):
    result = run(write(f"lot,time,{header}\nA,5,{failed}\nA,10,{survived}\nA,10,{survived}\n"))
    assert (totals(result), codes(result)) == ({"A": (3, 1, 25)}, {"numeric_status"} if warns else set())


def test_the_configs_words_win(write):
    assert totals(run(write("lot,time,status\nA,5,pass\nA,1,kaputt\nA,1,S\n"), failed=["PASS", "kaputt"])) == {
        "A": (3, 2, 7)
    }
    assert totals(run(write("lot,time,status\nA,5,0\nA,1,1\nA,1,1\n"), failed=[0])) == {"A": (3, 1, 7)}
    assert totals(run(write("lot,time,status\nA,5,2\nA,1,0\n"), failed=[2])) == {"A": "invalid"}


def test_a_plus_or_greater_than_marks_a_survivor(write):
    result = run(write("lot,time\nA,100\nA,2500+\nA,>2500\n"))
    assert (totals(result), codes(result)) == ({"A": (3, 1, 5100)}, set())
    assert totals(run(write("lot,time,status\nA,5+,\nB,5+,failed\n"))) == {"A": (1, 0, 5), "B": "invalid"}


def test_without_lot_and_status_the_stem_names_the_lot_and_every_row_fails(write):
    result = run(write("Hours\n1,5\n2\n", "week.3.csv"))
    assert (totals(result), codes(result)) == ({"week.3": (2, 2, 3.5)}, {"no_status"})


def test_a_lot_of_several_columns_filled_down(write):
    log = write("temp,volt,time\n170,200,1\n,,2\n,250,4\n")
    keys = {"columns": {"lot": ["temp", "volt"]}}
    assert totals(run(log, fill_down=True, **keys)) == {"170/200": (2, 2, 3), "170/250": (1, 1, 4)}
    assert "no_lot" in codes(run(log, **keys))


def test_an_empty_column_is_no_candidate(write):
    assert totals(run(write("lot,fail,time,status\nA,,5,S\n"))) == {"A": (1, 0, 5)}


@pytest.mark.parametrize("header", ["Weight", "n", "Prior hours", "Time unit"])
def test_an_ignored_column_that_may_matter_draws_a_warning(write, header):
    findings = run(write(f"lot,time,status,Operator,{header}\nA,5,S,x,3\n")).findings
    assert findings[["code", "column"]].values.tolist() == [["ignored_column", header]]


def test_a_count_beside_a_serial_number_draws_a_warning(write):
    assert codes(run(write("Serial,time,status,Qty\ns1,5,S,5000\n"))) == {"unit_with_count"}


def test_total_hours_beside_failed_is_a_row_a_unit(write):
    assert totals(run(write("lot,Total hours,Failed\nA,5,1\nA,7,0\n"))) == {"A": (2, 1, 12)}


def test_a_lots_files_qty_and_hours_add_no_life(write):
    lots = write("lot,Qty,Hours\nA,5000,1000\n", "lots.csv")
    result = run(write("lot,time\nA,5\n"), SHOW | {"n": 3}, lots, failures_only=True)
    assert (totals(result), result.findings.column.tolist()) == ({"A": (3, 1, 15)}, ["Hours", "Qty"])


def test_a_mapped_column_that_is_missing(write):
    with pytest.raises(LotgateError, match=r"log\.csv.*'Hourz'.*nearest is 'Hours'"):
        run(write("lot,Hours\nA,1\n"), columns={"time": "Hourz"})


def test_a_row_of_units_under_the_header(write):
    result = run(write("lot,time,status,temp\n,[min],-,°C\nA,90,F,20\nB,x,F,20\n"), time_unit="h")
    assert (totals(result), result.findings.row.tolist()) == ({"A": (1, 1, 1.5), "B": "invalid"}, [4])


def test_a_row_of_totals_is_not_a_unit(write):
    assert totals(run(write("Item,Hours\n1,10\n2,20\nTotal,30\n"))) == {"log": (2, 2, 30)}
    assert totals(run(write("Item,Hours\n1,10\n2,20\nTotal,45\n"))) == {"log": "invalid"}
    assert totals(run(write("Lot,Hours,Status\nA,10,F\nTotal,10,S\n"))) == {"A": (1, 1, 10), "Total": (1, 0, 10)}


def test_inspection_words(write):
    log = write("Years Lower,Years Upper,Censoring Indicator,Count\n,1,Left,1\n1,2,Interval,2\n3, ,Right,7\n")
    assert totals(run(log)) == {"log": (10, 3, 23)}
    assert codes(run(write("time,status\n2,Interval\n"))) == {"bad_last_good"}


@pytest.mark.parametrize(
    ("header", "cells", "keys", "life"),
    [
        ("Time (min)", ["90", "30"], {"time_unit": "h"}, 2),
        ("Days", ["1", "0.5"], {"time_unit": "hours"}, 36),
        ("Days", ["1", "12 h"], {}, 1.5),
        ("time", ["90 min", "2h", "1 d", "0.5"], {"time_unit": "h"}, 28),
        ("time", ["2 h", "3 hrs"], {}, 5),
        ("time", ["120"], {"time_unit": "h", "column_unit": "min"}, 2),
        ("Thousands of Cycles", ["2"], {"time_unit": "cycles"}, 2000),
        ("Cycles (x1000)", ["2"], {"time_unit": "cycles"}, 2000),
        ("Time (starts)", ["2"], {"time_unit": "starts"}, 2),
        ("time", ["100:30:00", "0:00:36", "1 day, 2:00:00"], {}, 126.51),
        ("time", ["2:30:00+"], {"time_unit": "min"}, 150),
        ("Hours", ["12:30"], {}, 12.5),
        ("time", ["1,200", "3,5"], {}, 4.7),
        ("time", ["1,200", "3.5"], {}, 1203.5),
        ("time", ["1,200", "1,000,000"], {}, 1_001_200),
        ("time", ["1.200", "950"], {"decimal": ","}, 2150),
        ("time", ["1e3", ".5", "4."], {}, 1004.5),
    ],
)
def test_times(write, header, cells, keys, life):
    log = write(f"lot;{header}\n" + "".join(f"A;{cell}\n" for cell in cells))
    assert totals(run(log, **keys))["A"][2] == life


@pytest.mark.parametrize(
    ("start", "end", "keys", "hours"),
    [
        ("2024-03-30 12:00", "2024-03-31 12:00", {"timezone": "Europe/Berlin"}, 23),
        ("2024-10-26T12:00:00+02:00", "2024-10-27T12:00:00+01:00", {}, 25),
        ("2024-01-01 00:00:00Z", "2024-01-01 00:30", {"timezone": "America/New_York"}, 5.5),
        ("01/02/2024", "13/02/2024", {}, 288),
        ("02/01/2024 1:30 PM", "02/13/2024 12:30 AM", {}, 275),
        ("01.02.24", "03.02.24", {}, 48),
        ("28-Feb-2024", "Mar 1, 2024 06:00", {}, 54),
        ("2024-10-27 01:00", "2024-10-27 02:30", {"timezone": "Europe/Berlin"}, "invalid"),
        ("2024-02-01", "2024-02-30", {}, "invalid"),
        ("2024-02-02", "2024-02-01", {}, "invalid"),
    ],
)
def test_date_times(write, start, end, keys, hours):
    found = totals(run(write(f"lot;start;time\nA;{start};{end}\n"), time_unit="h", **keys))["A"]
    assert found == (hours if hours == "invalid" else (1, 1, hours))


def test_the_clock_starts_at_the_lots_earliest_start_in_any_file(write):
    write("lot,start,end,status\nA,2024-01-02,2024-01-04,F\n", "logs/1.csv")
    write("lot,start,end,status\nA,2024-01-01,2024-01-03,S\nB,2024-05-01,2024-05-02,S\n", "logs/2.csv")
    result = run("logs")
    assert result.decisions[["decision_time", "total_life"]].values.tolist() == [[72, 96], [24, 24]]
    assert codes(result) == {"assumed_hours", "no_timezone"}


def test_files_in_different_units_need_time_unit(write):
    write("lot,Hours\nA,1\n", "logs/1.csv")
    write("lot,Minutes\nA,30\n", "logs/2.csv")
    with pytest.raises(LotgateError, match='time_unit = "h"'):
        run("logs")
    assert totals(run("logs", time_unit="h")) == {"A": (2, 2, 1.5)}
    with pytest.raises(LotgateError, match="cannot be converted"):
        run("logs", time_unit="cycles")


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("lot,Hours,Minutes\nA,1,2\n", 2),
        ("Lot,Batch,time\nA,B,2\n", 2),
        ("lot,time,Status,Result\nA,5,OK,Fail\n", 2),
        ("lot,Hours,Failures\nA,10000,7\n", 3),
        ("Supplier batch,time\nA,2\n", 2),
        ("time,cens\n1,1\n2,0\n2,0\n", 2),
        ("time,Censoring\n1,yes\n", 2),
        ("time,status\n1,1\n2,2\n2,2\n", 2),
        ("time,status\n1,C\n2,S\n", 2),
        ('lot,time\nA,"1,200"\nA,950\n', 2),
        ("lot;time\nA;1.200\n", 2),
        ("lot\ttime\nA\t1.200\nA\t950\n", 2),
        ("lot,time\nA,12:30\n", 2),
        ("lot,start,time\nA,01/02/2024,03/05/2024\n", 2),
        ("lot,Time between failures\nA,5\nA,3\n", 2),
        ("lot,time\nA,5 min\nA,3 h\n", 1),
        ("lot,start,time\nA,45352.25,45360.5\n", 2),
        ("lot,start,time\nA,1700000000,1700003600\n", 2),
        ("A,7\nlot,time\nA,5\n", 1),
        ("lot,start,time\nA,2024-01-01 00:00Z,2024-01-02 00:00\n", 1),
    ],
)
def test_an_ambiguous_file_gets_a_question_and_each_answer_settles_it(write, text, answers):
    log = write(text)
    with pytest.raises(LotgateError, match=r"log\.csv.*\[input\]") as raised:
        run(log)
    choices = str(raised.value).split("config:\n")[1].split("\n  or\n")
    results = [totals(run(log, **{"time_unit": "h"} | tomllib.loads(choice))) for choice in choices]
    assert len({str(result) for result in results}) == len(choices) == answers


@pytest.mark.parametrize("header", ["unit", "Units", "Time unit", "UOM"])
def test_a_column_of_time_units_is_applied(write, header):
    rows = "A,90,min,F\nA,2,hours,S\nA,30+,min,S\nA,1:30:00,min,S\nB,5,,S\nC,5,mni,S\nD,1,days,S\n"
    result = run(write(f"lot,time,{header},status\n{rows}"), time_unit="h")
    assert totals(result) == {"A": (4, 1, 5.5), "B": "invalid", "C": "invalid", "D": (1, 0, 24)}
    assert codes(result) == {"bad_time"}


def test_a_column_of_time_units_in_a_dataframe_and_the_lots_file():
    log = pd.DataFrame({"lot": ["A"], "time": [60.125], "unit": ["min"]})
    lots = pd.DataFrame({"lot": ["A"], "units": [3], "elapsed": [7200], "unit": ["sec"]})
    result = run(log, lots=lots, time_unit="min", failures_only=True, decimal=",")
    assert totals(result) == {"A": (3, 1, 300.125)}


def test_a_column_that_may_or_may_not_be_the_unit_of_time_is_asked_about(write):
    log = write("lot,time,unit,status\nA,2,D,S\n")
    with pytest.raises(LotgateError, match="units on test, or the unit of time"):
        run(log, time_unit="h")
    assert totals(run(log, time_unit="h", columns={"unit": "unit"})) == {"A": (1, 0, 2)}
    assert totals(run(log, time_unit="h", columns={"unit": ""})) == {"A": (1, 0, 48)}
    serials = write("lot,time,unit,status\nA,2,B,S\nA,2,C,S\nA,2,D,S\n")
    assert totals(run(serials, time_unit="h")) == {"A": (3, 0, 6)}
    with pytest.raises(LotgateError, match="name different units"):
        run(write("lot,Hours,units,status\nA,2,min,S\n"))
