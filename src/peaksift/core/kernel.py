"""The decorator for compiled functions, and where their machine code is kept.

The place is chosen by a cache locator, which numba documents. It offers no way to have one process
compile while others wait, or to start it ahead of need: `_one_at_a_time` and `start_numba` lean on
its internals, and `tests/core/test_kernel.py` fails if they stop working.
"""

import fcntl
import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])
_BLAS = "scipy.linalg.cython_blas"
# No kernel is called from C, and compiling each one's entry for that takes time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_config: Any = numba.config


def kernel(function: Function) -> Function:
    """Compile on first use, once: of several first jobs, one compiles and the others wait."""
    locator = None if _config.DISABLE_JIT else Locator.from_function(function)
    _config.reload_config()
    usual, _config.CACHE_LOCATOR_CLASSES = _config.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
    try:
        compiled: Any = numba.njit(**_OPTIONS, cache=locator is not None)(function)
    finally:
        _config.CACHE_LOCATOR_CLASSES = usual  # other libraries' functions keep theirs
    if locator:
        compiled.compile = _one_at_a_time(compiled.compile, locator.lock)
    return cast(Function, compiled)


def start_numba() -> None:
    """Do what the first call of any kernel would."""
    from numba.core.registry import cpu_target

    # numba would import all of scipy.linalg to speed up `np.convolve`, which no kernel calls.
    sys.modules[_BLAS] = None  # type: ignore[assignment]
    cpu_target.target_context.refresh()
    del sys.modules[_BLAS]


class Locator:
    """Tells numba where a kernel's machine code lies, and when it is out of date.

    That is beside the source if it was compiled there, as in a read-only image. Otherwise it is
    the first that can be written of $NUMBA_CACHE_DIR, that folder and the user's cache.
    """

    def __init__(self, function: Any, folder: str) -> None:
        self._function, self._folder = function, folder
        name = f"{function.__module__}.{function.__name__}-{self.get_disambiguator()}"
        self.lock = os.path.join(folder, f"{name}-{_config.CPU_NAME or get_host_cpu_name()}.lock")

    @classmethod
    def from_function(cls, function: Any, _file: str = "") -> "Locator | None":
        source = function.__code__.co_filename
        if not os.path.isfile(source):
            return None
        beside = cls(function, os.path.join(os.path.dirname(source), "__pycache__"))
        if os.path.exists(beside.lock):
            return beside
        folder = _writable_folder(os.path.dirname(os.path.abspath(source)))
        return cls(function, folder) if folder else None

    def get_cache_path(self) -> str:
        return self._folder

    def ensure_cache_path(self) -> None:
        os.makedirs(self._folder, exist_ok=True)

    def get_disambiguator(self) -> str:
        return f"{self._function.__code__.co_firstlineno}{'-checked' * bool(_config.BOUNDSCHECK)}"

    def get_source_stamp(self) -> bytes:
        return _module_digest(self._function.__module__, self._function.__code__.co_filename)


@cache
def _writable_folder(sources: str) -> str | None:
    own = hashlib.sha256(os.fsencode(sources)).hexdigest()[:16]
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [os.path.join(_config.CACHE_DIR, own)] if _config.CACHE_DIR else []
    for folder in (*folders, f"{sources}/__pycache__", os.path.join(users, "numba", own)):
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


@cache
def _module_digest(module: str, file: str) -> bytes:
    """Of a file, and the kernels and numbers that it imports: numba would watch only the file."""
    checksum = hashlib.sha256(Path(file).read_bytes())
    for name, value in sorted(vars(sys.modules[module]).items()):
        if is_jitted(value) and value.py_func.__module__ != module:
            called = value.py_func
            checksum.update(_module_digest(called.__module__, called.__code__.co_filename))
        elif isinstance(value, int | float):
            checksum.update(f"{name}={value}".encode())
    return checksum.digest()


def _one_at_a_time(load_or_compile: Callable[[Any], Any], lock: str) -> Callable[[Any], Any]:
    def locked(signature: Any) -> Any:
        if isinstance(signature, tuple):  # or it would be compiled anew for each constant argument
            signature = tuple(map(numba.types.unliteral, signature))
        with ExitStack() as held:
            if not callers:  # or else the kernel calls itself, and has the lock
                with suppress(OSError):
                    fcntl.flock(held.enter_context(open(lock, "ab")), fcntl.LOCK_EX)
            callers.append(signature)
            held.callback(callers.pop)
            try:
                return load_or_compile(signature)
            except OSError:  # compiled but not stored, which only costs the next job the same
                return load_or_compile(signature)

    callers: list[Any] = []
    return locked
