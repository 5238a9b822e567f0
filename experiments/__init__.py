"""One config for each table of van den Akker, van Hoesel and Savelsbergh (1999)."""
