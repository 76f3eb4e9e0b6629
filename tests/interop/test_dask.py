import json
import os
import signal
import subprocess
import sys
import threading
import time

import dask.dataframe
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from support import DATA, scattered

import exactkde as ek

BOX = ek.Box(lat=(0, 60), lon=(100, -150))


@pytest.fixture(scope="module")
def client():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_cluster_listens_on_loopback_alone(client):
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    assert {c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
    assert not client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.http_application.applications)


def test_a_dataframe_equals_the_fit_in_memory(client):
    points = scattered(5000, weighted=True)
    table = pd.DataFrame({"Latitude": points.lat, "Longitude": points.lon, "w": points.weights, "row": range(5000)})
    frame = dask.dataframe.from_pandas(table, npartitions=9)
    kde, expected = ek.fit_dask(frame[frame.row >= 1000], weights="w", s="0.5"), ek.fit(points[1000:], s="0.5")
    assert (kde.n, kde.degree) == (4000, expected.degree)
    np.testing.assert_allclose(kde.coefficients, expected.coefficients, atol=1e-14, rtol=0)
    circle = ek.fit_dask(frame, degrees="Longitude", bandwidth=0.1)
    np.testing.assert_allclose(
        circle.coefficients, ek.fit(ek.CirclePoints(degrees=points.lon), bandwidth=0.1).coefficients, atol=1e-14, rtol=0
    )


def test_the_command_line_takes_a_scheduler(client):
    command = [
        sys.executable,
        "-m",
        "exactkde",
        "prob",
        DATA / "inputs/clean.csv",
        "--s=1",
        "--lat",
        "0",
        "60",
        "--digits=30",
        "--format=json",
    ]
    here, there = (
        json.loads(subprocess.check_output(command + extra))
        for extra in ([], ["--scheduler", client.scheduler.address])
    )
    assert here == there


def test_a_worker_killed_mid_job_changes_no_digit(client):
    points, killed = scattered(12_000), []
    workers = client.run(os.getpid)

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            for address, tasks in client.processing().items():
                if tasks and not killed:
                    os.kill(workers[address], signal.SIGKILL)
                    killed.append(address)
            time.sleep(0.02)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    shared = ek.fit(points, bandwidth=0.1).probability(BOX, digits=40, executor=client)
    killer.join()
    assert killed and shared == ek.fit(points, bandwidth=0.1).probability(BOX, digits=40)
