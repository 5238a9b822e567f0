"""Time and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from bnc.support.jit.compile_events import LOADING, LOCKED, observe


class Stopwatch:
    """Counts seconds from its creation, except while paused. Pauses of any threads can overlap."""

    def __init__(self, of_cpu: bool = False) -> None:
        """With `of_cpu`, it counts the processor time of all threads of this process."""
        self._of_cpu = of_cpu
        self._origin = self._now()
        self._pauses = 0
        self._paused_at = 0.0
        self._lock = threading.Lock()

    def _now(self) -> float:
        return time.process_time() if self._of_cpu else time.perf_counter()

    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else self._now()) - self._origin

    @contextmanager
    def without_compilation(self) -> Iterator[None]:
        """Pause while Numba compiles or loads a kernel for this thread."""
        with (
            observe(LOCKED, self.pause, self.resume),
            observe(LOADING, self.pause, self.resume),
        ):
            yield

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = self._now()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._origin += self._now() - self._paused_at


@contextmanager
def catching_ctrl_c() -> Iterator[threading.Event]:
    """Turn Ctrl-C into an event, so that a solve stops only where its state is sound.

    A second Ctrl-C raises KeyboardInterrupt. SIGTERM is treated alike if the program has given it
    Python's handler for Ctrl-C. Any other handler is left alone.
    """
    pressed = threading.Event()

    def handle(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    ours = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) is signal.default_int_handler
    ]
    for number in ours:
        signal.signal(number, handle)
    try:
        yield pressed
    finally:
        for number in ours:
            signal.signal(number, signal.default_int_handler)
