"""A scheduler and workers in this process, on 127.0.0.1, which pretend to be of other versions."""

from copy import deepcopy

import pytest
from distributed import LocalCluster
from distributed.versions import get_versions

import bnc
from bnc.lab import cluster
from bnc.lab.config import read_config
from bnc.lab.tasks import tasks_of


@pytest.fixture
def local():
    places = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **places) as local:
        yield local


def pretend(member, package, version):
    versions = deepcopy(get_versions())
    versions["packages"][package] = version
    member.handlers["versions"] = lambda packages=None: versions


def run(local, tasks=(), finish=pytest.fail):
    cluster.run_on_cluster(tasks, local.scheduler_address, finish)


@pytest.mark.parametrize("role", ["scheduler", "worker"])
@pytest.mark.parametrize(
    ("package", "version", "shown"),
    [
        ("distributed", "2024.1.0", "distributed 2024.1.0"),
        ("dask", None, "dask of an unknown version"),
        ("python", "3.9.2.final.0", "Python 3.9"),
    ],
)
def test_another_dask_or_python_is_named(local, role, package, version, shown):
    pretend(local.scheduler if role == "scheduler" else local.workers[0], package, version)
    with pytest.raises(bnc.InputError, match=f"the Dask {role} at .* has {shown}, and this"):
        run(local)


def test_other_libraries_may_differ(local):
    pretend(local.workers[0], "pandas", "1.0")
    run(local)


@pytest.mark.parametrize(("is_older", "message"), [(True, "2024.8.0"), (False, "refuses")])
def test_a_scheduler_that_turns_the_client_away(local, is_older, message):
    # As it is in that version.
    local.scheduler.handlers["identity"] = lambda: {}
    if is_older:
        pretend(local.scheduler, "distributed", "2024.8.0")
    with pytest.raises(bnc.InputError, match=message):
        run(local)


def test_another_bnc_is_named(local):
    local.workers[0].handlers["run"] = lambda **_: {"status": "OK", "result": "another digest"}
    with pytest.raises(bnc.InputError, match=r"worker at .* has another version of bnc"):
        run(local)


def test_a_worker_that_joins_later_is_checked_before_a_run_is_stored(local, lab):
    def tasks():
        local.scale(2)
        local.wait_for_workers(2)
        pretend(local.workers[1], "dask", "2024.1.0")
        yield next(tasks_of(read_config(lab.config)))[1]._replace(settings={})

    lab.write("Slow")
    with pytest.raises(bnc.InputError, match=r"worker at .* has dask 2024\.1\.0"):
        run(local, tasks())
