"""Telling by its content what kind of file this is."""

import os
import re
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from bnc.formats.cells.files import decoded, name_of, read_bytes
from bnc.formats.cells.nodes import Node
from bnc.formats.cells.text import Text
from bnc.support.errors import InputError

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
NO_WORKBOOK = "--sheet goes with an xlsx file, and this is none"


class Workbook(NamedTuple):
    """An xlsx file that is not yet opened."""

    source: str
    data: bytes
    title: str | None
    """Of the worksheet that the user has asked for."""


Content = Text | Workbook | Node


def is_path(source: Any) -> bool:
    return isinstance(source, str | PathLike)


def file_and_sheet(source: str | PathLike[str]) -> tuple[str, str | None]:
    """The two parts of a name such as plan.xlsx:Holidays."""
    name = fspath(source)
    found = re.fullmatch(r"(.+\.xls[xm]):(.+)", name, re.IGNORECASE)
    return (found[1], found[2]) if found and not os.access(name, os.F_OK) else (name, None)


def read_content(
    source: str | PathLike[str], encoding: str | None, sheet: str | None, needed: str
) -> Content:
    """`needed` is what an empty file is said to lack."""
    path = Path(fspath(source))
    name, data = name_of(path), read_bytes(path)
    if data.startswith(OLD_EXCEL):
        raise InputError(f"{name}: this is an xls file, or has a password; save it as xlsx or CSV")
    if data.startswith(ZIP):
        return Workbook(name, data, sheet)
    if sheet is not None:
        raise InputError(f"{name}: {NO_WORKBOOK}")
    text = decoded(name, data, encoding)
    if not text.strip():
        raise InputError(
            f"{name}, line 1, column 1: the file is empty; it needs a header and {needed}"
        )
    if path.suffix.lower() == ".json" or re.match(r"\s*(\{|\[\s*[][{])", text):
        # Imported on use, for a quick start.
        from bnc.formats.cells.json_text import read_json

        return read_json(name, text)
    if "|" in text:
        from bnc.formats.cells.markdown import markdown_table

        return markdown_table(name, text) or Text(name, text)
    return Text(name, text)
