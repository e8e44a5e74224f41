"""inputs.zip: the inputs that cannot be read again later, and with `--keep-inputs` all the others too."""

import hashlib
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from ..base import report_files
from ..base.errors import LotgateError
from ..ingest.files.pieces import Piece, naming
from ..ingest.files.sources import Source
from .model import Report
from .stored_size import check_unpacked

_BLOCK = 1 << 22
_DAMAGE = (OSError, KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, pa.ArrowInvalid)
_PACKED_BUFFER = re.compile(rb"(?<=\0\0\0)(?:\x04\x22\x4d\x18|\x28\xb5\x2f\xfd)")
"""In an Arrow stream, an LZ4 or Zstandard frame follows the eight bytes that give its unpacked length."""


def wanted(report: Report) -> list[int]:
    """Their places among the record's inputs."""
    return [place for place, piece in enumerate(report.pieces) if report.keeps_files or not piece.source.location]


def write(report: Report, path: Path) -> list[dict[str, Any]]:
    """Returns the record's inputs, each that was kept with its name in the archive."""
    entries = list(report.record["inputs"])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for place in wanted(report):
            piece, entry = report.pieces[place], entries[place]
            base = re.sub(r"[^\w.-]", "_", re.split(r"[/\\]", entry["path"])[-1])[-80:]
            name = f"{place + 1}-{base}{'' if piece.frame is None else '.arrow'}"
            with archive.open(name, "w", force_zip64=True) as copy:
                facts = _copy_file(piece.source, entry, copy) if piece.frame is None else _copy_table(piece.frame, copy)
            entries[place] = entry | facts | {"kept": name}
    return entries


def _copy_table(table: pa.Table, copy: IO[bytes]) -> dict[str, Any]:
    with pa.ipc.new_stream(
        sink := pa.BufferOutputStream(), table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")
    ) as writer:
        writer.write_table(table)
    copy.write(data := sink.getvalue())
    return {"sha256": hashlib.sha256(data).hexdigest(), "bytes": len(data), "is_table": True}


def _copy_file(source: Source, entry: dict[str, Any], copy: IO[bytes]) -> dict[str, Any]:
    """Only the bytes that were audited, so that a log may go on growing meanwhile."""
    digest, left = hashlib.sha256(), entry["bytes"]
    with naming(source.name), source.open() as file:
        while left and (block := file.read(min(left, _BLOCK))):
            digest.update(block)
            copy.write(block)
            left -= len(block)
    if digest.hexdigest() != entry["sha256"]:
        raise LotgateError(
            f"{source.name} changed during the audit, so it cannot be kept. No report was written. Run again."
        )
    return {}


class Scratch(ExitStack):
    """A temporary folder, which is made only if a kept file needs it."""

    @cached_property
    def folder(self) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))


def restore(folder: Path, entry: dict[str, Any], scratch: Scratch) -> Piece | None:
    """An input as it was audited; or None if the archive has lost it."""
    label, table, location = f"{entry['path']} in {folder / report_files.INPUTS}", None, ""
    try:
        with zipfile.ZipFile(folder / report_files.INPUTS) as archive, archive.open(entry["kept"]) as copy:
            member = archive.getinfo(entry["kept"])
            if member.file_size != entry.get("bytes"):
                return None
            check_unpacked(label, member.file_size, member.compress_size)
            if _sha256(copy) != entry.get("sha256"):
                return None
            copy.seek(0)
            if entry.get("is_table"):
                table = _read_table(copy.read(), label, member.compress_size)
            else:
                location = str(_unpack(copy, entry, scratch))
    except _DAMAGE:
        return None
    return Piece(Source(entry["path"], location, entry.get("partition", {}), entry.get("in_table", False)), table)


def _sha256(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(_BLOCK):
        digest.update(block)
    return digest.hexdigest()


def _read_table(data: bytes, label: str, packed: int) -> pa.Table:
    frames = (found.start() for found in _PACKED_BUFFER.finditer(data))
    check_unpacked(label, sum(int.from_bytes(data[start - 8 : start], "little") for start in frames), packed)
    return pa.ipc.open_stream(data).read_all()


def _unpack(copy: IO[bytes], entry: dict[str, Any], scratch: Scratch) -> Path:
    """The copy has just been read to its end, so an error now is the temporary folder's."""
    with _blaming_scratch(entry):
        path = scratch.folder / hashlib.sha256(entry["kept"].encode()).hexdigest()
        with path.open("wb") as file:
            while block := copy.read(_BLOCK):
                file.write(block)
    return path


@contextmanager
def _blaming_scratch(entry: dict[str, Any]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LotgateError(
            f"{entry['path']} cannot be unpacked into the temporary folder: {error.strerror}. That says nothing "
            f"against the report. Free {entry['bytes'] / 2**20:,.1f} MiB there, or set TMPDIR to another folder."
        ) from None
