"""The text that names a plug-in: `name`, `name:number` or `file.py:Class`, and its parameters."""

import ast
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from bnc.support.errors import InputError

QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
# Only after one of these does a parenthesis open parameters. Elsewhere it is part of a path.
_HEAD = r"\s*(?:[\w.-]+|.*\.py:\w+)\s*"


class Parameters(NamedTuple):
    """Each value is the text of a Python literal. Equal calls are written alike."""

    positional: tuple[str, ...]
    named: dict[str, str]

    def values(self) -> tuple[list[Any], dict[str, Any]]:
        named = {key: ast.literal_eval(text) for key, text in self.named.items()}
        return list(map(ast.literal_eval, self.positional)), named

    def __str__(self) -> str:
        named = (f"{key}={text}" for key, text in sorted(self.named.items()))
        return f"({', '.join([*self.positional, *named])})"


class Spec(NamedTuple):
    file: str | None
    name: str
    """Of a class in the file, or else of an installed plug-in."""
    number: str | None = None
    parameters: Parameters | None = None

    def __str__(self) -> str:
        head = ":".join(part for part in (self.file, self.name, self.number) if part is not None)
        return f"{head}{self.parameters or ''}"


def parse(text: str) -> Spec:
    if text.replace("-", "").isalnum():
        return Spec(None, text)
    for opening in re.finditer(r"\(", text):
        head, rest = text[: opening.start()], text[opening.start() :].rstrip()
        is_path = re.search(r"\.py(:|$)", rest[_closed_at(rest, 0) :])
        if re.fullmatch(_HEAD, head) and not is_path:
            return parse(head.strip())._replace(parameters=_parameters(rest, text))
    file, _, class_name = text.rpartition(":")
    if file.endswith(".py"):
        return Spec(file, class_name)
    if text.endswith(".py"):
        raise InputError(f"name the class too, as in {text}:MyClass")
    name, has_number, number = text.partition(":")
    return Spec(None, name, number if has_number else None)


def listed(specs: object) -> list[Any]:
    """The entries of a list, or of text with commas, where "none" stands for no entry."""
    if not isinstance(specs, str):
        return list(specs) if isinstance(specs, Iterable) else [specs]
    entries, first, at = [], 0, 0
    while at < len(specs):
        if specs[at] == ",":
            entries.append(specs[first:at].strip())
            first = at + 1
        has_parameters = specs[at] == "(" and re.fullmatch(_HEAD, specs[first:at])
        at = _closed_at(specs, at) if has_parameters else at + 1
    return [] if specs == "none" else [*entries, specs[first:].strip()]


def _closed_at(text: str, opening: int) -> int:
    """The place after the matching parenthesis, or else the end."""
    depth = 0
    for token in re.compile(f"{QUOTED}|[()]").finditer(text, opening):
        depth += (token[0] == "(") - (token[0] == ")")
        if depth == 0:
            return token.end()
    return len(text)


def _parameters(text: str, spec: str) -> Parameters:
    try:
        call = ast.parse(f"plugin{text}", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        call = None
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
        raise InputError(f"{spec}: cannot read the parameters; write them as (most=3, side='left')")
    named: dict[str, str] = {}
    for keyword in call.keywords:
        if keyword.arg is None:
            raise InputError(f"{spec}: write each parameter as name=value, without **")
        if keyword.arg in named:
            raise InputError(f"{spec}: the parameter {keyword.arg} is given twice")
        named[keyword.arg] = _literal(keyword.value, spec)
    return Parameters(tuple(_literal(value, spec) for value in call.args), named)


def _literal(node: ast.expr, spec: str) -> str:
    try:
        ast.literal_eval(node)
    except (ValueError, TypeError):
        raise InputError(
            f"{spec}: {ast.unparse(node)} is not a literal; give a number, text in quotes, "
            "True, False, None, or a list of those"
        ) from None
    return ast.unparse(node)
