"""Running tasks on a Dask cluster. Tasks and outcomes travel whole, so no disk is shared."""

import time
from collections.abc import Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from typing import Any

from bnc.lab.batch import Finish
from bnc.lab.metrics import Outcome
from bnc.lab.supervisor import Supervisor
from bnc.lab.tasks import Task
from bnc.support.errors import InputError, warn
from bnc.support.extras import require_package

CONNECT_SECONDS, WORKER_SECONDS, POLL_SECONDS = 10, 30, 1
INSTALL = "install 'bnc-sched[cluster]' there"
# One for each Dask worker that imports this module. Its processes end with that worker.
_supervisor = Supervisor()


def run_on_cluster(
    tasks: Iterable[Task], address: str, finish: Finish, patience: float = WORKER_SECONDS
) -> None:
    """Without any worker, wait for `patience` seconds."""
    require_package("distributed", "--scheduler")
    from distributed import Client, KilledWorker, wait

    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, client.as_current():
        waiting = iter(tasks)
        running: dict[Any, Task] = {}

        def top_up() -> None:
            """Keep every thread busy, and the rest of the tasks unmade."""
            room = 2 * _thread_count(client, address, patience) - len(running)
            for task in islice(waiting, max(room, 0)):
                running[client.submit(_run, list(task), pure=False)] = task

        try:
            _thread_count(client, address, patience)
            _require_bnc(client, address)
            top_up()
            while running:
                with suppress(TimeoutError):
                    wait(list(running), POLL_SECONDS, return_when="FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    try:
                        outcome = future.result()
                    except KilledWorker as error:
                        outcome = {"status": "crashed", "error": str(error)}
                    except ImportError as error:
                        raise InputError(
                            f"a Dask worker cannot run bnc ({error}); {INSTALL}"
                        ) from None
                    finish(running.pop(future), outcome)
                top_up()
        except (CancelledError, OSError) as error:
            raise InputError(
                f"lost the Dask scheduler at {address} ({error}); finished runs are stored, "
                "and the same command resumes"
            ) from None


def _thread_count(client: Any, address: str, patience: float) -> int:
    """Of all workers. If there is none, wait a while for one."""
    give_up_at, has_said = time.monotonic() + patience, False
    lack = f"the Dask scheduler at {address} has no workers; start one with: dask worker {address}"
    while not (count := sum(client.nthreads().values())):
        if time.monotonic() > give_up_at:
            raise InputError(f"{lack}. Finished runs are stored, and the same command resumes")
        if not has_said:
            warn(f"{lack}. Waiting {patience} s")
        has_said = True
        time.sleep(POLL_SECONDS / 5)
    return int(count)


def _require_bnc(client: Any, address: str) -> None:
    """The scheduler unpacks each task too, so it needs bnc as the workers do."""
    # An older version would solve a task without its shifts, breaks and set-ups.
    for module, fault in (("bnc", "lacks bnc"), ("bnc.formats.machine", "has an older bnc")):
        # A function of the standard library, because one of ours could not be unpacked without bnc.
        found = {f"worker at {name}": spec for name, spec in client.run(find_spec, module).items()}
        found[f"scheduler at {address}"] = client.run_on_scheduler(find_spec, module)
        for name, spec in found.items():
            if spec is None:
                raise InputError(f"the Dask {name} {fault}; {INSTALL}")


def _run(fields: list[Any]) -> Outcome | None:
    return _supervisor.run(Task(*fields))
