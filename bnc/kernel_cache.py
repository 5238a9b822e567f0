"""Where compiled kernels are kept.

Numba's own files would do, but for two faults. A kernel stays cached when one that it inlines from
another module changes. And two processes that compile at once can mix up its numbered files.
"""

import contextlib
import hashlib
import inspect
import pickle
import secrets
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """Raises RuntimeError or OSError if there is no source file, or no folder to write to."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        source = Path(inspect.getfile(function))
        name = f"{source.stem}.{function.__name__}"
        version = _digest((_version_of(source.parent), source.stat().st_mtime_ns))
        self._cache_file: Any = _Files(Path(self.cache_path), name, version)
        self._allocates = allocates

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler, which takes half a second.
        load: Any = super().load_overload if self._allocates else self._load_overload
        return load(sig, target_context)


@cache
def _version_of(folder: Path) -> str:
    files = sorted((file.name, file.stat().st_mtime_ns) for file in folder.glob("*.py"))
    return _digest((numba.__version__, sys.version, files))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


class _Files:
    """One file for each signature, named by all that its code depends on. There is no index."""

    def __init__(self, folder: Path, name: str, version: str) -> None:
        self._folder, self._name, self._version = folder, name, version

    def load(self, key: object) -> object:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save(self, key: object, code: object) -> None:
        draft = self._folder / f"{secrets.token_hex(8)}.draft"
        # A full disk must not fail the solve.
        with contextlib.suppress(OSError):
            for file in self._folder.glob(f"{self._name}-*.nbc"):
                if self._version not in file.name:
                    file.unlink(missing_ok=True)
            try:
                draft.write_bytes(dumps(code))
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}-{self._version}-{_digest(key)}.nbc"
