"""A Markdown table as plain text with bars between the cells, each line in its place."""

import re

from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.rows import MOST_TITLE_LINES
from bnc.formats.cells.text import Text, holds_cells
from bnc.formats.patterns import regex

_RULE = regex(r"(?=.*\|)\s*+\|?\s*+:?-++:?\s*+(\|\s*+:?-++:?\s*+)*+\|?\s*+")
_BAR = regex(r"(?<!\\)\|")
_EMPHASIS = regex(r"(\*\*|`)(.+)\1")


class Markdown(Text):
    def with_one_table(self, header: int) -> Text:
        """Later tables with the same header go on with it."""
        lines = self.lines
        tops = (k - 1 for k in range(header + 2, len(lines)) if lines[k] == "---")
        end = next((k for k in tops if "|" in lines[k] and lines[k] != lines[header]), None)
        if end is None:
            return self
        note(self.source, f"ignoring line {end + 1} and all after it, for another table begins")
        return Text(self.source, "\n".join(lines[:end]), self.separator)


def markdown_table(source: str, text: str) -> Text | None:
    """None unless a rule such as |---|--:| stands under the first line that has bars."""
    top = text.split("\n", MOST_TITLE_LINES)[:MOST_TITLE_LINES]
    rule = next((k for k in range(1, len(top)) if _RULE.fullmatch(top[k])), 0)
    if not rule or "|" not in top[rule - 1] or (rule > 1 and "|" in top[rule - 2]):
        return None
    lines, prose, is_in_table = text.split("\n"), [], True
    for k, line in enumerate(lines[rule - 1 :], rule - 1):
        is_in_table = "|" in line or (is_in_table and bool(line.strip()))
        if k > 0 and _RULE.fullmatch(line) and (k < 2 or "|" not in lines[k - 2]):
            lines[k] = "---"
        elif "|" in line:
            lines[k] = "|".join(map(_plain, _BAR.split(line)))
        elif not is_in_table and holds_cells(line):
            lines[k] = f"# {line}"
            prose.append(k + 1)
    if prose:
        note(source, f"ignoring line {some_of(prose)}, outside the table")
    return Markdown(source, "\n".join(lines), separator="|")


def _plain(cell: str) -> str:
    cell = re.sub(r"\\([|_*])", r"\1", re.sub(r"<br ?/?>", " ", cell)).strip()
    while marked := _EMPHASIS.fullmatch(cell):
        if marked[1] in marked[2]:
            break
        cell = marked[2]
    is_quoted = re.fullmatch(r'"(?:[^"]|"")*"', cell)
    needs_quotes = "|" in cell or (cell.startswith('"') and not is_quoted)
    return '"' + cell.replace('"', '""') + '"' if needs_quotes else cell
