"""The decorator for compiled functions, and where their machine code is kept."""

import fcntl
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, once: of several first jobs, one compiles and the others wait."""
    compiled: Any = numba.njit(error_model="numpy")(function)
    if compiled is not function:  # it is under NUMBA_DISABLE_JIT
        compiled._cache = store = _Store(function)
        compiled.compile = store.turn()(compiled.compile)
    return cast(Function, compiled)


class _Cache(caching.FunctionCache):
    """numba's cache, which would miss $NUMBA_BOUNDSCHECK and a called kernel in another file."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        sources = sorted(_source_files(self._py_func, set()))
        digest = hashlib.sha256(b"".join(Path(path).read_bytes() for path in sources)).digest()
        checked = bool(config.BOUNDSCHECK)  # type: ignore[attr-defined]
        return super()._index_key(signature, codegen), digest, checked


def _source_files(function: Any, seen: set[Any]) -> set[str]:
    seen.add(function)
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        called = function.__globals__.get(name)
        if is_jitted(called) and called.py_func not in seen:
            files |= _source_files(called.py_func, seen)
    return files


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    def ensure_cache_path(self) -> None:
        """numba would pass over a folder that it cannot write, such as a container image's."""


class _ReadOnlyCache(_Cache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes: Any = (_ReadOnlyLocator,)


class _Store(caching.NullCache):
    """Loads machine code from beside the source, or else from the first folder numba can write.

    That folder is $NUMBA_CACHE_DIR, the one beside the source, or the user's cache.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        self._shipped: Any = caching.NullCache()
        self._own: Any = self._shipped
        with suppress(RuntimeError):  # no source file
            self._shipped = _ReadOnlyCache(function)
        with suppress(RuntimeError):  # nowhere to write
            self._own = _Cache(function)
        self._turns: list[ExitStack] = []

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Spans one loading or compilation, and frees the lock if that took it."""
        self._turns.append(ExitStack())
        try:
            yield
        finally:
            self._turns.pop().close()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for cache in (self._shipped, self._own):
            if found := _load(cache, signature, context):
                return found
        if self._own.cache_path and len(self._turns) == 1:  # a recursive kernel has the lock
            with suppress(OSError):
                path = os.path.join(
                    self._own.cache_path,
                    f"{self._function.__module__}.{self._function.__name__}.lock",
                )
                fcntl.flock(self._turns[-1].enter_context(open(path, "ab")), fcntl.LOCK_EX)  # noqa: SIM115
        return _load(self._own, signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):  # a full disk only costs the next job a compilation
            self._own.save_overload(signature, result)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    with suppress(OSError):
        return cache.load_overload(signature, context)
    return None
