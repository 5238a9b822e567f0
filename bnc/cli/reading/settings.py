"""The option --settings: a TOML file that gives any other options by their long names."""

import difflib
from collections.abc import Iterator
from datetime import date, time
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from bnc.formats.calendar.shifts import UsualShifts, is_shift_table
from bnc.formats.cells.files import read_toml
from bnc.formats.exports.filters import read_filters
from bnc.formats.jobs.vocabulary import JOBS
from bnc.formats.tables.choices import field_called
from bnc.formats.tables.headings import words_in
from bnc.support.errors import InputError, warn

PATH_METAVARS = ("FILE", "SCHEDULE", "OLD", "PLAN")
# Each entry of these is about one field or heading.
BY_SUBJECT = ("column", "where", "map")
# These name plug-ins, which may be in files.
PLUGIN_KEYS = ("constraints", "cuts", "branching", "heuristics", "method")


def _load(context: click.Context, _: click.Parameter, file: str | None) -> None:
    """Its values become defaults, so the command line overrules them."""
    if file is None:
        return
    given = read_toml(Path(file))
    try:
        context.default_map = dict(_stated(context, given, Path(file).parent))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


settings_option = click.option(
    "--settings",
    metavar="FILE",
    is_eager=True,
    expose_value=False,
    callback=_load,
    help="A TOML file of options, by their long names. The command line overrules it.",
)


def _takes_settings(command: click.Command) -> bool:
    return any(option.name == "settings" for option in command.params)


def _options_of(command: click.Command) -> dict[str, click.Option]:
    options = (x for x in command.params if isinstance(x, click.Option) and x.name != "settings")
    # A second name may be the first of another command's option.
    return {next(name for name in x.opts if name.startswith("--"))[2:]: x for x in options}


def _stated(
    context: click.Context, file: dict[str, Any], folder: Path
) -> Iterator[tuple[str, Any]]:
    options, seen = _options_of(context.command), dict[str, str]()
    for written, given in file.items():
        key = written.removeprefix("--").replace("_", "-")
        if seen.setdefault(key, written) != written:
            raise InputError(f"{seen[key]!r} and {written!r} are one option; keep one")
        if isinstance(given, dict) and key not in BY_SUBJECT:
            raise InputError(f"unknown key {written!r}; options stand at the top, in no [section]")
        if key not in options:
            _require_known(context, key, written)
            continue
        option = options[key]
        value = _value(option, key, given, folder)
        try:
            option.type_cast_value(context, value)
        except click.BadParameter as error:
            raise InputError(f"{key}: {error.message}") from None
        yield option.name or "", value


def _require_known(context: click.Context, key: str, written: str) -> None:
    """One file serves all commands, so the options of the others pass."""
    group, known = context.find_root().command, list(_options_of(context.command))
    for name in group.list_commands(context) if isinstance(group, click.Group) else ():
        command = group.get_command(context, name) if isinstance(group, click.Group) else None
        known += _options_of(command) if command and _takes_settings(command) else ()
        if key in known:
            return
    [nearest] = difflib.get_close_matches(key.casefold(), known, n=1, cutoff=0)
    raise InputError(f"unknown key {written!r}; the nearest known one is {nearest!r}")


def _value(option: click.Option, key: str, given: Any, folder: Path) -> Any:
    """As it would be typed."""
    if option.is_flag:
        if not isinstance(given, bool):
            raise InputError(f"{key} must be true or false, not {given!r}")
        return given
    if isinstance(given, dict):
        given = [_entry(key, name, value) for name, value in given.items()]
    entries = [_text(key, entry) for entry in (given if isinstance(given, list) else [given])]
    entries = [_located(option, key, entry, folder) for entry in entries]
    if option.multiple:
        return entries
    if len(entries) != 1 and option.metavar not in ("LIST", "N|NAMES"):
        raise InputError(f"{key} takes one value, not a list")
    return ",".join(entries)


def _entry(key: str, name: str, value: Any) -> str:
    """From a line under [column], [where] or [map]."""
    if key == "map" and isinstance(value, dict):
        value = [f"{word}={_text(key, meaning)}" for word, meaning in value.items()]
    texts = (_text(key, each) for each in (value if isinstance(value, list) else [value]))
    return f"{name}{':' if key == 'map' else '='}{','.join(texts)}"


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date | time):
        raise InputError(f"{key} must be text, a number or a date, not {value!r}")
    return str(value)


def _located(option: click.Option, key: str, entry: str, folder: Path) -> str:
    if key in PLUGIN_KEYS:
        from bnc.plugins.specs import listed, parse

        specs = map(parse, listed(entry) or [entry])
        return ",".join(str(x._replace(file=x.file and str(folder / x.file))) for x in specs)
    is_path = isinstance(option.type, click.Path) or option.metavar in PATH_METAVARS
    is_path = is_path or (key == "shifts" and is_shift_table(entry))
    return str(folder / Path(entry).expanduser()) if is_path and entry != "-" else entry


def with_kept_entries(options: dict[str, Any]) -> dict[str, Any]:
    """A repeatable option that is typed replaces the file's list, but for these."""
    context, merged = click.get_current_context(), dict(options)
    for name, stated in (context.default_map or {}).items():
        if context.get_parameter_source(name) != ParameterSource.COMMANDLINE:
            continue
        typed = options.get(name) or ()
        if name in BY_SUBJECT:
            subjects = {_subject(name, entry) for entry in typed}
            merged[name] = (*(x for x in stated if _subject(name, x) not in subjects), *typed)
        elif name in ("shifts", "breaks"):
            given = {Path(entry).absolute() for entry in typed}
            others = [x for x in stated if Path(x).absolute() not in given]
            if name == "shifts":
                # Only the reader can tell whether a table has weekly hours.
                merged[name] = context.params[name] = (*map(UsualShifts, others), *typed)
            elif lost := ", ".join(map(repr, others)):
                warn(f"taking --breaks in place of the settings' {lost}; to keep that, give it too")
    return merged


def _subject(name: str, entry: str) -> str:
    if name == "where":
        return words_in(read_filters(entry)[0].heading)
    return field_called(entry.partition(":" if name == "map" else "=")[0].strip(), JOBS)
