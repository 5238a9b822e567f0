"""Where compiled kernels are kept: in Numba's folders, but in files of our own.

Numba looks only in the first folder that it can write to. It would miss what an administrator or
the build of a container has compiled.
"""

import inspect
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    InTreeCacheLocator,
    UserProvidedCacheLocator,
    UserWideCacheLocator,
)

from bnc.support.jit.kernel_files import KernelFiles


class _Nowhere(InTreeCacheLocator):
    """The last resort, where Numba would have no cache at all."""

    def ensure_cache_path(self) -> None:
        pass

    def get_cache_path(self) -> str:
        return ""


class _Folders(CompileResultCacheImpl):
    _locator_classes: Any = (*CompileResultCacheImpl._locator_classes, _Nowhere)


class KernelCache(FunctionCache):
    """Raises AttributeError if Numba's class has no files for ours to replace."""

    _impl_class = _Folders

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        del self._cache_file
        folder = Path(self.cache_path) if self.cache_path else None
        self._cache_file: Any = KernelFiles(function, folder, partial(_read_only, function))
        self._allocates = allocates

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        load: Any = super().load_overload
        if not self._allocates:
            # The public method first imports the whole compiler, which takes half a second.
            load = getattr(self, "_load_overload", load)
        return load(sig, target_context)


def _read_only(function: Callable[..., Any]) -> list[Path]:
    """Those of Numba's folders for this function that we cannot write to."""
    kinds: list[Any] = [InTreeCacheLocator, UserWideCacheLocator]
    if getattr(config, "CACHE_DIR", ""):
        kinds.append(UserProvidedCacheLocator)
    folders = []
    for locator in (kind(function, inspect.getfile(function)) for kind in kinds):
        if os.access(folder := locator.get_cache_path(), os.X_OK):
            try:
                locator.ensure_cache_path()
            except OSError:
                folders.append(Path(folder))
    return folders
