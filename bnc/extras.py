"""Heavy libraries that only some commands need."""

from importlib.util import find_spec

from bnc.errors import InputError

MODULE_OF = {"cluster": "distributed", "plot": "matplotlib"}


def require_extra(extra: str, purpose: str) -> None:
    if find_spec(MODULE_OF[extra]) is None:
        raise InputError(f"{purpose} needs {MODULE_OF[extra]}: pip install 'bnc-sched[{extra}]'")
