"""Getting text from a file, with errors that name the file."""

import codecs
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from bnc.formats.cells.notes import note
from bnc.formats.cells.rows import place_at
from bnc.support.errors import InputError

STANDARD_INPUT = Path("-")
MOST_BYTES = 128 * 2**20
# UTF-32's first mark begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def read_bytes(path: Path) -> bytes:
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else path.open("rb") as file:
            chunks: list[bytes] = []
            while len(chunks) <= MOST_BYTES >> 20 and (chunk := file.read(2**20)):
                chunks.append(chunk)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(chunks) > MOST_BYTES >> 20:
        raise InputError(f"{name_of(path)}: the file is over the limit of {MOST_BYTES >> 20} MB")
    return b"".join(chunks)


def read_text(path: Path) -> str:
    return decoded(name_of(path), read_bytes(path))


def read_toml(path: Path) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        remedy = "text goes in quotes, and a path with backslashes in single ones: 'C:\\plans'"
        is_text = any(sign in str(error) for sign in ("Invalid value", "\\", "hex value"))
        raise InputError(f"{path}: not valid TOML: {error}{f'; {remedy}' * is_text}") from None


def decoded(source: str, data: bytes, encoding: str | None = None) -> str:
    """The text, with plain line ends. What is not Unicode is read as Windows-1252, with a note."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding is not None:
            before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
            place = place_in(before, len(before))
            raise InputError(f"{source}, {place}: not {encoding} text; give --encoding") from None
        text = data.decode("cp1252", "replace")
        note(source, "not UTF-8, so read as Windows-1252; if names look wrong, give --encoding")
    if "\0" in (text := text.rstrip("\0\x1a")):
        place = place_in(text, text.index("\0"))
        raise InputError(f"{source}, {place}: this is not text; save it as CSV, JSON or xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    zeros = [data[offset:400:2].count(0) * 4 > len(data[:400]) for offset in (0, 1)]
    return None if zeros[0] == zeros[1] else "utf-16-be" if zeros[0] else "utf-16-le"


def place_in(text: str, offset: int) -> str:
    line, line_start = text.count("\n", 0, offset) + 1, text.rfind("\n", 0, offset) + 1
    return place_at("line", line, offset - line_start)
