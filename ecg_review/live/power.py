"""Keeping the computer awake, and noticing when it slept all the same."""

import time
from contextlib import ExitStack, suppress
from importlib import import_module

_LEAST_SLEEP_S = 15.0
MAY_SLEEP = (
    "The computer could not be kept awake. Turn its sleep off by hand, or monitoring will stop with it."
)


def time_with_sleep() -> float:
    """The monotonic clock stands still in sleep. Where there is no better one, the wall clock must do."""
    boot = getattr(time, "CLOCK_BOOTTIME", None)
    return time.time() if boot is None else time.clock_gettime(boot)


class Power:
    """It belongs to one thread, as Windows keeps a computer awake for the thread that asked."""

    def __init__(self) -> None:
        self.fault = ""
        self._held, self._seen_at = ExitStack(), time_with_sleep()

    def keep_awake(self) -> None:
        self.fault = MAY_SLEEP
        with suppress(Exception):  # Not installed, or the system's refusal in any form.
            if self._held.enter_context(import_module("wakepy").keep.running(on_fail="pass")).active:
                self.fault = ""

    def slept_s(self) -> float:
        """Since the last call. A monitor that was frozen for as long was just as blind."""
        before, self._seen_at = self._seen_at, time_with_sleep()
        return self._seen_at - before if self._seen_at - before >= _LEAST_SLEEP_S else 0.0

    def release(self) -> None:
        with suppress(Exception):
            self._held.close()
