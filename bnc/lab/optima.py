"""Tables of known optima, which a benchmark holds every solver to."""

import csv
from pathlib import Path

from bnc.formats.cells.files import read_text
from bnc.support.errors import InputError


def read_optima(path: Path) -> dict[str, dict[str, str]]:
    """Each row by its file's name."""
    rows = csv.DictReader(read_text(path).splitlines(), restval="")
    if not {"file", "value"} <= set(rows.fieldnames or ()):
        raise InputError(f"{path}, line 1: the columns file and value are needed")
    return {row["file"]: row for row in rows}


def optimum_in(row: dict[str, str], objective: object) -> int | None:
    """Unless the row is for another objective, or says that it is not proved."""
    # A later goal can take skip costs or set-up costs out of the first.
    if row.get("then"):
        return None
    is_known = objective == row.get("objective") and row.get("proved", "yes") == "yes"
    return int(row["value"]) if is_known and row.get("value", "").lstrip("-").isdecimal() else None
