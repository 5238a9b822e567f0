"""Telling what kind of table a file or an object is.

A reader that few files need is imported on use, for a quick start.
"""

import os
import re
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from bnc.formats.cells.files import decoded, name_of, read_bytes
from bnc.formats.tables.delimited import read_delimited
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import Node, Sheet
from bnc.formats.tables.table import Table
from bnc.support.errors import InputError

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
NO_WORKBOOK = "--sheet goes with an xlsx file, and this is none"

# A workbook, text, or JSON.
Content = bytes | str | Node


def read_table(
    source: Any, vocabulary: Vocabulary, encoding: str | None = None, sheet: str | None = None
) -> Table:
    return Table(*read_sheet(source, vocabulary, encoding, sheet), vocabulary)


def read_sheet(
    source: Any, vocabulary: Vocabulary, encoding: str | None = None, sheet: str | None = None
) -> tuple[str, Sheet]:
    if is_path(source):
        name, content = read_content(source, encoding, sheet, vocabulary.json_keys[0])
        return name, sheet_in(name, content, vocabulary, sheet)
    if sheet is not None:
        raise InputError(f"the data: {NO_WORKBOOK}")
    from bnc.formats.tables.records import read_objects

    return "the data", read_objects("the data", source, vocabulary)


def is_path(source: Any) -> bool:
    return isinstance(source, str | PathLike)


def file_and_sheet(source: str | PathLike[str]) -> tuple[str, str | None]:
    """The two parts of a name such as plan.xlsx:Holidays."""
    name = fspath(source)
    found = re.fullmatch(r"(.+\.xls[xm]):(.+)", name, re.IGNORECASE)
    return (found[1], found[2]) if found and not os.access(name, os.F_OK) else (name, None)


def read_content(
    source: str | PathLike[str], encoding: str | None, sheet: str | None, needed: str
) -> tuple[str, Content]:
    """The file's name for messages, and what it holds."""
    path = Path(fspath(source))
    name, data = name_of(path), read_bytes(path)
    if data.startswith(OLD_EXCEL):
        raise InputError(f"{name}: this is an xls file, or has a password; save it as xlsx or CSV")
    if data.startswith(ZIP):
        return name, data
    if sheet is not None:
        raise InputError(f"{name}: {NO_WORKBOOK}")
    text = decoded(name, data, encoding)
    if not text.strip():
        raise InputError(
            f"{name}, line 1, column 1: the file is empty; it needs a header and {needed}"
        )
    if path.suffix.lower() == ".json" or re.match(r"\s*(\{|\[\s*[][{])", text):
        from bnc.formats.cells.json_text import read_json

        return name, read_json(name, text)
    return name, text


def sheet_in(name: str, content: Content, vocabulary: Vocabulary, title: str | None) -> Sheet:
    if isinstance(content, bytes):
        from bnc.formats.tables.worksheets import read_workbook

        return read_workbook(name, content, vocabulary, title)
    if isinstance(content, Node):
        from bnc.formats.tables.records import read_document

        return read_document(name, content.value, vocabulary, content.place)
    return read_delimited(name, content, vocabulary)
