"""Cells with their places, from a text, JSON or Python objects, and what a cell can mean."""
