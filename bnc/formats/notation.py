"""Where the first release's pickled problems and results look for this class."""

from bnc.formats.cells.notation import Notation

__all__ = ["Notation"]
