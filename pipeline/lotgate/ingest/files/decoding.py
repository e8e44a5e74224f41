"""Text in any usual encoding, as UTF-8."""

import codecs
import re
from typing import NamedTuple

import pyarrow as pa

from ...base.settings import Settings
from .problems import Unreadable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp950"]


def as_scalar(data: bytes | pa.Buffer) -> pa.Array:
    """The bytes as an Arrow array of one string, without a copy."""
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    return pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(data)])


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes between ASCII letters."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0:400:2], head[1:400:2]
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return "utf-16-le" if odd.count(0) > len(odd) / 2 > 4 * even.count(0) else None


class Decoded(NamedTuple):
    text: bytes
    """In UTF-8."""
    encoding: str
    is_guessed: bool


def to_utf8(data: bytes, legacy: str | None) -> Decoded:
    """Decode a file. `legacy` is the config's word on text that is not Unicode.

    The whole file is judged, so that one legacy byte far down is read right.
    """
    guessed = False
    if encoding := wide_encoding(data):
        text = _decode(data, encoding).encode()
    else:
        text, encoding = data.removeprefix(codecs.BOM_UTF8), "utf-8"
        if b"\0" not in text and not is_utf8(text):
            text, encoding = _from_code_page(text, legacy)
            guessed = legacy is None
    if (place := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, place) + 1
        raise Unreadable(f"line {line} holds a zero byte, so the file is corrupt or not text. Export it again.")
    return Decoded(text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), encoding, guessed)


def is_utf8(data: bytes) -> bool:
    try:
        as_scalar(data).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"line {line} is not {encoding} text: the file is cut off, corrupt or in another encoding."
        raise Unreadable(cause, Settings(encoding="…")) from None


def _from_code_page(data: bytes, legacy: str | None) -> tuple[bytes, str]:
    valid = data.decode("utf-8", "ignore")
    stray = len(data) - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", "ignore")) >= stray and legacy != "utf-8":
        # UTF-8, into which a few legacy bytes were pasted.
        page = legacy or "cp1252"
        text = re.sub(
            "[\udc80-\udcff]+",
            lambda run: run[0].encode(errors="surrogateescape").decode(page, "replace"),
            data.decode("utf-8", "surrogateescape"),
        )
        return text.encode(), f"utf-8 and {page}"
    page = legacy or _guess(data)
    return _decode(data, page).encode(), page


def _guess(data: bytes) -> str:
    """A few accented letters fit many code pages, and are taken as Western. Runs of them mean another script."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = b"\n".join(
        line for line in data[start : start + (1 << 18)].splitlines()[:-1] or [data[start:]] if not line.isascii()
    )
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
