"""Matching set-up times to the jobs: by family or by name, and in their unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from bnc.formats.cells.nodes import Node, is_records, key_of_records, squeezed
from bnc.formats.cells.notation import Notation
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.objects import cells_of_frame, cells_of_records, is_frame
from bnc.formats.cells.rows import Cells, as_label
from bnc.formats.cells.sources import file_and_sheet, is_path, read_content
from bnc.formats.patterns import regex
from bnc.formats.setups.layouts import cells_in, times_in_cells
from bnc.formats.setups.numbers import Matrix, times_between
from bnc.formats.setups.sizes import require_narrow, within_limits
from bnc.formats.setups.times import FIRST, Known, SetupTimes, folded, require_few, times_in_node
from bnc.formats.tables.columns import choice
from bnc.formats.tables.table import Table

KEYS = ("setups", "initialsetups")
# Papers call the state before the first job "job 0". It could also be a family with no job today.
DUMMY = regex(r"(j|job|t|task|o|order)?[\W_]*0+|-1|(dummy|depot|source|origin)[\W_]*(job|start|0)?")


class JobSetups:
    """Reads them, and finds the label of each job. That may choose the column of families."""

    def __init__(
        self,
        jobs: Table,
        names: list[str],
        p: list[Any],
        given: Any,
        encoding: str | None,
        notation: Notation,
    ) -> None:
        self._jobs, self._names, self._notation = jobs, names, notation
        # A job of zero length needs no set-up, and so no label.
        self._busy = [row for row, length in enumerate(p) if length]
        beside = {squeezed(key): node for key, node in jobs.beside.items() if squeezed(key) in KEYS}
        if given is not None and beside:
            jobs.note("taking --setups in place of its own set-ups")
        self._parts = list(self._in_nodes(beside) if given is None else self._read(given, encoding))
        labelled = [part for part in self._parts if part.labels is not None]
        labels = dict.fromkeys(label for part in labelled for label in part.labels or ())
        self._labels = set(labels)
        # Where an entry may be missing, a label that differs in spelling is another one.
        is_exact = any(part.is_sparse for part in labelled)
        self._spellings = {} if is_exact else {folded(x): x for x in self._labels - set(names)}
        self._keys = self._keys_of_jobs(labelled[0]) if labels else names
        self._require_one_kind(labelled)
        if not any(None in part.cells for part in self._parts):
            for part in self._parts:
                self._mention_dummy(part)

    def arguments(self, unit: str | None, is_unit_known: bool) -> dict[str, Any]:
        """By family where the jobs go by that, and else as lists in their order."""
        is_by_job = self._keys is self._names or any(x.labels is None for x in self._parts)
        keys = list(self._keys if is_by_job else dict.fromkeys(self._keys))
        is_repeated = len(set(map(self._find, self._keys))) < len(self._keys)
        arguments: dict[str, Any] = {}
        for part in self._parts:
            labels = self._names if part.labels is None else list(map(self._find, keys))
            if any(a is not None for a in part.cells):
                require_few(part.source, len(keys))
            is_part_of_jobs = is_unit_known or part.source == self._jobs.source
            has_diagonal = is_repeated and part.labels is not None
            matrix = times_between(
                part, labels, has_diagonal, self._notation, unit, is_part_of_jobs
            )
            arguments |= _stated(matrix, None if is_by_job else keys)
        return arguments

    def _read(self, given: Any, encoding: str | None) -> Iterator[SetupTimes]:
        if is_frame(given):
            require_narrow("setups", list(given.columns), self._known)
            yield self._in_cells(cells_of_frame("setups", given))
        elif not is_path(given):
            node = Node("setups", given, lambda steps: f"at {steps}" if steps else "as a whole")
            yield from self._in_nodes({"setups": node})
        else:
            file, title = file_and_sheet(given)
            content = read_content(file, encoding, title, "set-up times")
            if isinstance(content, Node):
                yield from self._in_nodes(_parts_of(content))
            else:
                yield times_in_cells(cells_in(content, self._known), self._names, self._known)

    def _in_nodes(self, nodes: dict[str, Node]) -> Iterator[SetupTimes]:
        for key, node in nodes.items():
            if is_records(node.value):
                yield self._in_cells(cells_of_records(node))
            elif not isinstance(node.value, list) or node.value:
                yield times_in_node(node, key != "setups", self._names)

    def _in_cells(self, found: Cells) -> SetupTimes:
        rows = list(within_limits(found.source, self._known, found.rows))
        return times_in_cells(found._replace(rows=rows), self._names, self._known)

    @cached_property
    def _known(self) -> Known:
        columns = (self._labels_in(k) for k in self._candidates())
        return Known([*self._names, *(label for column in columns for label in column if label)])

    def _candidates(self) -> list[int]:
        """The columns that may hold the families."""
        jobs = self._jobs
        if "family" in jobs.columns and jobs.is_chosen("family"):
            return [jobs.index_of("family")]
        return [] if jobs.is_chosen("family") else jobs.spare_columns

    def _labels_in(self, column: int) -> list[str | None]:
        return list(map(as_label, self._jobs.all_columns[column]))

    def _find(self, label: str | None) -> str | None:
        return (
            label if label is None or label in self._labels else self._spellings.get(folded(label))
        )

    def _keys_in(self, column: int) -> list[str]:
        return [own or name for own, name in zip(self._labels_in(column), self._names, strict=True)]

    def _unknown(self, keys: list[str]) -> list[int]:
        lacking = {key for key in set(keys) if self._find(key) is None}
        return [row for row in self._busy if keys[row] in lacking]

    def _keys_of_jobs(self, times: SetupTimes) -> list[str]:
        """Each job's family if the set-ups know any, unless they know only the names in full."""
        jobs, everyone = self._jobs, len(self._busy)
        column = own = jobs.index_of("family") if "family" in jobs.columns else None
        options = {k: self._keys_in(k) for k in self._candidates()}
        lacking = {k: len(self._unknown(keys)) for k, keys in options.items()}
        lacking_names = len(self._unknown(self._names))
        if own is not None and lacking[own] < everyone and (lacking_names or not lacking[own]):
            used = {None, *map(self._find, options[own])}
            if spare := [name for name in self._names if self._find(name) not in used]:
                jobs.note(
                    f"taking the set-ups by {jobs.title(own)}, and ignoring those of job "
                    f"{spare[0]!r}; to go by name, give {choice('family', '')}"
                )
        elif lacking_names < everyone:
            column = None
            if own is not None:
                jobs.note(f"the set-ups are by job name, so {jobs.title(own)} has no effect")
        elif min(lacking.values(), default=everyone) < everyone:
            column = self._guess_family(lacking, times)
        keys = self._names if column is None else options[column]
        self._report(times, keys, column)
        return keys

    def _require_one_kind(self, parts: list[SetupTimes]) -> None:
        """Else the first job's set-ups, or all the others, would match no job."""
        jobs, used = self._jobs, set(map(self._find, self._keys))
        families = self._labels_in(jobs.index_of("family")) if "family" in jobs.columns else ()
        known = {*self._names, *families}
        fits = [not used.isdisjoint(part.labels or ()) for part in parts]
        for part, is_used in zip(parts, fits, strict=True):
            if any(fits) and not is_used and known.intersection(part.labels or ()):
                raise jobs.error(
                    f"the set-ups in {part.source} are partly by job and partly by family; "
                    "list them all by family, or all by job"
                )

    def _mention_dummy(self, part: SetupTimes) -> None:
        """A row that is never used is usual, but some may be meant for the first job."""
        labels = self._names if part.labels is None else list(map(self._find, self._keys))
        jobs, busy = dict(zip(labels, self._names, strict=True)), {labels[k] for k in self._busy}
        remedy = 'give them as "initial_setups"' if part.is_sparse else "label the row 'start'"
        idle = (x for x in part.cells if x and x in jobs and x not in busy)
        reasons = {
            x: "which no job has" for x in part.cells if x and x not in jobs and _is_dummy(x)
        }
        if label := next((x for x in idle if _has_times(part.cells[x])), None):
            reasons[label] = f"since job {jobs[label]!r} has no length"
        for label, reason in reasons.items():
            note(
                part.source,
                f"ignoring the set-ups from {label!r}, {reason}; if they are the first job's, "
                f"{remedy}",
            )

    def _guess_family(self, lacking: dict[int, int], times: SetupTimes) -> int:
        jobs = self._jobs
        column, *rivals = (k for k, count in lacking.items() if count == min(lacking.values()))
        if rivals := [k for k in rivals if self._labels_in(k) != self._labels_in(column)]:
            titles = f"{jobs.title(column)} and {jobs.title(rivals[0])}"
            raise jobs.error(
                f"{titles} both fit the set-ups in {times.source}; give {choice('family')}"
            )
        jobs.assign("family", column)
        jobs.note(f"taking {jobs.title(column)} as the family; else give {choice('family')}")
        return column

    def _report(self, times: SetupTimes, keys: list[str], column: int | None) -> None:
        if not (rows := self._unknown(keys)):
            return
        jobs, listed = self._jobs, some_of([repr(label) for label in times.labels or ()], 8)
        has_family = column is not None and jobs.all_columns[column][rows[0]] is not None
        what = f"{'the family' if has_family else 'job'} {keys[rows[0]][:40]!r}"
        remedy = "add it, or mend the spelling"
        if column is not None and not has_family:
            remedy = "fill in its family"
        elif len(rows) == len(self._busy):
            remedy = f"say which column holds these with {choice('family')}"
        if times.is_sparse:
            note(times.source, f"the set-ups lack {what}, which gets 0; else {remedy}")
            return
        field = "family" if column is not None else "job" if "job" in jobs.columns else "p"
        jobs.fault(
            rows[0],
            field,
            f"the set-ups in {times.source} lack {what}, and have {listed}; {remedy}",
        )


def _is_dummy(label: str) -> bool:
    return bool(DUMMY.fullmatch(label.casefold()) or FIRST.fullmatch(folded(label)))


def _has_times(row: dict[str, Any]) -> bool:
    return any(re.search("[1-9]", str(cell)) for cell in row.values())


def _parts_of(document: Node) -> dict[str, Node]:
    """A JSON file holds the set-ups under their keys, as its one list of records, or alone."""
    keys = list(document.value) if isinstance(document.value, Mapping) else []
    nodes = {squeezed(key): document.at(key) for key in keys if squeezed(key) in KEYS}
    if not nodes and (lists := key_of_records(document.value)):
        nodes, keys = {"setups": document.at(lists[0])}, [key for key in keys if key not in lists]
    if others := [repr(key) for key in keys if nodes and squeezed(key) not in KEYS]:
        note(document.source, f"ignoring {some_of(others)}")
    return nodes or {"setups": document}


def _stated(matrix: Matrix, keys: list[str] | None) -> dict[str, Any]:
    def by_key(values: Sequence[Any]) -> Any:
        return values if keys is None else dict(zip(keys, values, strict=True))

    stated = {} if matrix.initial is None else {"initial_setups": by_key(matrix.initial)}
    if matrix.between is not None:
        stated["setups"] = by_key(list(map(by_key, matrix.between)))
        stated["spare_setups"] = matrix.spare
    return stated
