"""Exit codes and error messages."""

from enum import IntEnum

import click


class Exit(IntEnum):
    OK = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_SCHEDULE = 4
    INTERRUPTED = 130


def complain(error: Exception | str) -> None:
    click.echo(f"Error: {error}".replace("\n", "\n       "), err=True)
