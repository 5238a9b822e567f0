"""The cut classes of van den Akker, van Hoesel and Savelsbergh (1999)."""
