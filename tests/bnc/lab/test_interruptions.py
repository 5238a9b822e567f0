"""Real processes, really killed."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest

import bnc
from bnc.lab import cluster
from bnc.lab.config import read_config
from bnc.lab.tasks import tasks_of

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def running(*words, **options):
    def restore_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, "-m", *words], preexec_fn=restore_ctrl_c, **options
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(("sent", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_batch_leaves_no_process_and_resumes(lab, sent, code):
    lab.write("Slow", count=12)
    with running("bnc", *lab.words, "--workers", "2", stderr=subprocess.PIPE, text=True) as batch:
        wait_for(lambda: len(lab.records()) >= 3)
        workers = psutil.Process(batch.pid).children()
        batch.send_signal(getattr(signal, sent))
        assert (batch.wait(), len(workers)) == (code, 2)
        assert "Traceback" not in batch.stderr.read()
    wait_for(lambda: all(map(is_gone, workers)))
    stored, started = len(lab.records()), len(lab.marks())
    assert 3 <= stored < 12
    assert started - stored <= 2
    assert lab.run().exit_code == 0
    assert len(lab.marks()) == started + 12 - stored
    assert Counter(record["outcome"]["status"] for record in lab.records()) == {"feasible": 12}


def test_a_cluster_survives_the_loss_of_a_worker(lab, tmp_path_factory):
    from distributed import Client

    lab.write("Slow", count=24)
    (lab.folder / "faulty.py").rename(lab.folder / "sibling.py")
    (lab.folder / "faulty.py").write_text("from sibling import Slow\n")
    address_file, loopback = lab.folder / "scheduler.json", ("--host", "127.0.0.1")
    common = *loopback, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common += "--scheduler-file", str(address_file)
    with ExitStack() as stack:
        stack.enter_context(running("dask", "scheduler", "--port", "0", *common))
        wait_for(address_file.exists)
        words = "dask", "worker", "--nthreads", "1", "--no-nanny", *common
        workers = [
            stack.enter_context(running(*words, cwd=tmp_path_factory.mktemp("worker")))
            for _ in range(2)
        ]
        with Client(scheduler_file=address_file) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        batch = stack.enter_context(running("bnc", *lab.words, "--scheduler", address))
        wait_for(lambda: len(lab.records()) >= 4)
        # From here on, only the text that was sent with each task can supply the plug-in.
        (lab.folder / "faulty.py").unlink()
        (lab.folder / "sibling.py").unlink()
        assert all(psutil.Process(worker.pid).children() for worker in workers)
        workers[0].kill()
        assert batch.wait(timeout=120) == 0
    assert Counter(record["outcome"]["status"] for record in lab.records()) == {"feasible": 24}


@pytest.mark.parametrize(
    ("has_worker", "message"), [(False, "has no workers; start one"), (True, "lacks bnc; install")]
)
def test_a_cluster_that_cannot_run_says_what_is_missing(lab, has_worker, message):
    from distributed import Client

    address_file = lab.folder / "scheduler.json"
    common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    common += "--scheduler-file", str(address_file)
    (hide := lab.folder / "hide.py").write_text("import sys\nsys.modules['bnc'] = None\n")
    with ExitStack() as stack:
        stack.enter_context(running("dask", "scheduler", "--port", "0", *common))
        wait_for(address_file.exists)
        if has_worker:
            words = "dask", "worker", "--no-nanny", "--preload", str(hide), *common
            stack.enter_context(running(*words, cwd=lab.folder))
        with Client(scheduler_file=address_file) as client:
            if has_worker:
                client.wait_for_workers(1, timeout=120)
            address = client.scheduler.address
        with pytest.raises(bnc.InputError, match=message):
            cluster.run_on_cluster([], address, pytest.fail, patience=0.3)


@pytest.mark.parametrize("is_cut_off", [False, True])
def test_a_worker_whose_batch_is_gone_leaves_quietly(lab, is_cut_off):
    lab.write("Slow", count=1)
    line = json.dumps(next(tasks_of(read_config(lab.config)))[1])
    (folder := lab.folder / "worker").mkdir()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with running("bnc.lab.worker", folder, text=True, **pipes) as worker:
        worker.stdout.close()
        print(line[:20] if is_cut_off else line, end="\n" * (not is_cut_off), file=worker.stdin)
        (worker.stdin.close if is_cut_off else worker.stdin.flush)()
        printed = "" if is_cut_off else "noise on standard output\n"
        assert (worker.wait(120), worker.stderr.read(), folder.exists()) == (0, printed, False)
