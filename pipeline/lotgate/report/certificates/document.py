"""The stored format: a page, and inside it the data from which it is written.

The data has two parts. `evidence` is what the lot is decided from. `view` is every word and figure on the page, and
the version's template turns it into the very bytes of the file. So neither a template nor the sentences that fill it
may ever change: a new look or a new wording is a new version.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from ...base.errors import LotgateError

VERSION = 2
MARK = '<meta name="generator" content="lotgate certificate">'
MOST_BYTES = 1 << 28
_TEMPLATES = {1: "version_1.html", 2: "version_2/page.html"}
_DATA = re.compile(r'<script type="application/json" id="lotgate">([^<]*)</script>')


@cache
def _template(version: int) -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(_TEMPLATES[version])


def is_whole(evidence: dict[str, Any]) -> bool:
    """A report from before there were certificates kept too little to decide a lot again."""
    return evidence["lot"].get("verdict") == "invalid" or bool(evidence["lot"].get("span_time"))


def render(evidence: dict[str, Any], view: dict[str, Any], version: int = VERSION) -> str:
    data = json.dumps({"version": version, "evidence": evidence, "view": view}, separators=(",", ":"), allow_nan=False)
    inert = data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")
    return _template(version).render(view | {"data": Markup(inert), "is_whole": is_whole(evidence)}) + "\n"


def text_of(content: bytes) -> str:
    """Return a file's page. Mail may have changed its line ends."""
    return content.decode(errors="replace").replace("\r\n", "\n")


def data_in(page: str, path: Path) -> dict[str, Any] | None:
    """Return the data inside a page; or None, if it is a certificate whose data has been damaged."""
    if not (found := _DATA.search(page)):
        if MARK in page and "checks all of this with no other file" in page:
            return None
        raise LotgateError(
            f"{path} is neither a report folder nor a certificate that holds its evidence. `lotgate certify` "
            f"writes one."
        )
    try:
        data = json.loads(found[1])
        version = data["version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    if version not in list(_TEMPLATES):
        raise LotgateError(
            f"{path} is a certificate of version {version!r:.20}, and this lotgate reads versions up to "
            f"{VERSION}. Upgrade lotgate."
        )
    return data
