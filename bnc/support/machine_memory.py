"""How much memory the operating system will let this process have."""

import math
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

# Threads, SCIP and the compiler map this much address space beyond what a model needs.
ADDRESS_SPACE_RESERVE = 400 * 2**20


def address_space_left() -> float:
    """The bytes that models can take under `ulimit -v`."""
    if sys.platform != "linux":
        return math.inf
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        return math.inf
    # Numba maps much, and a solve imports it only on the way.
    import numba  # noqa: F401

    mapped = 0
    with suppress(OSError):
        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return max(limit - mapped - ADDRESS_SPACE_RESERVE, 0)


@cache
def cgroup_limit(root: Path = Path("/")) -> float:
    """The least limit, in bytes, of the process's control group and those above it."""
    least = math.inf
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            # Version 1 names its controllers, and version 2 does not.
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):
                    file = root / "sys/fs/cgroup" / controllers / folder / name
                    least = min(least, int(file.read_text()))
    return least
