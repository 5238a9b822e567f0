"""Finding the multipliers of "each job exactly once", for any network."""
