"""The column that says which jobs may stop for a break."""

from typing import Any

from bnc.formats.cells.notation import NOTHING
from bnc.formats.cells.rows import UNCOMPUTED, as_name
from bnc.formats.tables.headings import NOT_PAUSABLE
from bnc.formats.tables.table import Table

TICKS = {"x", "✓", "✔", "☑", "✅", "√"}
YES = "yes y true t 1 ja j wahr oui vrai si sí sì sim verdadero waar tak ano ok allowed pausable"
NO = "no n false f 0 nein falsch non faux não nao falso nee onwaar nej nie ne never ✗ ✘ ☐ ❌"
ANSWERS = dict.fromkeys([*YES.split(), *TICKS], True) | dict.fromkeys(NO.split(), False)


def read_pausable(table: Table, has_time_off: bool) -> list[bool] | None:
    heading, cells = table.heading("pausable"), table.columns["pausable"]
    words = list(map(_word, cells))
    used = set(words) - {None}
    answers = dict(ANSWERS)
    if has_ticks := bool(used & TICKS):
        # A dash is the opposite of a tick, and so is a cross beside a check mark.
        answers |= dict.fromkeys("-–—", False) | {"x": not used & (TICKS - {"x"})}
    unclear = used - answers.keys() - NOTHING
    if not has_time_off:
        table.note(f"{heading.text!r} has no effect without --shifts or --breaks")
        if unclear:
            return None
    for row in (row for row, word in enumerate(words) if word in unclear):
        if cells[row] is UNCOMPUTED:
            table.fault_uncomputed(row, "pausable")
        else:
            fault = f"{as_name(cells[row])[:40]!r} does not say if the job may pause"
            table.fault(row, "pausable", f"{fault}; write yes or no", cause=fault)
    is_negated = heading.name in NOT_PAUSABLE.split()
    flags = [answers.get(word or "") for word in words]
    # Where only some rows are ticked, the others are the opposite.
    is_ticked = has_ticks and False not in flags
    blank = not is_negated and not is_ticked
    has_only_yes = set(flags) == {True, None} and str in set(map(type, cells))
    if has_time_off and has_only_yes and not (is_negated or unclear):
        table.note(
            f"taking an empty cell in {heading.text!r} as {'yes' if blank else 'no'}; "
            f"else write {'no' if blank else 'yes'}"
        )
    return [(blank if flag is None else flag) != is_negated for flag in flags]


def _word(cell: Any) -> str | None:
    return None if cell is None else as_name(cell).casefold().rstrip(".\ufe0f")
