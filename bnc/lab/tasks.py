"""One run of an experiment, as a value that holds all it needs and can travel as JSON."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from bnc.formats.jobs.writer import as_json
from bnc.lab.config import Config
from bnc.lab.parcels import Parcel


class Task(NamedTuple):
    settings: dict[str, Any]
    """Everything that the outcome depends on. The instance and plug-ins appear as digests."""
    label: str
    instance: str
    files: dict[str, Parcel]
    grace: float

    @property
    def key(self) -> str:
        return _digest(json.dumps(self.settings, sort_keys=True))


class Cell(NamedTuple):
    """Where a run stands in its experiment."""

    instance: int
    variant: str
    seed: int


def tasks_of(config: Config) -> Iterator[tuple[Cell, Task]]:
    """Made one at a time, so that a large experiment never holds all its instances."""
    for number, instance in enumerate(config.instances):
        problem = instance.load()
        text = as_json(problem)
        for variant in config.variants:
            for seed in config.seeds:
                settings = {
                    "instance": _digest(text),
                    "objective": problem.objective,
                    "options": variant.options,
                    "seed": seed,
                    "time_limit": config.limits.seconds,
                    "memory_limit": config.limits.gigabytes,
                }
                task = Task(settings, instance.label, text, variant.files, config.limits.grace)
                yield Cell(number, variant.name, seed), task


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
