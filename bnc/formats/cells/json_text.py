"""JSON as values that know their line and column."""

import json
import re
from decimal import Decimal
from typing import Any

import numpy as np

from bnc.formats.cells.files import place_in
from bnc.formats.cells.nodes import Node, Steps
from bnc.formats.cells.rows import require_size
from bnc.formats.patterns import regex
from bnc.support.errors import InputError

MOST_NESTING = 50
_BLANKS = regex(r"[\s,:]*")


def read_json(source: str, text: str) -> Node:
    if re.match(r"\s*\{[^\n]*\}\s*\n\s*\{", text):
        # One record a line. Commas at the ends of the lines move no place.
        text = "[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "]"
    require_size(source, text.count("{") - 1, 1)
    return Node(source, _parsed(source, text), lambda at: place_in(text, _offset_of(text, at)))


def _parsed(source: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise InputError(
                f"{source}: an object has a key twice: {[key for key, _ in pairs][:20]}"
            )
        return record

    codes = np.frombuffer(re.sub(r'"(?:[^"\\]|\\.)*+"?|[^][{}"]+', "", text).encode(), np.uint8)
    if np.cumsum(np.where(np.isin(codes, list(b"[{")), 1, -1)).max(initial=0) > MOST_NESTING:
        raise InputError(f"{source}: the JSON is nested more than {MOST_NESTING} deep")
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, {place_in(text, error.pos)}: not valid JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError(f"{source}: the JSON has a number with thousands of digits") from None


def _offset_of(text: str, steps: Steps) -> int:
    """Where the value that these keys and indices lead to begins, or the last one that exists."""
    decode = json.JSONDecoder().raw_decode

    def skip_blanks(offset: int) -> int:
        blanks = _BLANKS.match(text, offset)
        return blanks.end() if blanks else offset

    found = skip_blanks(0)
    for step in steps:
        if text[found] not in "[{":
            break
        offset, index = skip_blanks(found + 1), 0
        while text[offset] not in "]}":
            label: str | int = index
            if text[found] == "{":
                label, offset = decode(text, offset)
                offset = skip_blanks(offset)
            if label == step:
                found = offset
                break
            offset, index = skip_blanks(decode(text, offset)[1]), index + 1
    return found
