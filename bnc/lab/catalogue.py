"""Finding experiment configs: those that packages ship, and the user's own."""

from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path

from bnc.support.errors import InputError

ALL = "all"


def shipped() -> dict[str, Path]:
    """The TOML files in each package that is registered under `bnc.experiments`."""
    folders = [Path(str(files(entry.module))) for entry in entry_points(group="bnc.experiments")]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find(name: str) -> list[Path]:
    known = shipped()
    if name == ALL:
        return list(known.values())
    if name in known:
        return [known[name]]
    if Path(name).is_file() or name.endswith(".toml"):
        return [Path(name)]
    raise InputError(f"no experiment or file {name!r}; choose from {', '.join([*known, ALL])}")
