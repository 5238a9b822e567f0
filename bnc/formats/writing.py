"""Writing a file so that a failure names it, and loses nothing that was there."""

import csv
import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bnc.support.errors import WriteError


def require_writable(path: Path) -> None:
    """Fail now, rather than after a long solve."""
    with writing(path):
        old = _existing(path)
        if old is None or stat.S_ISREG(old.st_mode):
            with _draft_of(path):
                pass


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a crash leaves either the old or the new one."""
    with writing(path):
        old = _existing(path)
        if old is not None and not stat.S_ISREG(old.st_mode):
            # A pipe or a device must stay what it is.
            path.write_bytes(data)
            return
        with _draft_of(path) as (draft, target):
            if old is not None:
                _copy_access(old, draft)
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(path, error) from None


def _existing(path: Path) -> os.stat_result | None:
    try:
        old = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(old.st_mode):
        raise WriteError(path, "it is a folder")
    # Replacing a file needs no right to write it, and an administrator has every right.
    if not (old.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise WriteError(path, "it is read-only")
    return old


@contextmanager
def _draft_of(path: Path) -> Iterator[tuple[Path, Path]]:
    """An empty file beside the one that `path` names, through any links, and that one."""
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(8).hex()}.draft")
    draft.touch(exist_ok=False)
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, draft: Path) -> None:
    """As far as this user and this file system allow."""
    for owner in (-1, old.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))
