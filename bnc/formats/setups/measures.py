"""What a table of set-ups holds: times or money. Both come in the same layouts."""

from typing import NamedTuple

from bnc.formats.patterns import regex
from bnc.model.fields import SETUP_COSTS, SETUP_TIMES

MONEY = regex(
    r"[$€£¥₹]|cost|kosten|\bco[uû]ts?\b|\b(prices?|fees?|charges?|penalty|money|preis|prix|koszt"
    r"|custo|kostnad|usd|eur|euros?|gbp|chf|dollars?)\b"
)


class Measure(NamedTuple):
    fields: tuple[str, str]
    """Those of `Problem`: between two jobs, and for the first job."""
    noun: str
    tables: str
    """What messages call them as a whole."""
    option: str
    is_alone: bool = True
    """The other measure is not read."""

    @property
    def is_money(self) -> bool:
        return self.fields == SETUP_COSTS

    @property
    def other(self) -> "Measure":
        return TIMES if self.is_money else COSTS

    @property
    def way_to_read(self) -> str:
        return f"To read the {self.noun}s, give this table as {self.option} too"


TIMES = Measure(SETUP_TIMES, "time", "set-ups", "--setups")
COSTS = Measure(SETUP_COSTS, "cost", "set-up costs", "--setup-costs")
