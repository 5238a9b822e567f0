"""Heavy libraries that only some commands need."""

from importlib.util import find_spec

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


def is_installed(package: str) -> bool:
    return find_spec(package) is not None


def require_package(package: str, purpose: str) -> None:
    if not is_installed(package):
        raise InputError(f"{purpose} needs {package}: pip install 'bnc-sched[{EXTRA_OF[package]}]'")
