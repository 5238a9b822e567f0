"""Precedence constraints, priced into the costs of the starts.

Besides, `PartialOrder` has them rule out what breaks them: pruning propagates the jobs' first and
last starts, the network lacks the arcs against the order, and both augmented states and labels run
a job only after its predecessors.
"""
