"""Set-up times: from the mappings or lists that a user gives to one matrix."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from bnc.model.problem.exact import as_row
from bnc.support.errors import InputError, warn

MOST_KEYS = 4000


class StatedSetups(NamedTuple):
    """Rows and columns are in the order of `keys`, or of the jobs if there are none."""

    keys: tuple[str, ...] | None
    between: list[Any] | None
    initial: list[Any] | None


def stated_setups(
    between: Any, initial: Any, names: Sequence[str], family: Sequence[str | None] | None
) -> StatedSetups:
    between, initial = _mapping(between), _mapping(initial)
    if isinstance(between, dict):
        between = {key: _row(key, row) for key, row in between.items()}
    mappings = [each for each in (between, initial) if isinstance(each, dict)]
    rows = between.values() if isinstance(between, dict) else ()
    keys = tuple(dict.fromkeys(key for each in (*mappings, *rows) for key in each))
    own_keys = keys_of_jobs(keys, names, family)
    _mention_unknown(keys, own_keys)
    has_lists = len(mappings) < sum(each is not None for each in (between, initial))
    order = own_keys if has_lists else keys
    if between is not None and len(order) > MOST_KEYS:
        raise InputError(f"there are set-ups between over {MOST_KEYS:,} jobs or families")
    if isinstance(between, dict):
        between = [tuple(map(between.get(a, {}).get, order, repeat(0))) for a in order]
    elif between is not None:
        rows_given = enumerate(_sized("setups", between, len(names)))
        between = [_sized(f"setups[{j}]", row, len(names)) for j, row in rows_given]
    if isinstance(initial, dict):
        initial = [initial.get(key, 0) for key in order]
    elif initial is not None:
        initial = list(_sized("initial_setups", initial, len(names)))
    return StatedSetups(None if has_lists or not keys else keys, between or None, initial or None)


def keys_of_jobs(
    keys: Iterable[str], names: Sequence[str], family: Sequence[str | None] | None
) -> list[str]:
    """A job goes by its family, unless it has none or the keys name no family at all."""
    known, families = set(keys), set(family or ())
    if family is None or not known & families:
        return list(names)
    for name, own in zip(names, family, strict=True):
        if own is not None and name in known and name not in families:
            raise InputError(
                f"the set-ups name both families and job {name!r}, which has the family {own!r}; "
                "list them all by family, or all by job"
            )
    return [name if own is None else own for name, own in zip(names, family, strict=True)]


def _mapping(values: Any) -> Any:
    """Mappings, and pandas' frames and series, as dictionaries by text. Lists stay."""
    if hasattr(values, "iterrows"):
        values = dict(values.iterrows())
    if isinstance(values, Mapping) or hasattr(values, "to_dict"):
        return {str(key): value for key, value in values.items()}
    return values


def _row(key: str, row: Any) -> Any:
    if not isinstance(row := _mapping(row), dict):
        raise InputError(f"setups[{key!r}] must map each next job or family to a time, not {row!r}")
    return row


def _sized(place: str, values: Any, n: int) -> tuple[Any, ...]:
    if len(row := as_row(place, values)) != n:
        raise InputError(
            f"{place} has {len(row)} entries, but a list needs one for each of the {n} jobs"
        )
    return row


def _mention_unknown(keys: Sequence[str], own_keys: Sequence[str]) -> None:
    """Spare keys are usual, and so are missing ones. The two together suggest a misspelling."""
    known, used = set(keys), set(own_keys)
    spare = next((key for key in keys if key not in used), None)
    missing = next((key for key in own_keys if key not in known), None)
    if spare is not None and missing is not None:
        warn(f"the set-ups name {spare!r}, which no job has, and lack {missing!r}, which gets 0")
