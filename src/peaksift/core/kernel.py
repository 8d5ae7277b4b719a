"""The decorator for compiled functions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code wherever numba finds a writable folder.

    numba notices a change to the kernel's own file only: after changing a kernel that others
    call from another file, delete the `*.nbi` files.
    """
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # nowhere to write, as in a read-only container
        return cast(Function, numba.njit(error_model="numpy")(function))
