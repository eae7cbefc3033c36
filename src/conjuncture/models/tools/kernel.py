"""The one way in which a hot loop is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile on first use, and keep the machine code on disk where some folder is writable.

    The kernel releases the GIL, so that a worker's heartbeat goes on, and divides as numpy does.
    The cache notices changes to the kernel's own file only: keep kernels that call each other in
    one file. `function.py_func` is the same code uncompiled.
    """
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # numba's way of saying that it found nowhere to write.
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A part of a kernel that is called at every step, and is compiled into it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))
