"""Numba kernels: how they are declared, and how their compilation is observed.

Importing Numba takes a third of a second, so nothing here does it before it is needed.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk."""
    import numba

    return cast(Function, numba.njit(cache=True, nogil=True)(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that neither creates nor returns an array.

    It counts no references and is inlined, or a call would cost more than its whole work.
    """
    import numba

    options: dict[str, Any] = {"cache": True, "nogil": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


@contextmanager
def observe(event: str, started: Callable[[], None], ended: Callable[[], None]) -> Iterator[None]:
    """Report the start and the end of each Numba `event`. Events can nest."""
    from numba.core.event import Listener, install_listener

    class Observer(Listener):
        def on_start(self, event: object) -> None:
            started()

        def on_end(self, event: object) -> None:
            ended()

    with install_listener(event, Observer()):
        yield


def is_first_run() -> bool:
    """Whether this installation has never compiled a kernel. True once."""
    probe: Any = kernel(_probe)
    probe()
    return bool(probe.stats.cache_misses)


def _probe() -> None:
    """The smallest kernel: it is either in the cache or not."""
