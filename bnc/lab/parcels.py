"""Plug-in files packed with the siblings that they import, to travel with a run."""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from bnc.formats.cells.files import read_text
from bnc.plugins.importing import is_sibling, module_path
from bnc.support.errors import InputError

# What stands under these conditions never runs in a plug-in.
NEVER_TRUE = ("__name__ == '__main__'", "TYPE_CHECKING", "typing.TYPE_CHECKING")


class Parcel(NamedTuple):
    file: str
    sources: dict[str, str]
    """The text of that file and of others, by their paths from its folder."""


def pack(files: Iterable[str]) -> dict[str, tuple[str, Parcel]]:
    """For each file, its parcel, and a name that changes with its text and that of its siblings."""
    packed, folders = {}, dict[Path, dict[str, str]]()
    for file in files:
        path = Path(file).resolve()
        sources = _with_siblings(path)
        # The digest of a file without siblings is that of its text, as in the stored runs.
        text = sources[path.name] if len(sources) == 1 else json.dumps(sources, sort_keys=True)
        # Files of one folder are unpacked into one, so that they share their siblings there too.
        together = folders.setdefault(path.parent, {})
        together.update(sources)
        packed[file] = f"{Path(file).stem}-{_digest(text)}.py", Parcel(path.name, together)
    return packed


def unpack(parcel: Parcel, folder: Path) -> Path:
    folder /= _digest(json.dumps(parcel.sources, sort_keys=True))
    for name, text in parcel.sources.items():
        # Writing it again would spoil Numba's cache of its kernels.
        if not (path := folder / name).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    return folder / parcel.file


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _with_siblings(file: Path) -> dict[str, str]:
    root, waiting, sources = file.parent, [file], {}
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(root).as_posix()) not in sources:
            sources[name] = text = read_text(path)
            try:
                tree = ast.parse(text)
            except SyntaxError as error:
                raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
            for level, parts in _imports(tree):
                if level > len(Path(name).parts) or not (level or is_sibling(root, parts[0])):
                    continue
                waiting += _files_along(path.parents[level - 1] if level else root, parts)
    return sources


def _imports(node: ast.AST) -> Iterator[tuple[int, list[str]]]:
    """For each imported name, also inside functions: its leading dots, and its parts."""
    if isinstance(node, ast.Import):
        yield from ((0, alias.name.split(".")) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = node.module.split(".") if node.module else []
        yield from ((node.level, [*module, alias.name]) for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test) in NEVER_TRUE:
        for child in node.orelse:
            yield from _imports(child)
    elif not isinstance(node, ast.expr):
        for inner in ast.iter_child_nodes(node):
            yield from _imports(inner)


def _files_along(folder: Path, parts: list[str]) -> Iterator[Path]:
    """The files that importing a dotted name runs. Its last part need not be a module."""
    for part in parts:
        if part == "*":
            names = [path.stem for path in folder.iterdir() if path.stem.isidentifier()]
            yield from (file for name in names for file in _files_along(folder, [name]))
        elif (path := module_path(folder, part)) is not None:
            if path.is_file():
                yield path
            if path != folder / f"{part}.py":
                folder /= part
                continue
        return
