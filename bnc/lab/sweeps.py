"""A variant with a `sweep` stands for one variant for each combination of the listed values."""

import ast
import itertools
import math
import re
from typing import Any

from bnc.lab.sections import value_of, within
from bnc.plugins.specs import QUOTED
from bnc.support.errors import InputError

PLACEHOLDER = r"\{([^\W\d]\w*)\}"
MOST_COMBINATIONS = 10_000


def swept(section: dict[str, Any]) -> list[dict[str, Any]]:
    """The sections, with each `{key}` filled in, and named after their values."""
    sweep = value_of(section, "sweep", dict, None)
    if sweep is None:
        return [section]
    name = value_of(section, "name", str)
    options = {key: value for key, value in section.items() if key not in ("name", "sweep")}
    with within("sweep"):
        for key in sweep:
            if not value_of(sweep, key, list):
                raise InputError(f"{key} must list one or more values")
            if key not in re.findall(PLACEHOLDER, repr(options)):
                raise InputError(
                    f"no option uses {key}; write {{{key}}} where its values go, "
                    f'as in cuts = ["file.py:Class({key}={{{key}}})"]'
                )
        if (count := math.prod(map(len, sweep.values()))) > MOST_COMBINATIONS:
            raise InputError(f"{count:,} combinations are over the limit of {MOST_COMBINATIONS:,}")
    name += "".join(f" {key}={{{key}}}" for key in sweep if f"{{{key}}}" not in name)
    combinations = (
        dict(zip(sweep, row, strict=True)) for row in itertools.product(*sweep.values())
    )
    return [_filled(options, each) | {"name": _as_text(name, each)} for each in combinations]


def _filled(option: Any, values: dict[str, Any]) -> Any:
    if isinstance(option, dict):
        return {key: _filled(each, values) for key, each in option.items()}
    if isinstance(option, list):
        return [_filled(each, values) for each in option]
    if not isinstance(option, str):
        return option
    if (whole := re.fullmatch(PLACEHOLDER, option)) and whole[1] in values:
        return values[whole[1]]

    def literal(match: re.Match[str]) -> str:
        before = option[: match.start()]
        if match[1] in values and before.count("(") > before.count(")"):
            return ast.unparse(ast.Constant(values[match[1]]))
        return _as_text(match[0], values)

    # Among a plug-in's parameters, text needs quotes unless it stands inside some already.
    return re.sub(f"{QUOTED}|{PLACEHOLDER}", literal, option)


def _as_text(text: str, values: dict[str, Any]) -> str:
    return re.sub(PLACEHOLDER, lambda match: str(values.get(match[1], match[0])), text)
