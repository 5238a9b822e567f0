"""Successive sublimation dynamic programming: what is solved, pruned and searched, and when."""
