"""Finding the table in a text, a worksheet or records. `sources` takes any of them."""
