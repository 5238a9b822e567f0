"""Getting text from a file and into one, with errors that name the file."""

import codecs
import os
import secrets
from pathlib import Path

from bnc.errors import InputError


def read_text(path: Path) -> str:
    """The file's text: UTF-8, or UTF-16 with a byte-order mark."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode("utf-16" if is_wide else "utf-8", "replace")
        raise InputError(
            f"{path}, {place_in(before, len(before))}: this is not UTF-8 text; save it as UTF-8"
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def place_in(text: str, offset: int) -> str:
    line, line_start = text.count("\n", 0, offset) + 1, text.rfind("\n", 0, offset) + 1
    return f"line {line}, column {offset - line_start + 1}"


def require_writable(path: Path) -> None:
    """Fail now, rather than after a long solve."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    _write_draft(path, b"").unlink()


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a crash leaves either the old or the new one."""
    draft = _write_draft(path, data)
    try:
        draft.replace(path)
    except OSError as error:
        draft.unlink()
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def _write_draft(path: Path, data: bytes) -> Path:
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    return draft
