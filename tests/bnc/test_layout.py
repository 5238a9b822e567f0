import re

from samples import ROOT

import bnc

PACKAGE = ROOT / "bnc"


def test_few_modules_stand_outside_the_rooms():
    assert len(list(PACKAGE.glob("*.py"))) <= 8


def test_type_checkers_and_programs_find_each_public_name_in_the_same_module():
    imports = re.findall(r"from (bnc\.\S+) import (.*)", (PACKAGE / "__init__.py").read_text())
    homes = {name: module for module, names in imports for name in names.split(", ")}
    assert {*homes, "relaxations"} == set(bnc.__all__)
    assert {name: getattr(bnc, name).__module__ for name in homes} == homes


def test_the_wheel_lists_every_package():
    listed = (ROOT / "pyproject.toml").read_text()
    for file in PACKAGE.rglob("__init__.py"):
        assert f'"{".".join(file.parent.relative_to(ROOT).parts)}",' in listed
