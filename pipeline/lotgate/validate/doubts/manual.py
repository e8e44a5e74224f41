"""Write the manual's table of rules. `make schemas` runs this."""

import re
import sys
from pathlib import Path

from .registry import RULES

_HEAD = "| rule | code | also if strict | what it looks for |\n| --- | --- | --- | --- |\n"


def with_rules(page: str) -> str:
    rows = [
        f"| `{rule.id}` | `{rule.code}` | {'yes' if rule.under_strict else 'no'} | {rule.looks_for} |\n"
        for rule in sorted(RULES, key=lambda rule: (rule.code, rule.id))
    ]
    before, _, rest = page.partition(_HEAD)
    return before + _HEAD + "".join(rows) + re.sub(r"\A(\|.*\n)*", "", rest)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_rules(path.read_text(encoding="utf-8")), encoding="utf-8")
