"""Standard output and standard error that survive a full disk, so that files are still saved."""

import io
import sys
from typing import Any


class GuardedFile(io.FileIO):
    """Keeps the first error, and drops all that follows it. A closed pipe ends the command."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data) if self.error is None else len(data)
        except BrokenPipeError:
            raise
        except OSError as error:
            self.error = error
            return len(data)


def guard(name: str) -> GuardedFile | None:
    """Guard `sys.stdout` or `sys.stderr`, unless it is a terminal."""
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    # A name that this encoding cannot hold must not lose the schedule.
    stream.reconfigure(errors="replace")
    if stream.isatty():
        return None
    file = GuardedFile(stream.fileno(), "w", closefd=False)
    buffer = io.BufferedWriter(file)
    setattr(sys, name, io.TextIOWrapper(buffer, stream.encoding, "replace", line_buffering=True))
    return file
