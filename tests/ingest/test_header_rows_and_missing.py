"""A header of several lines, and the config's marks for an empty cell."""

import pandas as pd
import pytest

import lotgate
from tests.support import run, summed
from tests.validate.doubts.test_rules import workbook

LOG = "Lot,Test,Unit\n,Hours,State\nA,120,F\nA,500,S\n"
FORMAT = {
    "strict": True,
    "header_rows": 2,
    "columns": {"lot": "Lot", "time": "Test Hours", "status": "Unit State"},
    "failed": ["F"],
    "survived": ["S"],
}


@pytest.mark.parametrize("title", ["", "Bench 4\n\n", "Bench 4\n"])
@pytest.mark.parametrize("name", ["log.csv", "log.xlsx"])
def test_the_lines_of_a_header_are_joined(write, title, name):
    log = write(workbook(title + LOG) if name.endswith("xlsx") else title + LOG, name)
    assert summed(run(log, **FORMAT)) == [2, 1, 620]


def test_header_row_is_its_first_line(write):
    assert summed(run(write("Bench 4\n" + LOG.replace(",", ";"), "log.csv"), **FORMAT, header_row=2)) == [2, 1, 620]


def test_rows_keep_their_numbers_in_stacked_files(write):
    for lot in "AB":
        write(LOG.replace("A,", f"{lot},"), f"logs/{lot}.csv")
    write(LOG.replace("A,", "C,") + "C,x,S\n", "logs/C.csv")
    result = run("logs", **FORMAT)
    assert result.decisions.total_life.tolist()[:2] == [620, 620]
    assert result.findings.row.tolist() == [5]


@pytest.mark.parametrize("keys", [FORMAT, {"header_rows": 2}, {"header_rows": 2, "layout": "wide"}])
def test_a_row_of_data_is_never_taken_into_the_header(write, keys):
    log = "North,South\n120,130\n500,510\n" if "layout" in keys else "Lot,Test Hours,Unit State\nA,120,F\nA,500,S\n"
    with pytest.raises(lotgate.LotgateError, match="row 2 looks like data"):
        run(write(log, "log.csv"), **keys)


def test_marks_are_blank_in_text_and_in_numbers():
    log = pd.DataFrame({"start": [-999.0, 20, -999], "time": [100, 200, 300], "codes": ["E4", " [] ", "nil"]})
    columns = {"start": "start", "time": "time", "failed_if": "codes"}
    assert summed(run(log, columns=columns, missing=["[]", "NIL", -999])) == [3, 1, 580]


@pytest.mark.parametrize("word", ["today", "now"])
def test_a_word_for_the_present_is_no_date(write, word):
    log = write(
        f"start,time,status\n01.03.26,03.03.26,failed\n01.03.26,04.03.26,failed\n01.03.26,{word},survived\n", "a.csv"
    )
    result = run(log, date_format="%d.%m.%y", time_unit="h", timezone="UTC")
    assert result.findings[["code", "row"]].to_numpy().tolist() == [["bad_time", 4]]
