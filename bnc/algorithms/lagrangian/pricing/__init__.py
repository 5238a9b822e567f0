"""Precedence and side constraints, priced into the costs of the starts.

Besides, `PartialOrder` rules out what breaks a precedence: pruning propagates the jobs' first and
last starts, the network lacks the arcs against the order, and both augmented states and labels run
a job only after its predecessors.
"""
