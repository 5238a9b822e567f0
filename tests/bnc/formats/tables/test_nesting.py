import json

import pytest
from tables import read_table, refusal

FLAT = {"id": "a", "duration": 3, "weight": 2, "due": 9}
NESTED = {"docId": "a", "data": {"duration": 3, "weight": 2, "due": 9}}


def first_job(tmp_path, document):
    reading = read_table(tmp_path, json.dumps(document))
    return [reading.problem.names[0], *(reading.values(x)[0] for x in ("p", "w", "due"))]


@pytest.mark.parametrize(
    "record",
    [
        NESTED,
        {"task": FLAT},
        {"node": {"fields": {"all": FLAT}}},
        {"id": "a", "timing": {"duration": 3, "window": {"due": 9}}, "terms": {"weight": 2}},
        {"id": "a", "duration": 3, "attributes": {"weight": 2}, "limits": {"dueDate": 9}},
        NESTED | {"customer": {"name": "Holm", "weight": 7, "due": 1}},
        FLAT | {"duration": {"minutes": 3}},
        FLAT | {"duration": {"value": 3, "unit": "HOURS"}, "due": {"amount": 9, "timeUnit": "h"}},
        {"data": FLAT | {"duration": {"hours": 3}, "setup": {"time": 0}, "due": {"time": 9}}},
        FLAT | {"last": {"duration": 8, "weight": 8}},
    ],
)
def test_values_at_any_depth(tmp_path, record):
    assert first_job(tmp_path, [record]) == ["a", 3, 2, 9]


@pytest.mark.parametrize(
    "document",
    [
        {"workOrders": [NESTED], "centres": [{"docId": "x", "data": {"name": "Lathe"}}]},
        {"workOrders": [NESTED], "maintenance": [{"duration": 5}]},
        {"data": {"result": {"items": [NESTED]}}},
        {"data": {"jobs": {"count": 1, "edges": [{"node": FLAT}]}}},
        {"a": {"data": NESTED["data"]}},
        {"orders": {"a": NESTED["data"]}},
    ],
)
def test_the_list_at_any_depth(tmp_path, document):
    assert first_job(tmp_path, document) == ["a", 3, 2, 9]


def test_jobs_may_be_named_like_the_key_of_a_table(tmp_path):
    for names in ("job1", "job2"), ("a", "tasks"):
        text = json.dumps({"jobs": {name: {"data": {"p": 3}} for name in names}})
        assert read_table(tmp_path, text).problem.names == names
    text = json.dumps({"job1": {"data": {"p": 3}}, "job2": {"data": {"p": 4}}})
    assert read_table(tmp_path, text).values("p") == [3, 4]


@pytest.mark.parametrize("inner", [{"name": "Steel", "weight": 7}, {"weight": 7}])
def test_another_things_weight_is_only_offered(tmp_path, inner):
    text = json.dumps([{"p": 3, "material": inner, "rates": {"C": 1, "D": 2}}])
    reading = read_table(tmp_path, text)
    assert (reading.values("w"), reading.values("due")) == ([1], None)
    assert "--column w=material.weight" in reading.notes
    assert read_table(tmp_path, text, column={"w": "material.weight"}).values("w") == [7]


def test_a_fault_has_its_place(tmp_path):
    assert "line 2, column 16" in refusal(tmp_path, '[{"data": {"p": 1}},\n{"data": {"p": "x"}}]')


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"old": [FLAT], "new": [FLAT]}, "'old', 'new' could each hold the table"),
        ([{"id": 1, "steps": [FLAT]}], "a list 'steps' of its own"),
        ([{"a": {"duration": 1}, "b": {"duration": 2}}], "'a.duration', 'b.duration'"),
        ([FLAT | {"due": {"soon": 1}}], "must be a number"),
    ],
)
def test_what_is_in_doubt_is_refused(tmp_path, document, cause):
    assert cause in refusal(tmp_path, json.dumps(document))
