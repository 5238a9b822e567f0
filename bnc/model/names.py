"""Names that a spreadsheet, or a second typist, has spelled in another way."""

import re
import unicodedata
from collections.abc import Collection, Iterator


def alike(old: Collection[str], new: Collection[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Names of each side that differ only in case, spaces or the form of a number.

    Each pair of lists has a name that the other side lacks, on both sides.
    """
    only_old, only_new = set(old).difference(new), set(new).difference(old)
    shared = {*map(_plain, only_old)} & {*map(_plain, only_new)} if only_old and only_new else ()
    groups: dict[str, tuple[list[str], list[str]]] = {}
    for side, names in enumerate((old, new) if shared else ()):
        for name in names:
            if (key := _plain(name)) in shared:
                groups.setdefault(key, ([], []))[side].append(name)
    return iter(groups.values())


def respelled(old: Collection[str], new: Collection[str]) -> dict[str, str]:
    """Each old name that can only mean one new name, with that."""
    return {was[0]: now[0] for was, now in alike(old, new) if len(was) == len(now) == 1}


def _plain(name: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    if number := re.fullmatch(r"(\d+)(?:[.,](\d*))?", text):
        return f"{number[1].lstrip('0')}.{(number[2] or '').rstrip('0')}"
    return text
