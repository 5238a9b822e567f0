"""An exact search for Σ w·C with release dates alone. It needs no time grid and little set-up."""
