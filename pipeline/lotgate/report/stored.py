"""A report folder, opened again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from .. import report_files
from ..columns.names import fold
from ..errors import LotgateError, nearest
from ..plans import restore
from ..plans.constants import Constants
from ..plans.resolved import ResolvedPlan
from .record import read_record, sha256


class StoredReport:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record, self._is_sealed = read_record(folder)

    @property
    def merges_lots(self) -> bool:
        return self.record["config"].get("input", {}).get("merge_lots", True)

    def edits(self) -> dict[str, str]:
        """The files that are not as they were written: each is `missing` or `changed`."""
        found = {} if self._is_sealed else {report_files.RECORD: "changed"}
        for name, digest in self.record["outputs"].items():
            path = self.folder / Path(name).name
            with self._reading(name):
                if not path.is_file():
                    found[name] = "missing"
                elif sha256(path) != digest:
                    found[name] = "changed"
        return found

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except (
            OSError,
            pa.ArrowException,
            KeyError,
            AttributeError,
            IndexError,
            TypeError,
            UnicodeDecodeError,
        ) as error:
            raise LotgateError(f"{self.folder / name} cannot be read ({error!s:.100}). Run `lotgate verify`.") from None

    def table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        with self._reading(name), pq.ParquetFile(self.folder / name) as file:
            table = file.read(columns)
            table.validate(full=True)
            return table.select(columns) if columns else table

    def columns(self, name: str) -> list[str]:
        with self._reading(name):
            return pq.read_schema(self.folder / name).names

    def plan(self, name: str) -> ResolvedPlan:
        with self._reading(report_files.RECORD):
            return restore(Constants.from_dict(self.record["plans"][name]))

    def lot(self, name: str) -> dict[str, Any]:
        """One lot's decision and evidence, by any spelling that the audit would take for its name."""
        lots = self.table(report_files.DECISIONS, ["lot"])["lot"]
        name = name.encode(errors="replace").decode()
        place = pc.index(lots, name).as_py()
        if place < 0:
            place = pc.index(fold(lots, self.merges_lots), fold(pa.array([name]), self.merges_lots)[0]).as_py()
        if place < 0:
            after = pc.sum(pc.less(lots, name)).as_py()
            around = lots[max(after - 500, 0) : after + 500].to_pylist()
            raise LotgateError(f"{self.folder} has no lot {name!r}.{nearest(name, around)}")
        return self._row(report_files.DECISIONS, place) | self._row(report_files.EVIDENCE, place)

    def _row(self, name: str, place: int) -> dict[str, Any]:
        with self._reading(name), pq.ParquetFile(self.folder / name) as file:
            group = 0
            while place >= (size := file.metadata.row_group(group).num_rows):
                group, place = group + 1, place - size
            return file.read_row_group(group).slice(place, 1).to_pylist()[0]

    def findings_on(self, lot: str) -> list[dict[str, Any]]:
        types = dict.fromkeys(("file", "lot", "column", "value"), pa.string())
        with self._reading(report_files.FINDINGS):
            table = csv.read_csv(
                self.folder / report_files.FINDINGS,
                parse_options=csv.ParseOptions(newlines_in_values=True),
                convert_options=csv.ConvertOptions(column_types=types),
            )
            return table.filter(pc.is_in(table["lot"], pa.array([lot, "'" + lot]))).to_pylist()
