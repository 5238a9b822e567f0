"""The docs' examples run, and what they point to exists."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from commands import run
from samples import ROOT
from scopes import METHODS

from bnc.model.features import MEANINGS

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# After the language may come the name of a file, which the block then shows.
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


FEATURES = text_of(ROOT / "docs/reference/features.md").lower()


def without_seconds(text):
    return re.sub(r"[\d.]+ s$| +$", "", text, flags=re.MULTILINE)


def is_shown(shown, printed):
    """A line of three dots stands for any number of lines."""
    parts = re.split(r"^\.\.\.\n", shown, flags=re.MULTILINE)
    return re.fullmatch(r"(?:.*\n)*".join(map(re.escape, parts)), printed) is not None


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(sh|python)", text_of(page))],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    for folder in ("instances", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for language, file, code in BLOCK.findall(text_of(page)):
        if file:
            assert is_shown(code, text_of(Path(file))), file
        elif language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "toml":
            (tmp_path / "mine.toml").write_text(code)
        elif language == "text" and printed:
            assert is_shown(without_seconds(code), without_seconds(printed)), printed
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            program, *words = shlex.split(line.replace("python run.py", "bnc"), comments=True)
            if program == "cd":
                monkeypatch.chdir(*words)
            elif words != ["test"]:
                done = run(*words)
                assert done.exit_code == 0 and "crashed" not in done.output, line
                printed = done.stdout


def test_the_api_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs" / "generate_api.py"))["page"]()
    assert generated == text_of(ROOT / "docs/reference/api.md"), "run docs/generate_api.py"


def test_the_manual_lists_every_feature():
    for name, meaning in MEANINGS.items():
        assert f"| `{name}` | {meaning} |".lower() in FEATURES


@pytest.mark.parametrize("scope", METHODS, ids=lambda scope: scope.name)
def test_the_manual_says_what_each_method_supports(scope):
    row = rf"^\| {scope.name.lower()} \| (yes|no) \| (.*) \|$"
    [(has_machines, cell)] = re.findall(row, FEATURES, re.MULTILINE)
    assert (has_machines == "yes") == ("machines" in scope.features)
    restated = {"fixed-starts", "weighted-sum", "forbidden-changes", "machines"}
    named, every = set(re.findall("`(.*?)`", cell)), MEANINGS.keys() - restated
    assert scope.features - restated == (named if cell.startswith("only") else every - named)


def anchors_of(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_example_files_are_those_shown():
    for file in (ROOT / "examples").glob("*.py"):
        assert text_of(file) in text_of(ROOT / "docs/guides/plugins.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", BLOCK.sub("", text_of(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors_of(linked), f"{target}#{anchor}"
    for path in re.findall(r"`(\w+/[\w/]+\.py)`", text_of(page)):
        assert (ROOT / path).exists() or (ROOT / "tests" / path).exists(), path
