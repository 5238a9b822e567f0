"""A summary as cells of text, and as CSV, Markdown and LaTeX."""

import csv
import io
import re

from bnc.formats.escapes import for_csv, printable
from bnc.lab.summary import Figure, Summary

LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "*": "{*}",
    "≤": r"$\le$",
    "σ": r"$\sigma$",
    "–": "--",
}


def cells(summary: Summary) -> list[list[str]]:
    """The header and the rows. The paper's figure follows ours, in a column of its own."""
    has_published = any(
        figure.published is not None for row in summary.rows for figure in row.figures
    )
    width = 2 if has_published else 1
    table = [["instances", ""] + [x for name in summary.variants for x in (name, "paper")[:width]]]
    for index, row in enumerate(summary.rows):
        is_first = index == 0 or summary.rows[index - 1].group != row.group
        pairs = [_pair(figure)[:width] for figure in row.figures]
        table.append([row.group * is_first, row.statistic, *(x for pair in pairs for x in pair)])
    return table


def footnotes(summary: Summary) -> list[str]:
    return [f"CONTRADICTION: {text}" for text in summary.contradictions] + summary.notes


def as_csv(summary: Summary) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["instances", "statistic", "variant", "value", "published", "partial"])
    for row in summary.rows:
        for variant, figure in zip(summary.variants, row.figures, strict=True):
            writer.writerow(map(for_csv, [row.group, row.statistic, variant, *figure]))
    return text.getvalue()


def as_markdown(summary: Summary) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\|*_`<\[$])", r"\\\1", printable(text))

    header, *rows = ["| " + " | ".join(map(escaped, row)) + " |" for row in cells(summary)]
    rule = "|---|---|" + "--:|" * (len(cells(summary)[0]) - 2)
    table = "\n".join([header, rule, *rows])
    notes = map(escaped, footnotes(summary))
    return "\n\n".join([f"### {escaped(summary.title)}", table, *notes]) + "\n"


def as_latex(summary: Summary) -> str:
    def escaped(text: str) -> str:
        return "".join(LATEX.get(character, character) for character in printable(text))

    table = cells(summary)
    header, *rows = [" & ".join(map(escaped, row)) + r" \\" for row in table]
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(summary.title)}}}",
        rf"\begin{{tabular}}{{ll{'r' * (len(table[0]) - 2)}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        *(rf"\par\footnotesize {escaped(note)}" for note in footnotes(summary)),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _pair(figure: Figure) -> tuple[str, str]:
    published = "" if figure.published is None else f"{figure.published:g}"
    if figure.value is None:
        ours = "–"
    elif isinstance(figure.value, int):
        ours = str(figure.value)
    else:
        ours = f"{figure.value:.{3 if abs(figure.value) < 2 else 2}f}"
    return ours + "*" * figure.is_partial, published
