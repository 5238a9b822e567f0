import importlib
import site
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from bnc.lab.parcels import pack, unpack
from bnc.plugins import importing
from bnc.plugins.importing import import_file

FILES = {
    "plugin.py": """
import json, numpy
import helpers, loose.part
from kit import *
from . import near

def values():
    from late import VALUE
    return helpers.VALUE, loose.part.VALUE, tool.VALUE, near.VALUE, VALUE

if __name__ == "__main__":
    import unused
""",
    "helpers.py": "from deep import VALUE",
    "deep.py": "VALUE = 1",
    "loose/part.py": "VALUE = 2",
    "kit/__init__.py": "__all__ = ['tool']",
    "kit/tool.py": "from .inner.core import VALUE",
    "kit/inner/core.py": "import deep\nVALUE = deep.VALUE + 2",
    "near.py": "VALUE = 4",
    "late.py": "import helpers\nVALUE = 5",
}
NOT_IMPORTED = dict.fromkeys(("unused.py", "json.py", "numpy.py"), "raise SystemError")


def folder_with(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / "plugin.py"


def test_two_folders_keep_their_siblings_apart(tmp_path):
    first = import_file(folder_with(tmp_path / "a", FILES | NOT_IMPORTED))
    second = import_file(folder_with(tmp_path / "b", FILES | {"late.py": "VALUE = 6"}))
    assert (first.values(), second.values()) == ((1, 2, 3, 4, 5), (1, 2, 3, 4, 6))
    assert "helpers" not in sys.modules


def test_a_sibling_is_shared_until_it_is_edited(tmp_path):
    plugin = folder_with(tmp_path, FILES)
    assert import_file(plugin).helpers is import_file(plugin).helpers
    (tmp_path / "deep.py").write_text("VALUE = 7")
    assert import_file(plugin).values() == (7, 2, 9, 4, 5)


def test_a_sibling_that_the_program_has_imported_is_not_run_again(tmp_path, monkeypatch):
    plugin = folder_with(tmp_path, {"plugin.py": "import its_notes", "its_notes.py": ""})
    monkeypatch.syspath_prepend(tmp_path)
    own = importlib.import_module("its_notes")
    assert import_file(plugin).its_notes is own
    del sys.modules["its_notes"]


def test_a_folder_in_a_pth_file_is_installed_except_for_its_own_files(tmp_path, monkeypatch):
    folder_with(tmp_path, {"site/a.pth": "# A\n../added\n", "added/kit.py": "", "own/kit.py": ""})
    monkeypatch.syspath_prepend(tmp_path / "added")
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(tmp_path / "site")])
    monkeypatch.setattr(importing, "_site_folders", importing._site_folders.__wrapped__)
    assert not importing.is_sibling(tmp_path / "own", "kit")
    assert importing.is_sibling(tmp_path / "added", "kit")


def test_a_parcel_holds_just_what_is_imported(tmp_path):
    ((_, parcel),) = pack([str(folder_with(tmp_path / "a", FILES | NOT_IMPORTED))]).values()
    assert parcel.sources == FILES
    assert import_file(unpack(parcel, tmp_path / "worker")).values() == (1, 2, 3, 4, 5)


@pytest.mark.parametrize(
    ("edited", "is_stale"), [("kit/inner/core.py", True), ("unused.py", False)]
)
def test_a_file_s_name_changes_with_its_siblings(tmp_path, edited, is_stale):
    file = str(folder_with(tmp_path, FILES | NOT_IMPORTED))
    before = pack([file])[file][0]
    (tmp_path / edited).write_text("VALUE = 0")
    assert (pack([file])[file][0] != before) == is_stale


def test_threads_import_one_at_a_time(tmp_path):
    """Classes find their module by its name, under which a second import would put its own."""
    text = "import sys, time\ntime.sleep(0.02)\nis_found = vars(sys.modules[__name__]) is globals()"
    plugin = folder_with(tmp_path, {"plugin.py": text})
    with ThreadPoolExecutor(3) as pool:
        assert all(module.is_found for module in pool.map(import_file, [plugin] * 3))
