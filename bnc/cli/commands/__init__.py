"""A module for each command but the planner's questions, imported only to run it."""
