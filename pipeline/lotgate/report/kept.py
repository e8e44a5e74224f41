"""inputs.zip: the inputs that cannot be read again later, and with `--keep-inputs` all the others too."""

import hashlib
import re
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from ..base import report_files
from ..base.errors import LotgateError
from ..ingest.files.pieces import Piece, naming
from ..ingest.files.sources import Source
from .model import Report

_BLOCK = 1 << 22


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


def restore(folder: Path, entry: dict[str, Any], scratch: Path) -> Piece | None:
    """An input as it was audited; or None if the archive has lost it."""
    path = scratch / hashlib.sha256(entry["kept"].encode()).hexdigest()
    try:
        with (
            zipfile.ZipFile(folder / report_files.INPUTS) as archive,
            archive.open(entry["kept"]) as copy,
            path.open("wb") as file,
        ):
            shutil.copyfileobj(copy, file)
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return None
    source = Source(entry["path"], str(path), entry.get("partition", {}), entry.get("in_table", False))
    if source.sha256() != entry.get("sha256"):
        return None
    return Piece(source, pa.ipc.open_stream(path.read_bytes()).read_all() if entry.get("is_table") else None)
