"""The branching rules of van den Akker, van Hoesel and Savelsbergh (1999), section 6.2."""
