"""Delta, Iceberg and Hudi tables. Their folders also hold data files that have been removed from the table."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import cache
from urllib.parse import unquote

import pyarrow as pa

from ...base.errors import LotgateError
from ...base.text import without_secrets
from .remote import is_url
from .sources import Source
from .walk import Kind, entries, join, kind_of

_EXPORT = "Export its current version to Parquet or CSV in another folder, and audit that."


class Lakes:
    """Remembers the folders that it has looked at."""

    def __init__(self) -> None:
        self._root, self._current = cache(self._find_root), cache(_current_files)

    def files_of(self, folder: str) -> list[str]:
        return [join(folder, name) for name in self._current(_canonical(folder))]

    def admit(self, source: Source, identity: str) -> Source | None:
        """The source, unless it lies in a Delta table and is no part of its current version."""
        path = identity.replace(os.sep, "/")
        if path.startswith("http") or (root := self._root(path.rpartition("/")[0])) is None:
            return source
        partition = self._current(root).get(path[len(root) + 1 :])
        if partition is None:
            return None
        return replace(source, partition=source.partition | partition, in_table=True)

    def _find_root(self, folder: str) -> str | None:
        if not folder.rpartition("/")[2]:
            return None
        with suppress(OSError):  # A folder above the logs need not be open to us.
            if kind_of(f"{folder}/_delta_log") is Kind.FOLDER:
                return folder
            if kind_of(f"{folder}/.hoodie") is Kind.FOLDER:
                raise LotgateError(f"{without_secrets(folder)} is a Hudi table, and holds removed rows. {_EXPORT}")
            has_metadata = kind_of(f"{folder}/metadata") is Kind.FOLDER
            if has_metadata and any(".metadata.json" in name for name in entries(f"{folder}/metadata")):
                raise LotgateError(f"{without_secrets(folder)} is an Iceberg table, and holds removed rows. {_EXPORT}")
        return self._root(folder.rpartition("/")[0])


def _canonical(folder: str) -> str:
    return (folder if is_url(folder) else os.path.realpath(folder)).replace(os.sep, "/").rstrip("/")


def _current_files(root: str) -> dict[str, dict[str, str]]:
    """Each data file's path from the root, with its partition values."""
    name = without_secrets(root)
    try:
        from deltalake import DeltaTable
    except ImportError:
        raise LotgateError(
            f'{name} is a Delta table, which needs the extra lotgate[delta]: pip install ".[delta]". Or else: {_EXPORT}'
        ) from None
    try:
        table = DeltaTable(root)
        is_plain = table.metadata().configuration.get("delta.columnMapping.mode", "none") == "none"
        if "deletionVectors" in (table.protocol().reader_features or []):
            is_plain &= not pa.table(table.deletion_vectors()).num_rows
        keys, added = table.metadata().partition_columns, pa.table(table.get_add_actions(flatten=True)).to_pylist()
    except Exception as error:  # The library raises errors of many types, and of plain Exception.
        raise LotgateError(f"{name}: the Delta table cannot be read ({type(error).__name__}). {_EXPORT}") from None
    if not is_plain or any(":/" in one["path"] or one["path"].startswith("/") for one in added):
        raise LotgateError(
            f"{name}: the Delta table has deletion vectors, renamed columns or files outside its folder, so its files "
            f"alone do not give its rows. {_EXPORT}"
        )
    for lost in (one["path"] for one in added if kind_of(f"{root}/{unquote(one['path'])}") is not Kind.FILE):
        raise LotgateError(
            f"{name}: the Delta table lists {lost}, which is missing, so rows would be lost. Restore that file."
        )
    return {
        unquote(one["path"]): {key: "" if (value := one[f"partition.{key}"]) is None else str(value) for key in keys}
        for one in sorted(added, key=lambda one: one["path"])
    }
