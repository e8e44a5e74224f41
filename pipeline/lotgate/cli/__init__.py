"""The command line. Each command imports its stages when it runs, so that `--help` stays quick."""

import os
import sys
import traceback
from pathlib import Path
from typing import Annotated

import typer

from .._version import __version__
from ..base.errors import LotgateError
from ..base.text import unescaped
from . import (
    audit,
    backtest,
    certify,
    check,
    diff,
    explain,
    fit,
    history,
    init,
    ledger,
    plan,
    scorecard,
    startup,
    streams,
    terminal,
    verify,
)

app = typer.Typer(
    help="Audit life tests: failure-time logs in, accept and reject decisions out. Start with `lotgate init`.",
    epilog=(
        "Exit status: 0 passed; 1 the gate failed, or there is a difference; 2 the job could not run; 3 a "
        "fault in lotgate."
    ),
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command(short_help="Write a config to start from.")(init.init)
app.command(short_help="Show how logs are read, and decide nothing.")(check.check)
app.command(
    short_help="Design a sampling plan, or describe a config's.",
    context_settings={"ignore_unknown_options": True},
    epilog=plan.KEYS,
)(plan.plan)
app.command(short_help="Decide every lot, and write the report.")(audit.audit)
app.command(short_help="Show each lot's disposition in the ledger.")(ledger.status)
app.command(short_help="Show what happened to a lot, or in the whole ledger.")(history.history)
app.command(short_help="Add up a period's lots by supplier, customer or month.")(scorecard.scorecard)
app.command(short_help="Record a person's decision on a lot.")(ledger.review)
app.command(short_help="Work through one lot's decision.")(explain.explain)
app.command(short_help="Fit the Weibull shape and the activation energy of past tests.")(fit.fit)
app.command(short_help="Show what other plans, or switching, would have done on past lots.")(backtest.backtest)
app.command(short_help="Write certificates that a customer can check.")(certify.certify)
app.command(short_help="Check a report, a certificate or a ledger.")(verify.verify)
app.command(short_help="List the lots that differ between two reports.")(diff.diff)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lotgate {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def start() -> None:
    """The program."""
    is_on_cluster = any(word.startswith("--scheduler") for word in sys.argv)
    startup.prepare()
    streams.prepare()
    startup.finish(main(), is_on_cluster)


def _as_meant(arguments: list[str]) -> list[str]:
    """Left to fetch the arguments on Windows, Typer would expand %VAR%, ~ and globs in each, reasons and URLs too.

    lotgate matches the globs of logs itself. No shell there expands the ~ that begins a path, so that is done here.
    """
    if sys.platform == "win32":
        arguments = [str(Path.home()) + word[1:] if word.startswith(("~/", "~\\")) else word for word in arguments]
    return [unescaped(word) for word in arguments]


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        app(_as_meant(sys.argv[1:] if arguments is None else arguments), prog_name="lotgate")
    except SystemExit as finished:
        return int(finished.code or 0)
    except LotgateError as error:
        terminal.complain(f"error: {error}")
        return 2
    except OSError as error:
        terminal.complain(
            f"error: {error.filename or 'a file'}: {error.strerror or error}. Check the path, its rights and the disk."
        )
        return 2
    except MemoryError:
        terminal.complain("error: the job ran out of memory. Run it with --scheduler local, which needs lotgate[dask].")
        return 2
    except Exception as error:
        if os.environ.get("LOTGATE_DEBUG"):
            terminal.complain("".join(traceback.format_exception(error)))
        terminal.complain(
            f"lotgate has a fault: {type(error).__name__}: {error!s:.500}\n"
            "Please report it, with the output of the same command under LOTGATE_DEBUG=1."
        )
        return 3
    return 0
