"""Importing a plug-in file, and its siblings: the modules and packages in its folder.

The folder never joins `sys.path`. It becomes a package of its own, to which the import statements
of its files are redirected. So two folders can each have a `helpers.py`.
"""

import builtins
import hashlib
import os
import site
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from bnc.support.errors import InputError

# By the name of a folder's package: the folder, and the source of each sibling as it was imported.
_folders: dict[str, Path] = {}
_sources: dict[str, dict[Path, bytes]] = {}
# Or a thread could forget the siblings that another is importing.
_importing = threading.RLock()


def import_file(path: Path) -> ModuleType:
    """Run the file afresh. Its siblings are imported once, and again after one has changed."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    real = path.resolve()
    package = _module_name("folder", real.parent)
    spec = _file_spec(_module_name("file", real), path, package)
    with _importing:
        known = _sources.get(package, {}).copy()
        if any(not file.is_file() or file.read_bytes() != text for file, text in known.items()):
            forget_siblings()
        if _SiblingFinder not in sys.meta_path:
            sys.meta_path.insert(0, _SiblingFinder)
        _folders[package] = real.parent
        module = sys.modules[spec.name] = module_from_spec(spec)
        _SiblingLoader(spec.name, str(path), package).exec_module(module)
    return module


def forget_siblings() -> None:
    _sources.clear()
    for name in sys.modules.copy():
        if name.partition(".")[0] in _folders:
            del sys.modules[name]


def module_path(folder: Path, name: str) -> Path | None:
    """The file of a module or package in this folder, or a folder without `__init__.py`."""
    files = folder / name / "__init__.py", folder / f"{name}.py"
    return next(filter(Path.is_file, files), folder / name if (folder / name).is_dir() else None)


def is_sibling(folder: Path, name: str) -> bool:
    """A sibling never hides the standard library or an installed package."""
    if name in sys.stdlib_module_names or (path := module_path(folder, name)) is None:
        return False
    if path.is_dir() and (found := PathFinder.find_spec(name)) and found.origin:
        return False
    return name != "bnc" and not _is_installed(name, folder)


@cache
def _is_installed(name: str, folder: Path) -> bool:
    """Apart from this folder. Not all of `sys.path` counts: it often holds the working folder."""
    sites = [str(path) for path in _site_folders() if path.resolve() != folder]
    return any(
        finder.find_spec(name, sites if finder is PathFinder else None)
        for finder in sys.meta_path
        if hasattr(finder, "find_spec")
    )


@cache
def _site_folders() -> list[Path]:
    """With those that .pth files add, as in an editable install or a layered environment."""
    sites = [Path(path) for path in (*site.getsitepackages(), site.getusersitepackages())]
    listed = []
    for file in (file for path in sites for file in path.glob("*.pth")):
        with suppress(OSError):
            lines = os.fsdecode(file.read_bytes()).splitlines()
            listed += [os.path.normpath(file.parent / line.rstrip()) for line in lines]
    # Comments and import statements are not on the path.
    return sites + [Path(path) for path in listed if path in sys.path]


def _module_name(kind: str, path: Path) -> str:
    """It shadows no real module, and is the same in every process: Numba's cache refers to it."""
    return f"bnc_{kind}_{hashlib.sha256(bytes(path)).hexdigest()[:16]}"


def _file_spec(name: str, path: Path, package: str) -> ModuleSpec:
    spec = spec_from_file_location(name, path, loader=_SiblingLoader(name, str(path), package))
    if spec is None:
        raise InputError(f"{path}: not a Python file")
    return spec


class _SiblingFinder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, *parts = name.split(".")
        if (folder := _folders.get(package)) is None:
            return None
        found = module_path(folder.joinpath(*parts[:-1]), parts[-1]) if parts else folder
        if found is None:
            return None
        if found.is_file():
            _sources.setdefault(package, {})[found] = found.read_bytes()
            return _file_spec(name, found, package)
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [str(found)]
        return spec


class _SiblingLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, package: str) -> None:
        super().__init__(name, path)
        self._package = package

    def exec_module(self, module: ModuleType) -> None:
        redirected = vars(builtins) | {"__import__": partial(_import, self._package)}
        vars(module)["__builtins__"] = redirected
        # Cached bytecode would miss an edit that keeps the size, within the same second.
        exec(self.source_to_code(self.get_data(self.path), self.path), vars(module))


def _import(
    package: str,
    name: str,
    globals: dict[str, Any] | None = None,
    locals: dict[str, Any] | None = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    folder, top = _folders[package], name.partition(".")[0]
    # A program that has imported the sibling itself shares it with the plug-in.
    own_file = getattr(sys.modules.get(top), "__file__", None)
    if level:
        is_redirected = not (globals or {}).get("__package__")
    else:
        is_shared = own_file and Path(own_file).resolve() == module_path(folder, top)
        is_redirected = not is_shared and is_sibling(folder, top)
    if is_redirected:
        __import__(package)
        return __import__(name, {"__package__": package}, None, fromlist, level or 1)
    return __import__(name, globals, locals, fromlist, level)
