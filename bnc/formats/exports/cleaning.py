"""The options that spare the user from cleaning a table, in the order in which they act."""

from bnc.formats.cells.notation import Notation
from bnc.formats.exports.expressions import possible_headings
from bnc.formats.exports.filters import Filters, read_filters, unwanted_rows
from bnc.formats.exports.statuses import mention_closed_rows
from bnc.formats.exports.words import Maps, mention_unmapped, read_maps, replace_words
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table


class Cleaning:
    """Rows are chosen last, since a total is known by all the rows that it adds up."""

    def __init__(
        self, vocabulary: Vocabulary, where: Filters | None = None, maps: Maps | None = None
    ) -> None:
        self._filters, self._meanings = read_filters(where), read_maps(maps, vocabulary)
        self._originals: dict[str, list[int]] = {}
        chosen = (vocabulary.chosen or {}).items()
        self._parts = {x: found for x, text in chosen if (found := possible_headings(x, text))}

    def for_header(self, vocabulary: Vocabulary) -> Vocabulary:
        """A line with the parts of an expression is as good a header as one with its field."""
        return vocabulary._replace(parts=self._parts)

    def table(self, sheet: Sheet, vocabulary: Vocabulary, notation: Notation) -> Table:
        if not self._parts:
            return Table(sheet, vocabulary)
        # Few files need arithmetic, which would slow every start.
        from bnc.formats.exports.formulas import table_with_formulas

        return table_with_formulas(sheet, vocabulary, notation)

    def replace_words(self, table: Table) -> None:
        self._originals = replace_words(table, self._meanings)

    def choose_rows(self, table: Table, notation: Notation) -> set[int]:
        """Returns those that have gone."""
        if unwanted := unwanted_rows(table, self._filters, notation):
            table.leave_out(unwanted)
        mention_unmapped(table, self._meanings, self._originals)
        mention_closed_rows(table, self._filters)
        return unwanted
