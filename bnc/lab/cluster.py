"""Running tasks on a Dask cluster. Tasks and outcomes travel whole, so no disk is shared."""

import time
from collections.abc import Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from bnc.lab.batch import Finish
from bnc.lab.cluster_versions import INSTALL, require_same_scheduler, require_same_software
from bnc.lab.metrics import Outcome
from bnc.lab.supervisor import Supervisor
from bnc.lab.tasks import Task
from bnc.support.errors import InputError, warn
from bnc.support.extras import library_warnings, require_package

CONNECT_SECONDS, WORKER_SECONDS, POLL_SECONDS = 10, 30, 1
# One for each Dask worker that imports this module. Its processes end with that worker.
_supervisor = Supervisor()


def run_on_cluster(
    tasks: Iterable[Task], address: str, finish: Finish, patience: float = WORKER_SECONDS
) -> None:
    """Without any worker, wait for `patience` seconds."""
    require_package("distributed", "--scheduler")
    from distributed import KilledWorker, wait

    with _connect(address) as client, client.as_current():
        waiting = iter(tasks)
        running: dict[Any, Task] = {}
        checked: set[str] = set()

        def check_newcomers() -> None:
            if new := {address, *client.nthreads()} - checked:
                require_same_software(client, address)
                checked.update(new)

        def top_up() -> None:
            """Keep every thread busy, and the rest of the tasks unmade."""
            room = 2 * _thread_count(client, address, patience) - len(running)
            check_newcomers()
            for task in islice(waiting, max(room, 0)):
                running[client.submit(_run, list(task), pure=False)] = task

        try:
            check_newcomers()
            top_up()
            while running:
                with suppress(TimeoutError):
                    wait(list(running), POLL_SECONDS, return_when="FIRST_COMPLETED")
                done = [future for future in running if future.done()]
                # A worker that has just joined may have done some of these.
                check_newcomers()
                for future in done:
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


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        # It would warn of other versions, even of libraries that have no part in its messages.
        with library_warnings("distributed"):
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    except Exception as error:
        # A scheduler of another version raises what it likes, and Dask passes that on.
        require_same_scheduler(address, CONNECT_SECONDS)
        raise InputError(f"the Dask scheduler at {address} refuses to connect: {error!r}") from None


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


def _run(fields: list[Any]) -> Outcome | None:
    return _supervisor.run(Task(*fields))
