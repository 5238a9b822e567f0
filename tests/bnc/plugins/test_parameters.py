import json

import pytest
from commands import run
from samples import INSTANCES

import bnc
from bnc.plugins.discovery import SEPARATOR, load, load_all

SMALL = INSTANCES / "small" / "n20_p5_1.csv"
EVERY_KIND = """
class Any:
    name = "any"

    def __init__(self, most, note=None):
        self.given = most, note

    def separate(self, point):
        if self.given[1] == "a, b":
            raise LookupError(self.given)
        return ()

    propose = branch = separate
"""


@pytest.fixture
def spec(tmp_path):
    (folder := tmp_path / "Ann's copy (2)").mkdir()
    (folder / "kinds(1).py").write_text(EVERY_KIND)
    return f"{folder / 'kinds(1).py'}:Any"


@pytest.mark.parametrize(
    ("option", "others"),
    [
        ("--cuts", "rhs1,"),
        ("--constraints", ""),
        ("--heuristics", "alpha(alpha=0.5),"),
        ("--branching", ""),
        ("--method", ""),
    ],
)
def test_every_kind_takes_parameters(spec, option, others):
    rest = ["--horizon", 99] if option == "--constraints" else []
    rest += [] if option == "--method" else ["--no-reduce"]
    rest += ["--cuts", "none"] if option == "--branching" else []
    done = run("solve", SMALL, option, f"{others}{spec}(most=[1, -2], note='a, b')", *rest)
    assert done.exit_code == 2 and "LookupError: ([1, -2], 'a, b')" in done.stderr


def test_a_list_is_split_outside_the_parameters(spec):
    first, built_in, last = load_all(
        SEPARATOR, f"{spec}((1, 2), 'x.py:Y), '), rhs1(),{spec}(most=3)"
    )
    assert (first.given, built_in.name, last.given) == (((1, 2), "x.py:Y), "), "rhs1", (3, None))
    assert last.name == "any(most=3)"
    with pytest.raises(bnc.InputError, match="given twice"):
        load_all(SEPARATOR, f"{spec}(most=3),{spec}(most = 3)")


def test_a_built_in_takes_its_number_by_name_too():
    methods = "alpha:0.25", "alpha(alpha=0.25)", "alpha(0.25)"
    records = [json.loads(run("solve", SMALL, "--method", m, "--json").stdout) for m in methods]
    assert [record["guarantee"]["factor"] for record in records] == [5, 5, 5]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ("(mots=3)", "'mots'; it takes most, note=None"),
        ("", "missing a required argument: 'most'"),
        ("(most=left)", "left is not a literal"),
        ("(most=print(1))", r"print\(1\) is not a literal"),
        ("(most=1, most=2)", "most is given twice"),
        ("(**{'most': 1})", "name=value"),
        ("(most=1", "cannot read the parameters"),
        ("(1)(2)", "cannot read the parameters"),
    ],
)
def test_a_bad_parameter_is_named(spec, parameters, message):
    with pytest.raises(bnc.InputError, match=message):
        load(SEPARATOR, spec + parameters)
