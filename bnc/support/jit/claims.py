"""Locks on files, so that processes which need the same kernel do not all compile it.

They only save time. Without them, as on Windows, each process does the work for itself.
"""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from bnc.support.jit.compile_events import COMPILING, PASS, happening

SECONDS_BETWEEN_TRIES = 0.02

# A thread has its own, and so has a compilation that an observer of another one starts.
_held: ContextVar[dict[Path, IO[bytes]] | None] = ContextVar("claims", default=None)


@contextmanager
def claiming() -> Iterator[None]:
    """Claims are made in here, and those that are left end with it."""
    held: dict[Path, IO[bytes]] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        for file in list(held):
            release(file)
        _held.reset(token)


def claim(file: Path, most_seconds: float) -> None:
    """Say that this process is making `file`, once no other does. A claim ends with its process.

    The wait is limited, because the holder may have been suspended.
    """
    if (held := _held.get()) is None:
        return
    with suppress(OSError):
        lock = held[file] = file.with_suffix(".lock").open("ab")
        if _is_taken(lock):
            give_up_at = time.monotonic() + most_seconds
            with happening(COMPILING):
                while _is_taken(lock) and time.monotonic() < give_up_at:
                    with happening(PASS):
                        time.sleep(SECONDS_BETWEEN_TRIES)


def release(file: Path) -> None:
    if (lock := (_held.get() or {}).pop(file, None)) is not None:
        with suppress(OSError), lock:
            file.with_suffix(".lock").unlink()


def _is_taken(lock: IO[bytes]) -> bool:
    """By another process. If not, this one has it now."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.EACCES, errno.EAGAIN)
    return False
