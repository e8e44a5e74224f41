"""`lotgate init`."""

import os
import shlex
import subprocess
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from ..errors import LotgateError
from ..text import toml, visible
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
        lines, question = _fit(log)
        _write(folder, {_CONFIG: "\n".join([*lines, "", (_STARTER / "no_plan.toml").read_text("utf-8")])})
        if question:
            say(f"Answer this in {config}: {question}")
        say("It has no plan yet, since only you know what life is good enough. Add yours before an audit. Next:")
        command = ["check", log, "--config", config]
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


def _fit(log: str) -> tuple[list[str], str | None]:
    """The `[input]` table for a log, and the question that the log leaves open, if any."""
    from ..config import load_config
    from ..files.problems import Unreadable
    from ..lots.inputs import gather, read_inputs

    config, lines = load_config({}, need_plans=False), [f"# Fitted to {visible(log)}.", "", "[input]"]
    try:
        _, _, manifest = read_inputs(gather(log, None, config), config.input, lambda _: None)
    except Unreadable as error:
        if not error.choices:
            raise
        choices = "\n# or\n".join("# " + choice.replace("\n", "\n# ") for choice in error.choices)
        return [*lines, f"# {visible(error.cause)}", "# Take the # from the answer that is true:", choices], error.cause
    how = manifest.inputs[0]["read_as"]
    is_uniform = all(entry["read_as"]["columns"] == how["columns"] for entry in manifest.inputs)
    lines.append(f"{'' if is_uniform else '# The files differ. The first has: '}columns = {toml(how['columns'])}")
    if how["ignored"]:
        lines.append(f"# Ignored columns: {visible(', '.join(how['ignored']))}")
    if "lot" in how:
        lines.append(
            f"# There is no lot column, so the lot is {visible(how['lot'])!r}. If there is one, add it to columns."
        )
    lines += [f"{key} = {toml(how[key])}" for key in ("time_unit", "sheet") if key in how]
    lines += [f"# {visible(finding.message)}" for finding in manifest.findings.listed() if finding.row is None][:10]
    return lines, None
