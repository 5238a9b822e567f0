import json
import shutil

import pytest
from commands import run
from samples import ROOT

INSTANCES = '[[instances]]\ndistribution = "paper"\njobs = 8\ncount = {count}\n'


class Lab:
    """A folder with a config, the faulty plug-ins and the results."""

    def __init__(self, folder):
        self.folder, self.config, self.out = folder, folder / "mine.toml", folder / "out"
        self.words = ["experiment", str(self.config), "--out", str(self.out)]
        shutil.copy(ROOT / "tests" / "support" / "faulty.py", folder)

    def write(self, *methods, count=2, top="", rest=""):
        variants = [f'[[variants]]\nname = "{m}"\nmethod = "faulty.py:{m}"\n' for m in methods]
        self.config.write_text("\n".join([top, INSTANCES.format(count=count), *variants, rest]))

    def run(self, *words):
        return run(*self.words, *words)

    def records(self):
        return [json.loads(path.read_text()) for path in self.out.glob("runs/*.json")]

    def marks(self):
        path = self.folder / "marks"
        return path.read_text().splitlines() if path.exists() else []


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setenv("BNC_TEST_MARKS", str(tmp_path / "marks"))
    return Lab(tmp_path)
