"""Numba kernels: how they are declared.

Importing Numba takes longer than a small solve, so nothing here does it before a kernel is called.
"""

import functools
import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from bnc.support.jit.compile_events import LOADING, happening
from bnc.support.jit.kernel_stamp import folder_stamp

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk."""
    return cast(Function, Kernel(function, allocates=True))


def inner_kernel(function: Function) -> Function:
    """A kernel that neither creates nor returns an array.

    It counts no references and is inlined, or a call would cost more than its whole work.
    """
    return cast(Function, Kernel(function, allocates=False))


def kernel_part(function: Function) -> Function:
    """A piece of kernels that compiles faster, because Python can only call it uncompiled."""
    return cast(Function, Part(function))


def loading() -> AbstractContextManager[None]:
    """For loading kernels or importing their modules, which is start-up and not a solve's time."""
    return happening(LOADING)


class _Declared(ABC):
    """Stands for Numba's dispatcher, which it creates on first use."""

    py_func: Callable[..., Any]

    def __init__(self, function: Callable[..., Any]) -> None:
        if isinstance(function, Part):
            function = function.py_func
        functools.update_wrapper(self, function)
        self.py_func = function
        # Now, so that an edit between the import and the first call is not taken for this code.
        folder_stamp(function.__code__.co_filename)

    @abstractmethod
    def __call__(self, *arguments: Any, **named: Any) -> Any: ...

    @property
    @abstractmethod
    def dispatcher(self) -> Any: ...

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when it compiles a call."""
        import numba

        return numba.typeof(self.dispatcher)


class Kernel(_Declared):
    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)
        self.allocates = allocates
        self._compiled: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.dispatcher, name)

    def __reduce__(self) -> Any:
        return self.dispatcher.__reduce__()

    @property
    def dispatcher(self) -> Any:
        if self._compiled is None:
            with loading():
                created = _dispatchers().kernel_dispatcher(self.py_func, self.allocates)
            # Another thread may have been quicker.
            self._compiled = self._compiled or created
        return self._compiled


class Part(_Declared):
    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.py_func(*arguments, **named)

    @property
    def dispatcher(self) -> Any:
        return _dispatchers().part_dispatcher(self.py_func)


@functools.cache
def _dispatchers() -> Any:
    """This imports Numba, and declares our types to it in the way that it documents."""
    # The whole before its parts, or two threads can deadlock.
    import numba
    import numba.extending

    from bnc.support.jit import dispatchers

    numba.extending.typeof_impl.register(_Declared, lambda declared, _: declared._numba_type_)
    return dispatchers


def is_first_run() -> bool:
    """Whether this installation has never compiled a kernel. True once."""
    probe = Kernel(_probe, allocates=False)
    probe()
    return hasattr(probe, "stats") and bool(probe.stats.cache_misses)


def cache_looks_empty() -> bool:
    """A guess at `is_first_run` that needs no Numba, for the two usual places of the cache."""
    package = Path(__file__).parents[2]
    is_writable = os.access(package, os.W_OK)
    with suppress(OSError):
        if not (chosen := os.environ.get("NUMBA_CACHE_DIR")):
            return is_writable and not any(package.glob("**/*.nbc"))
        folder = Path(chosen)
        return (
            os.access(folder if folder.exists() else folder.parent, os.W_OK)
            and not any(folder.glob("*/*.nbc"))
            and (is_writable or not any(package.glob("**/*.nbc")))
        )
    return False


def has_cache() -> bool:
    """Whether there is somewhere to keep machine code."""
    stats = getattr(Kernel(_probe, allocates=False), "stats", None)
    return stats is not None and bool(stats.cache_path)


def _probe() -> None:
    """The smallest kernel: it is either in the cache or not."""
