"""Dynamic programming over sets of jobs: can they all be on time, with set-ups and breaks?

search       the layers, and their memory
states       the kernels that extend a state, and the dominance rules
tables       what those look up
families     the groups whose jobs can be batched, and relaxations in which more can
held_karp    the least set-ups through each set of groups, which prune states
guide        a rank that sees the set-ups ahead
paths        a Lagrangian bound that prunes states
multipliers  the subgradient method for that bound
tuning       how much it works out
"""
