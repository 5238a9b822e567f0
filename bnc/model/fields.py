"""The one table of a problem's fields.

Checking, units, scaling, shifting, taking some of the jobs, features, reading and writing all
follow from it. A new field is a row here, its declaration on `Problem`, and the code that gives it
meaning.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from bnc.model.units import Exact

# Keeps every objective value, and the sum of a few, within 64 bits.
LARGEST_VALUE = 10**18

Kind = Literal[
    "time",  # A point in time. It may be a date, and moves with the origin.
    "duration",
    "weight",  # Or a cost.
    "flag",
    "name",  # Every job has its own.
    "label",  # Jobs may share one, or have none.
    "jobs",  # A list of other jobs' names.
    "machines",  # A list of machines' names.
    "hours",  # Working hours, weekly or dated, as text.
]


class Field(NamedTuple):
    """An argument of `Problem`, and its attribute of the same name."""

    name: str
    kind: Kind
    meaning: str
    """What messages call one of its values."""
    default: Any = None
    """The value of a job that is given none."""
    default_field: str | None = None
    """The field whose values serve instead, if this one is not given."""
    is_per_job: bool = True
    """Otherwise it describes the machine."""
    is_array: bool = False
    """Every problem has it, as an array. Other fields are None where they say nothing."""
    has_rows: bool = False
    """Each value is a list of numbers."""
    is_signed: bool = False
    rounding: Callable[[Exact], int] = round
    """To a coarser step. A time goes to the side that keeps a schedule feasible."""
    features: tuple[str, ...] | None = None
    """What a method must support if the field is set. Unless stated, a feature of its own name."""
    title: str = ""
    """The heading of its column in a report, if it has one."""
    headings: str = ""
    """Those that it is read from, the best first: in lower case, letters and digits only."""
    opposite_headings: str = ""
    """For a flag, more of them, under which yes means no."""

    @property
    def is_number(self) -> bool:
        return self.kind in ("time", "duration", "weight")

    @property
    def is_in_time_units(self) -> bool:
        return self.kind in ("time", "duration")

    @property
    def may_be_blank(self) -> bool:
        """Whether None may stand among its values, for the default."""
        return self.is_per_job and not self.is_array and self.kind != "name"


# Files list their columns in this order. Lengths, releases, set-ups and skip costs have features
# only at some values, which `stated_features` tests.
_ROWS = (
    Field(
        "names",
        "name",
        "name",
        features=(),
        headings="job jobid jobno jobnumber taskid id task jobname taskname name order orderid "
        "orderno ordernumber activity item no j #",
    ),
    Field(
        "p",
        "duration",
        "processing time",
        is_array=True,
        rounding=math.ceil,
        features=(),
        title="duration",
        headings="p pj duration dur processingtime processtime proctime ptime processing runtime "
        "executiontime bursttime servicetime length time",
    ),
    Field(
        "r",
        "time",
        "release date",
        default=0,
        is_array=True,
        rounding=math.ceil,
        features=(),
        title="release",
        headings="r rj release releasedate releasetime released releasedat ready readytime "
        "readydate arrival arrivaltime arrivaldate available availableat availablefrom "
        "earlieststart",
    ),
    Field(
        "w",
        "weight",
        "weight",
        default=1,
        is_array=True,
        features=(),
        title="weight",
        headings="w wj weight tardinessweight",
    ),
    Field(
        "due",
        "time",
        "due date",
        is_signed=True,
        features=(),
        title="due",
        headings="due dj duedate duetime dueat dueby d",
    ),
    Field(
        "deadline",
        "time",
        "deadline",
        rounding=math.floor,
        features=("deadlines",),
        title="deadline",
        headings="deadline harddeadline latestend latestfinish latestcompletion",
    ),
    Field(
        "earliness_weight",
        "weight",
        "earliness weight",
        default_field="w",
        is_array=True,
        features=(),
        headings="earlinessweight earlyweight",
    ),
    Field(
        "after",
        "jobs",
        "predecessors",
        default=(),
        features=("precedence",),
        title="after",
        headings="after predecessor dependson dependencies prerequisite",
    ),
    Field(
        "start_costs",
        "weight",
        "start cost",
        has_rows=True,
        is_signed=True,
        features=(),
        headings="startcost",
    ),
    Field(
        "fixed_start",
        "time",
        "fixed start",
        rounding=math.floor,
        features=("fixed-starts",),
        title="fixed start",
        headings="fixedstart fixedstarttime fixedstartdate pinnedstart muststarton",
    ),
    Field(
        "setup",
        "duration",
        "set-up time",
        default=0,
        rounding=math.ceil,
        features=(),
        title="setup",
        headings="setup setuptime setupduration changeover changeovertime makeready makereadytime "
        "rüstzeit ruestzeit",
    ),
    Field(
        "family",
        "label",
        "family",
        features=(),
        title="family",
        headings="family jobfamily setupfamily productfamily partfamily setupgroup setupclass "
        "changeovergroup familie famille familia rüstgruppe",
    ),
    Field(
        "pausable",
        "flag",
        "jobs that may pause",
        default=True,
        features=(),
        title="pausable",
        headings="pausable pauseable canpause maypause pauseallowed resumable interruptible "
        "interruptable canbepaused canbeinterrupted splittable cansplit preemptible preemptable "
        "unterbrechbar",
        opposite_headings="nonpausable notpausable unpausable nopause nonstop nonresumable "
        "uninterruptible noninterruptible nonpreemptible mustnotpause cannotpause",
    ),
    Field(
        "skip_cost",
        "weight",
        "skip cost",
        features=(),
        title="skip cost",
        headings="skipcost",
    ),
    Field("eligible", "machines", "machines", features=(), title="machines"),
    # No method sees the record. With dates it can lie before time 0, the earliest release.
    Field(
        "actual_start",
        "time",
        "actual start",
        is_signed=True,
        features=(),
        title="actual start",
        headings="actualstart actualstartdate actualstarttime",
    ),
    Field(
        "actual_end",
        "time",
        "actual end",
        is_signed=True,
        features=(),
        title="actual end",
        headings="actualend actualenddate actualendtime actualfinish",
    ),
    Field(
        "actual_machine",
        "label",
        "actual machine",
        features=(),
        title="actual machine",
        headings="actualmachine",
    ),
    # Methods count working time, and costs run on the wall clock: so time off bends them.
    Field("shifts", "hours", "shift", is_per_job=False, features=("breaks", "nonlinear-costs")),
    Field(
        "breaks",
        "time",
        "time",
        is_per_job=False,
        has_rows=True,
        is_signed=True,
        features=("breaks", "nonlinear-costs"),
    ),
    Field(
        "setups",
        "duration",
        "set-up time",
        is_per_job=False,
        has_rows=True,
        rounding=math.ceil,
        features=(),
    ),
    Field(
        "initial_setups",
        "duration",
        "set-up time",
        is_per_job=False,
        rounding=math.ceil,
        features=(),
    ),
    Field("setup_costs", "weight", "set-up cost", is_per_job=False, has_rows=True, features=()),
    Field("initial_setup_costs", "weight", "set-up cost", is_per_job=False, features=()),
)
FIELDS = {field.name: field for field in _ROWS}
JOB_FIELDS = {name: field for name, field in FIELDS.items() if field.is_per_job}
NUMBER_FIELDS = {name: field for name, field in FIELDS.items() if field.is_number}
# These share their keys. Each pair is a matrix between two jobs, and a row for the first job.
SETUP_TIMES, SETUP_COSTS = ("setups", "initial_setups"), ("setup_costs", "initial_setup_costs")
SETUP_TABLES = (*SETUP_TIMES, *SETUP_COSTS)
RECORD = ("actual_start", "actual_end", "actual_machine")
