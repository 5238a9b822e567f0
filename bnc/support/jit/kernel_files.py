"""The files of one kernel's machine code.

Numba's own would do, but for their faults. A kernel stays cached when one that it inlines from
another module changes, two processes that compile at once can mix up the numbered files, and a
damaged file is run.
"""

import hashlib
import inspect
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from bnc.support.jit import claims
from bnc.support.jit.kernel_stamp import argument_layout, digest, kernel_stamp

# In seconds, on a busy machine.
LONGEST_COMPILATION = 60.0
CHECKSUM_BYTES = hashlib.sha256().digest_size

Key = tuple[Any, ...]


class KernelFiles:
    """One file for each signature, named by all that its code depends on. There is no index.

    They are saved in `folder`, if there is one. Those that it lacks are sought in `read_only()`.
    """

    def __init__(
        self, function: Callable[..., Any], folder: Path | None, read_only: Callable[[], list[Path]]
    ) -> None:
        self._function, self._folder, self._read_only = function, folder, read_only
        self._prefix = f"{Path(inspect.getfile(function)).stem}.{function.__name__}-"

    def load(self, key: Key) -> object:
        """If there is no such code, and no other process is about to save it, this one must."""
        name = self._name(key, kernel_stamp(self._function))
        if self._folder is not None and (code := _read(self._folder / name)) is not None:
            return code
        for folder in self._read_only():
            if (code := _read(folder / name)) is not None:
                return code
        return None if self._folder is None else _awaited(self._folder / name)

    def save(self, key: Key, code: object) -> None:
        if self._folder is None:
            return
        stamp = kernel_stamp(self._function)
        path = self._folder / self._name(key, stamp)
        for file in self._folder.glob(f"{self._prefix}*"):
            if stamp not in file.name:
                _remove(file)
        _write(path, code)
        claims.release(path)

    def _name(self, key: Key, stamp: str) -> str:
        return f"{self._prefix}{stamp}-{digest((key, argument_layout(key)))}.nbc"


def _awaited(path: Path) -> object:
    claims.claim(path, LONGEST_COMPILATION)
    if (code := _read(path)) is not None:
        claims.release(path)
    return code


def _read(path: Path) -> object:
    """None if it is missing or damaged. Damaged machine code could crash, or answer wrongly."""
    with suppress(OSError, ImportError, AttributeError):
        content = path.read_bytes()
        pickled = memoryview(content)[CHECKSUM_BYTES:]
        if content[:CHECKSUM_BYTES] == _checksum(path, pickled):
            if b"NRT_" in content:
                # Even an inner kernel needs Numba's runtime if it calls a kernel that allocates.
                cpu_target.target_context.refresh()
            return pickle.loads(pickled)
    return None


def _write(path: Path, code: object) -> None:
    draft, pickled = path.with_suffix(f".{secrets.token_hex(4)}"), dumps(code)
    try:
        # A full disk must not fail the solve.
        with suppress(OSError):
            draft.write_bytes(_checksum(path, pickled) + pickled)
            draft.replace(path)
    finally:
        _remove(draft)


def _remove(file: Path) -> None:
    """In a shared folder, it may be another user's."""
    with suppress(OSError):
        file.unlink()


def _checksum(path: Path, pickled: bytes | memoryview) -> bytes:
    """With the name, so that another kernel's file does not pass."""
    checksum = hashlib.sha256(path.name.encode())
    checksum.update(pickled)
    return checksum.digest()
