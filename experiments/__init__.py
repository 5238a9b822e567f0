"""Configs for the tables of van den Akker et al. (1999), and for the α-point guarantees."""
