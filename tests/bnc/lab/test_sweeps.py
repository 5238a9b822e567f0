import pytest

from bnc.lab.config import read_config

PLUGIN = """
class Turned:
    name, when = "turned", "start"

    def __init__(self, by=0, side="left"):
        self.by = by

    def propose(self, point):
        from turning import turned

        yield turned(list(range(len(point.p))), self.by)

    def separate(self, point):
        return ()
"""
TURNING = "def turned(order, by):\n    return order[by:] + order[:by]\n"


@pytest.fixture
def lab(lab):
    (lab.folder / "plugin.py").write_text(PLUGIN)
    (lab.folder / "turning.py").write_text(TURNING)
    return lab


def variants(lab, text):
    lab.write(count=1, rest=f'[[variants]]\nname = "v"\n{text}')
    return read_config(lab.config).variants


def test_a_sweep_runs_with_its_siblings_and_is_stale_once_one_changes(lab):
    variants(lab, 'method = "plugin.py:Turned(by={by})"\nsweep.by = [1, 3]')
    assert "v by=3" in lab.run("--workers", 1).stdout
    assert len({record["outcome"]["objective"] for record in lab.records()}) == 2
    variants(lab, 'method = "plugin.py:Turned( by = 3 )"')
    assert "stored already" in lab.run().stderr
    (lab.folder / "turning.py").write_text(TURNING.replace("[by:] +", "[by:][::-1] +"))
    assert "1 runs to do" in lab.run().stderr
    assert len({record["outcome"]["objective"] for record in lab.records()}) == 3


def test_a_sweep_is_every_combination(lab):
    found = variants(
        lab,
        """cuts = "plugin.py:Turned(side={side}, by='by {n}'),{more}"
        cut_policy.max_cuts = "{n}"
        sweep = { n = [5, 6], side = ["left", "right"], more = ["rhs1"] }""",
    )
    assert len(found) == 4 and found[3].name == "v n=6 side=right more=rhs1"
    options = found[1].options
    assert options["cuts"][0].endswith(":Turned(by='by 5', side='right')")
    assert (options["cuts"][1], options["cut_policy"]["max_cuts"]) == ("rhs1", 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('method = "alpha"\nsweep.a = [1]', "sweep: no option uses a"),
        ('method = "alpha:{a}"\nsweep.a = []', "a must list one or more"),
        ('method = "alpha:{a}"\nsweep.a = 1', "a must be a list"),
        ('method = "alpha(alpha={a})"\nsweep.a = [1, 2]', "number 1: α must be above 0"),
        ('method = "alpha(alpha={a})"', "{a} is not a literal"),
    ],
)
def test_a_fault_in_a_sweep_is_named_before_anything_runs(lab, text, message):
    lab.write(rest=f'[[variants]]\nname = "v"\n{text}')
    done = lab.run()
    assert (done.exit_code, message in done.stderr, lab.out.exists()) == (2, True, False)


def test_the_table_notes_a_class_that_was_never_called(lab):
    variants(lab, 'cuts = ["plugin.py:Turned", "rhs1"]')
    lab.config.write_text(lab.config.read_text().replace("jobs = 8", "jobs = 1"))
    shown = lab.run().stdout
    assert "v: 'turned' was never called in 1 of 1 runs" in shown and "'rhs1'" not in shown
