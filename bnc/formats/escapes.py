"""Keeping users' text as text, in formats that would compute it or cannot hold it."""

import re
from typing import Any

from bnc.formats.patterns import regex

# An apostrophe keeps a spreadsheet from computing such text, and a reader from skipping it.
_FORMULA = regex(r"['\s]*([=+@#-]|//)")
# A spreadsheet writes a character that XML cannot hold as _x0001_. Ours have lower-case digits,
# so that a name which came from another program as _x000D_ stays as it is.
_CODE = "x(00[01][0-9a-f]|005f|f[ef]f[ef])_"
_NOT_IN_XML = regex(rf"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?={_CODE})")
_NOT_IN_CSV = regex(rf"[\x00\r\ufeff]|_(?={_CODE})")


def for_csv(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return "'" * bool(_FORMULA.match(cell)) + _NOT_IN_CSV.sub(_coded, cell)


def for_workbook(text: str) -> str:
    return _NOT_IN_XML.sub(_coded, text)


def without_apostrophe(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text


def decoded_controls(text: str) -> str:
    return re.sub(f"_{_CODE}", lambda code: chr(int(code[1], 16)), text)


def printable(text: str) -> str:
    """For display: text cannot move the cursor, set a colour or break a picture's XML."""
    return "".join(character if character.isprintable() else " " for character in text)


def _coded(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04x}_"
