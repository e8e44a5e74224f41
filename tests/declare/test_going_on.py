"""`init --from` on a config that is there: it keeps the answers and the user's text, until all is settled."""

import tomllib
from pathlib import Path

import pytest

import lotgate
from tests.declare import owner
from tests.support import totals

PLAN = '\n[plans.p]  # agreed with the customer\nkind = "demonstration"\ngoal = 1\n'
PUMPS = "Build,Pump S/N,Test Hours,P/F\nB1,P1,1000,PASS\nB1,P2,400,FAIL\nB2,P3,700,PULLED\nB2,P4,1000,PASS\n"
TRUTH = {
    "columns": {"lot": "Build", "status": "P/F", "time": "Test Hours", "unit": "Pump S/N"},
    "failed": ["FAIL"],
    "survived": ["PASS"],
    "withdrawn": ["PULLED"],
}
RIGHT = {"B1": (2, 1, 1400), "B2": (2, 0, 1700)}
BY_RELEASE_0_3_0 = """\
# The format of the logs. Check each line against the files: every audit holds them to it, and guesses nothing.

[input]
strict = true
layout = "units"
columns.time = "Test Hours"
columns.unit = "Pump S/N"
time_unit = "h"
unused = ["Build", "P/F"]
# No column gives the status, so each row is a failure, unless its time is written as 500+.
# Open: the longest time that is possible. With it, hours that turn to minutes are an error.
# checks."Test Hours" = { max = … }

# No audit runs until one key of each of these lists is set. The choices follow.
unanswered = [["columns.lot"]]

# Open: The file was read as one lot, but the column 'Build' could name its lots.
# Take the # from this if 'Build' names the lots:
columns.lot = "Build"
# Take the # from this if each file is one lot:
# columns.lot = ""
"""


def text():
    return owner.CONFIG.read_text(encoding="utf-8")


def edit(old, new):
    assert old in text()
    owner.CONFIG.write_text(text().replace(old, new, 1), encoding="utf-8")


def audited(logs="log.csv", **more):
    return totals(lotgate.audit(logs, owner.CONFIG, **more))


def test_a_config_of_release_0_3_0_is_asked_what_it_left_out(cli, write):
    write(BY_RELEASE_0_3_0 + PLAN, "lotgate.toml")
    assert owner.declare(cli, write(PUMPS), TRUTH) == ["columns.status", "withdrawn"]
    assert audited() == RIGHT
    assert "each row is a failure" not in text()
    assert "Take the #" not in text()


def test_the_wide_layout_that_release_0_3_0_offered_is_read_with_commas(cli, write):
    write("North,South,West\n410,520,380\n655,470,590\n")
    keys = 'unused = ["North", "South", "West"]\nunanswered = [["columns.time", "layout"]]\nlayout = "wide"\n'
    write(f"[input]\nstrict = true\n{keys}{PLAN}", "lotgate.toml")
    right = {"North": (2, 2, 1065), "South": (2, 2, 990), "West": (2, 2, 970)}
    assert audited() == right
    cli("init --from log.csv")
    assert audited() == right


def test_the_users_own_lines_and_comments_stay(cli, write):
    cli("init --from", write(PUMPS.replace("P/F", "Result")))
    own = ["# Ask Ann about this.", '# columns.lot = "Pump S/N"  # never', "# Checked on Monday.", 'timezone = "UTC"']
    edit("# Take the # from this if each file", f"{own[0]}\n{own[1]}\n# Take the # from this if each file")
    own += ["# Open: is oven 3 still in use?", '# sheet = "Oven 3"']
    edit("[input]\n", "\n".join(["[input]", *own[2:], "", ""]))
    edit('# columns.lot = "Build"', 'columns.lot = "Build"  # as in the ERP')
    edit('unused = ["Build"]', 'unused = [\n  "Build",  # for now\n]')
    owner.CONFIG.write_text(text() + PLAN, encoding="utf-8")
    before = text()
    cli("init --from log.csv")
    assert Path("lotgate.toml.bak").read_text(encoding="utf-8") == before
    owner.declare(cli, "log.csv", TRUTH)
    assert [line for line in (*own, "# as in the ERP", "# for now", PLAN) if line not in text()] == []
    assert audited() == RIGHT


@pytest.mark.parametrize(
    "config",
    [
        "",
        'fail_on = "reject"\n',
        '[input]\ncolumns = { time = "Test Hours" }  # mine\n',
        '[input]\nfailed = ["FAIL"]\n\n[input.columns]\ntime = "Test Hours"\n',
        '[input.columns]\ntime = "Test Hours"\n',
        '[[input.files]]\nmatch = "log.csv"\n\n[input.files.columns]\ntime = "Test Hours"\n',
    ],
)
def test_a_config_that_was_written_by_hand(cli, write, config):
    write(config + PLAN, "lotgate.toml")
    owner.declare(cli, write(PUMPS), TRUTH)
    assert audited() == RIGHT


def test_a_config_whose_input_has_no_header_is_left_as_it_is(cli, write):
    write('input = { time_unit = "h" }\n', "lotgate.toml")
    result = cli("init --from", write(PUMPS))
    assert "under a line [input]" in result.err
    assert text() == 'input = { time_unit = "h" }\n'


def test_a_further_run_changes_nothing(cli, write):
    cli("init --from", write(PUMPS))
    while_open = text()
    cli("init --from log.csv")
    assert text() == while_open
    owner.declare(cli, "log.csv", TRUTH)
    finished = text()
    assert "3100" in cli("init --from log.csv").out
    assert text() == finished


def test_two_answers_that_disagree_are_refused(cli, write):
    cli("init --from", write(PUMPS))
    edit('# columns.lot = "Build"', 'columns.lot = "Build"')
    edit('# columns.lot = ""', 'columns.lot = ""')
    before = text()
    assert "do not agree" in cli("init --from log.csv").err
    assert "do not agree" in cli("check log.csv --config lotgate.toml").err
    assert text() == before


def test_an_answer_adds_to_a_list_and_the_audit_says_how_to_finish(cli, write):
    cli("init --from", write(PUMPS.replace("P/F", "Result")))
    edit('# columns.lot = "Build"', 'columns.lot = "Build"')
    edit('# survived = ["PULLED"]', 'survived = ["PULLED"]')
    owner.CONFIG.write_text(text() + PLAN, encoding="utf-8")
    assert audited() == RIGHT
    assert "lotgate init --from" in cli("audit log.csv --config lotgate.toml").out


def test_a_doubt_keeps_the_format_open(cli, write):
    cli("init --from", write("Lot,Hours,Status,Notes\nA,500,ok,found dead\nA,120,failed,\n"))
    assert tomllib.loads(text())["input"]["unanswered"] == [["ignore.Notes"]]


def test_a_doubt_between_two_formats_keeps_them_open(cli, write):
    write("Lot,Hours,Status\n007,500,ok\n", "logs/a.csv")
    write("Batch,Hours,State\n7,120,failed\n", "logs/b.csv")
    assert "Spell it one way" in cli("init --from logs").out
    assert "unanswered" in tomllib.loads(text())["input"]


def test_from_may_be_given_twice(cli, write):
    write("Lot,Hours,Status\nA,500,ok\n", "a.csv")
    write("Batch,Hours,State\nB,120,failed\n", "b.csv")
    assert "check a.csv b.csv" in cli("init --from a.csv --from b.csv").out
    owner.CONFIG.write_text(text() + PLAN, encoding="utf-8")
    assert audited(["a.csv", "b.csv"]) == {"A": (1, 0, 500), "B": (1, 1, 120)}


def test_a_new_format_gets_an_entry_and_its_own_questions(cli, write):
    write("Hours\n120\n", "logs/first.csv")
    owner.declare(cli, "logs", {"columns": {}})
    write("Work Order,Test Hours,P/F\nW1,500,PASS\nW1,50,FAIL\n", "logs/second.csv")
    truth = TRUTH | {"columns": TRUTH["columns"] | {"lot": "Work Order"}}
    assert "columns.lot" in owner.declare(cli, "logs", truth)
    owner.CONFIG.write_text(text() + PLAN, encoding="utf-8")
    assert audited("logs") == {"first": (1, 1, 120), "W1": (2, 1, 550)}


def test_formats_in_different_units_are_asked_for_the_plans_unit(cli, write):
    write("Lot,Hours,Status\nA,500,ok\n", "logs/a.csv")
    write("Lot,Minutes,Status\nB,600,ok\n", "logs/b.csv")
    write("Lot,Time,Status\nC,2,ok\n", "logs/c.csv")
    truth = {"columns": {}, "time_unit": "h", "column_unit": "d"}
    assert owner.declare(cli, "logs", truth) == ["time_unit", "column_unit"]
    owner.CONFIG.write_text(text() + PLAN, encoding="utf-8")
    assert audited("logs") == {"A": (1, 0, 500), "B": (1, 0, 10), "C": (1, 0, 48)}


def test_each_decimal_mark_gets_a_format(cli, write):
    write("Lot,Hours,Status\nA,1.500,ok\nA,900.5,ok\n", "logs/us.csv")
    write("Lot;Hours;Status\nB;1.500;ok\nB;900,5;ok\n", "logs/de.csv")
    cli("init --from logs")
    marks = {entry["match"]: entry["decimal"] for entry in tomllib.loads(text())["input"]["files"]}
    assert marks == {"us.csv": ".", "de.csv": ","}


def test_the_columns_of_the_lots_file_are_written(cli, write):
    write("Lot,Hours,Status\nA,500,ok\nA,120,failed\n")
    write("Job,Qty,Disposition,Customer\nA,2,accept,Acme\n", "lots.csv")
    truth = {"columns": {}, "lots_columns": {"lot": "Job", "units": "Qty", "recorded": "Disposition"}}
    assert owner.declare(cli, "log.csv", truth, "--lots", "lots.csv") == ["lots_columns.lot", "lots_columns.units"]
    keys = tomllib.loads(text())["input"]
    assert keys["lots_columns"] == truth["lots_columns"]
    assert keys["lots_unused"] == ["Customer"]
