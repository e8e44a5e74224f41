"""A report folder, opened again."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..base import report_files
from ..base.errors import LotgateError
from ..ledger.snapshot import LedgerSnapshot
from ..plans.constants import Constants
from ..plans.kinds import restore
from ..plans.resolved import ResolvedPlan
from . import stored_size
from .folder import publishing
from .model import findings_table, place_of_lot
from .record import read_record, sha256
from .tables import read_csv
from .wording import with_unlisted


class StoredReport:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record, self._is_sealed = read_record(folder)
        self._stamp = self._stamp_now()
        self._within_limits: set[str] = set()
        self._plans: dict[str, ResolvedPlan] = {}

    def _stamp_now(self) -> tuple[int, int]:
        state = (self.folder / report_files.RECORD).stat()
        return state.st_ino, state.st_mtime_ns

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
            if self._stamp != self._stamp_now():
                raise LotgateError(f"{self.folder} was replaced by another audit while it was open. Open it again.")
        except stored_size.OverLimit:
            raise
        except (
            OSError,
            pa.ArrowException,
            KeyError,
            AttributeError,
            IndexError,
            TypeError,
            ValueError,
        ) as error:
            raise LotgateError(f"{self.folder / name} cannot be read ({error!s:.100}). Run `lotgate verify`.") from None

    def _parquet(self, name: str) -> pq.ParquetFile:
        if name not in self._within_limits:
            stored_size.check_parquet(self.folder / name)
            self._within_limits.add(name)
        return pq.ParquetFile(self.folder / name)

    def table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        with self._reading(name), self._parquet(name) as file:
            table = file.read(columns)
            table.validate(full=True)
            return table.select(columns) if columns else table

    @cached_property
    def decisions(self) -> pa.Table:
        return self.table(report_files.DECISIONS)

    @property
    def group_table(self) -> pa.Table:
        return (
            self.table(report_files.GROUPS)
            if report_files.GROUPS in self.record["outputs"]
            else pa.table({"group": pa.array([], pa.string())})
        )

    def copy_to(self, destination: Path) -> None:
        names = [
            *self.record["outputs"],
            report_files.RECORD,
            *[report_files.SIGNATURE] * self.record.get("signed", False),
        ]
        with publishing(destination) as staging:
            for name in names:
                shutil.copyfile(self.folder / Path(name).name, staging / Path(name).name)

    @cached_property
    def snapshot(self) -> LedgerSnapshot | None:
        if "ledger" not in self.record:
            return None
        with self._reading(report_files.LEDGER):
            return LedgerSnapshot.from_stored(
                json.loads(stored_size.read_json_bytes(self.folder / report_files.LEDGER))
            )

    def plan_of(self, lot: dict[str, Any]) -> ResolvedPlan:
        return self.plan(lot.get("plan_key") or lot["plan"])

    def columns(self, name: str) -> list[str]:
        with self._reading(name):
            return pq.read_schema(self.folder / name).names

    def plan(self, name: str) -> ResolvedPlan:
        with self._reading(report_files.RECORD):
            if name not in self._plans:
                self._plans[name] = restore(Constants.from_dict(self.record["plans"][name]), self.record["time_unit"])
            return self._plans[name]

    def lot(self, name: str) -> dict[str, Any]:
        """One lot's decision and evidence, by any spelling that the audit would take for its name."""
        place = place_of_lot(self.table(report_files.DECISIONS, ["lot"])["lot"], name, self.merges_lots, self.folder)
        return self._row(report_files.DECISIONS, place) | self._row(report_files.EVIDENCE, place)

    def _row(self, name: str, place: int) -> dict[str, Any]:
        with self._reading(name), self._parquet(name) as file:
            group = 0
            while place >= (size := file.metadata.row_group(group).num_rows):
                group, place = group + 1, place - size
            return file.read_row_group(group).slice(place, 1).to_pylist()[0]

    def findings_on(self, lot: dict[str, Any]) -> list[dict[str, Any]]:
        return with_unlisted(self.findings.filter(pc.field("lot") == lot["lot"]).to_pylist(), lot)

    @cached_property
    def findings(self) -> pa.Table:
        return self.csv(report_files.FINDINGS, findings_table([]).schema)

    def csv(self, name: str, schema: pa.Schema) -> pa.Table:
        """A file that an early report lacks has no rows."""
        if name not in self.record["outputs"]:
            return schema.empty_table()
        with self._reading(name):
            return read_csv(self.folder / name, schema)
