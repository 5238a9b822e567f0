"""What a heading, a title or a cell says: that the machine works, or that it is off."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from bnc.formats.cells.rows import as_name
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading

LONGEST_STATE = 40

_SHIFT = r"shifts?|schicht(en|plan)?|turnos?|turni|ploeg|roster|rota|смена|班次"
_WORKING = (
    r"work(ing)?|business|open(ing|s)?|avail(able|ability)?|operat(ing|ional)|running|production"
    r"|capacity|uptime|overtime|arbeits?|werktag|betriebs|geöffnet|offen|öffnungs|verfügbar"
    r"|kapazität|ouvr(é|e|able)|ouvert(ure)?|travaill?[ée]?|disponible|labora(ble|l)|h[aá]bil"
    r"|abierto|apertura|[uú]til|lavorativo|aperto|werkdag|рабочий(день)?|工作日|稼働日|営業日"
)
_CLOSED = (
    r"off|closed|closures?|down|shutdowns?|blocked|stopped|rest|(arbeits)?frei|geschlossen"
    r"|stillstand|ferm[eé]|ch[oô]m[eé]|cerrado|chiuso|fechado|gesloten|выходной|休日|休息日"
)
_CAUSE = (
    r"holidays?|vacation|maintenance|breaks?|breakdown|outages?|feiertage?|(betriebs)?ferien"
    r"|wartung|pausen?|f[eé]ri[eé]s?|festivos?|feriados?|feestdag|праздник|祝日|节假日"
)
# A list of holidays may say these of its days, and a list of repairs "open" of its orders.
_USUAL = r"weekday|wochentag|normal|regular|open|offen|on|up"
_WEEKEND = r"weekend|wochenende|findesemana|saturday|sunday"
_BEFORE = (
    r"is|ist|est?|has|(machine|line)\d*|plant|factory|shop|site|planned|scheduled|public|bank"
    r"|national|company|federal|gesetzlicher|jour|d[ií]a|giorno|day|time|hours|regular|normal|extra"
    r"|early|late|night|morning|evening|afternoon|first|second|third|früh|spät|nacht|tag"
)
_AFTER = (
    r"days?|dates?|tage?|flag|ind(icator)?|y(es)?(per)?no?|status|name|period|time|zeit(en)?"
    r"|hours?|hrs|h|minutes|mins?|stunden|count"
)
_STATE = regex(
    rf"({_BEFORE})*?(?P<negation>no[nt]?|un|kein|nicht|не|非)?((?P<usual>{_USUAL})"
    rf"|(?P<weekend>{_WEEKEND})|(?P<cause>{_CAUSE})|(?P<closed>{_CLOSED})|{_WORKING}|{_SHIFT})"
    rf"({_AFTER})*[abc]?\d*"
)
_OF_A_STOP = regex(
    r"\b(reasons?|causes?|grund|ursache|motivo|motif|repairs?|service|maintenance|wartung|störung"
    r"|breakdowns?|down ?times?|outages?|stoppages?)\b"
)
_OF_TIME_OFF = regex(
    rf"\b({_CLOSED}|{_CAUSE}|unavail\w*|no[nt]? ?(work|avail|prod)\w*|between|lunch|exceptions?)\b"
)
_PAUSE = r"(breaks?|lunch|meals?|dinner|tea|\w*pausen?|pausa|pauze)\d*"
_OF_A_PAUSE = regex(rf"\b{_PAUSE}\b")
_NO_WORK = regex(rf"(?!no )(\w+ )?{_PAUSE}( \d)?|cancell?ed|storniert")
_OF_SHIFTS = regex(
    rf"\b({_SHIFT}|shift(start|end|name|id)|\w*schicht\w*|arbeits(zeit|tag|beginn)\w*|availability"
    r"|(work|working|opening|business|operating) ?(hours|times?|days?|dates?))\b"
)
_ONE_SHIFT = regex(
    r"^(shift|schicht|turno)( name| type| [abc\d])?$"
    r"|\b(overtime|extra|early|late|night|morning|evening|afternoon|früh|spät|nacht)"
)
_OF_WORK = regex(rf"\b({_WORKING}|clock in|arbeits\w+)\b")
_WEEKDAY = regex(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(days?)?|mo|tu|we|th|fr|sa|su|di|mi|do|so"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo|week(day|end)s?|daily"
    r"|(lune|marte|mercole|giove|vener)d[iì]|(maan|dins|woens|donder|vrij|zater|zon)dag"
)


class State(NamedTuple):
    """What a text such as "is_working_day", "Closed" or "Bank holiday" means."""

    is_off: bool
    is_cause: bool
    """It is one cause of time off among several, so that its absence need not mean work."""
    needs_calendar: bool
    """It has this meaning only in a table that lists every day."""


def words_in(text: Any) -> str:
    return "" if text is None else Heading(as_name(text)).words


@lru_cache(1024)
def state_in(text: str) -> State | None:
    """Only if the whole text says so: "Work centre" and "Shift change" do not."""
    letters = words_in(text).replace(" ", "")
    if len(letters) > LONGEST_STATE or not (found := _STATE.fullmatch(letters)):
        return None
    is_off = any(found[kind] for kind in ("weekend", "cause", "closed")) != bool(found["negation"])
    is_of_week = bool(found["weekend"]) or found["usual"] == "weekday"
    return State(is_off, is_of_week or bool(found["cause"]), is_of_week or bool(found["usual"]))


def means_work(text: str) -> bool:
    return (state := state_in(text)) is not None and not (state.is_off or state.needs_calendar)


def means_no_work(text: str) -> bool:
    """As the label of a row of hours: "Lunch break", "Closed" or "Cancelled"."""
    if (state := state_in(text)) is not None:
        return state.is_off and not state.needs_calendar
    return bool(_NO_WORK.fullmatch(words_in(text)))


def speaks_of_a_stop(text: Any) -> bool:
    """Or of its reason. A table of shifts may speak of breaks and days off, but not of this."""
    return bool(_OF_A_STOP.search(words_in(text)))


def speaks_of_time_off(text: Any) -> bool:
    return bool(_OF_TIME_OFF.search(words_in(text))) or speaks_of_a_stop(text)


def speaks_of_a_pause(text: Any) -> bool:
    """Of one within a shift."""
    return bool(_OF_A_PAUSE.search(words_in(text)))


def mentions_shifts(text: Any) -> bool:
    return bool(_OF_SHIFTS.search(words_in(text)))


def names_a_shift(heading: str) -> bool:
    """The column then says which shift, or whether one runs: not whether the day is off."""
    return bool(_ONE_SHIFT.search(words_in(heading)))


def speaks_of_shifts(text: Any) -> bool:
    """And not of time off, as "Shift breaks" does."""
    return mentions_shifts(text) and not speaks_of_time_off(text)


def speaks_of_work(text: Any) -> bool:
    """More loosely, for the heading of a start or an end."""
    is_working = bool(_OF_WORK.search(words_in(text))) and not speaks_of_time_off(text)
    return is_working or speaks_of_shifts(text)


def count_weekdays(texts: Iterable[Any]) -> int:
    """Each text may be a range, such as "Mon-Fri"."""
    return sum(bool(_WEEKDAY.fullmatch(words_in(text).partition(" ")[0])) for text in texts)
