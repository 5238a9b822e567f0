"""How much memory and how many cores the operating system will let this process have."""

import math
import os
import sys
from collections.abc import Iterator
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
    for folder, is_first_version in _control_groups("memory", root):
        with suppress(OSError, ValueError):
            file = folder / ("memory.limit_in_bytes" if is_first_version else "memory.max")
            least = min(least, int(file.read_text()))
    return least


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(int(min(cores or 1, cgroup_cores())), 1)


@cache
def cgroup_cores(root: Path = Path("/")) -> float:
    """The least quota of processor time, in cores, of the control group and those above it."""
    least = math.inf
    for folder, is_first_version in _control_groups("cpu", root):
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if is_first_version else ["cpu.max"]
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            least = min(least, quota / period if quota > 0 else math.inf)
    return least


def _control_groups(controller: str, root: Path) -> Iterator[tuple[Path, bool]]:
    """Their folders, each with whether it is of version 1, which names its controllers."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for folder in (own, *own.parents):
                    yield root / "sys/fs/cgroup" / controllers / folder, bool(controllers)
