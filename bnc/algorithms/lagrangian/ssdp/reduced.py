"""What the Lagrangian method leaves for SCIP."""

from typing import TYPE_CHECKING, NamedTuple

from bnc.engine.grid import Columns

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.ssdp.node_relaxation import NodeRelaxation


class Reduced(NamedTuple):
    columns: Columns
    node_relaxation: "NodeRelaxation | None" = None
    """None unless the arc-time-indexed network was built."""
