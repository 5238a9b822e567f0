"""The check that every schedule passes before a user sees it.

It computes exactly, on the numbers as they were given. It shares with the solver only how a problem
and a solution are stated. Its arithmetic of calendars, set-ups and costs repeats the solver's on
purpose, so that a fault in either shows as a disagreement.
"""
