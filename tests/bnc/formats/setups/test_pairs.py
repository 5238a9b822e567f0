import json
from itertools import pairwise

import pandas as pd
import pytest
from tables import read_table, refusal, workbook

import bnc
from bnc.formats.setups.sizes import within_limits
from bnc.formats.setups.times import Known
from bnc.model.constraints.setups import setup_times
from bnc.model.problem.stated_setups import MOST_KEYS

TIMES = {(0, 1): 2, (0, 2): 3, (1, 0): 1, (1, 2): 9, (2, 0): 7, (2, 1): 5}
NAMES = {"words": ["brass", "steel", "nylon"], "numbers": [1, 2, 3]}


def jobs_named(names):
    return "job,Duration (min)\n" + "".join(f"{name},4\n" for name in names)


def listing(layout, names):
    """Each heading is followed by what its column holds."""
    headings, kinds = zip(*(part.split("=") for part in layout.split(",")), strict=True)
    rows = []
    for k, ((a, b), time) in enumerate(TIMES.items(), 1):
        cells = {"from": names[a], "to": names[b], "time": time, "count": k, "seconds": 60 * time}
        rows.append([cells.get(kind, kind) for kind in kinds])
    return [list(headings), *rows]


def as_text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def side(folder, data):
    if not isinstance(data, str | bytes):
        return data
    (folder / "setups").write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / "setups"


def times_of(problem, first=0):
    time = setup_times(problem)
    return {(a, b): time(a + first, b + first) for a, b in TIMES}


def reading(folder, setups, names=NAMES["words"]):
    return read_table(folder, jobs_named(names), setups=side(folder, setups))


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize(
    "layout",
    [
        "from_job=from,to_job=to,setup_time=time",
        "to_material=to,from_material=from,changeover_min=time",
        "Minutes=time,ToSKU=to,FromSKU=from",
        "TOJOB=to,FROMJOB=from,SETUP=time",
        "id=count,product_to=to,product_from=from,kind=quick,scrap_cost=70,changeover_min=time",
        "setup_cost=count,setup_to=to,setup_from=from,setup_sec=seconds",
        "job=to,previous_job=from,setup=time",
        "current=from,next=to,time to change=time",
        "source=measured,next colour=to,colour=from,duration=time",
        "new=to,old=from,value=time",
        "destination_id=to,origin_id=from,crew=2,time=time",
        "after=to,before=from,time=time",
        "j=to,i=from,s_ij=time",
        "job_k=to,job_j=from,s=time",
        "job2=to,job1=from,setup=time",
        "valid from=2027-01-01,valid to=2027-12-31,successor=to,predecessor=from,time=time",
        "Nach Farbe=to,Von Farbe=from,Rüstzeit (Min)=time",
        "Nachfolger=to,Vorgänger=from,Dauer=time",
        "a=to,de=from,tiempo=time",
        "Producto de destino=to,Producto de origen=from,Tiempo de cambio=time",
        "Suivant=to,Précédent=from,Durée=time",
        "naar=to,van=from,omsteltijd=time",
    ],
)
def test_the_headings_tell_the_direction(tmp_path, layout, names):
    found = reading(tmp_path, as_text(listing(layout, names)), names)
    assert times_of(found.problem) == TIMES and "else head them" not in found.notes


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize(
    "form",
    [
        lambda rows: as_text([["Changeovers from June"], *rows], ";").upper(),
        lambda rows: as_text(rows, " "),
        lambda rows: as_text([rows[0], ["", "EUR", "", "min"], *rows[1:]]),
        workbook,
        lambda rows: pd.DataFrame(rows[1:], columns=rows[0], index=range(5, 11)),
        lambda rows: json.dumps(
            {"line": 2, "changeovers": [dict(zip(rows[0], x, strict=True)) for x in rows[1:]]}
        ),
    ],
)
def test_a_list_in_any_form(tmp_path, form, names):
    rows = listing("to_job=to,cost=count,from_job=from,setup_min=time", names)
    assert times_of(reading(tmp_path, form(rows), names).problem) == TIMES


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("x=from,y=to,z=time", "from 'x' to 'y'"),
        ("job=from,after=to,remark=none,minutes=time", "from 'job' to 'after'"),
        ("from=from,to=to,wash_min=count,setup_min=time", "taking 'setup_min' as the set-up time"),
        ("from=from,to=to,cost=count,z=time", "taking 'z' as the set-up time"),
    ],
)
def test_a_guess_gets_a_note(tmp_path, layout, words, names):
    found = reading(tmp_path, as_text(listing(layout, names)), names)
    assert times_of(found.problem) == TIMES and words in found.notes


@pytest.mark.parametrize(
    ("names", "written", "variant"), [("words", "brass,", "BRASS,"), ("numbers", "\n1,", "\n1.0,")]
)
def test_a_label_may_be_spelled_in_two_ways(tmp_path, names, written, variant):
    text = as_text(listing("from=from,to=to,time=time", NAMES[names])).replace(written, variant, 1)
    assert times_of(reading(tmp_path, text, NAMES[names]).problem) == TIMES


def test_letter_case_counts_where_the_jobs_differ_in_it(tmp_path):
    text = as_text(listing("from=from,to=to,time=time", "aAb"))
    assert times_of(reading(tmp_path, text, "aAb").problem) == TIMES


def test_numbered_pairs_without_a_header(tmp_path):
    rows = listing("=from,=to,=time", [1, 2, 3])[1:]
    found = reading(tmp_path, as_text(rows), [1, 2, 3])
    assert times_of(found.problem) == TIMES and "from column 1 to column 2" in found.notes


@pytest.mark.parametrize(
    ("setups", "words"),
    [
        ("from,to,x,y\nbrass,steel,1,2\n", "column 3: 'x' or 'y' could be the set-up time"),
        ("line,from,to,time\nA,brass,steel,1\nB,brass,steel,2\n", "keep the rows of one 'line'"),
        ("from_sku,to_sku,time\nA,B,1\n", "lack job 'brass'"),
    ],
)
def test_a_list_that_leaves_doubt(tmp_path, setups, words):
    assert words in refusal(tmp_path, jobs_named(NAMES["words"]), setups=side(tmp_path, setups))


def test_a_matrix_whose_families_sound_like_directions(tmp_path):
    names = ["old", "new", "time"]
    matrix = "family,old,new,time\nold,0,2,3\nnew,1,0,9\ntime,7,5,0\n"
    assert times_of(reading(tmp_path, matrix, names).problem) == TIMES


SQUARE = [[0, 8, 6, 4], [0, 0, 2, 3], [0, 1, 0, 9], [0, 7, 5, 0]]


@pytest.mark.parametrize("dummy", ["0", "Depot A"])
@pytest.mark.parametrize("form", ["list", "matrix", "square", "json"])
def test_the_setups_from_a_job_of_no_length_are_ignored_aloud(tmp_path, dummy, form):
    names = [dummy, "1", "2", "3"]
    rows = {a: dict(zip(names, row, strict=True)) for a, row in zip(names, SQUARE, strict=True)}
    pairs = [[a, b, rows[a][b]] for a in names for b in names[1:]]
    setups = {
        "list": as_text([["from", "to", "time"], *pairs]),
        "matrix": as_text([["", *names], *([a, *rows[a].values()] for a in names)]),
        "square": as_text(SQUARE),
        "json": json.dumps(rows),
    }[form]
    jobs = jobs_named(names).replace(",4", ",0", 1)
    found = read_table(tmp_path, jobs, setups=side(tmp_path, setups))
    assert found.problem.initial_setups is None and times_of(found.problem, first=1) == TIMES
    assert f"since job {dummy!r} has no length; if they are the first job's" in found.notes


def test_the_remedy_for_a_dummy_job(tmp_path):
    listed = "from,to,time\nstart,1,8\n1,0,0\n"
    found = read_table(tmp_path, "job,p\n0,0\n1,4\n", setups=side(tmp_path, listed))
    assert setup_times(found.problem)(None, 1) == 8 and "first job's" not in found.notes


FAMILIES = [f"f{k}" for k in range(5 * MOST_KEYS)]


@pytest.mark.parametrize("header", [["from_sku", "to_sku", "time"], ["", *FAMILIES]])
def test_too_many_families_are_refused_before_the_rest_is_read(header):
    body = [[a, b, "1"] for a, b in pairwise(FAMILIES)]
    rows = enumerate([header, *body])
    with pytest.raises(bnc.InputError, match="over 4,000 jobs or families"):
        list(within_limits("setups", Known(FAMILIES), rows))
    assert len(list(rows)) > 3 * MOST_KEYS


def test_the_limit_comes_before_a_fault_further_down(tmp_path):
    names = FAMILIES[: MOST_KEYS + 1]
    listed = as_text([["from", "to", "time"], *([a, names[0], 1] for a in names), ['"']])
    assert "over 4,000" in refusal(tmp_path, jobs_named(names), setups=side(tmp_path, listed))


def test_a_sheet_that_is_too_wide_is_refused_at_its_header(tmp_path):
    book = workbook([["", *FAMILIES[:1000]]])
    assert "1,000 columns" in refusal(tmp_path, jobs_named("a"), setups=side(tmp_path, book))
