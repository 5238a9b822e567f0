"""Where pickles of an earlier release look for this class."""

from bnc.formats.cells.notation import Notation

__all__ = ["Notation"]
