"""Keys that a message offers for the config. They stay data, and become TOML only where they are shown."""

from copy import copy
from typing import Any

from .text import toml


class Settings:
    """Some keys of one table of the config, with their values.

    >>> print(Settings(layout="readpoints").when("they stay on test") | Settings(failed=["F"]))
    layout = "readpoints"  # if they stay on test
    failed = ["F"]
    """

    def __init__(self, **values: Any) -> None:
        self.values = values
        self.remark = ""
        """When they are right, or what they mean."""
        self._is_condition = False

    def when(self, condition: str) -> "Settings":
        """Return these keys, with what must be true for them to be right."""
        settings = self.meaning(condition)
        settings._is_condition = True
        return settings

    def meaning(self, remark: str) -> "Settings":
        """Return these keys, with a word on what their value stands for."""
        settings = Settings(**self.values)
        settings.remark = remark
        return settings

    def __or__(self, more: "Settings") -> "Settings":
        settings = copy(self)
        settings.values = self.values | more.values
        return settings

    def __str__(self) -> str:
        lines = [f"{key} = {toml(value)}" for key, value in self.values.items()]
        if self.remark:
            lines[0] += f"  # if {self.remark}" if self._is_condition else f"  # {self.remark}"
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"Settings({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))
