"""Set-up times between jobs or families: a matrix, a list of pairs, or JSON."""
