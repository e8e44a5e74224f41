"""Guessing stands to one side: a declared audit neither imports nor calls it."""

import subprocess
import sys

import pytest

AUDIT = """
import sys
import lotgate

declared = {
    "strict": True,
    "time_unit": "h",
    "columns": {"lot": "lot", "time": "time", "status": "status"},
    "failed": ["F"],
    "survived": ["S"],
    "unused": ["note"],
}
plan = {"kind": "time_terminated", "n": 2, "r": 1, "stop_time": 500}
result = lotgate.audit("logs", {"plans": {"p": plan}, "input": declared if sys.argv[1] == "declared" else {}})
print(*result.decisions.verdict)
print(any(name.startswith("lotgate.declare") for name in sys.modules))
"""


@pytest.mark.parametrize(("how", "is_imported"), [("declared", "False"), ("guessed", "True")])
def test_guessing_is_imported_only_for_a_format_that_is_not_declared(write, how, is_imported):
    # The first two are stacked. The last has a bad row, and so is read alone.
    for lot, second_row in (("A", "500,S"), ("B", "120,F"), ("C", "oops,S")):
        write(f"lot,time,status,note\n{lot},500,S,\n{lot},{second_row},\n", f"logs/{lot}.csv")
    audit = subprocess.run([sys.executable, "-c", AUDIT, how], capture_output=True, text=True, check=True)
    assert audit.stdout.splitlines() == ["accept reject invalid", is_imported]
