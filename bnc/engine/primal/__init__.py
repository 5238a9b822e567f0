"""Finding schedules: the first ones, running the heuristics, and repairing what they propose."""
