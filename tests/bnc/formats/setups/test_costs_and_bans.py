import json
import random
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

from bnc.model.problem import arguments_of

COLOURS = ["white", "red", "black"]
JOBS = "job,family,p\nvase,white,4\nbowl,red,5\nmug,black,6\njug,red,1\n"
SINGLE_JOBS = "job,p\nwhite,4\nred,5\nblack,6\n"
MATRIX = ",white,red,black\nwhite,0,30,20\nred,15,0,25\nblack,45,60,0\n"
BOTH = "from,to,Time (min),Cost (€)\nwhite,red,30,7\nred,white,x,\nred,black,1,2\nblack,red,3,4\n"


def side(folder, data, name="side"):
    if not isinstance(data, str | bytes):
        return data
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


def entries(problem, field):
    """By the labels from and to, where None is the start. Zeros are left out."""
    given = arguments_of(problem)
    rows = given[field] or {}
    rows = rows if isinstance(rows, dict) else dict(zip(COLOURS, rows, strict=True))
    rows = {**rows, None: given[f"initial_{field}"] or {}}
    return {
        (a, b): x
        for a, row in rows.items()
        for b, x in (row.items() if isinstance(row, dict) else zip(COLOURS, row, strict=True))
        if x
    }


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def layouts(table, noun, diagonal):
    """Each with whether it holds the first job's set-ups."""
    square = [[table.get((a, b), diagonal) for b in COLOURS] for a in COLOURS]
    first = [table[None, b] for b in COLOURS]
    body = [[a, *row] for a, row in zip(COLOURS, square, strict=True)]
    matrix = [["", *COLOURS], ["start", *first], *body]
    turned = [["to \\ from", "start", *COLOURS], *list(map(list, zip(*matrix, strict=True)))[1:]]
    pairs = [[a or "start", b, x] for (a, b), x in table.items()]
    listed = [["from", "to", noun], *pairs]
    nested = {a: {b: table[a, b] for b in COLOURS if a != b} for a in COLOURS}
    for rows in (matrix, turned, listed, [["Line 2"], [], *matrix], [["Line 2"], *listed]):
        yield text(rows), True
        yield text(rows, "\t"), True
    yield text(pairs, ";"), True
    yield workbook(matrix), True
    yield workbook(listed), True
    yield json.dumps([dict(zip(listed[0], pair, strict=True)) for pair in pairs]), True
    yield text([matrix[0], *body]), False
    yield text([COLOURS, *square]), False
    yield text(square), False
    yield json.dumps(nested), False
    yield json.dumps(square), False
    yield pd.DataFrame(square, COLOURS, COLOURS), False
    yield pd.DataFrame(pairs, columns=listed[0]), True


@pytest.mark.parametrize("seed", range(6))
def test_every_layout_holds_times_or_costs_and_forbidden_changes(tmp_path, seed):
    draw = random.Random(seed)
    field, noun = [("setups", "time"), ("setup_costs", "cost")][seed % 2]
    share, mark = draw.choice([0.2, 0.5, 0.8]), draw.choice("xX×")
    pairs = [(a, b) for a, b in product([None, *COLOURS], COLOURS) if a != b]
    table = {pair: "x" if draw.random() < share else draw.randint(1, 4) for pair in pairs}
    money = draw.choice(["{}", "${}", "{} EUR"]) if noun == "cost" else "{}"
    written = {pair: mark if x == "x" else money.format(x) for pair, x in table.items()}
    for data, has_first in layouts(written, noun, draw.choice([0, "-", mark])):
        problem, _ = read_table(tmp_path, SINGLE_JOBS, **{field: side(tmp_path, data)})
        found = entries(problem, "setup_costs") | entries(problem, "setups")
        assert found == {pair: x for pair, x in table.items() if has_first or pair[0]}, data
        assert set(entries(problem, "setups").values()) <= {"x"} or noun == "time"


def reading(folder, jobs=JOBS, **tables):
    return read_table(folder, jobs, **{k: side(folder, x, k) for k, x in tables.items()})


def test_a_crossed_out_diagonal_still_means_no_setup(tmp_path):
    for mark in "x-":
        problem, notes = reading(tmp_path, setups=MATRIX.replace(",0", f",{mark}"))
        assert not notes and ("red", "red") not in entries(problem, "setups")


@pytest.mark.parametrize(
    "table",
    [
        MATRIX.replace("15,0", "15,x"),
        MATRIX.replace(",0", ",x").replace("45", "x"),
        json.dumps({colour: {colour: "x"} for colour in COLOURS}),
    ],
)
def test_a_cross_on_the_diagonal_that_could_forbid_gets_a_note(tmp_path, table):
    problem, notes = reading(tmp_path, setups=table)
    assert "taking x on the diagonal as 0, so 'red' may follow itself" in notes
    assert ("red", "red") not in entries(problem, "setups")


@pytest.mark.parametrize("cells", ["15,Forbidden", "x,x"])
def test_a_family_can_be_forbidden_to_follow_itself(tmp_path, cells):
    problem, _ = reading(tmp_path, setups=MATRIX.replace("15,0", cells))
    assert entries(problem, "setups")["red", "red"] == "x"


@pytest.mark.parametrize("heading", ["Cost (€)", "Changeover fee"])
def test_one_list_gives_times_and_costs(tmp_path, heading):
    file = side(tmp_path, BOTH.replace("Cost (€)", heading))
    problem, notes = reading(tmp_path, setups=file, setup_costs=file)
    assert "ignoring" not in notes
    changes = [("white", "red"), ("red", "black"), ("black", "red"), ("red", "white")]
    assert entries(problem, "setups") == dict(zip(changes, [30, 1, 3, "x"], strict=True))
    assert entries(problem, "setup_costs") == dict(zip(changes, [7, 2, 4, "x"], strict=True))
    problem, notes = reading(tmp_path, setups=file)
    assert problem.setup_costs is None and "give this table as --setup-costs too" in notes
    assert "give this table as --setups too" in reading(tmp_path, setup_costs=file)[1]


@pytest.mark.parametrize("titles", [("Costs", "Minutes"), ("Times", "Costs")])
def test_each_option_finds_its_sheet(tmp_path, titles):
    rows = {False: MATRIX, True: MATRIX.replace("30", "99")}

    def fill(first):
        for title in titles:
            sheet = first.parent.create_sheet(title)
            for line in rows[title == "Costs"].split():
                sheet.append(line.split(","))

    file = side(tmp_path, workbook([], fill))
    problem, _ = reading(tmp_path, setups=file, setup_costs=file)
    assert [entries(problem, x)["white", "red"] for x in ("setups", "setup_costs")] == [30, 99]


def test_costs_are_money_whatever_the_unit_of_time(tmp_path):
    costs = MATRIX.replace(",", ";").replace("30", "1.200,50 €")
    jobs = JOBS.replace(",p", ",Duration (h)")
    problem, notes = reading(tmp_path, jobs, setup_costs="Changeovers (min)\n" + costs)
    assert entries(problem, "setup_costs")["white", "red"] == Fraction("1200.5")
    assert "whole cost of a change, though it says 'Changeovers (min)'" in notes


def test_costs_by_job_go_with_times_by_family(tmp_path):
    problem, _ = reading(
        tmp_path, setups=MATRIX, setup_costs='{"jug": {"vase": 9}, "bowl": {}, "other": {}}'
    )
    assert problem.setups[3] == (15, 0, 25, 0) and problem.setup_costs[3] == (9, 0, 0, 0)
    assert problem.setup_costs[1] == (0, 0, 0, 0)


@pytest.mark.parametrize("empty", ["{}", "[]", '{"initial_setup_costs": {}}'])
def test_empty_costs_leave_the_times_by_family(tmp_path, empty):
    problem, _ = reading(tmp_path, setups=MATRIX, setup_costs=empty)
    assert problem._setup_keys == tuple(COLOURS) and problem.setup_costs is None


def test_only_a_row_of_units_is_skipped(tmp_path):
    file = side(tmp_path, BOTH.replace("white,red,30", ",,min,EUR\nwhite,red,30"))
    assert entries(reading(tmp_path, setup_costs=file).problem, "setup_costs")["white", "red"] == 7
    file = side(tmp_path, BOTH.replace("30,7", "-,no cost"))
    assert "line 2, column 4" in refusal(tmp_path, JOBS, setup_costs=file)


def test_the_rows_of_families_with_no_job_are_kept_for_a_replan(tmp_path):
    times, costs = side(tmp_path, MATRIX.replace("60", "x")), side(tmp_path, MATRIX, "costs")
    source = read_table(
        tmp_path, JOBS.replace("black", "red"), setups=times, setup_costs=costs
    ).problem._source
    assert (source.spare_setups, source.spare_forbidden) == ({"black": (45, 0)}, {"black": {1}})
    assert source.spare_setup_costs == {"black": (45, 60)}


@pytest.mark.parametrize(
    ("costs", "fault"),
    [
        (MATRIX.replace("25", "-25"), "line 3, column 4: the set-up cost from 'red' to 'black' is"),
        (MATRIX.replace("25", "0:25"), "'0:25', which must be a number"),
        (MATRIX.replace("25", "n/a"), "write 0 for none, or x to forbid the change"),
        (
            MATRIX.replace("black", "blue"),
            "lack the family 'black', and have 'white', 'red', 'blue'",
        ),
        ("from,to,time\nwhite,red,3\nred,black,1\n", "no column holds costs; head one 'cost'"),
        ("from,to,Labour cost,Scrap cost\nwhite,red,3,1\n", "keep one column, with the whole cost"),
        (BOTH.replace("1,2", "1,"), "line 4, column 4: 'cost' is empty"),
        ('{"setups": {"red": {"white": 1}}}', 'put the costs under "setup_costs"'),
    ],
)
def test_bad_costs_are_refused_in_their_place(tmp_path, costs, fault):
    files = {"setups": side(tmp_path, MATRIX), "setup_costs": side(tmp_path, costs, "costs")}
    assert fault in refusal(tmp_path, JOBS, **files)


def test_costs_cannot_choose_another_column_of_families_than_the_times(tmp_path):
    jobs = "job,Colour,Size,p\nvase,white,S,4\nbowl,red,L,5\n"
    files = {
        "setups": side(tmp_path, MATRIX),
        "setup_costs": side(tmp_path, ",S,L\nS,0,1\nL,2,0", "c"),
    }
    assert "lack the family 'white'" in refusal(tmp_path, jobs, **files)


@pytest.mark.parametrize(
    ("table", "is_noted"),
    [("Cost (€)" + MATRIX, True), ("Time lost, not cost (min)\n" + MATRIX, False), (BOTH, False)],
)
def test_money_that_is_given_as_times_gets_a_note(tmp_path, table, is_noted):
    assert ("for money, give --setup-costs" in reading(tmp_path, setups=table)[1]) == is_noted


def test_null_forbids_nothing_and_a_note_says_so(tmp_path):
    for row, is_noted in (({"red": None, "black": 1}, True), ({"red": 1, "white": None}, False)):
        notes = reading(tmp_path, setups=json.dumps({"white": row}))[1]
        assert ("taking null as 0" in notes) == is_noted
