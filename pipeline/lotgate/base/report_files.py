"""The names in a report folder, and how to know one."""

import re

FORMAT_VERSION = 1
RECORD = "run.json"
DECISIONS = "decisions.parquet"
GROUPS = "groups.parquet"
EVIDENCE = "evidence.parquet"
FINDINGS = "findings.csv"
PAGE = "report.html"
CHANGES = "changes.csv"
LEDGER = "ledger.json"
INPUTS = "inputs.zip"
SIGNATURE = "run.json.sig"
LISTED_CELLS = "listed_cells"
"""The column of the evidence that has each lot's row of the lots file, as text by header."""

_OWN = re.compile(
    r"(edited-[0-9a-f]{8}-)?((decisions|groups)\.(parquet|csv)|evidence\.parquet|findings\.csv|report\.html|"
    r"junit\.xml|run\.json(\.sig)?|changes\.csv|ledger\.json|inputs\.zip)"
)


def is_own_name(name: str) -> bool:
    """Whether a file of this name, in a report folder, is the report's or an edited copy that was kept."""
    return bool(_OWN.fullmatch(name))


def is_record(head: bytes) -> bool:
    """Whether these first bytes of a run.json are lotgate's."""
    return b'"lotgate' in head or b'"format_version"' in head
