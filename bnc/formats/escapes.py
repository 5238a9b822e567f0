"""Keeping users' text as text, in formats that would compute it or cannot hold it."""

import re
from typing import Any

from bnc.formats.patterns import regex

# An apostrophe keeps a spreadsheet from computing such text, and a reader from skipping it.
_FORMULA = regex(r"['\s]*([=+@#-]|//)")
# A workbook holds a character that XML cannot as _x0001_, and text like that as _x005F_x0001_.
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_NOT_IN_XML = regex(rf"{_CONTROL}|_(?=x[0-9a-fA-F]{{4}}(_|{_CONTROL}))")
# No program has cause to escape a later character, and some leave Sheet_x1200_A as it is.
_IN_XML = regex(r"_x((?i:00[0-9a-f]{2}|d[89a-f][0-9a-f]{2}|202[89]|f[ef]f[ef]))_")
# In CSV ours have lower-case digits, so that another program's _x000D_ stays as it is.
_CODE = "x(00[01][0-9a-f]|005f|f[ef]f[ef])"
_NOT_IN_CSV = regex(rf"[\x00\r\ufeff]|_(?={_CODE}[_\x00\r\ufeff])")


def for_csv(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return "'" * bool(_FORMULA.match(cell)) + _NOT_IN_CSV.sub(_coded, cell)


def for_workbook(text: str) -> str:
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def from_workbook(text: str) -> str:
    if "_x" not in text:
        return text
    # A character may be escaped in two halves.
    halves = _IN_XML.sub(_decoded, text).encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace")


def from_csv(text: str) -> str:
    text = text.removeprefix("'") if _FORMULA.match(text) else text
    return re.sub(f"_{_CODE}_", _decoded, text)


def printable(text: str) -> str:
    """For display: text cannot move the cursor, set a colour or break a picture's XML."""
    return "".join(character if character.isprintable() else " " for character in text)


def _coded(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04x}_"


def _decoded(code: re.Match[str]) -> str:
    return chr(int(code[1], 16))
