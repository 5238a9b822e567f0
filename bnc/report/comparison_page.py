"""Two plans as one HTML file. Each chart is the plan's own page, in a frame."""

import html
from collections.abc import Sequence
from string import Template

from bnc.model.breaks import Span
from bnc.model.plan_table import plan_columns
from bnc.report.compared import ComparedPlan, figure_rows
from bnc.report.page import asset, digest_of, escaped, page_of, script_of

# In pixels: the heading, legend and axis of a chart, and one of its rows.
FRAME_MARGIN, ROW_HEIGHT = 170, 24
# Further jobs scroll, so that both charts fit on one screen.
MOST_ROWS = 12


def comparison_page(plans: Sequence[ComparedPlan], sentences: Sequence[str]) -> str:
    labels = [escaped(plan.label) for plan in plans]
    extent = min(x.timeline.start for x in plans), max(x.timeline.end for x in plans)
    rows = (
        f'<tr><th scope="row">{escaped(label)}</th>{_tags("td", texts)}</tr>'
        for label, *texts in figure_rows(plans)
    )
    return Template(asset("comparison.html")).substitute(
        first=labels[0],
        second=labels[1],
        rows="\n".join(rows),
        sentences=_tags("li", sentences),
        frames="\n".join(_frame(plan, extent) for plan in plans),
        style=asset("page.css") + asset("comparison.css"),
        # A frame may run only the scripts that the page around it allows.
        digest=digest_of(script_of(plans[0], is_framed=True)),
    )


def _tags(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{escaped(text)}</{tag}>" for text in texts)


def _frame(plan: ComparedPlan, extent: Span) -> str:
    problem = plan.timeline.problem
    page = page_of(plan, plan_columns(plan.timeline, {}), extent)
    # The lanes of several machines have an axis of their own.
    lanes = len(problem.machines) + 1 if problem.machines else 0
    rows = lanes + min(len(problem), MOST_ROWS)
    height = FRAME_MARGIN + ROW_HEIGHT * rows
    title = f"The chart of {escaped(plan.label)}"
    return f'<iframe title="{title}" height="{height}" srcdoc="{html.escape(page)}"></iframe>'
