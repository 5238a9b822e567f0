"""Tools for computational studies."""
