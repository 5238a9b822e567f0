"""Where pickles of an earlier release look for this function."""

from bnc.formats.jobs.own_columns import _values_of

__all__ = ["_values_of"]
