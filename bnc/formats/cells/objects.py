"""Cells in Python objects: data frames, arrays and records."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bnc.formats.cells.nodes import Node, Steps
from bnc.formats.cells.rows import Cells
from bnc.model.problem.days import is_day
from bnc.model.units import native
from bnc.support.errors import InputError


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns")


def node_of_table(source: str, data: Any) -> Node:
    """A data frame, a structured array, a mapping or records, in the shapes that JSON has."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    elif is_frame(data):
        if len(set(data.columns)) < len(data.columns):
            raise InputError(f"{source}: two columns have the same name")
        data = {name: data[name] for name in data.columns}
    elif not isinstance(data, Mapping):
        if not isinstance(data, Iterable) or isinstance(data, bytes):
            raise InputError(f"expected a file name, a data frame or records, not {data!r}")
        data = [each._asdict() if hasattr(each, "_asdict") else each for each in data]
    return Node(source, data, _place)


def _place(steps: Steps) -> str:
    rows = [f"row {step}" for step in steps if isinstance(step, int)]
    return rows[0] if rows else f"at {steps}" if len(steps) > 1 else "the header"


def plain_value(value: Any) -> Any:
    """In Python's own types. A day stays one, so that it can be told from its midnight."""
    return native(value).date() if is_day(value) else native(value)


def as_cell(value: Any) -> Any:
    if isinstance(value := plain_value(value), float | np.floating) and math.isnan(value):
        # That is how a data frame holds an empty cell.
        return None
    return list(value) if isinstance(value, tuple | np.ndarray) else value


def cells_of_frame(source: str, frame: Any) -> Cells:
    """Its index labels the rows, unless it only counts them under other labels."""
    header, index = list(frame.columns), list(frame.index)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if index != list(range(len(index))) or index == header:
        header = [frame.index.name, *header]
        rows = [[label, *row] for label, row in zip(index, rows, strict=True)]
    return Cells(source, list(enumerate([header, *rows])))


def cells_of_records(node: Node) -> Cells:
    """The keys become a header, and a value that is nested becomes text."""
    header = list(dict.fromkeys(key for record in node.value for key in record))
    rows = [
        [str(x) if isinstance(x, list | dict) else x for x in map(record.get, header)]
        for record in node.value
    ]
    return Cells(f"{node.source}, {node.place([])}", list(enumerate([header, *rows])))
