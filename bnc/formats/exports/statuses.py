"""Rows whose status says that their work is over or stopped, and which --where has not left out."""

import re
from collections.abc import Sequence
from typing import Any

from bnc.formats.exports.filters import Filter
from bnc.formats.tables.flags import ANSWERS
from bnc.formats.tables.remedies import as_text, as_word, listed_words
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import is_nothing

_STATUS = r"stat(us|e)\b|statut|estado|stato|zustand|progress|stage"
_DONE = "done|(complete|close|finishe|shippe|delivere)d?|teco|erledigt|fertig|abgeschlossen|terminé"
_CANCELLED = "cancell?ed|void(ed)?|deleted|storniert|annulé|cancelado|(on )?hold|blocked|gesperrt"


def mention_closed_rows(table: Table, filters: Sequence[Filter]) -> None:
    """Work that is over would be planned again, unless its end is on record."""
    ends = table.columns.get("actual_end") or [None] * table.length
    wanted = {as_word(value) for each in filters if not each.is_negated for value in each.values}
    for k in table.spare_columns:
        words = table.headings[k].words
        is_flag = bool(re.fullmatch(f"(is )?({_DONE}|{_CANCELLED})", words))
        if not (is_flag or re.search(_STATUS, words)):
            continue
        found, recorded = [], set()
        for cell, end in zip(table.all_columns[k], ends, strict=True):
            word = as_word(cell)
            state = words.removeprefix("is ") if is_flag and ANSWERS.get(word) else word
            closed = f"{_DONE}|{_CANCELLED}" if is_nothing(end) else _CANCELLED
            if re.match(rf"({closed})\b", state) and word not in wanted:
                found.append(as_text(cell))
            elif not is_nothing(end):
                recorded.add(as_text(cell))
        # Under "Done", a 1 among other numbers is a quantity.
        if found and not (is_flag and _has_quantities(table.all_columns[k])):
            values = sorted(set(found))
            others = Filter(table.headings[k].text, tuple(values), is_negated=True)
            if recorded.intersection(values):
                # Those on record tell what each machine is set up for.
                has_end = Filter(table.heading("actual_end").text, ("",), is_negated=True)
                others = others._replace(alternative=has_end)
            remedy = f"to leave them out, give {others}"
            remedy += ", or fill in their actual end" * ("actual_end" in table.columns)
            table.note(
                f"{table.title(k)} has {listed_words(values)} in {len(found):,} of the rows, "
                f"which are planned like any other; {remedy}"
            )


def _has_quantities(cells: list[Any]) -> bool:
    return any(word.isdecimal() and word not in ANSWERS for word in map(as_word, cells))
