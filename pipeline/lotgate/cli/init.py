"""`lotgate init`."""

import os
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from ..base.errors import LotgateError
from ..base.text import shell_word, without_secrets
from .terminal import say, verbatim

_CONFIG = "lotgate.toml"
_STARTER = files(__package__) / "starter"


class _Example(NamedTuple):
    logs: list[str]
    lots: str
    outcome: str


_EXAMPLES = {
    None: _Example(["sample_log.csv"], "sample_lots.csv", "One sample lot is rejected."),
    "htol": _Example(
        [f"readpoints/{celsius}C.csv" for celsius in (125, 135, 150)],
        "lots.csv",
        "The simulated process slips, though no lot is rejected.",
    ),
}


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.", show_default=False)] = Path(),
    log: Annotated[
        str | None, typer.Option("--from", metavar="LOG", help="Declare the format of these logs instead.")
    ] = None,
    sources: Annotated[
        Path | None,
        typer.Option("--config", metavar="FILE", help="For --from sql:NAME: a config with that [sources] table."),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="nightly: a production line with a ledger. htol: a qualification with stress and FIT."
        ),
    ] = None,
) -> None:
    """Write a commented config with sample logs, or a strict format for your own, and print the next command."""
    config = str(folder / _CONFIG)
    if example is not None and (example not in (*_EXAMPLES, "nightly") or log is not None):
        raise LotgateError("--example takes nightly or htol, and does not go with --from.")
    if example == "nightly":
        from . import nightly_example

        _check_free(folder, [nightly_example.LOG, nightly_example.LOTS, nightly_example.LEDGER])
        _write(folder, {_CONFIG: _STARTER.joinpath(example, _CONFIG).read_text("utf-8")})
        nightly_example.write(folder)
        say(
            "Beside it are simulated logs, and a ledger of the nights so far. This morning a lot needs a "
            "decision. Next:"
        )
        logs, lots, out = (str(folder / name) for name in ("logs", nightly_example.LOTS, "audit-report"))
        command = ["audit", logs, "--config", config, "--lots", lots, "--out", out, "--fail-on", "invalid,stale"]
    elif log is None:
        chosen = _EXAMPLES[example]
        names = (_CONFIG, *chosen.logs, chosen.lots)
        _write(folder, {name: _STARTER.joinpath(example or "", name).read_text("utf-8") for name in names})
        say(f"{chosen.outcome} Without --fail-on, that would give exit status 1. Next:")
        logs, lots, out = (str(folder / name) for name in (chosen.logs[0].split("/")[0], chosen.lots, "audit-report"))
        command = ["audit", logs, "--config", config, "--lots", lots, "--out", out, "--fail-on", "invalid"]
    else:
        from .declare import declare_format

        _check_free(folder, [_CONFIG])
        lines, questions = declare_format(log, sources)
        say()
        _write(folder, {_CONFIG: "\n".join([*lines, "", (_STARTER / "no_plan.toml").read_text("utf-8")])})
        for question in questions:
            say(f"Answer this in {config}: {question}")
        say("It has no plan yet, since only you know what life is good enough. Add yours before an audit. Next:")
        command = ["check", without_secrets(log), "--config", config]
    verbatim("  " + " ".join(map(shell_word, ["lotgate", *command])))


def _check_free(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if os.path.lexists(folder / name):
            raise LotgateError(f"{folder / name} exists, and will not be overwritten. Name another folder.")


def _write(folder: Path, contents: dict[str, str]) -> None:
    _check_free(folder, contents)
    for name, text in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(text)
    say(f"Wrote {', '.join(str(folder / name) for name in contents)}.")
