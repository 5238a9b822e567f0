"""Numba kernels: how they are declared, and how their compilation is observed.

Importing Numba takes a third of a second, so nothing here does it before it is needed.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

LOADING = "bnc:loading"

Observer = tuple[str, Callable[[], None], Callable[[], None]]
_observers: ContextVar[tuple[Observer, ...]] = ContextVar("observers", default=())
_events_heard: set[str] = set()
_registering = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk."""
    # Said outright, or it would inherit the opposite from an inner kernel that calls it first.
    return _compiled(function, _nrt=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that neither creates nor returns an array.

    It counts no references and is inlined, or a call would cost more than its whole work.
    """
    return _compiled(function, forceinline=True, _nrt=False)


def kernel_part(function: Function) -> Function:
    """A piece of kernels that compiles faster, because Python can only call it uncompiled."""
    from numba.extending import register_jitable

    register: Any = register_jitable
    return cast(Function, register(forceinline=True, _nrt=False, no_cfunc_wrapper=True)(function))


def _compiled(function: Function, **options: Any) -> Function:
    import numba

    from bnc.support.kernel_cache import KernelCache

    options |= {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    if hasattr(dispatcher, "_cache"):
        # Without a cache, each process compiles for itself.
        with suppress(RuntimeError, OSError):
            dispatcher._cache = KernelCache(function, allocates=options["_nrt"])
        for name in ("typeof_pyval", "_compile_for_args"):
            setattr(dispatcher, name, _as_loading(getattr(dispatcher, name)))
    return cast(Function, dispatcher)


def _as_loading(step: Callable[..., Any]) -> Callable[..., Any]:
    """Numba takes this step only when it first meets a kernel's arguments."""

    def observed(*arguments: Any) -> Any:
        with loading():
            return step(*arguments)

    return observed


def loading() -> AbstractContextManager[object]:
    """For loading kernels or importing their modules, which is start-up and not a solve's time."""
    from numba.core.event import trigger_event

    return cast(AbstractContextManager[object], trigger_event(LOADING))


@contextmanager
def observe(event: str, started: Callable[[], None], ended: Callable[[], None]) -> Iterator[None]:
    """Report the start and the end of each Numba `event` in this context. Events can nest.

    A thread has a context of its own, unless it runs in a copy of this one.
    """
    _listen_to(event)
    token = _observers.set((*_observers.get(), (event, started, ended)))
    try:
        yield
    finally:
        _observers.reset(token)


def _listen_to(event: str) -> None:
    """Numba tells a listener of all threads' events. So there is one, which asks the context."""
    with _registering:
        if event in _events_heard:
            return
        from numba.core.event import Listener, register

        class Relay(Listener):
            def on_start(self, _: object) -> None:
                for kind, started, _ended in _observers.get():
                    if kind == event:
                        started()

            def on_end(self, _: object) -> None:
                for kind, _started, ended in _observers.get():
                    if kind == event:
                        ended()

        register(event, Relay())
        _events_heard.add(event)


def is_first_run() -> bool:
    """Whether this installation has never compiled a kernel. True once."""
    probe: Any = inner_kernel(_probe)
    probe()
    return bool(probe.stats.cache_misses)


def _probe() -> None:
    """The smallest kernel: it is either in the cache or not."""
