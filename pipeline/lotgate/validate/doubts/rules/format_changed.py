"""A file has a header that its strict format does not list."""

from collections.abc import Iterator

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ..views import Evidence, FileView

ID = "format_changed"
CODE = WarningCode.FORMAT_CHANGED
WHEN_DECLARED = True


def in_file(file: FileView) -> Iterator[Evidence]:
    if headers := list(map(file.table.file_format.label, file.table.file_format.undeclared)):
        names = ", ".join(repr(header[:60]) for header in headers[:10]) + (", …" if headers[10:] else "")
        evidence = (
            f"The format does not list the column{'s' * (len(headers) > 1)} {names}. Give a column that has a role "
            "its place in columns."
        )
        answer = Answer(file.keys.line_with("unused", *headers), "there is no role to give")
        yield Evidence(Doubt(evidence, (answer,), headers[0]), file.every_row)
