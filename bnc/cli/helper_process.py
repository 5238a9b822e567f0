"""`python -m bnc.cli.helper_process NAME...` runs these rehearsals, until its input closes."""

import gc
import os
import sys
import threading


def _end_with_input() -> None:
    """Even in the middle of a compilation. A kernel is saved in one step, so none is damaged."""
    # On Windows, loading a library would hang while a thread waits on the standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        try:
            os.read(pipe, 1)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main(names: list[str]) -> None:
    _end_with_input()
    # Importing and compiling make millions of objects, and little garbage.
    gc.set_threshold(10**6)
    from bnc.lab.rehearsals import rehearse

    for name in names:
        rehearse(name)


if __name__ == "__main__":
    main(sys.argv[1:])
