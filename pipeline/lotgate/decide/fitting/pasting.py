"""How a config spells a plan's stress, so that a line for it can be pasted where the old one stands."""

import re
import tomllib
from pathlib import Path

from ...base.text import toml, toml_key, visible
from ...config.loading import Config

_BEFORE_HEADER = re.compile(r"^(?=[ \t]*\[)", re.MULTILINE)
_INLINE_STRESS = re.compile(r"^[ \t]*stress[ \t]*=", re.MULTILINE)


def header_of(plan_name: str, table: str = "") -> str:
    return f"[plans.{visible(toml_key(plan_name))}{table}]"


def energy_lines(config: Config, plan_name: str, energy: float) -> list[str]:
    """Return a line that gives the plan this activation energy, after a comment on the line that it replaces."""
    sections = _BEFORE_HEADER.split(_text_of(config))
    if any(_is_headed(section, {plan_name: {"stress": {}}}) for section in sections):
        table = header_of(plan_name, ".stress")
        return [f"# Under {table}, in place of its activation_energy line:", f"activation_energy = {energy}"]

    table = header_of(plan_name)
    if any(_is_headed(section, {plan_name: {}}) and _INLINE_STRESS.search(section) for section in sections):
        stress = config.plan_tables[plan_name]["stress"] | {"activation_energy": energy}
        return [f"# Under {table}, in place of its stress line:", f"stress = {toml(stress)}"]
    return [f"# Under {table}, in place of its stress.activation_energy line:", f"stress.activation_energy = {energy}"]


def _text_of(config: Config) -> str:
    is_file = config.path is not None and Path(config.path).is_file()
    return Path(str(config.path)).read_text(encoding="utf-8-sig", errors="replace") if is_file else ""


def _is_headed(section: str, plans: dict[str, object]) -> bool:
    """Whether the section's first line, read as TOML by itself, opens just this table."""
    try:
        return tomllib.loads(section.partition("\n")[0]) == {"plans": plans}
    except tomllib.TOMLDecodeError:
        return False
