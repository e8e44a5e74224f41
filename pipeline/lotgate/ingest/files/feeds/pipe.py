"""Standard input, named by a dash."""

import sys
from typing import Any

from ....config.loading import Config
from ..pieces import Piece, naming
from ..problems import Unreadable
from ..sources import Source
from ..unpack import gather_bytes


def claims(given: Any) -> bool:
    return isinstance(given, str) and given == "-"


def fetch(given: str, config: Config, label: str) -> Piece:
    with naming("stdin"):
        if sys.stdin is None or sys.stdin.isatty():
            raise Unreadable("nothing is piped in. Pipe a log to lotgate, or name a file in place of the dash.")
        return Piece(Source("stdin", "", content=gather_bytes(sys.stdin.buffer.read)))
