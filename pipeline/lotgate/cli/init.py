"""`lotgate init`."""

import os
import shlex
import subprocess
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from ..errors import LotgateError
from ..text import without_secrets
from .terminal import say, verbatim

_CONFIG = "lotgate.toml"
_STARTER = files(__package__) / "starter"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.", show_default=False)] = Path(),
    log: Annotated[
        str | None, typer.Option("--from", metavar="LOG", help="Fit the config to this log instead.")
    ] = None,
) -> None:
    """Write a commented config with sample logs, or a config fitted to your log, and print the next command."""
    config = str(folder / _CONFIG)
    if log is None:
        _write(
            folder,
            {name: (_STARTER / name).read_text("utf-8") for name in (_CONFIG, "sample_log.csv", "sample_lots.csv")},
        )
        say("One sample lot is rejected. Without --fail-on, that would give exit status 1. Next:")
        sample, lots = (str(folder / name) for name in ("sample_log.csv", "sample_lots.csv"))
        command = [
            "audit",
            sample,
            "--config",
            config,
            "--lots",
            lots,
            "--out",
            str(folder / "audit-report"),
            "--fail-on",
            "invalid",
        ]
    else:
        from .fitting import fit

        lines, questions = fit(log)
        _write(folder, {_CONFIG: "\n".join([*lines, "", (_STARTER / "no_plan.toml").read_text("utf-8")])})
        for question in questions:
            say(f"Answer this in {config}: {question}")
        say("It has no plan yet, since only you know what life is good enough. Add yours before an audit. Next:")
        command = ["check", without_secrets(log), "--config", config]
    verbatim("  " + (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["lotgate", *command]))


def _write(folder: Path, contents: dict[str, str]) -> None:
    for name in contents:
        if os.path.lexists(folder / name):
            raise LotgateError(f"{folder / name} exists, and will not be overwritten. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(text)
    say(f"Wrote {', '.join(str(folder / name) for name in contents)}.")
