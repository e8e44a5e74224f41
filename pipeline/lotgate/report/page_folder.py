"""The folder into which `fit` or `backtest` writes its page and its table."""

from pathlib import Path

from ..base.errors import LotgateError


def check_page_folder(folder: Path, page: str, table: str, mark: bytes) -> None:
    """Refuse a folder in which either file would replace another's. lotgate's own page has `mark` near its top."""
    path = folder / page
    is_ours = path.is_file() and mark in path.read_bytes()[:1024]
    if (folder.exists() and not folder.is_dir()) or (not is_ours and (path.exists() or (folder / table).exists())):
        raise LotgateError(
            f"{folder} is a file, or holds a {page} or {table} that is not lotgate's. Choose another --out."
        )
