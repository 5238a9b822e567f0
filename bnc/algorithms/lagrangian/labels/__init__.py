"""The label search: dynamic programming over sets of jobs, on the arcs that are left."""
