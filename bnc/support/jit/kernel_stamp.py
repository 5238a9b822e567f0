"""A digest of all that a kernel's machine code depends on.

A kernel holds the code of each function that it calls and the value of each global that it reads,
wherever these are defined. If the digest missed one, stale code could give a wrong answer.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their functions change only with their versions.
LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}
PLAIN = int | float | complex | str | bytes | np.generic | np.dtype | None


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def kernel_stamp(function: Callable[..., Any]) -> str:
    import numba

    versions = numba.__version__, np.__version__, sys.version, _COMPILER_STAMP
    return digest((versions, _described(function, frozenset(), set())))


def argument_layout(kind: Any) -> object:
    """The fields of the named tuples in a Numba type. Its own text leaves their names out."""
    members = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    return getattr(kind, "fields", ()), [argument_layout(member) for member in members]


@cache
def folder_stamp(file: str) -> str:
    """Covers what no function names, such as a Numba extension that stands beside this file."""
    return _sources_in(Path(file).parent)


@cache
def _sources_in(folder: Path) -> str:
    """By their content, because installers and container images change the dates of files."""
    sources = {}
    for file in folder.glob("*.py"):
        with suppress(OSError):
            if file.is_file():
                sources[file.name] = hashlib.sha256(file.read_bytes()).hexdigest()
    return digest(sorted(sources.items()))


# This folder holds the options of the compiler and the SIMD operations.
_COMPILER_STAMP = folder_stamp(__file__)


def _described(value: Any, names: frozenset[str], seen: set[object]) -> object:
    """What Numba would compile in. Code that uses `names` reaches those members of a module."""
    if isinstance(value, PLAIN):
        return value
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple | list):
        return getattr(value, "_fields", ()), [_described(each, names, seen) for each in value]
    if isinstance(value, Enum):
        return value.name, _described(value.value, names, seen)
    if isinstance(value, sys.modules["numba"].types.Type):
        return value.name
    if isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] in LIBRARIES or (value, names) in seen:
            return value.__name__
        seen.add((value, names))
        return _members(vars(value), names, seen)
    # A compiled function, an intrinsic and a ufunc each hold their source in another attribute.
    for holder in ("_dispatcher", "py_func", "_defn"):
        value = getattr(value, "__dict__", {}).get(holder, value)
    if not isinstance(value, FunctionType | type):
        return getattr(value, "__name__", type(value).__name__)
    if str(value.__module__).partition(".")[0] in LIBRARIES or value in seen:
        return value.__qualname__
    seen.add(value)
    return _function(value, seen) if isinstance(value, FunctionType) else _class(value, seen)


def _function(function: FunctionType, seen: set[object]) -> object:
    code, names = function.__code__, _names_in(function.__code__)
    closure = list(inspect.getclosurevars(function).nonlocals.values()) if code.co_freevars else []
    own = _constant(code), _described((function.__defaults__, closure), names, seen)
    return folder_stamp(code.co_filename), own, _members(function.__globals__, names, seen)


def _class(kind: type, seen: set[object]) -> object:
    """A named tuple's fields and defaults, or an enumeration's members."""
    members = list(kind) if issubclass(kind, Enum) else []
    defaults = list(getattr(kind, "_field_defaults", {}).items())
    parts = kind.__qualname__, getattr(kind, "_fields", ()), defaults, members
    return _described(parts, frozenset(), seen)


def _members(namespace: dict[str, Any], names: frozenset[str], seen: set[object]) -> object:
    used = sorted(names & namespace.keys())
    return [(name, _described(namespace[name], names, seen)) for name in used]


@cache
def _names_in(code: CodeType) -> frozenset[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return frozenset(code.co_names).union(*inner)


def _constant(value: object) -> object:
    """The text of code or of a set differs from one process to the next."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, list(map(_constant, value.co_consts))
    return sorted(map(repr, value)) if isinstance(value, frozenset) else value
