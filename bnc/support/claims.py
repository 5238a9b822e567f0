"""Locks on files, so that processes which need the same kernel do not all compile it.

They only save time. Without them, as on Windows, each process does the work for itself.
"""

import errno
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from bnc.support.compile_events import COMPILING, PASS, happening

# The holder may have been suspended.
MOST_SECONDS, SECONDS_BETWEEN_TRIES = 30.0, 0.02

_held: dict[Path, IO[bytes]] = {}


def claim(file: Path) -> None:
    """Say that this process is making `file`, once no other does. A claim ends with its process."""
    with suppress(OSError):
        lock = _held[file] = file.with_suffix(".lock").open("ab")
        if _is_taken(lock):
            give_up_at = time.monotonic() + MOST_SECONDS
            with happening(COMPILING):
                while _is_taken(lock) and time.monotonic() < give_up_at:
                    with happening(PASS):
                        time.sleep(SECONDS_BETWEEN_TRIES)


def release(file: Path) -> None:
    if (lock := _held.pop(file, None)) is not None:
        with suppress(OSError), lock:
            file.with_suffix(".lock").unlink()


def release_all() -> None:
    for file in list(_held):
        release(file)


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
