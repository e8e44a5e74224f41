"""Choose the largest type at which a page prints on one sheet. The page runs no script, so its height is estimated.

Lengths are in ems unless they say otherwise. They follow page.html, for a wide font, on the narrower of A4 and Letter
and the shorter.
"""

import math
import unicodedata
from typing import Any

_SIZES = (10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5, 6, 5.5)
_SHEET_WIDTH_POINTS, _SHEET_HEIGHT_POINTS = 515, 700
_LINE = 1.35
_PADDING, _LABELS = 3.8, 12.5
_FIXED_HEIGHT = 16.0
"""The frame, the title, the margins, and the line to sign or the stamp."""
_SECTION_HEIGHT = 1.6
_SMALL_PRINT = 0.72
_CLOSING_WORDS = "x" * 200
"""Stands for the template's own small print."""


def print_size(view: dict[str, Any]) -> str:
    fitting = (size for size in _SIZES if _height(view, size) * size <= _SHEET_HEIGHT_POINTS)
    return f"{next(fitting, _SIZES[-1])}pt"


def _width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text) if not text.isascii() else 0
    return 0.56 * len(text) + 0.14 * sum(map(str.isupper, text)) + 0.5 * wide


def _text_height(text: str, room: float, scale: float = 1.0, is_bold: bool = False) -> float:
    width = _width(text) * scale * (1.13 if is_bold else 1)
    return math.ceil(width / room) * _LINE * scale


def _height(view: dict[str, Any], size: float) -> float:
    core, room = view["core"], _SHEET_WIDTH_POINTS / size - _PADDING
    height = _FIXED_HEIGHT + _facts_height(core["facts"], room)
    height += _text_height(f"Issued by {core['issuer']} · Audited {core['audited']} UTC", room)
    height += _text_height(f"Lot {core['lot']}: {core['outcome']}", room, 1.55, is_bold=True)
    height += _text_height(" ".join(view["cautions"]), room - 2, is_bold=True)
    height += _text_height(core["statement"], room - _LABELS, 1.1, is_bold=True)
    sections = [[" ".join(view[name])] for name in ("required", "tested", "happened")]
    for paragraphs in (*sections, view["glosses"], view["warnings"], view["history"]):
        height += _SECTION_HEIGHT if paragraphs else 0
        height += sum(_text_height(text, room - _LABELS - 1) + 0.35 for text in paragraphs)
    height += _text_height(" ".join([*view["small_print"], _CLOSING_WORDS]), room, _SMALL_PRINT)
    return height + len(core["hashes"]) * _LINE * _SMALL_PRINT


def _facts_height(facts: list[tuple[str, str]], room: float) -> float:
    """The facts stand side by side, as many to a row as fit."""
    height, left = 0.0, 0.0
    for name, value in facts:
        width = max(_width(name), 1.13 * _width(value))
        if width > left:
            height, left = height + _LINE + _text_height(value, room, is_bold=True) + 0.4, room
        left -= width + 2.2
    return height
