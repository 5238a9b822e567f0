"""The headings of a table of jobs: those in the table of fields, and guesses at others."""

from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import ANY_MACHINE
from bnc.model.fields import JOB_FIELDS

_OWNER = "((job|task|order) )?"
_AMOUNT_OF = "(job|task|total|est|estimated|planned|expected|required|standard|std|approx)"
_WORK = "(processing|process|run|machine|machining|production|operation|execution|work|print)"
_TICKET = (
    "((work|service|job|test|change) )?(request|ticket)|batch|lot|invoice|case|incident|issue|"
    "requisition|booking|shipment|sample|specimen"
)
_ORDER = "(work|sales|shop|purchase|production|manufacturing|customer|service|repair) order|wo|po"
_RECORD = "serial|tracking|doc|document|record"
_THING = f"(job|task|order|so|mo|part|activity|item|{_RECORD}|{_ORDER}|{_TICKET})"
_PRICE = "(costs?|penalty|penalties|fees?|fines?|charges?|weights?)"
_LATE = "(tardiness|tardy|late|lateness|delay|overdue)"
_LEFT_OUT = "(skip|skipping|skipped|rejecting|rejection|declin(e|ing|ed)|leaving out|left out)"
_RATE = "( rate| per( unit)?( time)?)?"
_ACTUAL = "(act|actual|real|ist) ?"
_WHEN = "( date| time| at| on| datum| zeit)*"

# Patterns for the words of a heading. Among those of one field, the earlier wins.
GUESSES = (
    ("job", f"{_THING} (code|ref|reference|id|no|nr|num|number|name|key|title|label)"),
    ("job", _ORDER),
    ("job", f"{_TICKET}|sku|code|(ref|reference)( id| no| nr| number)?|key|identifier|[gu]?uid"),
    ("job", "(fertigungs)?auftrag(s ?(nr|nummer))?|commande|pedido|ordine"),
    ("job", "(doc|document|record|object|external) (id|no|number)|[ug]uid"),
    ("job", "process( id| name| no)?|pid"),
    ("p", f"({_AMOUNT_OF} )*({_WORK} )?(duration|time)( required| needed| estimate)?"),
    ("p", "(required|needed) time|estimate|effort"),
    ("r", f"{_OWNER}(release|ready|arrival|earliest start)( date| time| at| on)*|not before"),
    ("due", f"{_OWNER}due( date| time| by| on| at)*|date due"),
    ("deadline", f"{_OWNER}(deadline|latest finish)( date| time)*"),
    ("w", f"(unit )?{_LATE} {_PRICE}{_RATE}|(job|task|priority|importance) weight"),
    ("w", f"{_PRICE}{_RATE}( of| for| if)?( being)? {_LATE}{_RATE}"),
    ("w", f"(unit |daily |hourly )?penalt(y|ies)( {_PRICE})?{_RATE}"),
    ("w", f"(holding|waiting) {_PRICE}{_RATE}"),
    ("w", "costs?( per)?"),
    ("earliness_weight", f"(unit )?(earliness|early) {_PRICE}{_RATE}"),
    ("earliness_weight", f"{_PRICE}{_RATE}( of| for| if)?( being)? (earliness|early)"),
    ("after", "(immediate )?(predecessors?|preds?)( ids?| jobs?| tasks?)?|preceded by"),
    ("setup", f"({_AMOUNT_OF} |machine )*(set ?up|change ?over)( time| duration)?"),
    # Not "reject cost", which is scrap, nor "revenue", which does not say that a job is optional.
    ("skip_cost", f"{_OWNER}(skip|skipping|rejection|decline|declining|refusal) {_PRICE}"),
    ("skip_cost", f"{_PRICE} (of|for|to|if) {_LEFT_OUT}( (job|task|order))?"),
    ("skip_cost", "ablehnungskosten|co[uû]t de refus|cost[eo] de rechazo"),
    ("actual_start", f"{_ACTUAL}(start|beginn?){_WHEN}|start{_WHEN} actual"),
    ("actual_end", f"{_ACTUAL}(ende?|finish|completion){_WHEN}|(end|finish){_WHEN} actual"),
    ("actual_machine", f"{_ACTUAL}{ANY_MACHINE}|{ANY_MACHINE} (actual|used)|ran on"),
)

JOBS = Vocabulary(
    {
        # In a file, and in --column, the names are the column "job".
        "job" if field.kind == "name" else name: f"{field.headings} {field.opposite_headings}"
        for name, field in JOB_FIELDS.items()
    },
    required="p",
    json_keys=("jobs", "tasks"),
    json_hints="(order|job|task|operation|activitie|ticket|batche)(s|list|data)",
    optional=tuple(name for name, x in JOB_FIELDS.items() if x.may_be_blank and not x.has_rows),
    guesses=GUESSES,
    dated=tuple(name for name, field in JOB_FIELDS.items() if field.kind == "time"),
)
