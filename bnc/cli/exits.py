"""Exit codes and error messages."""

import shutil
import sys
import textwrap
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
    tell(f"Error: {error}".replace("\n", "\n       "))


def tell(text: str) -> None:
    """A terminal gets whole words on each line, and a script whole messages."""
    if sys.stderr is not None and sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        folder = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        lines = []
        for line in text.split("\n"):
            folder.subsequent_indent = " " * (len(line) - len(line.lstrip()) + 2)
            lines.append(folder.fill(line))
        text = "\n".join(lines)
    click.echo(text, err=True)
