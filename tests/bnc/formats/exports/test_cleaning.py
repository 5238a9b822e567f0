import csv
import io
import json
import re
import shlex
from datetime import datetime, time
from fractions import Fraction

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

import bnc
from bnc.model.problem import as_given, on_machine

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

HEADER = ["Order", "Centre", "State", "Paper", "Inks", "Quantity", "Rate", "Class"]
ROWS = [
    ["W1", "Press", "Open", "Matt", "Mono", 10, 3, "A"],
    ["W2", "Bindery", "Open", "Matt", "Mono", "some", 0, "Z"],
    ["W3", "Press", "Done", "Matt", "Full", None, 5, "B"],
    ["W4", "press", "Released", "Gloss", None, 12, 4, "b"],
]
TEXT = "\n".join(",".join(str(x) if x is not None else "" for x in row) for row in [HEADER, *ROWS])
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
LINES = ["|" + line.replace(",", "|") + "|" for line in TEXT.split("\n")]
OPTIONS = {
    "where": ["Centre=Press", "State!=Done"],
    "column": ["p=Quantity/Rate", "w=Class", "family=Paper+Inks"],
    "map": ["w:A=6,B=1.5"],
}


def fields(problem):
    return [list(as_given(problem, name)) for name in ("names", "p", "w", "family")]


CLEAN = [["W1", "W4"], [Fraction(10, 3), 3], [6, Fraction(3, 2)], ["Matt Mono", "Gloss"]]


@pytest.mark.parametrize(
    "data",
    [
        TEXT,
        f"Open orders\nPrinted by ERP\n\n{TEXT.replace(',', ';')}\nEnd of list",
        "\n".join([LINES[0], "|---" * len(HEADER) + "|", *LINES[1:]]),
        json.dumps(RECORDS),
        json.dumps({"meta": {"user": "x"}, "orders": RECORDS}),
        workbook([["Open orders"], HEADER, *ROWS]),
    ],
    ids=["csv", "titled", "markdown", "json", "wrapped json", "xlsx"],
)
def test_an_export_is_read_as_it_is(tmp_path, data):
    assert fields(read_table(tmp_path, data, **OPTIONS).problem) == CLEAN


def test_a_data_frame_takes_the_options_as_mappings():
    problem = bnc.read(
        pd.DataFrame(RECORDS),
        where={"Centre": "Press", "State": ["Open", "Released"]},
        column={"p": "Quantity / Rate", "w": "Class", "family": "Paper + Inks"},
        map={"w": {"A": 6, "B": 1.5}},
    )
    assert fields(problem) == CLEAN


def test_a_report_keeps_the_columns_as_they_came(tmp_path):
    problem = read_table(tmp_path, TEXT, **OPTIONS).problem
    result = bnc.solve(problem, threads=1)
    for suffix in ("csv", "html", "xlsx"):
        bnc.Report(result).save(tmp_path / f"plan.{suffix}")
    text = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig")
    first = next(csv.DictReader(io.StringIO(text)))
    assert [first[heading] for heading in HEADER] == list(map(str, ROWS[0]))
    assert (first["weight"], first["family"]) == ("6", "Matt Mono")
    assert fields(bnc.read(tmp_path / "plan.csv", **OPTIONS)) == CLEAN


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("12,4", "12,0"), "line 5, column 7 (Rate): for 'Quantity/Rate', '0' is zero"),
        (("12,4", ",4"), "line 5, column 6 (Quantity): 'Quantity/Rate' needs a number here"),
        (("12,4", "12,fast"), "line 5, column 7 (Rate): for 'Quantity/Rate', 'fast' must be a"),
        (("12,4", "-12,-4"), "line 5, column 6 (Quantity): for 'Quantity/Rate', '-12' must be"),
        (("4,b", "4,C"), "line 5, column 8 (Class): the weight 'C' must be a number; to turn"),
        (("W2,", "W2,x,"), "line 3, column 9"),
        (("Rate", "Speed"), "its part 'Rate' fits none"),
        (("Centre", "Site"), "--where Centre=Press fits no column"),
    ],
)
def test_a_fault_has_its_place_in_the_file(tmp_path, change, message):
    assert message in refusal(tmp_path, TEXT.replace(*change), **OPTIONS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "Centre=Lathe"}, "leaves no row; 'Centre' has 'Press', 'Bindery'"),
        ({"where": ["State=Done", "Centre=Bindery"]}, "other filters leave, 'Centre' has 'Press'"),
        ({"where": "Rate<>3"}, "--where takes HEADING=VALUES"),
        ({"map": "w=A"}, "--map takes FIELD:WORD=VALUE"),
        ({"map": "w:A=1,a=2"}, "two values"),
        ({"map": "w:A=1"}, "give --column w=Class"),
        ({"column": "p=__import__('os').getpid()*Rate"}, "fits no column"),
        ({"column": "p=Quantity**Rate"}, "its part '' fits none"),
        ({"column": "p=Rate/0"}, "divides by zero"),
        ({"column": "p=Rate/(Rate-3)", "where": "Centre=Press"}, "its sum is zero"),
        ({"column": "p=Rate-4", "where": "Centre=Press"}, "line 2, column 7"),
        ({"column": "p=2*(Rate+1"}, "a ')' is missing"),
        ({"column": "p=Rate+1)"}, "')' is out of place"),
        ({"map": "Class:A=1"}, "--column w=Class"),
        ({"column": "p=2*3"}, "names no column"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, options, message):
    assert message in refusal(tmp_path, TEXT, **{"column": "p=Rate"} | options)


def test_a_value_that_no_row_has_is_noted(tmp_path):
    options = {"where": "State=Opne,Released", "map": "w:B=2,Q=1", "column": ["p=Rate", "w=Class"]}
    notes = read_table(tmp_path, TEXT, **options).notes
    assert "no row has 'Opne'; 'State' has 'Open', 'Done', 'Released'" in notes
    assert "no row has 'Q'; 'Class' has 'A', 'Z', 'B'" in notes
    assert (
        "taking '3' in 'w' as written" in read_table(tmp_path, "p,w\n1,1\n1,3", map="w:1=9").notes
    )


@pytest.mark.parametrize(("asked", "near"), [("open", "open."), ("1", "01"), ("a", "a rush")])
def test_a_value_that_nearly_passes_is_noted(tmp_path, asked, near):
    found = read_table(tmp_path, f"p,State\n1,{asked}\n2,{near}", where=f"State={asked}")
    assert (found.values("p"), f"{near!r} is another value" in found.notes) == ([1], True)


@pytest.mark.parametrize(
    ("heading", "sign", "note"),
    [
        ("Pieces per hour", "*", "looks like a speed"),
        ("Minutes each", "/", "looks like a time for each piece"),
        ("Minutes per 1,000", "*", "else add /1000"),
    ],
)
def test_a_doubtful_length_is_noted(tmp_path, heading, sign, note):
    assert note in read_table(tmp_path, f"Qty;{heading}\n6;2", column=f"p=Qty{sign}{heading}").notes


def test_a_value_may_hold_a_comma(tmp_path):
    text = 'job,p,Who\na,1,"Smith, J."\nb,1,Smith\nc,1,\nd,1,Lee'
    assert read_table(tmp_path, text, where="Who=Smith, J.,Lee").problem.names == ("a", "d")
    assert read_table(tmp_path, text, where="Who=").problem.names == ("c",)


@pytest.mark.parametrize(
    ("text", "expression", "length", "unit"),
    [
        ("A,B,A/B\n6,2,7", "A/B", 7, None),
        ("Qty,Rate (pcs/h)\n6,4", "Qty/Rate (pcs/h)", Fraction(3, 2), "hours"),
        ("Qty,Minutes each\n6,0.1", "Qty*Minutes each", Fraction(3, 5), "minutes"),
        ("Qty,Minutes each\n6,5", "Qty*Minutes each/60", Fraction(1, 2), "hours"),
        ("Qty,Minutes each\n6,5", "Qty*Minutes each*1.1", 33, "minutes"),
        ("Qty,Made,Rate (pcs/h)\n9,3,2", "(Qty-Made)/Rate (pcs/h)", 3, "hours"),
        ("Qty,Made,Rate\n9,,3", "(Qty - Made) / Rate", 3, None),
        ("Qty,Rate (pcs/h),Yield\n9,6,0.5", "Qty/(Rate*Yield)", 3, "hours"),
        ("Qty,A (pcs/h),B (pcs/min)\n180,30,1", "Qty/(A+B)", 2, "hours"),
        ("Warm-up (min),Run (h),Saved (h)\n30,2,1", "(Warm-up+Run-Saved)/60", 1.5, "hours"),
        ("Qty,Each\n6,0:10", "Qty*Each", 1, "hours"),
        ("Qty;Each\n1.200;0,5", "Qty*Each", 600, None),
        ("Length (m),Speed (m/min)\n90,30", "Length/Speed", 3, "minutes"),
        ("Setup (h),Qty,Cycle (min)\n1,200,3", "Setup+Qty*Cycle", 11, "hours"),
    ],
)
def test_a_length_is_exact_and_has_its_unit(tmp_path, text, expression, length, unit):
    problem = read_table(tmp_path, text, column={"p": expression}).problem
    assert (as_given(problem, "p"), problem.units.name, problem.setup) == ([length], unit, None)


def test_the_weight_in_a_length_is_no_priority(tmp_path):
    assert read_table(tmp_path, "Weight,Rate\n6,2", column="p=Weight/Rate").values("w") == [1]


@pytest.mark.parametrize(
    "data",
    [
        "Hours,Ship,X,Truck\n1,15.06.2027,,2:30 PM",
        workbook([["Hours", "Ship", "X", "Truck"], [1, datetime(2027, 6, 15), None, time(14, 30)]]),
    ],
    ids=["csv", "xlsx"],
)
def test_a_date_is_joined_with_its_time(tmp_path, data):
    found = read_table(tmp_path, data, column="due=Ship+Truck", start="2027-06-15")
    assert found.values("due") == [Fraction(29, 2)]


def test_rows_that_are_left_out_keep_their_numbers_and_are_not_awaited(tmp_path):
    found = read_table(tmp_path, "p,after,S\n1,,x\n2,1,y\n3,2,y", where="S=y")
    assert (found.problem.names, found.problem.after) == (("2", "3"), ((), ("2",)))
    assert "is not awaited" in found.notes
    text = "Order,Op,p,after,S\nA,1,1,,x\nA,2,2,1,y\nA,3,3,2,y"
    problem = read_table(tmp_path, text, where="S=y", column="job=Order+Op").problem
    assert (problem.names, problem.after) == (("A 2", "A 3"), ((), ("A 2",)))


def test_a_total_is_known_by_all_its_rows(tmp_path):
    text = "job,p,S\na,1,Done\nb,2,Open\nc,4,Open\nTotal,7,"
    assert read_table(tmp_path, text, where="S!=Done").problem.names == ("b", "c")
    text = "job,Qty,Rate\na,6,2\nb,8,4\nTotal,14,6"
    assert read_table(tmp_path, text, column="p=Qty/Rate").problem.names == ("a", "b")


def test_machines_and_optional_jobs(tmp_path):
    text = "job,Qty,Rate A,Rate B,Margin,S\na,12,4,6,2,y\nb,8,,2,,y\nc,1,0,,,x"
    column = ["p=Qty/Rate", "skip_cost=Qty*Margin"]
    found = read_table(tmp_path, text, machines="A,B", column=column, where="S=y")
    assert [on_machine(found.problem, k).p.tolist() for k in (0, 1)] == [[3, 0], [2, 4]]
    assert found.values("skip_cost") == [24, None]
    text = "job,Time A,Time B,S\na,3,slow,y\nb,?,,x"
    problem = read_table(tmp_path, text, machines="A,B", where="S=y", map="p:slow=9").problem
    assert [on_machine(problem, k).p.tolist() for k in (0, 1)] == [[3], [9]]


@pytest.mark.parametrize(
    ("text", "field", "values"),
    [
        ("job,p,Weight\na,1,Low\nb,1,High\nc,1,Medium", "w", [1, 3, 2]),
        ("job,p,Priority\na,1,B\nb,1,A", "w", [1, 2]),
        ("job,p,Priority\na,1,1\nb,1,2", "w", [2, 1]),
        ("job,Quantity,Rate\na,6,2", "p", [3]),
        ("job,Qty,Pieces per hour\na,6,2", "p", [3]),
        ("job,Qty,Minutes each\na,6,2", "p", [12]),
        ("job,Qty,Time (min/piece)\na,6,2", "p", [12]),
        ("job,Qty,Minutes per 100 pcs\na,600,2", "p", [12]),
        ("job,Qty,Speed (pcs/8 h)\na,6,4", "p", [12]),
        ("job,Sheets,Speed (sheets/h)\na,6,2", "p", [3]),
        ("job,p,Status\na,1,Cancelled by us\nb,2,Not done", "p", [2]),
        ("job,p,Status,Actual end\na,1,Done,\nb,2,Open,", "p", [2]),
        ("job,p,Done\na,1,x\nb,2,", "p", [2]),
        ("job,Hours,r,Due,X,Truck\na,1,2027-06-15,2027-06-15,,14:00", "due", [14]),
        ("job,p,Work centre\na,1,Press\nb,2,Lathe", "p", [1]),
        ("job,p,Status\na,1,Done\nb,2,Open\nc,3,Cancelled", "p", [2]),
    ],
)
def test_the_option_that_is_printed_settles_it(tmp_path, text, field, values):
    try:
        said = read_table(tmp_path, text).notes
    except bnc.InputError as error:
        said = str(error)
    options = {}
    for name, value in re.findall(r"--(column|map|where) ('[^']*'|[^\s']*[^\s.,;'])", said):
        if "HEADING" not in value:
            options.setdefault(name, shlex.split(value))
    assert read_table(tmp_path, text, **options).values(field) == values


def test_done_rows_go_unless_they_are_on_record_as_the_note_says(tmp_path):
    text = (
        "job,p,State,Actual start,Actual end\nA,1,Done,,\nB,1,Done,0,1\nC,1,Open,,\nD,1,On hold\n"
    )
    [condition] = re.findall(r"--where '(.*?)'", read_table(tmp_path, text).notes)
    assert condition == "State!=Done,On hold or Actual end!="
    problem, notes = read_table(tmp_path, text, where=condition)
    assert (problem.names, notes) == (("B", "C"), "")


def test_an_or_is_part_of_a_value_unless_a_condition_follows(tmp_path):
    text = "job,p,Line\nA,1,X or Y\nB,1,X\nC,2,Y\n"
    assert read_table(tmp_path, text, where="Line=X or Y").problem.names == ("A",)
    assert read_table(tmp_path, text, where="Line=X or Y or p=2").problem.names == ("A", "C")


@pytest.mark.parametrize("is_text", [True, False])
def test_a_header_of_unknown_words_is_found_under_titles(is_text, tmp_path):
    rows = [["Sauce", "Qty", "Rate (pcs/h)", "Who"], ["a b c", 9, 3, "d"], *[["e", 8, 2, "f"]] * 2]
    text = "Printed on 08.03.2027\n" + "\n".join(";".join(map(str, row)) for row in rows)
    data = text if is_text else workbook([["Printed", datetime(2027, 3, 8)], *rows])
    assert "give --column 'p=Qty/Rate (pcs/h)'" in refusal(tmp_path, data)


def test_a_column_that_may_be_of_the_record_is_not_offered_as_a_release(tmp_path):
    notes = read_table(tmp_path, "job,p,Started,End (actual)\nA,1,0,1\n").notes
    assert re.findall(r"--column '?(\w+)", notes) == ["actual_start", "actual_end"]


BOOK = "job,p,Need,Note\na,1,9.4.2027 15:00,x\nb,10,10.4.2027,y\nc,9,,this or that\n"


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("p>9", "b"),
        ("p >= 9", "bc"),
        ("Need<=2027-04-09", "a"),
        ("Need>09.04.2027 12:00", "ab"),
        ("Need<10.04.2027 or Need=", "ac"),
        ("Note=x or p>9", "ab"),
        ("p<=1 or p>=10", "ab"),
        ("Note=this or that", "c"),
    ],
)
def test_rows_are_chosen_by_comparing(tmp_path, where, names):
    assert read_table(tmp_path, BOOK, where=where).problem.names == tuple(names)


@pytest.mark.parametrize(
    ("where", "message"), [("Need<5", "line 2, column 3 (Need)"), ("p<soon", "'soon' must be a")]
)
def test_what_cannot_be_compared_is_refused(tmp_path, where, message):
    assert message in refusal(tmp_path, BOOK, where=["p<5", where])


@pytest.mark.parametrize(("made", "has_note"), [("1", False), ("", True)])
def test_only_a_job_gets_a_note_on_its_empty_cell(tmp_path, made, has_note):
    text = f"job,Ordered,Made\na,4,0\nb,5,{made}\nTotal,9,\n"
    assert ("empty cell" in read_table(tmp_path, text, column="p=Ordered-Made").notes) == has_note


def test_with_dates_a_length_that_is_worked_out_has_whole_seconds(tmp_path):
    text, options = "job,Qty,Rate (pcs/h)\na,1,7\nb,1,3\n", {"column": "p=Qty/Rate (pcs/h)"}
    found = read_table(tmp_path, text, start="2027-04-09", **options)
    assert [3600 * x for x in as_given(found.problem, "p")] == [515, 1200]
    assert "up to whole seconds" in found.notes
    assert as_given(read_table(tmp_path, text, **options).problem, "p")[0] == Fraction(1, 7)
