import time
from functools import partial

import numpy as np
import pytest
from tunings import eager_team

import bnc
from bnc.support.machine import cgroup_cores
from bnc.support.threads import team
from bnc.support.threads.wavefront import NO_CHUNK, await_turn, claim, finish, stop_before


@bnc.inner_kernel
def running_sums(sums, last, done, front):
    while True:
        chunk = claim(front)
        if chunk == NO_CHUNK or not await_turn(front, chunk):
            return
        sums[chunk] = sums[chunk - 1] + chunk
        done[0] += 1
        if chunk == last:
            stop_before(front, chunk + 1)
        finish(front, chunk)


@pytest.mark.parametrize("size", [1, 2, 4])
@pytest.mark.parametrize("last", [1, 150_000, 10**6])
def test_chunks_finish_in_order_and_once_each_until_the_stop(size, last):
    sums, done = np.zeros(200_000, np.int64), np.zeros((size, 16), np.int64)
    eager_team(size).advance(partial(running_sums, sums, last), list(done), range(1, len(sums)))
    expected = np.arange(len(sums)).cumsum()[: last + 1]
    assert np.array_equal(sums[: last + 1], expected)
    assert (done.sum(), sums[last + 1 :].any()) == (len(expected) - 1, False)


def test_outcomes_keep_their_order_and_errors_reach_the_caller():
    assert eager_team(3).map(abs, range(0, -50, -1)) == list(range(50))
    for zero in range(6):
        with pytest.raises(ZeroDivisionError):
            eager_team(3).map(lambda k, zero=zero: 1 / (k - zero), range(6))


def test_no_iterator_is_advanced_by_two_threads_at_once(monkeypatch):
    """Even under the GIL, a generator raises an error if a thread enters it beside another."""

    def slowly(values):
        for value in values:
            time.sleep(0.001)
            yield value

    for make in (iter, enumerate):
        monkeypatch.setattr(team, make.__name__, lambda a, m=make: slowly(m(a)), raising=False)
    done = []
    eager_team(4).map(done.append, range(40))
    assert sorted(done) == list(range(40))


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "150000 100000"}, 1.5),
        ("0::/a", {"a/cpu.max": "max 100000"}, np.inf),
        ("3:cpu,x:/", {"cpu,x/cpu.cfs_quota_us": "4", "cpu,x/cpu.cfs_period_us": "2"}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "2"}, np.inf),
    ],
)
def test_the_cores_of_a_control_group(tmp_path, groups, files, cores):
    for name, text in files.items():
        (file := tmp_path / "sys/fs/cgroup" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"{text}\n")
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(groups)
    assert cgroup_cores(tmp_path) == cores
