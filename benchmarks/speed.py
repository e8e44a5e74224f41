"""Time whole processes side by side, with their peak memory: make benchmark [ARGS="--only cluster"]"""

import argparse
import json
import math
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HERE = Path(__file__).parent
LOTGATE = [sys.executable, "-m", "lotgate"]
Command = list[object]


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


def measure(command: Command, with_children: bool = False) -> Cost:
    """Memory is the process's own peak; or, with children, the greatest sum over them all, sampled at 10 Hz."""
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, cwd=HERE.parent)
    while not (ended := os.wait4(process.pid, os.WNOHANG if with_children else 0))[0]:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peak = max(peak, sum(one.memory_info().rss for one in (parent, *parent.children(recursive=True))))
        time.sleep(0.1)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode not in (0, 1) or (process.returncode and "audit" not in command):
        sys.exit(f"{command} failed")
    own = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - began, max(peak, own) / 1e9)


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder

    def side_by_side(self, *commands: Command) -> list[Cost]:
        """The commands take turns, so that a change in the machine's load touches all. Median time, and peak memory."""
        turns = [[measure(command) for command in commands] for _ in range(self.options.repeats)]
        return [
            Cost(statistics.median(cost.seconds for cost in costs), max(cost.gigabytes for cost in costs))
            for costs in zip(*turns, strict=True)
        ]

    def data(self, layout: str, rows: int) -> Path:
        folder = self.folder / f"{layout}-{rows}"
        if not folder.exists():
            measure([sys.executable, "-m", "benchmarks.data", folder, layout, rows])
        return folder

    def audit(self, log: Path) -> Command:
        return [*LOTGATE, "audit", log, "--config", log.parent / "config.toml", "--out", self.folder / "report"]

    def script(self, name: str, log: Path) -> Command:
        return [sys.executable, HERE / name, log, self.folder / "sums.csv"]

    def baseline(self) -> None:
        print(
            f"| rows | file | pandas | Polars | lotgate | ratio to pandas | to Polars |\n{'| --- ' * 5}| ---: | ---: |"
        )
        for layout in ("ordered", "shuffled", "huge"):
            for kind in ("parquet", "csv"):
                log = self.data(layout, self.options.rows) / f"log.{kind}"
                scripts = (self.script(name, log) for name in ("baseline.py", "baseline_polars.py"))
                pandas, polars, ours = self.side_by_side(*scripts, self.audit(log))
                ratios = " | ".join(f"{ours.seconds / theirs.seconds:.2f}" for theirs in (pandas, polars))
                print(f"| {layout} | {kind} | {pandas} | {polars} | {ours} | {ratios} |", flush=True)

    def archive(self) -> None:
        print("| files | pandas | lotgate | ratio |\n| ---: | --- | --- | ---: |")
        for files in (3_000, 30_000):
            logs = self.data("archive", 20 * files) / "logs"
            theirs, ours = self.side_by_side(self.script("baseline.py", logs), self.audit(logs))
            print(f"| {files:,} | {theirs} | {ours} | {ours.seconds / theirs.seconds:.2f} |", flush=True)

    def growth(self) -> None:
        for layout in ("ordered", "shuffled"):
            sizes = (self.options.rows // 10, self.options.rows)
            small, large = self.side_by_side(*(self.audit(self.data(layout, rows) / "log.parquet") for rows in sizes))
            print(f"{layout}: a tenth of the rows {small}; all {large}; ratio {large.seconds / small.seconds:.1f}")

    def startup(self) -> None:
        sample = ["sample_data/simulated_production.csv", "--config", "config/production.toml"]
        imports, audit, usage = self.side_by_side(
            [sys.executable, "-c", "import pandas, pandera.pandas"],
            [*LOTGATE, "audit", *sample, "--out", self.folder / "sample"],
            [*LOTGATE, "--help"],
        )
        print(f"imports {imports}; sample audit {audit}; ratio {audit.seconds / imports.seconds:.2f}; --help {usage}")

    def bad_rows(self) -> None:
        rows, folder = self.options.rows // 10, self.data("ordered", self.options.rows // 10)
        header, *lines = (folder / "log.csv").read_text().splitlines(keepends=True)
        forms = {"log": None, "unreadable": lambda line: line.replace(",", ",x", 1), "ragged": lambda line: "x," + line}
        for name, spoil in list(forms.items())[1:]:
            (folder / f"{name}.csv").write_text(header + "".join(map(spoil, lines)))
        del lines
        for name, cost in zip(forms, self.side_by_side(*(self.audit(folder / f"{n}.csv") for n in forms)), strict=True):
            print(f"{rows:,} rows, {name}: {cost.seconds:.2f} s")

    def peers(self) -> None:
        if not self.options.peers:
            print("Skipped: give --peers, a Python with benchmarks/peers.txt installed.")
            return
        import pyarrow.parquet as pq

        log = self.data("ordered", self.options.rows) / "log.parquet"
        (ours,) = self.side_by_side(self.audit(log))
        loops = json.loads(subprocess.check_output([self.options.peers, HERE / "peer_loops.py", log, "500"]))
        columns = pq.read_table(self.folder / "report/decisions.parquet", columns=["lot", "mean_lower"]).to_pydict()
        limits = dict(zip(*columns.values(), strict=True))
        rate = len(limits) / ours.seconds
        print(f"| loop | lots a second | lotgate is faster by |\n| --- | ---: | ---: |\n| lotgate | {rate:,.0f} | |")
        for name, loop in loops.items():
            if not all(math.isclose(limit, limits[lot], rel_tol=1e-9) for lot, limit in loop["limits"].items()):
                sys.exit(f"{name} gives other limits than lotgate")
            agree = f", {len(loop['limits'])} limits equal" if loop["limits"] else ""
            print(f"| {name}{agree} | {1 / loop['seconds']:,.0f} | {rate * loop['seconds']:.0f} |")

    def cluster(self) -> None:
        rows = 10 * self.options.rows
        cost = measure([*self.audit(self.data("spread", rows) / "logs"), "--scheduler", "local"], with_children=True)
        counts = json.loads((self.folder / "report/run.json").read_text())["counts"]
        print(f"{rows:,} rows on a local cluster: {cost} in all; {counts}")


def main() -> None:
    parts = ["baseline", "archive", "growth", "startup", "bad_rows", "peers", "cluster"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peers", help="a Python with benchmarks/peers.txt installed")
    parser.add_argument("--data", type=Path, help="a folder in which to keep the data between runs")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, (options.data or Path(scratch)).absolute())
        for part in options.only:
            print(f"\n## {part}\n", flush=True)
            getattr(bench, part)()


if __name__ == "__main__":
    main()
