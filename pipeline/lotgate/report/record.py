"""run.json: what was read, with which config, and the hashes that tie a report together."""

import hashlib
import json
import os
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path, PurePath
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..base import report_files
from ..base.errors import LotgateError
from ..ingest.files.remote import is_url
from .stored_size import read_json_bytes

_END = b'"\n}\n'
"""The seal is the last value."""


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", defer_build=True)


class File(_Part):
    path: str = Field(description="As it was named on the command line.")
    location: str | None = Field(description="Its absolute path or URL. Null for what was no file.")
    relative: str | None = Field(None, description="Its path from the report folder.")
    sha256: str | None = None


class Input(File):
    role: Literal["log", "lots"]
    bytes: int | None = None
    unpacked_sha256: str | None = Field(None, description="For a gzip file, that of its content.")
    partition: dict[str, str] = Field(default_factory=dict, description="The key=value folders above it.")
    in_table: bool = Field(False, description="Whether a Delta table listed it.")
    copy_of: str | None = Field(None, description="Set if the file was not counted, being a copy of this one.")
    kept: str | None = Field(None, description="Its name in inputs.zip.")
    is_table: bool = Field(False, description="Whether it is kept as an Arrow stream, having been no file.")
    read_as: dict[str, Any]
    rows: dict[Literal["read", "used", "blank", "error", "skipped"], int]


class Record(_Part):
    """A lotgate report's run.json."""

    format_version: Literal[1]
    versions: dict[str, str]
    time: str = Field(description="When the audit ran, in UTC.")
    as_of: str | None = Field(None, description="The time for which it stands, if that was given.")
    ledger: dict[str, Any] | None = Field(
        None, description="The ledger's `id`, the `number` and `hash` of its last entry, and `dry_run`."
    )
    ledger_passed_over: dict[str, Any] | None = Field(
        None, description="Set if the audit had no ledger, though its config or the report before it had one."
    )
    fail_on: list[str]
    failed_on: list[str] = Field(description="The words of fail_on that occurred.")
    counts: dict[str, int] = Field(
        description=(
            "Lots, each verdict and disposition, stale findings, mismatches, groups that slipped, guessed logs, "
            "errors and warnings."
        )
    )
    finding_counts: dict[str, int] = Field(description="By code, with those that findings.csv does not list.")
    time_after_decision: float = Field(description="Clock time that tests ran after their verdict was certain, summed.")
    time_unit: str | None
    inputs: list[Input]
    reading: dict[str, Any] = Field(default_factory=dict, description="Whether a format was `guessed`, with `notes`.")
    signed: bool = Field(False, description="Whether run.json.sig was written beside it.")
    keeps_files: bool = Field(False, description="Whether inputs.zip has every input.")
    passed_over: list[str] = Field(default_factory=list, description="Files among the logs that were not read.")
    unread_logs: list[str] = Field(default_factory=list, description="The first 20 of those that look like logs.")
    doubts: list[dict[str, Any]] = Field(default_factory=list, description="The first 50, with their config lines.")
    config_file: File | None
    config: dict[str, Any]
    plans: dict[str, dict[str, Any]]
    outputs: dict[str, str] = Field(description="The SHA-256 of each other file of the report.")
    seal: str = Field(description="The SHA-256 of this file, with 64 zeros in place of this value.")


class DamagedRecord(LotgateError):
    """There is a run.json, but it is not as lotgate writes one."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def completed(record: dict[str, Any], outputs: dict[str, str], folder: Path) -> dict[str, Any]:
    """The record with its outputs, and with the way from the folder to each input, in case they move together."""

    @cache
    def way_to(parent: str) -> PurePath:
        return PurePath(os.path.relpath(os.path.realpath(parent), folder.resolve()))

    def placed(entry: dict[str, Any]) -> dict[str, Any]:
        if entry["location"] and not is_url(entry["location"]):
            with suppress(ValueError):  # Another drive has no relative path.
                parent, name = os.path.split(entry["location"])
                return entry | {"relative": f"{way_to(parent).as_posix()}/{name}".removeprefix("./")}
        return entry

    config_file = record["config_file"] and placed(record["config_file"])
    return record | {"inputs": list(map(placed, record["inputs"])), "config_file": config_file, "outputs": outputs}


def sealed(record: dict[str, Any]) -> bytes:
    """Each input has one line, since indented JSON is slow to write and an archive has thousands."""
    plain, indented = (json.JSONEncoder(indent=one, ensure_ascii=False, allow_nan=False).encode for one in (None, 2))
    text = indented(record | {"inputs": [], "seal": "0" * 64}) + "\n"
    lines = ",\n    ".join(map(plain, record["inputs"]))
    data = text.replace('\n  "inputs": []', f'\n  "inputs": [\n    {lines}\n  ]', 1).encode(errors="backslashreplace")
    return _with_seal(data, hashlib.sha256(data).hexdigest())


def _with_seal(data: bytes, seal: str) -> bytes:
    return data[: -64 - len(_END)] + seal.encode() + data[-len(_END) :]


def read_record(folder: Path) -> tuple[dict[str, Any], bool]:
    """The record, and whether its seal holds."""
    path = folder / report_files.RECORD
    try:
        data = read_json_bytes(path)
    except OSError as error:
        raise LotgateError(f"{path}: {error.strerror}. Name a folder that `lotgate audit` wrote.") from None
    return _parse_record(data, path)


@lru_cache(maxsize=1)
def _parse_record(data: bytes, path: Path) -> tuple[dict[str, Any], bool]:
    """A report that is replaced is checked several times on the way."""
    try:
        record = json.loads(data)
        if record["format_version"] != report_files.FORMAT_VERSION:
            version = record["format_version"]
        else:
            Record.model_validate(record, strict=True)
            seal = hashlib.sha256(_with_seal(data, "0" * 64)).hexdigest()
            return record, seal == record["seal"]
    except (ValueError, ValidationError, KeyError, TypeError, RecursionError):
        raise DamagedRecord(f"{path} is damaged, or is not lotgate's.") from None
    raise LotgateError(
        f"{path} has format_version {version!r:.40}, and this lotgate reads only {report_files.FORMAT_VERSION}. "
        "Upgrade lotgate."
    )
