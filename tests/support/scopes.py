"""Every scope in the package, and a problem with a feature that is in none of them."""

import dataclasses
import importlib

from samples import ROOT

import bnc
from bnc.model.features import Scope

MODULES = [
    importlib.import_module(
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    )
    for file in sorted((ROOT / "bnc").rglob("*.py"))
    if "Scope(" in file.read_text(encoding="utf-8")
]
SCOPES = {
    value.name: value
    for module in MODULES
    for value in vars(module).values()
    if type(value) is Scope
}
METHODS = [
    value
    for module in MODULES
    for value in vars(module).values()
    if type(value) is Scope and module.__name__.startswith("bnc.algorithms")
    if "rule" not in value.name
]


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class WithNewField(bnc.Problem):
    """What `Problem` would be if it gained a field, and nothing else were changed."""

    cooling: int | None = None


def with_new_field(problem):
    extended = object.__new__(WithNewField)
    vars(extended).update(vars(problem), cooling=2)
    return extended
