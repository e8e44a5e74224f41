"""Find the rules. A rule is a module of `rules/`.

Its `ID` is stored in reports, and in the ledger by the review `clear`, so it never changes.

Its docstring says, for the manual, what it looks for. It has a `CODE`, and a function for each scope that it works in:

    in_column(UnusedColumn)        one unused column of a file; yields `Evidence`
    in_file(FileView)              a file's typed columns; yields `Evidence`
    keeps(FileView)                returns values, by header, that travel with the rows to `in_lots` or `in_verdicts`
    keeps_of_lots_file(Labelled)   the same, for the lots file
    in_run(RunView)                all the files' accounts; yields `InFile`
    in_lots(LotsView)              whole lots; yields `AtRows` or `AtLots`
    in_verdicts(VerdictView)       the same, once they are decided

A rule changes nothing that it is shown. It may also set:

    WHEN_DECLARED   True if it runs under a strict format too, which is so unless the format answers its question
    YIELDS_TO       rules that put the same question better: it is silent on the rows, or lots, that they doubt
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from graphlib import TopologicalSorter
from types import ModuleType
from typing import Any

from ...base.findings import WarningCode
from ...base.findings.doubt import Doubt
from ...config.input_keys import InputKeys
from . import rules


@dataclass(frozen=True)
class Rule:
    id: str
    module: ModuleType

    @property
    def code(self) -> WarningCode:
        return self.module.CODE

    @property
    def words(self) -> str:
        return " ".join(str(self.module.__doc__).partition("\n\n")[0].split())

    @property
    def when_declared(self) -> bool:
        return getattr(self.module, "WHEN_DECLARED", False)

    @property
    def yields_to(self) -> tuple[str, ...]:
        return getattr(self.module, "YIELDS_TO", ())

    def sign(self, doubt: Doubt, keys: InputKeys) -> Doubt:
        return replace(doubt, rule=self.id, code=self.code, section=doubt.section or keys.section)


@cache
def all_rules() -> list[Rule]:
    """Each comes after those to which it yields."""
    names = sorted(found.name for found in pkgutil.iter_modules(rules.__path__))
    modules = [importlib.import_module(f"{rules.__name__}.{name}") for name in names]
    by_id = {module.ID: Rule(module.ID, module) for module in modules}
    return [
        by_id[name] for name in TopologicalSorter({name: one.yields_to for name, one in by_id.items()}).static_order()
    ]


@cache
def rules_with(scope: str, is_strict: bool) -> list[tuple[Rule, Callable[[Any], Any]]]:
    running = [rule for rule in all_rules() if rule.when_declared or not is_strict]
    return [(rule, getattr(rule.module, scope)) for rule in running if hasattr(rule.module, scope)]
