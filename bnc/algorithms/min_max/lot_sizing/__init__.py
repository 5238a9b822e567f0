"""A Lagrangian bound that knows how often each family must be set up, for any number of jobs.

To save a set-up, a job must run with the batch before, and so takes time ahead of an earlier due
date. With a price on the time before each due date, every family weighs the two on its own. If they
together still buy more time than there is, the jobs cannot all be on time.

bound    from the targets to the rest
moats    set-ups that depend on the order, split into tolls that do not
demands  what each set of families must have done by when
prices   the best batches at given prices, and the search for the prices
tuning   how much it works out
"""
