"""Running the tasks that have no stored outcome yet, on this machine or on a cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from bnc.lab.config import Config
from bnc.lab.metrics import Outcome
from bnc.lab.run_store import RunStore
from bnc.lab.supervisor import FAILURES, Supervisor
from bnc.lab.tasks import Task, tasks_of

Finish = Callable[[Task, Outcome], None]


def pending(configs: Iterable[Config], store: RunStore, retry_failed: bool) -> Iterator[Task]:
    """Each task that is still to do, once, however many experiments share it."""
    seen = set()
    for config in configs:
        for _, task in tasks_of(config):
            if task.key not in seen:
                seen.add(task.key)
                outcome = store.load(task)
                if outcome is None or (retry_failed and outcome["status"] in FAILURES):
                    yield task


def run_locally(tasks: Iterable[Task], workers: int, finish: Finish, runs_per_process: int) -> None:
    supervisor = Supervisor(runs_per_process)

    def run(task: Task) -> None:
        if (outcome := supervisor.run(task)) is not None:
            finish(task, outcome)

    def settle(running: set[Future[None]]) -> set[Future[None]]:
        # On Windows, a wait without a timeout cannot be interrupted.
        done, waiting = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
        for future in done:
            future.result()
        return waiting

    with ThreadPoolExecutor(workers) as pool:
        try:
            running: set[Future[None]] = set()
            for task in tasks:
                while len(running) >= workers:
                    running = settle(running)
                running.add(pool.submit(run, task))
            while running:
                running = settle(running)
        finally:
            supervisor.close()
