"""Inputs that are no files. Each kind is a module here, with two functions:

    claims(given) -> bool                       whether what the user named is of this kind
    fetch(given, config, label) -> Piece        all of it, in memory; `label` names one that has no name of its own

Since these cannot be read again, the report keeps what was fetched.
"""

import importlib
import pkgutil
from functools import cache
from types import ModuleType
from typing import Any


@cache
def _kinds() -> list[ModuleType]:
    return [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]


def kind_of(given: Any) -> ModuleType | None:
    return next((kind for kind in _kinds() if kind.claims(given)), None)
