from fractions import Fraction

import pytest
from tables import read_table, refusal

ROWS = "\nA,3,5\nB,4,6\nC,2,9\n"


def test_own_names_cause_no_note(tmp_path):
    assert read_table(tmp_path, "job,p,due" + ROWS).notes == ""


@pytest.mark.parametrize("heading", ["Oven Time", "Set up time", "Cutting Length", "Lead Time"])
def test_a_heading_between_tabs_is_never_split(tmp_path, heading):
    text = f"Job Name,{heading},Due Date{ROWS}".replace(",", "\t")
    assert repr(heading) in refusal(tmp_path, text)
    reading = read_table(tmp_path, text, column={"p": heading})
    assert (reading.values("p"), reading.values("due")) == ([3, 4, 2], [5, 6, 9])


@pytest.mark.parametrize(
    ("headings", "first_due"),
    [
        ("Duration (business days),Due (days)", 5),
        ("Duration [in whole minutes],Due (hours from now)", 300),
        ("Machine Hours,Due In Days", 120),
        ("Duration (calendar weeks),Due (days)", Fraction(5, 7)),
    ],
)
def test_a_unit_is_found_among_other_words(tmp_path, headings, first_due):
    assert read_table(tmp_path, f"Task,{headings}{ROWS}").values("due")[0] == first_due


def test_working_days_beside_hours_get_a_note(tmp_path):
    notes = read_table(tmp_path, "Task,Duration (h),Due (working days)" + ROWS).notes
    assert "a day has 24 hours" in notes


@pytest.mark.parametrize("unit", ["8h shifts", "half days", "months"])
def test_a_unit_that_cannot_be_converted(tmp_path, unit):
    assert unit in refusal(tmp_path, f"Task,Duration ({unit}),Due (days){ROWS}")
    assert read_table(tmp_path, f"Task,Duration ({unit}),Due ({unit}){ROWS}").values("due")[0] == 5


@pytest.mark.parametrize(
    "heading", ["Run time (s/unit)", "Time per part", "Cycle time", "Time (sec a piece)"]
)
def test_a_time_for_each_piece_is_no_duration(tmp_path, heading):
    text = f"Job,{heading},Qty{ROWS}"
    assert "for each piece" in refusal(tmp_path, text)
    assert read_table(tmp_path, text, column={"p": heading}).values("p") == [3, 4, 2]


@pytest.mark.parametrize("headings", ["Length (mm),Due", "Length (m),Due", "Length,Width"])
def test_a_size_is_no_duration(tmp_path, headings):
    assert "a size" in refusal(tmp_path, f"Job,{headings}{ROWS}")


def test_a_duration_is_preferred_to_a_length(tmp_path):
    assert read_table(tmp_path, "Job,Length,Duration" + ROWS).values("p") == [5, 6, 9]


@pytest.mark.parametrize("heading", ["Weight (lbs)", "Weight [tonnes]", "Weight (gsm)"])
def test_a_mass_gets_a_note_and_can_be_left_out(tmp_path, heading):
    text = f"Job,Duration,{heading}{ROWS}"
    assert "a mass" in read_table(tmp_path, text).notes
    assert read_table(tmp_path, text, column={"w": None}).values("w") == [1, 1, 1]


@pytest.mark.parametrize("heading", ["Late fee ($/day)", "Daily penalty", "Cost", "Delay cost"])
def test_a_penalty_is_the_weight(tmp_path, heading):
    reading = read_table(tmp_path, f"Job,Duration,Due,{heading}\nA,3,5,10\nB,4,6,20\n")
    assert reading.values("w") == [10, 20] and f"taking {heading!r} as the weight" in reading.notes


@pytest.mark.parametrize(
    ("heading", "option"),
    [("Material cost", "'w=Material cost'"), ("Ship by", "'due=Ship by'"), ("Wt", "w=Wt")],
)
def test_a_column_that_resembles_a_field_is_named_with_its_option(tmp_path, heading, option):
    assert f"--column {option}" in read_table(tmp_path, f"Job,Duration,{heading}{ROWS}").notes


@pytest.mark.parametrize("headings", ["Name,Order Number", "Client,PO", "Customer,Job Ref"])
def test_an_order_number_beside_a_customer_names_the_jobs(tmp_path, headings):
    text = f"{headings},Duration\nAcme,101,3\nBolt,102,4\nAcme,103,2\n"
    assert read_table(tmp_path, text).problem.names == ("101", "102", "103")


@pytest.mark.parametrize("column", [{"p": "Due"}, {"duration": 3}, ["p=due"], "p=Due"])
def test_a_choice_overrides_known_names(tmp_path, column):
    reading = read_table(tmp_path, "Job,Duration,Due" + ROWS, column=column)
    assert (reading.values("p"), reading.problem.due) == ([5, 6, 9], None)
    assert "ignoring 'Duration'" in reading.notes


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (["p"], "FIELD=HEADING"),
        (["q=Due"], "unknown field 'q'"),
        (["w=Rank"], "fits no column; found 'Job'"),
        (["w=7"], "not from 1 to 3"),
        (["p=Due", "p=Duration"], "two columns"),
    ],
)
def test_a_bad_choice(tmp_path, column, cause):
    assert cause in refusal(tmp_path, "Job,Duration,Due" + ROWS, column=column)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_a_table_without_a_header_is_read_only_by_position(tmp_path, separator):
    text = ROWS.lstrip().replace(",", separator)
    message = refusal(tmp_path, text)
    assert repr(text.splitlines()[0]) in message and "--column p=2" in message
    reading = read_table(tmp_path, text, column={"job": 1, "p": 2})
    assert (reading.problem.names, reading.values("p")) == (("A", "B", "C"), [3, 4, 2])


@pytest.mark.parametrize(
    "text",
    [
        "Job,A,B,C\nDuration,3,4,2\nDue,5,6,9\n",
        ",A,B,C\np_j,3,4,2\nd_j,5,6,9\n",
        "Plan\nTask;A;B;C;Total\nDue;5;6;9;\nDuration;3;4;2;9\n",
        "Jobs A B C\nprocessing time 3 4 2\ndue date 5 6 9\n",
    ],
)
def test_jobs_as_columns(tmp_path, text):
    reading = read_table(tmp_path, text)
    assert reading.problem.names == ("A", "B", "C")
    assert (reading.values("p"), reading.values("due")) == ([3, 4, 2], [5, 6, 9])
