"""Files that are read together, and long columns that are searched in short, give what the plain way gives."""

import itertools

import pandas as pd
import pytest

from lotgate.base.tables import cells
from lotgate.ingest.formats import dialect_cache
from lotgate.ingest.logs import one_file, reader
from lotgate.validate.doubts import unused_column
from tests.support import run, totals, verdicts

TITLES = [
    "",
    "Life test {n}\n",
    "Life test {n}\nFailures: {n}\n\n",
    "Rig {n},,\nTimes in minutes,,\n",
    "\ufeffTime,Lot {n}\n\n",
    '"Two\nlines, no{n}"\n',
    "L{n},7,failed\n",
]
BODIES = [
    "L{n},500,survived\nL{n},600,survived\n",
    "L{n},120,failed\nL{n},oops,survived\n",
    ",500,survived\nL{n},500,survived\n",
    "L{n},90,failed\n,500,survived",
    ",h,\nL{n},500,survived\n",
]


@pytest.mark.long
@pytest.mark.parametrize("keys", [{}, {"fill_down": True}, {"encoding": "cp1252"}])
def test_titled_files_are_read_together_as_they_are_alone(write, monkeypatch, keys):
    for number, (title, body, _) in enumerate(itertools.product(TITLES[:-1], BODIES, range(3))):
        text = f"{title}lot,time,status\n{body}".format(n=number)
        write(
            text.replace("Life", "Löf").encode("cp1252") if "encoding" in keys and title[:1] == "L" else text,
            f"logs/{number}.csv",
        )
    alone, read_alone = [], reader.read_alone
    monkeypatch.setattr(reader, "read_alone", lambda *given: alone.append(1) or read_alone(*given))
    together = run("logs", time_unit="h", **keys)
    assert len(alone) < number  # Most of these have a fault, and are then read alone.
    monkeypatch.setattr(reader, "as_member", lambda *_: None)
    apart = run("logs", time_unit="h", **keys)
    for name in ("decisions", "findings"):
        pd.testing.assert_frame_equal(getattr(together, name), getattr(apart, name))
    assert together._report.record["inputs"] == apart._report.record["inputs"]


def test_titles_in_other_words_share_one_search_for_the_header(write, monkeypatch):
    for product in ("Relay", "Größe Zwei", "fan K-7"):
        write(
            f"Life test\nProduct: {product},,\n\nlot,time,status\n{BODIES[0]}".format(n=product), f"logs/{product}.csv"
        )
    searches, search = [], dialect_cache.find_dialect
    monkeypatch.setattr(dialect_cache, "find_dialect", lambda *given: searches.append(1) or search(*given))
    assert set(totals(run("logs")).values()) == {(2, 0, 1100)}
    assert len(searches) == 1


def test_a_title_that_could_be_a_header_gets_a_search_of_its_own(write, monkeypatch):
    write("Rig,Relay,Night\nlot,time,status\nA,500,survived\n", "logs/0.csv")
    write("Rig,Fan,Day\nlot,time,status\nB,500,survived\n", "logs/1.csv")
    write("lot,hours,status\nlot,time,status\nC,500,survived\n", "logs/2.csv")
    searches, search = [], dialect_cache.find_dialect
    monkeypatch.setattr(dialect_cache, "find_dialect", lambda *given: searches.append(given[0]) or search(*given))
    run("logs")
    assert [text[:9] for text in searches] == [b"Rig,Relay", b"lot,hours"]


def test_a_record_in_place_of_a_title_is_still_refused(cli, write):
    for number, title in enumerate(["Rig 1\n", "Rig 2\n", TITLES[-1]]):
        write(f"{title}lot,time,status\n{BODIES[0]}".format(n=number), f"logs/{number}.csv")
    assert "looks like data" in cli("check logs").err


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("comment", "see photo {}", "failed at check 345"),
        ("comment", "0 failures in run {}", "10 failures in run 7"),
        ("logged", "2026-01-01 00:00:00.{}", "dead"),
        ("leak test results", "2026-01-01 00:00:00.{}", "3/77"),
        ("note", "ticket {}", "unstressed"),
        ("downtime_h", "0.0e{}", "345 h"),
        ("reading", "85.{}", "dead"),
        ("logged", "2026-01-01", "dead short"),
    ],
)
def test_one_odd_cell_among_very_many_still_holds_its_lot(monkeypatch, header, usual, odd):
    monkeypatch.setattr(one_file, "_MANY_ROWS", 0)
    size = 2 * max(cells._MANY, unused_column._MANY_ROWS)
    log = pd.DataFrame({"lot": "A", "time": 500, "status": "survived", header: list(map(usual.format, range(size)))})
    log.loc[size - 3 :, "lot"], log.loc[size - 2, header] = "B", odd
    assert verdicts(run(log)) == {"A": "accept", "B": "invalid"}
