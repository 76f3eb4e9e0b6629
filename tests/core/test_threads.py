import threading

import pytest

import exactkde as ek
from exactkde.core.threads import thread_pool


def test_an_interrupt_does_not_wait_for_running_tasks():
    started = threading.Event()
    released = threading.Event()

    def task():
        started.set()
        return released.wait(20)

    with pytest.raises(KeyboardInterrupt), thread_pool() as pool:
        running = pool.submit(task)
        started.wait()
        raise KeyboardInterrupt
    assert not running.done()
    released.set()
    assert running.result()


def test_threads_follow_the_environment(monkeypatch):
    monkeypatch.setenv("EXACTKDE_THREADS", "3")
    assert (ek.set_threads(5), ek.set_threads(None)) == (5, 3)
