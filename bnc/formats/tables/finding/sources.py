"""The table in a file or an object of any kind.

A reader that few files need is imported on use, for a quick start.
"""

from typing import Any

from bnc.formats.cells.nodes import Node
from bnc.formats.cells.sources import NO_WORKBOOK, Content, Workbook, is_path, read_content
from bnc.formats.tables.finding.delimited import sheet_in_text
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import Sheet
from bnc.support.errors import InputError


def read_sheet(
    source: Any, vocabulary: Vocabulary, encoding: str | None = None, title: str | None = None
) -> Sheet:
    if is_path(source):
        return sheet_in(read_content(source, encoding, title, vocabulary.json_keys[0]), vocabulary)
    if title is not None:
        raise InputError(f"the data: {NO_WORKBOOK}")
    from bnc.formats.tables.finding.records import sheet_in_objects

    return sheet_in_objects("the data", source, vocabulary)


def sheet_in(content: Content, vocabulary: Vocabulary) -> Sheet:
    if isinstance(content, Workbook):
        from bnc.formats.tables.finding.worksheets import sheet_in_workbook

        return sheet_in_workbook(content, vocabulary)
    if isinstance(content, Node):
        from bnc.formats.tables.finding.records import sheet_in_node

        return sheet_in_node(content, vocabulary)
    return sheet_in_text(content, vocabulary)
