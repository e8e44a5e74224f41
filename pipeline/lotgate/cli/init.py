"""`lotgate init`."""

import os
import shutil
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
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
    logs: Annotated[
        list[str] | None,
        typer.Option(
            "--from", metavar="LOG", help="Declare the format of these logs instead, or go on with it. Repeatable."
        ),
    ] = None,
    lots_file: Annotated[
        str | None, typer.Option("--lots", metavar="FILE", help="With --from: declare this lots file too.")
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
    if example is not None and (example not in (*_EXAMPLES, "nightly") or logs):
        raise LotgateError("--example takes nightly or htol, and does not go with --from.")
    if lots_file is not None and not logs:
        raise LotgateError("--lots goes with --from. Name the logs too.")
    if example == "nightly":
        from . import nightly_example

        _check_free(folder, [nightly_example.LOG, nightly_example.LOTS, nightly_example.LEDGER])
        _write(folder, {_CONFIG: _STARTER.joinpath(example, _CONFIG).read_text("utf-8")})
        nightly_example.write(folder)
        say(
            "Beside it are simulated logs, and a ledger of the nights so far. This morning a lot needs a "
            "decision. Next:"
        )
        samples, lots, out = (str(folder / name) for name in ("logs", nightly_example.LOTS, "audit-report"))
        command = ["audit", samples, "--config", config, "--lots", lots, "--out", out, "--fail-on", "invalid,stale"]
    elif not logs:
        chosen = _EXAMPLES[example]
        names = (_CONFIG, *chosen.logs, chosen.lots)
        _write(folder, {name: _STARTER.joinpath(example or "", name).read_text("utf-8") for name in names})
        say(f"{chosen.outcome} Without --fail-on, that would give exit status 1. Next:")
        samples, lots, out = (
            str(folder / name) for name in (chosen.logs[0].split("/")[0], chosen.lots, "audit-report")
        )
        command = ["audit", samples, "--config", config, "--lots", lots, "--out", out, "--fail-on", "invalid"]
    else:
        command = _declare(folder, logs, lots_file, sources)
    verbatim("  " + " ".join(map(shell_word, ["lotgate", *command])))


def _declare(folder: Path, logs: list[str], lots: str | None, sources: Path | None) -> list[str]:
    """Write the format of these logs, or go on with the one that is there. Return the next command."""
    from ..config.toml_file import parse_toml, read_text
    from .declare import declare_format

    path, before = folder / _CONFIG, None
    try:
        before = read_text(path) if os.path.lexists(path) else None
    except LotgateError as error:
        raise LotgateError(f"{path}: {error}") from None
    starter = (_STARTER / "no_plan.toml").read_text("utf-8")
    declared = declare_format(starter if before is None else before, path, logs, lots, sources)
    say()
    if before is None:
        _write(folder, {_CONFIG: declared.text})
    elif declared.text != before:
        _replace(path, before, declared.text)

    with_lots = ["--lots", without_secrets(lots)] if lots else []
    if declared.questions:
        for question in declared.questions:
            say(f"{f'Answer this in {path}' if question.options else 'Settle this'}: {question.text}")
        say("To answer, take the # from the lines that are true. The format is not finished until you then run:")
        with_logs = [word for log in logs for word in ("--from", without_secrets(log))]
        with_sources = ["--config", str(sources)] if sources else []
        return ["init", *([] if folder == Path() else [str(folder)]), *with_logs, *with_lots, *with_sources]
    say("The format is finished. Compare the totals with what you know.")
    if not parse_toml(declared.text).get("plans"):
        say("It has no plan yet, since only you know what life is good enough. Add yours before an audit.")
    say("Next:")
    return ["check", *map(without_secrets, logs), *with_lots, "--config", str(path)]


def _replace(path: Path, before: str, text: str) -> None:
    """Put the new text in the config's place in one step, and keep the old one beside it."""
    from ..config.toml_file import read_text

    if read_text(path) != before:
        raise LotgateError(f"{path} was changed meanwhile, and is left as it is. Run this again.")
    target, backup = path.resolve(), path.with_name(f"{path.name}.bak")
    if not os.access(target, os.W_OK):
        raise LotgateError(f"{path} is read-only. Make it writable, or name another folder.")
    line_end = "\r\n" if b"\r" in target.read_bytes() else "\n"
    shutil.copy(target, backup)
    with TemporaryDirectory(dir=target.parent, prefix=".lotgate-") as scratch:
        draft = Path(scratch, _CONFIG)
        draft.write_text(text, encoding="utf-8", newline=line_end)
        shutil.copymode(target, draft)
        draft.replace(target)
    say(f"Updated {path}. Its earlier text is in {backup}.")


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
