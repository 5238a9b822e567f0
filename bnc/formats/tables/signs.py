"""Signs that a column holds something other than its name suggests."""

import re
from typing import Any

from bnc.formats.cells.notation import NOTHING, is_date, is_value
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading

PIECE = regex(
    r"\b(per|pro|par|por|je) (?!job|task|order|batch|lot|run|row)\w"
    r"|\b(each|ea|a ?piece|an? (unit|part|item))\b"
)
PIECE_TIME = regex(r"\b(cycle|unit|piece|takt) time")
QUANTITY = r"\b(qty|quantity|pieces|pcs|copies|^units|menge|anzahl|quantité|cantidad)\b"
RATE = regex(r"^((run|production|machine|line) )?(rate|speed)\b|throughput|leistung|cadence")
RANK = regex(r"prio|^((order|customer|abc) )?(class|rank|tier)$")
CENTRE = regex(r"\b(cent(er|re)|department|dept|workshop|plant|site|abteilung)\b")
SIZE = regex(r"\b([mck]?m|(milli|centi|kilo)?met(er|re)s?|ft|feet|in|inch(es)?|yd|yards?)\b")
DIMENSION = regex(r"width|height|depth|diameter|thickness|speed")
MASS = regex(
    r"\b([km]?gs?|gr|gsm|m?t|cwt|lbs?|oz|ounces?|ton(ne)?s?|(kilo|milli)?gram(me)?s?|kilos?|pounds?"
    r"|ct|carats?|net|gross)\b"
)
_MONEY = regex(r"[$€£¥]|\b(costs?|fees?|price|eur|usd|gbp|chf)\b")
_NO_TIME = regex(r"\b(y per n|yes|flag|id|no|code|type|count)\b")
_ON_RECORD = r"^(?=.*\b(act|actual|reported)\b).*\b"
RESEMBLANCES = {
    "actual_start": rf"\b(started|begun)\b|{_ON_RECORD}(start|begin)",
    "actual_end": rf"\b(finished|ended|completed) (at|on|date|time)|{_ON_RECORD}(end|finish)",
    "skip_cost": r"revenue|margin|lost sale"
    r"|^(?=.*(cost|penalt|fee|price)).*(skip|reject|declin|outsourc|subcontract|cancel)",
    "fixed_start": r"\b(fixed|frozen|locked|firm|must) (start|begin|at)|\bpin(ned)?\b|^fixed$",
    "setup": r"^(?!.*(cost|fee|price|total|incl)).*(set ?up|change ?over)",
    "pausable": r"paus|interrupt|preempt",
    "due": r"due|deliver|promis|ship|need(ed)? by|required (by|date)|target|finish|end date",
    "deadline": r"deadline|latest|cut ?off|must",
    "r": r"releas|ready|arriv|avail|earliest|start|received",
    "after": r"pred|preced|depend|prereq|blocked",
    "w": r"^(?!set ?up|change ?over).*"
    r"(weight|cost|penalt|importan|urgen|value|profit|\b(wt|fines?|fees?)\b)",
    "p": r"time|dur|hour|minute",
}
OTHER_DATA = {
    r"prio": ("w", "A priority can count either way: if more is more urgent, name it weight"),
    QUANTITY: ("", "No duration is multiplied by a quantity"),
    r"\b(lag|link type)\b": ("", "Every link is finish to start, with no lag"),
    r"^(optional|mandatory|must run|can skip|(may )?skip|skippable)$": (
        "skip_cost",
        "A job may be left out only if it has a value in a column named skip_cost",
    ),
    r"(set ?up|change ?over) (cost|fee|price)": ("", "Set-up costs come from --setup-costs FILE"),
    r"successor": ("after", "Only predecessors are read, from a column named after"),
}


def are_setup_times(heading: Heading, cells: list[Any], duration: str) -> bool:
    """A "Setup" may also be a tool's name, a yes or no, a fee, or a part of the `duration`."""
    cells = [cell for cell in cells if str(cell).casefold() not in NOTHING]
    texts = [heading.text.casefold(), *(cell for cell in cells if isinstance(cell, str))]
    is_counted = re.search(r"^total|\b(incl\w*|with) (set|change)", duration)
    is_other = _NO_TIME.search(heading.words) or any(map(_MONEY.search, texts))
    times = sum((is_value(cell) and not is_date(cell)) or cell is UNCOMPUTED for cell in cells)
    return not (is_counted or is_other) and 2 * times >= len(cells)
