"""Units of time as people write them, alone or among other words."""

import re
import unicodedata

from bnc.formats.patterns import regex

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second seconds sekunden secondes segundos secondi seconden",
        "minutes": "m min mins minute minutes minuten minutos minuti",
        "hours": "h hr hrs hour hours manhours workhours stunden heures horas uren",
        "days": "d day days workday workdays tage jours días dias giorni dagen",
        "weeks": "wk wks week weeks wochen semaines semanas settimane weken",
    }.items()
    for word in words.split()
}
MINUTES_AND_SECONDS = "mm:ss"
# How a heading or a title says that.
SAYS_MINUTES_AND_SECONDS = regex(
    r"(?<![^\W_])(?<!:)(?:m:ss?|mm[:.]?ss|min(?:ute)?s?(?:[\s:._,/&+-]|and)+s(?:ec(?:ond)?)?s?)"
    r"(?:\.[0fs]+)?(?![^\W_])",
    re.IGNORECASE,
)
# These have no fixed length, or are finer than any that `--unit` knows.
OTHER_UNIT = regex(r"[mnuμ]s|(milli|micro|nano|month|year|shift|cycle|tick).*|half|quarter")
# Cells such as "2 days" and "4 hrs".
IN_DAYS = regex(r"[\d.,]+ ?[dw][a-z]*\??", re.IGNORECASE)
IN_HOURS = regex(r"[\d.,]+ ?[hm][a-z]*\??", re.IGNORECASE)
_MULTIPLE = regex(r"\d|tenth|hundred|thousand|slot")


def unit_among(words: str) -> str | None:
    """The one unit in a phrase such as "working days from today" or "min/piece"."""
    phrase = re.split(r"/|\b(?:from|after|since|until|per)\b", words)[0]
    parts = re.findall(r"[^\s,;_.-]+", phrase)
    if other := next(filter(OTHER_UNIT.fullmatch, parts), None):
        return str(other)
    # A lone d or m is more often part of a date's pattern.
    units = {UNIT_WORDS[part] for part in parts if part in UNIT_WORDS and part not in ("d", "m")}
    return units.pop() if len(units) == 1 and not _MULTIPLE.search(phrase) else None


def units_in_prose(text: str) -> set[str]:
    """Those that a title states. "Week 12" and "Min. times" state none."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    marked = re.findall(
        r"(?:^(?=\w+\.?$)|[(\[] ?|\bin |\bunits?\W+|_)([^\W\d_]+)\.? ?(?:$|[])])", text
    )
    marked += re.findall(r"\bin (\w{3,})", text)
    plurals = re.findall(
        r"(?<!\d )\b(?:seconds|secs|minutes|minuten|mins|hours|hrs|stunden)\b", text
    )
    clocks = {MINUTES_AND_SECONDS} if SAYS_MINUTES_AND_SECONDS.search(text) else set()
    return clocks or {UNIT_WORDS[word] for word in marked + plurals if word in UNIT_WORDS}
