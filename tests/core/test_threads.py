import threading

import pytest

from exactkde.core.threads import thread_pool


def test_an_interrupt_does_not_wait_for_running_tasks():
    started, released = threading.Event(), threading.Event()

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
