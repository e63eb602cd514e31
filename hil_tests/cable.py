"""Runs a simulated or emulated board on a thread, behind a loopback socket that stands for its serial port."""

import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Protocol, Self, TypeVar

SLICE_S = 0.004
T = TypeVar("T")


class Device(Protocol):
    @property
    def now_s(self) -> float: ...
    @property
    def connected(self) -> bool: ...
    def run(self, seconds: float) -> None: ...
    def send(self, data: bytes) -> None: ...
    def take(self) -> bytes: ...


class Cable:
    """Like a USB port it takes one host, and drops it when the board restarts."""

    def __init__(self, device: Device, speed: float = 1, tap: Callable[[bytes], None] | None = None) -> None:
        """The device runs at most `speed` × real time. `tap` sees what the host sends."""
        self.plugged = True
        self._device, self._speed, self._tap = device, speed, tap
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._host: socket.socket | None = None
        self._unsent = b""
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._ended: Future[None] = Future()
        self._closing = False
        threading.Thread(target=self._serve, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing = True
        self._ended.result()

    def call(self, action: Callable[[], T]) -> T:
        """Do something to the device, on its own thread."""
        done: Future[T] = Future()
        self._calls.put((action, done))
        while not self._ended.done():
            with suppress(TimeoutError):
                done.exception(0.1)
                return done.result()
        self._ended.result()
        raise RuntimeError("the cable is closed")

    def _serve(self) -> None:
        try:
            while not self._closing:
                began, began_s = time.monotonic(), self._device.now_s
                self._device.run(SLICE_S)
                while not self._calls.empty():
                    action, done = self._calls.get()
                    try:
                        done.set_result(action())
                    except Exception as error:
                        done.set_exception(error)
                self._exchange()
                time.sleep(max(0.0, began + (self._device.now_s - began_s) / self._speed - time.monotonic()))
        except BaseException as error:
            self._ended.set_exception(error)
        else:
            self._ended.set_result(None)
        finally:
            self._drop()
            self._listener.close()

    def _exchange(self) -> None:
        self._unsent += self._device.take()
        try:
            while self._host and (data := self._host.recv(65536)):
                self._device.send(data)
                if self._tap:
                    self._tap(data)
            self._drop()
        except BlockingIOError:
            pass
        except OSError:
            self._drop()
        if self._host and self._unsent:
            with suppress(OSError):
                self._unsent = self._unsent[self._host.send(self._unsent) :]
        with suppress(BlockingIOError):
            caller = self._listener.accept()[0]
            if self._host:
                caller.close()
            else:
                self._host = caller
                caller.setblocking(False)
                caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if not (self.plugged and self._device.connected):
            self._drop()

    def _drop(self) -> None:
        if self._host:
            self._host.close()
        self._host, self._unsent = None, b""
