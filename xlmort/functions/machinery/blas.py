"""BLAS on one thread, which is faster on matrices of this size and adds up in the same order on every call."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_THREADS = "OPENBLAS_NUM_THREADS"


@cache
def _loaded(with_scipy: bool) -> ThreadpoolController:
    """The loaded BLAS libraries. SciPy brings its own, so they are looked up again once it is imported."""
    return ThreadpoolController().select(user_api="blas")


def _has_scipy() -> bool:
    return "scipy.linalg" in sys.modules


@contextmanager
def one_thread() -> Iterator[None]:
    """The caller's own settings hold again afterwards."""
    with _scipy_held_as_it_loads():
        # The controller's own `limit` describes every library afresh, which takes longer than a small function does.
        settings = [(library, library.get_num_threads()) for library in _loaded(_has_scipy()).lib_controllers]
        settings = [(library, threads) for library, threads in settings if threads not in (None, 1)]
        for library, _ in settings:
            library.set_num_threads(1)
        try:
            yield
        finally:
            for library, threads in settings:
                library.set_num_threads(threads)


@contextmanager
def _scipy_held_as_it_loads() -> Iterator[None]:
    """SciPy is imported only when a function needs it, and a library not yet loaded heeds only the environment."""
    setting = os.environ.get(_THREADS)
    if _has_scipy() or setting == "1":
        yield
        return
    os.environ[_THREADS] = "1"
    try:
        yield
    finally:
        os.environ.pop(_THREADS, None)
        if setting is not None:
            os.environ[_THREADS] = setting
        if _has_scipy() and (numpys := _loaded(False).info()):
            _loaded(True).limit(limits=max(library["num_threads"] for library in numpys))
