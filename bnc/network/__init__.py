"""The Lagrangian reduction and the label search."""
