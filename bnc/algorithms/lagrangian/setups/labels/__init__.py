"""Labels: paths through the network that run no job twice, made one job longer at a time.

Labels with the same jobs are extended together, in the order in which they would rank at equal
cost. So all rivals of a new label are made with it, and no hash table is needed to find them.

A job that can no longer run is *closed*: the label pays for leaving it out, and counts it among its
jobs. So labels that differ only in such jobs meet. A label that is thus ahead of its layer is
passed on as it is. The end of a schedule is a step that closes all jobs.
"""
