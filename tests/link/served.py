"""Simulated rigs on a loopback socket or a pseudo-terminal of this process's own."""

import os
import select
import threading
import time
from contextlib import contextmanager, suppress

from soilrig.sim import server


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


@contextmanager
def _in_thread(work):
    stopped = threading.Event()
    thread = threading.Thread(target=work, args=(stopped.is_set,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


@contextmanager
def on_socket(rig):
    with server.listen("127.0.0.1:0") as listener, _in_thread(lambda stopped: server.serve(rig, listener, stopped)):
        yield f"socket://127.0.0.1:{listener.getsockname()[1]}"


@contextmanager
def on_pty(rig, link):
    """`link` names the port while this lasts, and vanishes with it like a USB device."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    link.symlink_to(os.ttyname(slave))

    def work(stopped):
        while not stopped():
            rig.catch_up()
            if select.select([master], [], [], 0.005)[0]:
                rig.write(os.read(master, 4096))
            with suppress(BlockingIOError):
                del rig.usb.to_host[: os.write(master, rig.usb.to_host)]

    try:
        with _in_thread(work):
            yield str(link)
    finally:
        link.unlink()
        os.close(master)
        os.close(slave)
