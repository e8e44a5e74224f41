"""Time whole processes side by side, with their peak memory: make benchmark [ARGS="--only cluster"]"""

import argparse
import compileall
import json
import math
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil

from . import cliffs

HERE = Path(__file__).parent
LOTGATE = [sys.executable, "-m", "lotgate"]
Command = list[object]


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    turns: tuple[float, ...] = ()

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"

    def against(self, other: "Cost") -> str:
        """The median ratio of the turns, with the least and the greatest."""
        ratios = [ours / theirs for ours, theirs in zip(self.turns, other.turns, strict=True)]
        return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def measure(command: Command, with_children: bool = False) -> Cost:
    """Memory is the process's own peak; or, with children, the greatest sum over them all, sampled at 10 Hz."""
    os.sync()  # So that no command pays for the writing of the one before.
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


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder

    def side_by_side(self, *commands: Command, repeats: int | None = None) -> list[Cost]:
        """The commands take turns, so that a change in the machine's load touches all. Median time, and peak memory."""
        turns = [[measure(command) for command in commands] for _ in range(repeats or self.options.repeats)]
        return [
            Cost(
                statistics.median(times := tuple(one.seconds for one in costs)),
                max(one.gigabytes for one in costs),
                times,
            )
            for costs in zip(*turns, strict=True)
        ]

    def data(self, layout: str, rows: int) -> Path:
        folder = self.folder / f"{layout}-{rows}"
        if not folder.exists():
            measure([sys.executable, "-m", "benchmarks.data", folder, layout, rows])
        return folder

    def audit(self, log: Path, config: str = "declared") -> Command:
        return [*LOTGATE, "audit", log, "--config", log.parent / f"{config}.toml", "--out", self.folder / "report"]

    def script(self, name: str, log: Path) -> Command:
        """Pandera loads Polars wherever that is installed, so the script that uses it runs where lotgate does."""
        python = sys.executable if "polars" in name else self.options.plain
        return [python, HERE / name, log, self.folder / "sums.csv"]

    def laboratory(self) -> None:
        print("| file | lotgate | same job | pandas | Polars | ÷ same job | ÷ pandas | ÷ Polars | guessed ÷ pandas |")
        print("| --- " * 9 + "|")
        for kind in ("csv", "parquet"):
            log = self.data("laboratory", self.options.rows // 5) / f"log.{kind}"
            scripts = (self.script(name, log) for name in ("same_job.py", "baseline.py", "baseline_polars.py"))
            commands = [self.audit(log), self.audit(log, "guessed"), *scripts]
            ours, guessed, *others = self.side_by_side(*commands, repeats=3 * self.options.repeats)
            print_row(kind, ours, *others, *map(ours.against, others), guessed.against(others[1]))

    def narrow(self) -> None:
        print("| log | file | lotgate | pandas | Polars | ÷ pandas | ÷ Polars |\n" + "| --- " * 7 + "|")
        for layout in ("ordered", "shuffled", "huge"):
            for kind in ("csv", "parquet"):
                log = self.data(layout, self.options.rows) / f"log.{kind}"
                scripts = (self.script(name, log) for name in ("baseline.py", "baseline_polars.py"))
                ours, *others = self.side_by_side(self.audit(log), *scripts)
                print_row(layout, kind, ours, *others, *map(ours.against, others))

    def memory(self) -> None:
        rows = self.options.rows * 2 // 5
        for layout in ("ordered", "shuffled"):
            for kind in ("csv", "parquet"):
                print(
                    f"{rows:,} rows, {layout}, {kind}: {measure(self.audit(self.data(layout, rows) / f'log.{kind}'))}"
                )

    def archive(self) -> None:
        print("| files | lotgate | pandas | ÷ pandas |\n| ---: | --- | --- | ---: |")
        for files in (3_000, 30_000):
            logs = self.data("archive", 20 * files) / "logs"
            ours, theirs = self.side_by_side(self.audit(logs), self.script("baseline.py", logs))
            print_row(f"{files:,}", ours, theirs, ours.against(theirs))
        archives = (self.data(layout, 20 * 3_000) / "logs" for layout in ("archive", "titled"))
        alike, worded = self.side_by_side(*map(self.audit, archives))
        print(f"3,000 files whose titles differ in their words: {worded}, or {worded.against(alike)} times as long")

    def growth(self) -> None:
        print("| input | a tenth of it | all | ratio |\n| --- | ---: | ---: | --- |")
        pairs = {
            f"{rows:,} rows, {layout}": [
                self.audit(self.data(layout, size) / "log.parquet") for size in (rows // 10, rows)
            ]
            for layout, rows in (("laboratory", self.options.rows // 5), ("shuffled", self.options.rows))
        }
        for write, size in cliffs.SIZES.items():
            inputs = (write(self.folder / f"{write.__name__}-{one}", one) for one in (size // 10, size))
            commands = [[*LOTGATE, "audit", *one, "--out", self.folder / "report"] for one in inputs]
            pairs[f"{size:,} {write.__name__.replace('_', ' ')}"] = commands
        for name, commands in pairs.items():
            small, large = self.side_by_side(*commands)
            print(f"| {name} | {small.seconds:.1f} s | {large.seconds:.1f} s | {large.against(small)} |", flush=True)

    def startup(self) -> None:
        laboratory, small = (self.data("laboratory", rows) for rows in (self.options.rows // 5, 2000))
        for name, log in (
            ("head start", laboratory / "log.csv"),
            ("head start", laboratory / "log.parquet"),
            ("one heap", self.data("ordered", self.options.rows * 2 // 5) / "log.csv"),
            ("quick exit", small / "log.csv"),
            ("idle collector", small / "log.csv"),
        ):
            arguments = self.audit(log)[len(LOTGATE) :]
            commands = ([LOTGATE[0], "-m", "benchmarks.without", one, *arguments] for one in ("", name))
            usual, without = self.side_by_side(*commands, repeats=3 * self.options.repeats)
            print_row(name, f"{log.parent.name}/{log.name}", usual, without, without.against(usual))
        print(f"--help: {self.side_by_side([*LOTGATE, '--help'])[0]}")

    def ledger(self) -> None:
        """Before each night, the last 1% of the lots gain an hour on each of their survivors."""
        import pyarrow.parquet as pq

        source, ledger = self.data("laboratory", self.options.rows // 5), self.folder / "ledger.db"
        log, table = source / "tonight.parquet", pq.read_table(source / "log.parquet")
        grows = (np.arange(len(table)) >= 0.99 * len(table)) & (table["status"].to_numpy() == "survived")
        first_nights = []
        for _ in range(self.options.repeats):
            ledger.unlink(missing_ok=True)
            audit = self.audit(source / "log.parquet")
            shutil.rmtree(self.folder / "report", ignore_errors=True)
            first_nights.append([measure([*audit, *more]).seconds for more in ([], ["--ledger", ledger])])
        plain, first = (Cost(statistics.median(turns), 0, turns) for turns in zip(*first_nights, strict=True))
        nights, sizes = [], [ledger.stat().st_size / 1e6]
        for night in range(1, self.options.repeats + 1):
            times = table["time"].to_numpy() + night * grows
            pq.write_table(table.set_column(table.column_names.index("time"), "time", [times]), log)
            nights.append(
                [measure([*self.audit(log), *more]).seconds for more in ([], ["--ledger", ledger, "--new-ledger"])]
            )
            sizes.append(ledger.stat().st_size / 1e6)
        without, with_it = (Cost(0, 0, turns) for turns in zip(*nights, strict=True))
        print(f"first night {first.seconds:.1f} s, {first.against(plain)} times a plain audit, and {sizes[0]:.0f} MB")
        print("later ones take", end=" ")
        print(f"{with_it.against(without)} times as long as with no ledger; one adds {sizes[-1] - sizes[-2]:.1f} MB")
        print(f"status: {self.side_by_side([*LOTGATE, 'status', '--ledger', ledger])[0].seconds:.1f} s")
        review = ["review", table["lot"][0].as_py(), "scrap", "--by", "Benchmark", "--reason", "Timing"]
        print(f"review: {measure([*LOTGATE, *review, '--ledger', ledger]).seconds:.1f} s")
        today = f"{datetime.now(UTC):%Y-%m-%d}"
        for question in ("history --action scrap", "history --csv", f"status --as-of {today}", "scorecard --by month"):
            print(
                f"{question}: {self.side_by_side([*LOTGATE, *question.split(), '--ledger', ledger])[0].seconds:.1f} s"
            )

    def ledger_growth(self) -> None:
        """20 lots of 400 units are on test. Each gains a day every night, and a failure every tenth night."""
        import pyarrow as pa

        import lotgate

        lot, unit = np.divmod(np.arange(20 * 400), 400)
        config = {"plans": {"plan": {"kind": "demonstration", "goal": 1e9, "looks": "any"}}}
        ledger, sizes, seconds = self.folder / "growing.db", {}, {}
        ledger.unlink(missing_ok=True)
        for night in range(1, 101):
            log = {"lot": lot, "time": 24 * np.minimum(10 * unit + 1, night), "failed": 10 * unit < night}
            began = time.perf_counter()
            lotgate.audit(pa.table(log), config, ledger=ledger)
            seconds[night] = time.perf_counter() - began
            sizes[night] = ledger.stat().st_size / 1e6
        for night in (10, 100):
            print(f"after {night} nights {sizes[night]:.2f} MB, and that night took {seconds[night]:.2f} s")

    def certify(self) -> None:
        measure(self.audit(self.data("laboratory", 25_000) / "log.csv"))
        with tempfile.TemporaryDirectory() as scratch:
            key, out = Path(scratch, "key"), Path(scratch, "out")
            measure(["ssh-keygen", "-t", "ed25519", "-N", "", "-f", key])
            (cost,) = self.side_by_side([*LOTGATE, "certify", self.folder / "report", "--out", out, "--key", key])
            print(f"{len(list(out.glob('*.html'))):,} signed certificates: {cost.seconds:.1f} s")

    def fit(self) -> None:
        if not self.options.peers:
            print("Skipped: give --peers, a Python with benchmarks/peers.txt installed.")
            return
        from lotgate.stats.weibull import Ages, maximise

        from .fit_coverage import Design, fitted, simulated

        log, path = simulated(Design(30, stop=1000), 1000), self.folder / "groups.csv"
        log.to_csv(path)
        theirs = json.loads(subprocess.check_output([self.options.peers, HERE / "peer_fits.py", path]))
        time_, none = log.time.to_numpy(), np.zeros(len(log))
        ages = Ages(np.arange(len(log)) // 30, none, time_, time_, (log.status == "failed").to_numpy(), none + 1, none)
        began = time.perf_counter()
        maximise(ages.merged())
        middle, fits, ended = time.perf_counter(), fitted(log), time.perf_counter()
        apart = np.abs(fits[["scale", "shape"]].to_numpy(float) / theirs["estimates"] - 1).max()
        print(f"surpyval: {theirs['seconds']:.1f} s; the estimates differ by at most {apart:.0e} of their size")
        for name, seconds in (("point estimates", middle - began), ("lotgate.fit, with bounds", ended - middle)):
            print(f"{name}: {seconds:.3f} s, which is {theirs['seconds'] / seconds:.0f} times as fast")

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
        audit = self.audit(self.data("spread", rows) / "logs")[1:]
        cost = measure([sys.executable, *audit, "--scheduler", "local"], with_children=True)
        counts = json.loads((self.folder / "report/run.json").read_text())["counts"]
        print(f"{rows:,} rows on a local cluster: {cost} in all; {counts}")


def main() -> None:
    parts = [
        "laboratory",
        "narrow",
        "memory",
        "archive",
        "growth",
        "startup",
        "bad_rows",
        "ledger",
        "ledger_growth",
        "certify",
        "peers",
        "fit",
        "cluster",
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peers", help="a Python with benchmarks/peers.txt installed")
    parser.add_argument("--data", type=Path, help="a folder in which to keep the data between runs")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--plain", default=sys.executable, help="a Python with lotgate and none of its extras")
    options = parser.parse_args()
    LOTGATE[0] = options.plain
    print(f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, Python {platform.python_version()}")
    compileall.compile_dir(HERE.parent / "pipeline", quiet=1)  # As an installed package is.
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, (options.data or Path(scratch)).absolute())
        for part in options.only:
            print(f"\n## {part}\n", flush=True)
            shutil.rmtree(bench.folder / "report", ignore_errors=True)  # It may name the ledger of another part.
            getattr(bench, part)()


if __name__ == "__main__":
    main()
