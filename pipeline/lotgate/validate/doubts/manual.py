"""Write the manual's table of rules from their docstrings. `make schemas` runs this."""

import re
import sys
from pathlib import Path

from .registry import all_rules

_HEAD = "| rule | code | also if strict | what it looks for |\n| --- | --- | --- | --- |\n"


def with_rules(page: str) -> str:
    rows = [
        f"| `{rule.id}` | `{rule.code}` | {'yes' if rule.when_declared else 'no'} | {rule.words} |\n"
        for rule in sorted(all_rules(), key=lambda rule: (rule.code, rule.id))
    ]
    before, _, rest = page.partition(_HEAD)
    return before + _HEAD + "".join(rows) + re.sub(r"\A(\|.*\n)*", "", rest)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_rules(path.read_text(encoding="utf-8")), encoding="utf-8")
