"""Finished runs on disk: one JSON file each, named by the digest of its settings."""

import json
from pathlib import Path

from bnc.formats.cells.files import read_text
from bnc.formats.writing import require_writable, write_text
from bnc.lab.metrics import Outcome
from bnc.lab.tasks import Task
from bnc.support.errors import InputError

FORMAT = 1


class RunStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "runs"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self._folder}: cannot create it: {error.strerror}") from None
        require_writable(self._folder / "run.json")

    def save(self, task: Task, outcome: Outcome) -> None:
        record = {"format": FORMAT, "label": task.label, **task.settings, "outcome": outcome}
        write_text(self._path(task), json.dumps(record, indent=1) + "\n")

    def load(self, task: Task) -> Outcome | None:
        path = self._path(task)
        if not path.exists():
            return None
        try:
            record = json.loads(read_text(path))
            if record["format"] > FORMAT:
                raise InputError(f"{path}: a newer bnc wrote this run; upgrade to read it")
            return {**record["outcome"], "status": record["outcome"]["status"]}
        except (json.JSONDecodeError, KeyError, TypeError):
            raise InputError(f"{path}: this run is damaged; delete it to run it again") from None

    def _path(self, task: Task) -> Path:
        return self._folder / f"{task.key}.json"
