"""The options that add rules to a file's problem, which `solve` and `check` share."""

from datetime import datetime
from decimal import Decimal, InvalidOperation

import click


def _moment(_: click.Context, __: click.Parameter, text: str | None) -> Decimal | datetime | None:
    if text is None:
        return None
    try:
        return Decimal(text)
    except InvalidOperation:
        pass
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is neither a number nor a date such as '2026-03-02 17:00'"
        ) from None


constraints_option = click.option(
    "--constraints", metavar="LIST", help="Rules of your own: names or file.py:Class, with commas."
)
horizon_option = click.option(
    "--horizon", metavar="H", callback=_moment, help="No job ends after H, a number or a date."
)
