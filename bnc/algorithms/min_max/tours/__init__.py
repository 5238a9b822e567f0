"""The least set-up time of any order, as a travelling salesman's tour.

model     the integer program in SCIP
subtours  separating subtours, and rounding a flow to a tour
"""
