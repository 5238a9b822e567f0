"""Heavy libraries that only some commands need."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from bnc.support.errors import InputError

EXTRA_OF = {
    "distributed": "cluster",
    "highspy": "bench",
    "matplotlib": "plot",
    "openpyxl": "excel",
    "ortools": "bench",
    "pandas": "frame",
    "pyjobshop": "bench",
}

_catching = threading.RLock()


def is_installed(package: str) -> bool:
    return find_spec(package) is not None


def require_package(package: str, purpose: str) -> None:
    if not is_installed(package):
        raise InputError(f"{purpose} needs {package}: pip install 'bnc-sched[{EXTRA_OF[package]}]'")


@contextmanager
def library_warnings(package: str) -> Iterator[list[str]]:
    """Collect what a library tells its users in this thread, and show none of its warnings.

    The means for that belong to the whole process, so threads take turns here.
    """
    caught: list[str] = []
    thread = threading.current_thread()

    def catch(message: Warning | str, *details: Any) -> None:
        if threading.current_thread() is thread:
            caught.append(str(message))
        else:
            show(message, *details)

    with _catching, warnings.catch_warnings():
        # A library's warning points at its own line or at ours, and a note at the user's.
        modules = rf"({package}|bnc)\b"
        warnings.filterwarnings("ignore", module=modules)
        warnings.filterwarnings("always", category=UserWarning, module=modules)
        show, warnings.showwarning = warnings.showwarning, catch  # type: ignore[assignment]
        try:
            yield caught
        finally:
            warnings.showwarning = show
