"""A label search on level one, whose labels keep the pooled inequalities.

A label has a *load* in each inequality. One is *closed* once no job that is left can add to it.
Its multiplier times its slack is then part of the true cost, and so joins the label's estimate.
A label dominates another with the same jobs and end, if its cost and open loads are no larger.

The pool may lack inequalities, so this is a relaxation until the classes accept its best schedule.
"""

from bnc.model.features import Scope

SCOPE = Scope(
    "the label search with loads",
    "release-dates deadlines precedence nonlinear-costs falling-costs arbitrary-costs "
    "side-constraints breaks",
)
