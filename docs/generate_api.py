"""Write `reference/api.md` from the docstrings of the public names.

python docs/generate_api.py
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any

import bnc

PAGE = Path(__file__).parent / "reference" / "api.md"
OPENING = """# API reference

Every public name. [Python](../start/python.md) shows them in use. `docs/generate_api.py` writes
this page from the docstrings, so change those instead.

`Ints`, `Floats` and `Flags` are NumPy arrays of `int64`, `float64` and `bool`. A `Number` is an
`int` or a `float`. An `Amount` may also be a `Decimal` or a `Fraction`, and a `Moment` also a date
or a timedelta. An `Interval` is `(job, first, stop)`: that job's starts in `range(first, stop)`."""
WIDTH = 96


def page() -> str:
    parts = [OPENING]
    for module in (bnc, bnc.relaxations):
        parts.append(f"## {module.__name__}")
        for name in sorted(module.__all__, key=str.casefold):
            if not isinstance(value := getattr(module, name), ModuleType):
                parts += [f"### {name}", *_entry(name, value)]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, value: Any) -> Iterator[str]:
    if not (inspect.isclass(value) or inspect.isfunction(value)):
        notes = _notes(_source(inspect.getmodule(type(value))).body)
        yield f"`{value!r}`. {notes[name]}"
        return
    constructor = vars(value).get("__init__") if inspect.isclass(value) else value
    if constructor is not None and _is_written_out(constructor):
        yield f"```py\n{_signature(name, constructor, may_wrap=True)}\n```"
    definition = _source(value).body[0]
    assert isinstance(definition, ast.ClassDef | ast.FunctionDef)
    if (docstring := ast.get_docstring(definition)) is None:
        raise ValueError(f"{name} is public, and needs a docstring")
    yield _as_markdown(docstring)
    if inspect.isclass(value) and (members := list(_members(value))):
        yield "Members:\n\n" + "\n".join(members)


def _members(kind: type) -> Iterator[str]:
    """Fields, properties and methods, those of bnc's own base classes first."""
    for owner in reversed(kind.__mro__):
        if not owner.__module__.startswith("bnc."):
            continue
        definition = _source(owner).body[0]
        assert isinstance(definition, ast.ClassDef)
        notes = _notes(definition.body)
        for node in definition.body:
            if isinstance(node, ast.AnnAssign) and not (
                name := ast.unparse(node.target)
            ).startswith("_"):
                yield _bullet(ast.unparse(node), notes.get(name))
            elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                is_property = bool(node.decorator_list)
                title = node.name if is_property else _signature(node.name, vars(owner)[node.name])
                yield _bullet(title, ast.get_docstring(node))


def _signature(name: str, function: Any, may_wrap: bool = False) -> str:
    """Types as the source writes them, and defaults by their values."""
    node, parts = _source(function).body[0], list[str]()
    assert isinstance(node, ast.FunctionDef)
    types = {arg.arg: arg.annotation for arg in ast.walk(node.args) if isinstance(arg, ast.arg)}
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        if (annotation := types[each.name]) is not None:
            stars = "**" * (each.kind is each.VAR_KEYWORD)
            default = "" if each.default is each.empty else f" = {each.default!r}"
            parts.append(f"{stars}{each.name}: {ast.unparse(annotation)}{default}")
    result = f" -> {ast.unparse(node.returns)}" if node.returns and node.name != "__init__" else ""
    line = f"{name}({', '.join(parts)}){result}"
    if may_wrap and len(line) > WIDTH:
        return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){result}"])
    return line


def _is_written_out(function: Any) -> bool:
    """A dataclass or a protocol makes its own constructor."""
    file = Path(function.__code__.co_filename)
    return file.is_relative_to(Path(bnc.__file__).parent)


def _source(value: Any) -> ast.Module:
    return ast.parse(textwrap.dedent(inspect.getsource(value)))


def _notes(body: list[ast.stmt]) -> dict[str, str]:
    """The string that follows each assignment."""
    notes = {}
    for node, following in pairwise(body):
        if isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(following, ast.Expr):
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            notes[ast.unparse(target)] = ast.literal_eval(following.value)
    return notes


def _bullet(title: str, text: str | None) -> str:
    return f"- `{title}`" + (f": {' '.join(text.split())}" if text else "")


def _as_markdown(docstring: str) -> str:
    """The entries under "Args:" and "Attributes:" become a list."""
    prose, *sections = re.split(r"\n\n(?:Args|Attributes):\n", docstring)
    entries = (entry for section in sections for entry in re.split(r"\n(?= {4}\S)", section))
    bullets = [_bullet(*entry.strip().split(": ", 1)) for entry in entries]
    return "\n\n".join([prose, "\n".join(bullets)]).strip()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
