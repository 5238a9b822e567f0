"""Running tasks on a Dask cluster. Tasks and outcomes travel whole, so no disk is shared."""

from collections.abc import Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from bnc.lab.batch import Finish
from bnc.lab.metrics import Outcome
from bnc.lab.supervisor import Supervisor
from bnc.lab.tasks import Task
from bnc.support.errors import InputError
from bnc.support.extras import require_package

CONNECT_SECONDS = 10
# One for each Dask worker that imports this module. Its processes end with that worker.
_supervisor = Supervisor()


def run_on_cluster(tasks: Iterable[Task], address: str, finish: Finish) -> None:
    require_package("distributed", "--scheduler")
    from distributed import Client, KilledWorker, as_completed

    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting = iter(tasks)
        running: dict[str, Task] = {}
        arrivals = as_completed(loop=client.loop)

        def top_up() -> None:
            """Keep every thread busy, and the rest of the tasks unmade."""
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
            for task in islice(waiting, max(room, 0)):
                future = client.submit(_run, list(task), pure=False)
                running[future.key] = task
                arrivals.add(future)

        try:
            top_up()
            for future in arrivals:
                try:
                    outcome = future.result()
                except KilledWorker as error:
                    outcome = {"status": "crashed", "error": str(error)}
                finish(running.pop(future.key), outcome)
                top_up()
        except (CancelledError, OSError) as error:
            raise InputError(
                f"lost the Dask scheduler at {address} ({error}); finished runs are stored, "
                "and the same command resumes"
            ) from None


def _run(fields: list[Any]) -> Outcome | None:
    return _supervisor.run(Task(*fields))
