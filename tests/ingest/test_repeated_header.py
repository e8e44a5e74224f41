"""Under a strict format, a mapped header that stands twice is refused: either column could be the one meant."""

import pytest

CONFIG = """
[input]
strict = true
columns = { lot = "Lot", time = "Hours", status = "Result" }
failed = ["FAIL"]
survived = ["PASS"]

[plans.p]
kind = "demonstration"
goal = 1
"""


def test_the_format_reads_a_log_with_each_header_once(cli, write):
    write("Lot,Hours,Result\nA,1000,PASS\n")
    write(CONFIG, "lotgate.toml")
    assert cli("audit log.csv --config lotgate.toml").status == 0


@pytest.mark.parametrize(("header", "cell"), [("Lot", "B"), ("Hours", "10"), ("Result", "FAIL")])
def test_a_mapped_header_that_stands_twice_is_refused(cli, write, header, cell):
    write(f"Lot,Hours,Result,{header}\nA,1000,PASS,{cell}\n")
    write(CONFIG, "lotgate.toml")
    result = cli("audit log.csv --config lotgate.toml")
    assert result.status != 0
    assert f"two columns are named {header!r}" in result.out + result.err
