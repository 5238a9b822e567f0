"""The two single-machine formats of Beasley's OR-Library."""

import math
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from bnc.formats.cells.files import place_in, read_text
from bnc.support.errors import InputError, require_amount, require_count

WT_INSTANCES = 125


def weighted_tardiness(path: Path, instance: int) -> dict[str, Any]:
    """Each of 125 instances is n processing times, n weights and n due dates."""
    numbers = _numbers(path)
    n, surplus = divmod(len(numbers), 3 * WT_INSTANCES)
    if surplus or not n:
        raise InputError(
            f"{path}: {len(numbers):,} numbers are not 3 a job for {WT_INSTANCES} instances"
        )
    require_count("the instance", instance, least=1, most=WT_INSTANCES)
    own = numbers[3 * n * (instance - 1) : 3 * n * instance]
    return {"p": own[:n], "w": own[n : 2 * n], "due": own[2 * n :], "objective": "tardiness"}


def common_due_date(path: Path, instance: int, due_fraction: float) -> dict[str, Any]:
    """The number of instances; then for each, n and n times p, earliness and tardiness weight."""
    require_amount("the due fraction", due_fraction)
    numbers = _numbers(path)
    if not numbers or math.isinf(due_fraction):
        raise InputError(f"{path}: the file is empty, or the due fraction is not finite")
    require_count("the instance", instance, least=1, most=numbers[0])
    first = stop = 1
    for number in range(1, instance + 1):
        first = stop + 1
        stop = first + 3 * sum(numbers[stop:first])
        if stop > len(numbers):
            raise InputError(f"{path}: the file ends inside instance {number}")
    p, early, late = (numbers[first + k : stop : 3] for k in range(3))
    # As a decimal, 0.6 × 5 is 3. As a float it may be just under.
    due = [math.floor(Fraction(str(due_fraction)) * sum(p))] * len(p)
    return {
        "p": p,
        "w": late,
        "earliness_weight": early,
        "due": due,
        "objective": "earliness-tardiness",
    }


def _numbers(path: Path) -> list[int]:
    # Some copies end with the DOS end-of-file mark.
    text = read_text(path).removesuffix("\x1a")
    if fault := re.search(r"[^0-9\s]|[0-9]{19}", text):
        raise InputError(f"{path}, {place_in(text, fault.start())}: expected a whole number")
    return list(map(int, text.split()))
