"""Why a file cannot be read, and the limits past which it is refused."""

from ..errors import LotgateError

LONGEST_LINE = 1 << 20
MOST_COLUMNS = 2_000
MOST_CELLS = 50_000_000
MOST_GZIP_BYTES = 2 << 30
MOST_WORKBOOK_BYTES = 1 << 30


class Unreadable(LotgateError):
    """Raised without the file's name, which the caller adds. `choices` are the `[input]` lines that would settle it."""

    def __init__(self, cause: str, *choices: str) -> None:
        super().__init__(cause, *choices)
        self.cause, self.choices = cause, choices
        self.more: list[Unreadable] = []
        """Further causes, which were found in the same look."""

    @staticmethod
    def together(errors: "list[Unreadable]") -> "Unreadable":
        errors[0].more = errors[1:]
        return errors[0]

    def __str__(self) -> str:
        return "\nAlso, ".join(one._words() for one in (self, *self.more))

    def _words(self) -> str:
        if not self.choices:
            return self.cause
        lines = "\n  or\n".join("    " + choice.replace("\n", "\n    ") for choice in self.choices)
        return f"{self.cause} Settle it under [input] in the config:\n{lines}"

    def in_file(self, name: str) -> "Unreadable":
        return Unreadable.together([Unreadable(f"{name}: {self.cause}", *self.choices), *self.more])


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise Unreadable(f"it has {count:,} columns, over the limit of {MOST_COLUMNS:,}. Export only those needed.")


def check_unpacked(unpacked: int, packed: int, limit: int) -> None:
    """Large real logs shrink some tenfold. One that shrinks 200-fold is refused early, long before the limit."""
    if unpacked > limit or unpacked > max(limit // 8, 200 * packed):
        raise Unreadable(
            f"it unpacks to more than the limit: {limit >> 30} GiB, or {limit >> 23} MiB if that is over 200 times "
            "its packed size. Save it as plain CSV or Parquet, or split it."
        )
