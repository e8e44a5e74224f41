"""From the files, folders, globs and URLs that the user names, to the list of logs."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache

from ...base import report_files
from ...base.errors import LotgateError
from ...base.findings import Finding, Findings, WarningCode
from ...base.text import without_possible_secrets
from ...config.input_keys import InputKeys, matches_path
from .lakes import Lakes
from .look_alikes import LOG_ENDINGS, holds_records, is_document_with_log
from .remote import is_url
from .sources import Source
from .walk import Walker

_LOG_SUFFIX = re.compile(rf"\.({LOG_ENDINGS})(\.gz)?$", re.IGNORECASE)
_NEVER_A_LOG = re.compile(
    r"(^|[/\\])(_(SUCCESS|(common_)?metadata)|Thumbs\.db|desktop\.ini)$|\.(toml|md|py|png|svg|pdf)$"
)
_FROM_A_SHELL = re.compile(r"(^|[/\\])(~\$[^/\\]*$|_temporary($|[/\\]))")
"""What a walk passes over, but a shell's glob hands us by name."""


def find_logs(
    patterns: Iterable[str], not_logs: Iterable[str | None], keys: InputKeys, findings: Findings
) -> tuple[list[Source], list[Source]]:
    """Each log once, in the order given; and the files that may be logs, but were passed over for their ending.

    Folders and globs pass over `not_logs`, the config and the lots file, without a word.
    """
    patterns, passed_over, lakes = list(patterns), [], Lakes()
    real_folder, is_report = cache(os.path.realpath), cache(_is_report)

    def identify(path: str) -> str:
        if is_url(path):
            return path
        folder, base = os.path.split(path)
        return os.path.realpath(path) if os.path.islink(path) else os.path.join(real_folder(folder), base)  # noqa: PTH114, PTH118

    others = {identify(path) for path in not_logs if path}
    walker = Walker(lambda path: not _is_ignored(path, keys) and not _NEVER_A_LOG.search(path), lakes.files_of)
    found: dict[str, Source] = {}
    for pattern in [one for one in patterns if len(patterns) == 1 or not _FROM_A_SHELL.search(one)]:
        is_accounted_for = False
        for path, named in _expand(walker, pattern):
            identity = identify(path)
            folder, _, base = identity.replace(os.sep, "/").rpartition("/")
            if identity in others and path != pattern:
                continue
            is_own = report_files.is_own_name(base) and is_report(folder)
            if is_own or (source := lakes.admit(Source.at(path), identity)) is None:
                is_accounted_for |= len(patterns) > 1 or is_own  # A shell's glob may hand us these too.
            elif not named and _is_ignored(source.name, keys):
                continue
            elif (
                not named
                and not _LOG_SUFFIX.search(path)
                and not _is_claimed(source.name, keys)
                and not holds_records(source, keys)
            ):
                if not _NEVER_A_LOG.search(base) or is_document_with_log(source, keys):
                    passed_over.append(source)
            elif identity in found:
                is_accounted_for = True
                message = f"This is the same file as {found[identity].name}. It counts once."
                findings.note(Finding(WarningCode.DUPLICATE_FILE, message, source.name))
            else:
                is_accounted_for, found[identity] = True, source
        if not is_accounted_for:
            raise NoLogs(
                f"{_shown(pattern)}: no log was found there. Name CSV, Parquet or workbook files, or a folder of them."
            )
    if not found:
        raise NoLogs(
            "no log was given. The files of a lotgate report, and those removed from a table, are never read as logs."
        )
    return list(found.values()), passed_over


class NoLogs(LotgateError):
    """A name led to no log."""


def _expand(walker: Walker, pattern: str) -> Iterator[tuple[str, bool]]:
    try:
        yield from walker.expand(pattern)
    except OSError as error:
        name = _shown(str(error.filename or pattern))
        cause = error.strerror or "it cannot be reached"
        raise LotgateError(f"{name}: {cause}. Check the path and its rights.") from None


def _shown(pattern: str) -> str:
    """Return a name that led to no log, for a message."""
    return Source.at(without_possible_secrets(pattern)).name


def _is_ignored(path: str, keys: InputKeys) -> bool:
    """`ignore` lists headers too, so a pattern for logs must spell out an ending."""
    return any(matches_path(one, path) and ("." in one or not _LOG_SUFFIX.search(path)) for one in keys.ignore)


def _is_claimed(path: str, keys: InputKeys) -> bool:
    """An entry of `files` that spells out an ending makes that ending a log's."""
    return any(not one.endswith("*") and matches_path(one, path) for entry in keys.files for one in entry.patterns)


def _is_report(folder: str) -> bool:
    try:
        with Source("", f"{folder}/{report_files.RECORD}").open() as file:
            return report_files.is_record(file.read(200))
    except OSError:
        return False
