"""Showing that a long command is at work, and on what."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 5.0  # in a log, where a line cannot be rewritten
_doing = [""]


def doing(step: str) -> None:
    """Say what is being done. It costs nothing, and is seen only inside `shown_progress`."""
    _doing[0] = step


@contextmanager
def shown_progress(first_step: str) -> Iterator[None]:
    """After two seconds, the present step and the time so far go to standard error. Print results after the block."""
    doing(first_step)
    stream, started, finished = sys.stderr, time.monotonic(), threading.Event()
    rewrites = stream.isatty()

    def show() -> None:
        pause, width = _QUIET_SECONDS, 0
        while not finished.wait(pause):
            line = f"{_doing[0]} ({time.monotonic() - started:.0f} s)"[:79]
            width = max(width, len(line))
            print(f"\r{line:<{width}}" if rewrites else line, end="" if rewrites else "\n", file=stream, flush=True)
            pause = 0.25 if rewrites else _SECONDS_BETWEEN_LINES
        if rewrites and width:
            print(f"\r{'':<{width}}\r", end="", file=stream, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
