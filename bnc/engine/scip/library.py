"""Calling the functions of SCIP that PySCIPOpt does not wrap.

On Linux and macOS, the extension also answers for the libraries that it links. On Windows it does
not, and SCIP's own DLL must be found.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import pyscipopt

SCIP_OKAY = 1


def call_unwrapped(scip: Any, name: str, *arguments: object) -> bool:
    """False if the function fails, or cannot be found."""
    if (function := exported(name)) is None:
        return False
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    pointer = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(scip.to_ptr(False), b"scip")
    return bool(function(ctypes.c_void_p(pointer), *arguments) == SCIP_OKAY)


@cache
def exported(name: str) -> Any:
    """SCIP's function of this name, or None."""
    for file in _libraries(Path(pyscipopt.scip.__file__)):
        with suppress(OSError, AttributeError):
            return getattr(_already_loaded(file), name)
    return None


def _libraries(extension: Path) -> Iterator[Path]:
    yield extension
    package, site = extension.parent, extension.parent.parent
    # Where a wheel puts it, where conda does, and where SCIP's own installer does.
    folders = [package, site / "pyscipopt.libs", site.parent.parent / "Library" / "bin"]
    if home := os.environ.get("SCIPOPTDIR"):
        folders.append(Path(home.strip('"'), "bin"))
    for folder in folders:
        yield from sorted(folder.glob("*scip*.dll"))


def _already_loaded(file: Path) -> ctypes.CDLL:
    """Raises OSError for any other: a second copy of SCIP would crash on the first one's model."""
    if sys.platform != "win32":
        return ctypes.CDLL(str(file), os.RTLD_NOLOAD)
    handle_of = ctypes.WinDLL("kernel32").GetModuleHandleW
    handle_of.restype = ctypes.c_void_p
    if not handle_of(str(file)):
        raise OSError(f"{file} is not loaded")
    return ctypes.CDLL(str(file))
