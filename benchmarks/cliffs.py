"""Inputs that are large along one unusual axis. Each function writes one, and returns the arguments of its audit."""

from pathlib import Path

import numpy as np

from .data import CONFIG, word_for

DEMONSTRATION = '[plans.p]\nkind = "demonstration"\ngoal = 100\n'


def _write(folder: Path, config: str, files: dict[str, str]) -> list[object]:
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    (folder / "config.toml").write_text(config)
    for name, text in files.items():
        (folder / "logs" / name).write_text(text)
    return [folder / "logs", "--config", folder / "config.toml"]


def _small_files(
    folder: Path, size: int, keys: str = "", title: str = "", date: str = "2026-03-{day:02}"
) -> list[object]:
    def text(lot: int) -> str:
        day = date.format(day=lot % 28 + 1)
        rows = [
            f"TT-{lot},{day},{260 if unit else 20 + lot % 200},{'survived' if unit else 'failed'}\n"
            for unit in range(20)
        ]
        return title.format(lot=lot, word=word_for(lot)) + "lot,date,time,status\n" + "".join(rows)

    return _write(folder, f"[input]\n{keys}\n{CONFIG}", {f"{lot}.csv": text(lot) for lot in range(size)})


def plain_files(folder: Path, size: int) -> list[object]:
    return _small_files(folder, size)


def files_with_a_mapped_date(folder: Path, size: int) -> list[object]:
    return _small_files(folder, size, 'columns.date = "date"\nday_first = true', date="{day:02}/03/2026")


def files_under_fill_down(folder: Path, size: int) -> list[object]:
    return _small_files(folder, size, "fill_down = true")


def files_with_titles_in_other_words(folder: Path, size: int) -> list[object]:
    return _small_files(folder, size, title="Life test {lot}\nProduct: {word}\n\n")


def times_with_a_word_each(folder: Path, size: int) -> list[object]:
    rows = "".join(f"A,{row + 1} {word_for(row)},failed\n" for row in range(size))
    return _write(folder, DEMONSTRATION, {"log.csv": f"lot,time,status\n{rows}"})


def units_in_one_ifra_lot(folder: Path, size: int) -> list[object]:
    lives = np.random.default_rng(1).exponential(1000, size).round(3) + 0.001
    rows = "".join(f"A,{min(life, 900)},{'failed' if life < 900 else 'survived'}\n" for life in lives.tolist())
    plan = f'{DEMONSTRATION}target = "quantile"\nq = 0.1\nshape = "ifra"\nlooks = "any"\n'
    return _write(folder, plan, {"log.csv": f"lot,time,status\n{rows}"})


SIZES = {
    plain_files: 3000,
    files_with_a_mapped_date: 3000,
    files_under_fill_down: 3000,
    files_with_titles_in_other_words: 3000,
    times_with_a_word_each: 200_000,
    units_in_one_ifra_lot: 300_000,
}
