"""Where compiled kernels are kept.

Numba's own files would do, but for two faults. A kernel stays cached when one that it inlines from
another module changes. And two processes that compile at once can mix up its numbered files.
"""

import contextlib
import inspect
import pickle
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from bnc.support.jit import claims
from bnc.support.jit.kernel_stamp import argument_layout, digest, kernel_stamp

# In seconds, on a busy machine.
LONGEST_COMPILATION = 60.0


class KernelCache(FunctionCache):
    """Raises AttributeError if Numba's class has no files for ours to replace."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        del self._cache_file
        self._cache_file: Any = _KernelFiles(Path(self.cache_path), function)
        self._allocates = allocates

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        load: Any = super().load_overload
        if not self._allocates:
            # The public method first imports the whole compiler, which takes half a second.
            load = getattr(self, "_load_overload", load)
        return load(sig, target_context)


class _KernelFiles:
    """One file for each signature, named by all that its code depends on. There is no index."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        source = Path(inspect.getfile(function))
        self._folder, self._function = folder, function
        self._name = f"{source.stem}.{function.__name__}"

    def load(self, key: tuple[Any, ...]) -> object:
        """If there is no such code, and no other process is about to save it, this one must."""
        path = self._path(key, kernel_stamp(self._function))
        if (code := _read(path)) is None:
            claims.claim(path, LONGEST_COMPILATION)
            if (code := _read(path)) is not None:
                claims.release(path)
        return code

    def save(self, key: tuple[Any, ...], code: object) -> None:
        draft, stamp = self._folder / f"{secrets.token_hex(8)}.draft", kernel_stamp(self._function)
        path = self._path(key, stamp)
        # A full disk must not fail the solve.
        with contextlib.suppress(OSError):
            for file in self._folder.glob(f"{self._name}-*"):
                if stamp not in file.name:
                    file.unlink(missing_ok=True)
            try:
                draft.write_bytes(dumps(code))
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        claims.release(path)

    def _path(self, key: tuple[Any, ...], stamp: str) -> Path:
        return self._folder / f"{self._name}-{stamp}-{digest((key, argument_layout(key)))}.nbc"


def _read(path: Path) -> object:
    try:
        code = path.read_bytes()
        if b"NRT_" in code:
            # Even an inner kernel needs Numba's runtime if it calls a kernel that allocates.
            cpu_target.target_context.refresh()
        return pickle.loads(code)
    except (OSError, EOFError, pickle.UnpicklingError, ImportError, AttributeError):
        return None
