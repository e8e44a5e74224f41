"""Printing. All text passes through here, so that a user's names are never markup or control codes."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..base.text import visible, without_logins
from .streams import PLAINLY

STYLES = {"accept": "green", "reject": "bold red", "continue": "cyan", "invalid": "yellow"}

Part = str | tuple[str, str]
"""Text, or text with a Rich style."""


def say(*parts: Part, fit: bool = False, indent: int = 0) -> None:
    """Print one line. On a terminal it is wrapped or, with `fit`, cut to the width. Piped, it is left whole."""
    clean = [(visible(part), "") if isinstance(part, str) else (visible(part[0]), part[1]) for part in parts]
    if not sys.stdout.isatty():
        line = "".join(text for text, _ in clean)
        verbatim(" " * indent + (visible(line, 240) if fit else line))
        return
    from rich.console import Console
    from rich.text import Text

    console, text = Console(), Text.assemble(*((_encodable(text), style) for text, style in clean))
    lines = text.wrap(console, console.width - indent, no_wrap=fit, overflow="ellipsis" if fit else "fold")
    for one in lines:
        console.print(Text(" " * indent) + one, soft_wrap=True)


def heading(text: str) -> None:
    say()
    say((text, "bold"))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0, widest: int = 60) -> None:
    """Columns aligned to the right, but for the first `left`."""
    from rich.cells import cell_len

    lines = [[_encodable(visible(cell, widest)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    laid = []
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (
            cell + gap if place < left else gap + cell for place, (cell, gap) in enumerate(zip(line, gaps, strict=True))
        )
        laid.append("  " + "  ".join(cells).rstrip())
    verbatim("\n".join(laid))


def print_json(value: Any) -> None:
    verbatim(json.dumps(value, indent=2, allow_nan=False))


def verbatim(text: str) -> None:
    """Print text that is to be copied, with no wrapping."""
    print(_encodable(text), flush=True)


def complain(text: str) -> None:
    """A fault's text comes from a library, and may quote a URL."""
    text = without_logins(text)
    print("\n".join(visible(line, 4000) for line in text.split("\n")), file=sys.stderr)


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, PLAINLY).decode(encoding)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows the current stage, on a terminal only. An empty stage ends the display."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Starting") as status:
        yield lambda stage: status.update(Text(stage)) if stage else status.stop()


@contextmanager
def counting(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yield a function that moves a progress bar on by one, on a terminal only."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(label, total=total)

        def advance() -> None:
            bar.advance(task)
            if bar.finished:  # A passphrase may be asked for next.
                bar.stop()

        yield advance
