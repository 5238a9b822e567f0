"""A column of yes and no, such as that of the jobs that may stop for a break."""

from typing import Any

from bnc.formats.cells.notation import NOTHING
from bnc.formats.cells.rows import UNCOMPUTED, as_name
from bnc.formats.tables.table import Table
from bnc.model.fields import Field

TICKS = {"x", "✓", "✔", "☑", "✅", "√"}
YES = "yes y true t 1 ja j wahr oui vrai si sí sì sim verdadero waar tak ano ok allowed pausable"
NO = "no n false f 0 nein falsch non faux não nao falso nee onwaar nej nie ne never ✗ ✘ ☐ ❌"
ANSWERS = dict.fromkeys([*YES.split(), *TICKS], True) | dict.fromkeys(NO.split(), False)


def read_flags(table: Table, field: Field, has_effect: bool) -> list[bool] | None:
    """A column that has no effect may hold anything. If it is unclear, it is left out."""
    heading, cells = table.heading(field.name), table.columns[field.name]
    words = list(map(_word, cells))
    used = set(words) - {None}
    answers = dict(ANSWERS)
    if has_ticks := bool(used & TICKS):
        # A dash is the opposite of a tick, and so is a cross beside a check mark.
        answers |= dict.fromkeys("-–—", False) | {"x": not used & (TICKS - {"x"})}
    unclear = used - answers.keys() - NOTHING
    if unclear and not has_effect:
        return None
    question = field.meaning.replace("jobs that", "the job")
    for row in (row for row, word in enumerate(words) if word in unclear):
        if cells[row] is UNCOMPUTED:
            table.fault_uncomputed(row, field.name)
        else:
            fault = f"{as_name(cells[row])[:40]!r} does not say if {question}"
            table.fault(row, field.name, f"{fault}; write yes or no", cause=fault)
    is_negated = heading.name in field.opposite_headings.split()
    flags = [answers.get(word or "") for word in words]
    # Where only some rows are ticked, the others are the opposite.
    is_ticked = has_ticks and False not in flags
    blank = bool(field.default) != is_negated and not is_ticked
    has_only_yes = set(flags) == {True, None} and str in set(map(type, cells))
    if has_effect and has_only_yes and not (is_negated or unclear):
        table.note(
            f"taking an empty cell in {heading.text!r} as {'yes' if blank else 'no'}; "
            f"else write {'no' if blank else 'yes'}"
        )
    return [(blank if flag is None else flag) != is_negated for flag in flags]


def _word(cell: Any) -> str | None:
    return None if cell is None else as_name(cell).casefold().rstrip(".\ufe0f")
