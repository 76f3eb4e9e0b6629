"""How the compiled loops run: on any threads, after a fork, on a cluster, and only for the jobs that need them."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import scattered

import exactkde as ek
from exactkde.core.threads import work_through

TRIANGLES = [ek.Polygon([(lon, -20), (lon + 30, 5), (lon + 5, 40)]) for lon in range(-180, 140, 20)]


def uncut(count=9000):
    return ek.fit(scattered(count, weighted=True), kernel="powerlaw", neighbors=1, bandwidth=0.005)


def answers():
    kde = uncut()
    return [
        kde.pdf(kde.points),
        kde.cells(2).values,
        kde.probability([TRIANGLES[0], ek.Cap(lat=5, lon=5, radius=9)]),
        kde.healpix(4).values,
        ek.fit(kde.points[:2000], kernel="powerlaw", neighbors=2, bandwidth="blocked").selection.scores,
    ]


def assert_same(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.fixture(scope="module")
def alone():
    ek.set_threads(1)
    try:
        return answers()
    finally:
        ek.set_threads(None)


def test_every_bit_is_the_same_on_more_threads(alone):
    ek.set_threads(5)
    try:
        assert_same(answers(), alone)
    finally:
        ek.set_threads(None)


def test_several_python_threads_share_one_fit(alone):
    kde = uncut()
    with ThreadPoolExecutor(3) as pool:
        assert_same(pool.map(lambda _: kde.healpix(4).values, range(3)), [alone[3]] * 3)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this platform cannot fork")
def test_a_forked_process_goes_on_after_its_parents_loops(alone):
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=lambda: results.put(uncut().cells(2).values))
    child.start()
    np.testing.assert_array_equal(results.get(timeout=200), alone[1])
    child.join()


def test_an_interrupt_waits_for_no_other_thread_and_starts_no_more_tasks():
    release = threading.Event()
    started = []

    def work(task):
        started.append(task)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        release.wait(200)
        return []

    ek.set_threads(2)
    try:
        with pytest.raises(KeyboardInterrupt):
            work_through("", list(range(50)), work, lambda _: 1)
    finally:
        release.set()
        ek.set_threads(None)
    assert len(started) <= 2


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
    )


def test_the_papers_kernel_and_the_special_functions_load_no_numba():
    code = """
import sys, warnings, exactkde as ek, exactkde.cli
warnings.simplefilter("ignore")
kde = ek.fit(ek.datasets.earthquake_week(), s=1)
kde.probability(ek.Box(lat=(0, 9), lon=(0, 9))), kde.grid(10), kde.healpix(1), ek.special.legendre(50, 0.3)
print("numba" in sys.modules)"""
    assert python(code).stdout == "False\n"


def test_the_first_use_says_that_it_compiles_and_the_second_loads_the_cache(tmp_path):
    code = """
import exactkde as ek
print(ek.fit(ek.CirclePoints(degrees=[1]), kernel="powerlaw", bandwidth=1).pdf(degrees=3))"""
    first, second = (python(code, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert "compiling" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on the loopback, each started by its own command."""
    distributed = pytest.importorskip("distributed")
    dask = Path(sys.executable).with_name("dask")
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", tmp_path / "scheduler.json"]
    commands = [
        [dask, "scheduler", "--port", "0", *shared],
        *[[dask, "worker", "--no-nanny", "--nthreads", "1", *shared]] * 2,
    ]
    processes = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for command in commands]
    try:
        with distributed.Client(
            scheduler_file=tmp_path / "scheduler.json", set_as_default=False, timeout=120
        ) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_floats(cluster):
    client, workers = cluster
    kde = uncut(2000)
    address = next(address for address, pid in client.run(os.getpid).items() if pid == workers[0].pid)
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(kde.cells, 0.5, executor=client)
        while not client.processing()[address]:
            assert not job.done()
            time.sleep(0.01)
        workers[0].kill()
        np.testing.assert_array_equal(job.result().values, kde.cells(0.5).values)
    assert len(client.nthreads()) == 1
    np.testing.assert_array_equal(kde.grid(1, executor=client).values, kde.grid(1).values)
    np.testing.assert_array_equal(kde.probability(TRIANGLES, executor=client), kde.probability(TRIANGLES))
