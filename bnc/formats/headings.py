"""The names that people give to columns, and the units in them."""

import re
import unicodedata
from typing import NamedTuple

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second seconds",
        "minutes": "m min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
        "weeks": "wk wks week weeks",
    }.items()
    for word in words.split()
}
NAMES = (
    "job jobid jobno jobnumber taskid id task jobname taskname name order orderid orderno "
    "ordernumber activity item no j #"
)
# These give way to an earlier name of the same field. Two others for one field are a fault.
WEAK_NAMES = {*NAMES.split(), "length", "time", "d"}


class Heading(NamedTuple):
    text: str
    field: str | None = None
    name: str = ""
    unit: str | None = None
    """As written, if it is not a unit of time that is known."""


class Vocabulary(NamedTuple):
    """The fields of one kind of table, each with its names in order of preference."""

    names: dict[str, str]
    required: str
    json_keys: tuple[str, ...]
    optional: tuple[str, ...] = ()
    """A line may end before these."""

    def heading(self, text: str) -> Heading:
        plain = unicodedata.normalize("NFKC", text).casefold().strip()
        bracket = re.search(r"[(\[{]\s*(?:in )?([^)\]}]*?)[\s.]*[)\]}]", plain[:200])
        unit = UNIT_WORDS.get(bracket[1], bracket[1]) if bracket else None
        name = re.sub(r"[\W_]", "", plain.replace(bracket[0], "") if bracket else plain) or plain
        readings = [(name, unit), (name.removesuffix("s"), unit)]
        if suffix := re.fullmatch(r"(.{3,}?)(?:in)?(seconds|minutes|hours|days|weeks)", name):
            readings.append((suffix[1], suffix[2]))
        if (parts := re.split(r"[\s_/,]+", plain))[-1] in UNIT_WORDS:
            readings.append(("".join(parts[:-1]).removesuffix("in"), UNIT_WORDS[parts[-1]]))
        for reading, its_unit in readings:
            for field, names in self.names.items():
                if reading in names.split():
                    return Heading(text.strip(), field, reading, its_unit)
        return Heading(text.strip())

    def rank(self, heading: Heading) -> int:
        return self.names[heading.field or ""].split().index(heading.name)


JOBS = Vocabulary(
    {
        "job": NAMES,
        "p": "p pj duration dur processingtime processtime proctime ptime processing runtime "
        "executiontime bursttime servicetime length time",
        "r": "r rj release releasedate releasetime released releasedat ready readytime readydate "
        "arrival arrivaltime arrivaldate available availableat availablefrom earlieststart",
        "w": "w wj weight tardinessweight",
        "due": "due dj duedate duetime dueat dueby d",
        "deadline": "deadline harddeadline latestend latestfinish latestcompletion",
        "earliness_weight": "earlinessweight earlyweight",
        "after": "after predecessor dependson dependencies prerequisite",
        "start_costs": "startcost",
    },
    required="p",
    json_keys=("jobs", "tasks"),
    optional=("due", "deadline", "after"),
)
SCHEDULE = Vocabulary(
    {"job": NAMES, "start": "start starttime begin", "end": "end endtime finish completion"},
    required="start",
    json_keys=("schedule",),
)
