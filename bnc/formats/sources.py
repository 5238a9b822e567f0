"""Telling what kind of table a file or an object is."""

import re
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from bnc.formats.delimited import read_delimited
from bnc.formats.files import decoded, name_of, read_bytes
from bnc.formats.headings import Vocabulary
from bnc.formats.table import Table
from bnc.support.errors import InputError

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    source: Any, vocabulary: Vocabulary, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """A reader that few files need is imported on use, for a quick start."""
    path = Path(fspath(source)) if isinstance(source, str | PathLike) else None
    name, data = ("the data", b"") if path is None else (name_of(path), read_bytes(path))
    if data.startswith(OLD_EXCEL):
        raise InputError(f"{name}: this is an xls file, or has a password; save it as xlsx or CSV")
    if data.startswith(ZIP):
        from bnc.formats.workbooks import read_workbook

        return Table(name, read_workbook(name, data, vocabulary, sheet), vocabulary)
    if sheet is not None:
        raise InputError(f"{name}: --sheet goes with an xlsx file, and this is none")
    if path is None:
        from bnc.formats.records import read_objects

        return Table(name, read_objects(name, source, vocabulary), vocabulary)
    text = decoded(name, data, encoding)
    if not text.strip():
        raise InputError(f"{name}, line 1, column 1: the file is empty; it needs a header and jobs")
    if path.suffix.lower() == ".json" or re.match(r"\s*(\{|\[\s*[{\]])", text):
        from bnc.formats.records import read_json

        return Table(name, read_json(name, text, vocabulary), vocabulary)
    return Table(name, read_delimited(name, text, vocabulary), vocabulary)
