"""Ctrl+C, which libraries lose or take for something else.

Python raises KeyboardInterrupt in whatever code runs next. If compiled code called that, HiGHS reports numerical
trouble, numba raises an error of another kind, and ctypes prints it and goes on.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


def end_process_on_interrupt() -> None:
    """For a command: the system ends it, even inside compiled code. Its workers follow when their pipes close."""
    if _on_main_thread() and callable(signal.getsignal(signal.SIGINT)):  # a shell's background job ignores Ctrl+C
        signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def watched(defer: bool = False) -> Iterator[list[BaseException]]:
    """For a script: an interrupt within is listed, and raised at the end whatever became of it meanwhile.

    With `defer` it is raised only then, so the work must look at the list.
    """
    heard: list[BaseException] = []
    usual = signal.getsignal(signal.SIGINT) if _on_main_thread() else None
    if not callable(usual):
        yield heard
        return

    def hear(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as interrupt:
            heard.append(interrupt)
            if not defer:
                raise

    signal.signal(signal.SIGINT, hear)
    try:
        yield heard
    finally:
        signal.signal(signal.SIGINT, usual)
        if heard:
            raise heard[0] from None


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
