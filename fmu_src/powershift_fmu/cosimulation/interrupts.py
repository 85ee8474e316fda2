"""Keeps Ctrl-C a KeyboardInterrupt while FMUs run."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def interrupts_kept() -> Iterator[list[bool]]:
    """After Ctrl-C, raise KeyboardInterrupt in place of the error that it was turned into.

    Inside a Python FMU it fails the FMI call, often as an "unknown error", and ctypes wraps it too.
    In a callback it is lost altogether, so the yielded list gets an entry for callers to poll.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield []
        return
    interrupted: list[bool] = []

    def noting(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt:
            interrupted.append(True)
            raise

    signal.signal(signal.SIGINT, noting)
    try:
        yield interrupted
    except Exception:
        if interrupted:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, handler)
