"""Tables with a header: from cells to columns, and from their headings to fields."""
