"""Solving again what an old plan has not started.

`old_plan` reads its times, and `past` settles what has started. `changeover` has the next job's
set-up. `remainder` states the other jobs as a problem of their own, which any method can solve.
`old_order` and `old_starts` then undo the changes that gain nothing. `replan` joins these.
"""
