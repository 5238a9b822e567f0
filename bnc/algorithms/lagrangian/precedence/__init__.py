"""Precedence constraints, priced into the costs of the starts."""
