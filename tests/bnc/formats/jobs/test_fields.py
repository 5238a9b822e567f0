"""Reading and writing follow from the table of fields, so a new row is tested here unasked."""

import json

import pytest
from tables import read_table

from bnc.formats.jobs.vocabulary import JOBS
from bnc.formats.jobs.writer import as_json
from bnc.model.fields import JOB_FIELDS

FIELDS = [field for field in JOB_FIELDS.values() if field.kind != "name"]
SAMPLES = {
    "time": [4, 9],
    "duration": [2, 3],
    "weight": [5, 6],
    "flag": [False, True],
    "label": ["x", "y"],
    "jobs": [(), ("a",)],
}
MACHINE = {"breaks": [[50, 60]], "setups": {"x": {"y": 1}, "y": {"x": 2}}}


@pytest.mark.parametrize("field", FIELDS, ids=lambda field: field.name)
def test_no_other_field_takes_one_of_its_headings(field):
    headings = f"{field.headings} {field.opposite_headings}".split()
    assert {JOBS.heading(heading).field for heading in headings} == {field.name}


@pytest.mark.parametrize("field", FIELDS, ids=lambda field: field.name)
def test_a_field_is_read_and_written(tmp_path, field):
    values = [tuple(SAMPLES[field.kind])] * 2 if field.has_rows else SAMPLES[field.kind]
    columns = {"job": ["a", "b"], "p": [1, 1], field.name: values}
    machine = MACHINE if field.kind == "label" else {"breaks": MACHINE["breaks"]}
    first = read_table(tmp_path, json.dumps({"jobs": columns} | machine))
    again = read_table(tmp_path, as_json(first.problem))
    assert first.values(field.name) == again.values(field.name) == values
