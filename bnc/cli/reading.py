"""The options that say how to read an instance, which several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

import bnc
from bnc.formats.instances import FORMATS
from bnc.memory import DEFAULT_LIMIT
from bnc.problem import OBJECTIVES

Reader = Callable[[str], bnc.Problem]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
objective_option = click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    help="[default: completion, unless the file implies another]",
)
memory_option = click.option(
    "--memory-limit",
    default=DEFAULT_LIMIT,
    show_default=True,
    metavar="GB",
    help="Build no model that needs more.",
)


def with_reader(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command a function `read` in place of these options."""

    @objective_option
    @click.option(
        "--format", type=click.Choice(FORMATS), default="table", help="table: CSV or JSON."
    )
    @click.option("--instance", type=int, metavar="K", help="Which one of an OR-Library file.")
    @click.option("--due-fraction", type=float, metavar="H", help="For orlib-sch: due at H × Σp.")
    @functools.wraps(command)
    def reading(*arguments: Any, **options: Any) -> None:
        keys = "objective", "format", "instance", "due_fraction"
        read = functools.partial(bnc.read, **{key: options.pop(key) for key in keys})
        command(*arguments, read=read, **options)

    return reading
